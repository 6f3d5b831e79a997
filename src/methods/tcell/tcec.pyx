"""`tcec`, T-Cell Epsilon Constrained. Section and equation numbers are those of the paper that names it."""

cimport cython
from libc.math cimport INFINITY, copysign, fabs, sqrt
from libc.stdint cimport int64_t

from tcell_ext._core.batch cimport Batch, batch_view, copy_strided, score_at
from tcell_ext._core.cells cimport Cells, best_point, worst_point
from tcell_ext._core.method cimport Method, Task
from tcell_ext._core.ordering cimport INFEASIBLE, is_better
from tcell_ext._core.rng cimport Rng, below, seed_rng, uniform
from tcell_ext._core.structure cimport Structure
from tcell_ext._methods.tcell.selection cimport (
    pick_stimulator,
    select_negatively,
    select_positively,
    separation,
)
from tcell_ext._methods.tcell.tolerance cimport rejudge
from tcell_ext._numerics.exponential cimport exp_in_place, log, log_in_place, power


cdef enum Stage:
    VIRGIN
    EFFECTORS
    MEMORY


# Section 4.1: an effector cell that is making clones, one at a time until one is better.
cdef struct Activation:
    Py_ssize_t cell, stimulator
    Py_ssize_t clones       # left to make
    Py_ssize_t variables    # that each clone changes
    double factor


@cython.final
cdef class EpsilonTCell(Method):
    cdef Rng _rng
    cdef Cells _effectors, _memory
    cdef Stage _stage
    cdef Activation _active
    cdef Py_ssize_t _activations    # left in this pass
    cdef Py_ssize_t _next_best      # the rank that this pass activates next, when it does not draw a cell
    cdef bint _ranked
    cdef Py_ssize_t _repeats        # completed in this stage
    cdef int64_t _passes            # over the effectors, in the whole run
    cdef double _first_epsilon, _cp
    cdef readonly double epsilon
    cdef double _squared_diagonal
    cdef Py_ssize_t* _changed       # the variables that one memory cell's clones change, in turn
    cdef double* _steps             # and by how much
    cdef Py_ssize_t _virgin_cells, _max_clones, _effector_repeats, _memory_repeats, _epsilon_passes
    cdef double _step_scale, _epsilon_quantile

    def __init__(self, Task task not None, options):
        cdef Py_ssize_t j, n = task.space.n
        self._virgin_cells, self._max_clones = options["virgin_cells"], options["max_clones"]
        self._effector_repeats, self._memory_repeats = options["effector_repeats"], options["memory_repeats"]
        self._epsilon_passes, self._epsilon_quantile = options["epsilon_passes"], options["epsilon_quantile"]
        self._step_scale = options["step_scale"]
        self._effectors = Cells(n, task.structure.m, options["effector_cells"])
        self._memory = Cells(n, task.structure.m, options["memory_cells"])
        Method.__init__(self, task, max(self._virgin_cells, self._memory.capacity * self._max_clones))
        seed_rng(&self._rng, task.seed, 0)
        self.epsilon = task.eq_tol
        self._changed = self.arena.indices(n * self._max_clones)
        self._steps = self.arena.doubles(n * self._max_clones)
        for j in range(n):
            self._squared_diagonal += (task.space.upper[j] - task.space.lower[j]) ** 2

    cdef void propose(self) noexcept nogil:
        cdef Py_ssize_t i
        if self._stage == VIRGIN:
            self._lay_out(self._virgin_cells)
            for i in range(self.batch.size):
                self.task.space.draw(&self._rng, self.batch.x + i, self.batch.stride)
        elif self._stage == EFFECTORS:
            if self._active.clones == 0:
                if self._activations == 0:
                    self._begin_pass()
                self._activate()
            self._differentiate_effector()
        else:
            self._differentiate_memory()

    cdef void absorb(self) noexcept nogil:
        if self._stage == VIRGIN:
            self._mature()
            self._stage = EFFECTORS
        elif self._stage == EFFECTORS:
            self._judge_clone()
            self._repeats += self._active.clones == 0 and self._activations == 0
            if self._repeats == self._effector_repeats:
                self._stage, self._repeats = MEMORY, 0
                self._memorise()
        else:
            self._select_memory()
            self._repeats += 1
            if self._repeats == self._memory_repeats:
                self._stage, self._repeats = EFFECTORS, 0
                self.iterations += 1

    cdef double working_tolerance(self) noexcept nogil:
        return self.epsilon if self._stage == EFFECTORS else self.task.eq_tol

    cdef void adopt(self, const Batch* points, Py_ssize_t i) noexcept nogil:
        if self._stage == VIRGIN:
            self._effectors.offer(points, i, NULL)
        else:
            self._memory.offer(points, i, NULL)

    cdef inline void _lay_out(self, Py_ssize_t size) noexcept nogil:
        self.batch.size, self.batch.stride, self.batch.c = size, size, self.batch.f + size

    cdef void _mature(self) noexcept nogil:
        """The best virgin cells become effectors, and pass the two selections."""
        cdef Py_ssize_t i
        for i in range(self.batch.size):
            self._effectors.offer(&self.batch, i, NULL)
        self._first_epsilon = max(self._quantile_of_phi(), self.task.eq_tol)    # eq. 3
        self._cp = 3
        if self._first_epsilon > 0:
            self._cp = max(self._cp, (-5 * log(10) - log(self._first_epsilon)) / log(0.05))    # eq. 4
        rejudge(&self._effectors.points, self.task.structure, self._first_epsilon)
        self.epsilon = self._first_epsilon
        select_positively(self._effectors)
        select_negatively(self._effectors)

    cdef double _quantile_of_phi(self) noexcept nogil:
        """Among the virgin cells where phi is finite. Overwrites their violations."""
        cdef double* phi = self.batch.violation
        cdef Py_ssize_t i, k, count = 0
        cdef double value
        for i in range(self.batch.size):
            value = largest_violation(self.task.structure, self.batch.c + i, self.batch.stride)
            if self.batch.tier[i] <= INFEASIBLE and value < INFINITY:
                k = count
                while k > 0 and phi[k - 1] > value:
                    phi[k] = phi[k - 1]
                    k -= 1
                phi[k] = value
                count += 1
        return phi[max(<Py_ssize_t>(self._epsilon_quantile * count + 0.5) - 1, 0)] if count else 0

    cdef void _begin_pass(self) noexcept nogil:
        cdef double remaining
        if self.task.structure.n_eq and self._passes <= self._epsilon_passes:
            remaining = 1 - <double>self._passes / self._epsilon_passes
            self.epsilon = max(self._first_epsilon * power(remaining, self._cp), self.task.eq_tol)    # eq. 5
            self._cp = 0.3 * self._cp + 0.7 * 3    # eq. 6
            rejudge(&self._effectors.points, self.task.structure, self.epsilon)
            self._ranked = False
        self._passes += 1
        self._activations = between(&self._rng, 1, max(self._effectors.points.size // 2, 1))
        self._next_best = 0
        if not self._ranked:
            self._effectors.rank()
            self._ranked = True

    cdef void _activate(self) noexcept nogil:
        cdef Activation* active = &self._active
        cdef Py_ssize_t size = self._effectors.points.size
        self._activations -= 1
        if uniform(&self._rng) < 0.8:
            active.cell = below(&self._rng, size)
        else:
            active.cell = self._effectors.order[self._next_best]
            self._next_best += 1
        cdef Py_ssize_t candidates = between(&self._rng, (size + 1) // 2, size)
        cdef bint farthest = uniform(&self._rng) < 0.5
        active.stimulator = pick_stimulator(self._effectors, &self._rng, active.cell, candidates, farthest)
        active.clones = between(&self._rng, 1, self._max_clones) if farthest else self._max_clones
        cdef double share = 0.1 + 0.2 * (farthest + uniform(&self._rng))
        active.variables = max(<Py_ssize_t>(share * self._effectors.n), 1)
        cdef double apart = separation(self._effectors, active.cell, active.stimulator)
        apart /= self._squared_diagonal
        active.factor = 1 - sqrt(apart) if apart <= 1 else 1    # NaN if the squares overflow or vanish

    cdef void _differentiate_effector(self) noexcept nogil:
        cdef Batch* cells = &self._effectors.points
        cdef Py_ssize_t j, cell = self._active.cell, other = self._active.stimulator
        cdef bint follows = is_better(score_at(cells, other), score_at(cells, cell))
        cdef bint leads = is_better(score_at(cells, cell), score_at(cells, other))
        cdef double* x = self.batch.x
        cdef double ours, theirs
        cdef double[2] bounds
        cdef bint down
        self._lay_out(1)
        copy_strided(x, 1, cells.x + cell, cells.stride, self._effectors.n)
        for _ in range(self._active.variables):
            j = below(&self._rng, self._effectors.n)
            if uniform(&self._rng) < 0.95:
                ours, theirs = cells.x[j * cells.stride + cell], cells.x[j * cells.stride + other]
                down = (follows & (theirs < ours)) | (leads & (ours < theirs))
                bounds[0], bounds[1] = self.task.space.upper[j], self.task.space.lower[j]
                x[j] += uniform(&self._rng) * self._active.factor * (bounds[down] - x[j])
            else:
                x[j] = self.task.space.at_fraction(j, uniform(&self._rng))

    cdef void _judge_clone(self) noexcept nogil:
        rejudge(&self.batch, self.task.structure, self.epsilon)
        self._active.clones -= 1
        if is_better(score_at(&self.batch, 0), score_at(&self._effectors.points, self._active.cell)):
            self._effectors.put(self._active.cell, &self.batch, 0, NULL)
            self._active.clones, self._ranked = 0, False

    cdef void _memorise(self) noexcept nogil:
        """The best effectors fill an empty memory. Later the best takes a free place, or the worst cell's."""
        cdef Batch* memory = &self._memory.points
        cdef Py_ssize_t k, slot
        self._effectors.rank()
        for k in range(1 if self.iterations else min(self._memory.capacity, self._effectors.points.size)):
            slot = memory.size if memory.size < self._memory.capacity else worst_point(memory)
            self._memory.put(slot, &self._effectors.points, self._effectors.order[k], NULL)
            rejudge(memory, self.task.structure, self.task.eq_tol)

    cdef void _differentiate_memory(self) noexcept nogil:
        """Section 4.2."""
        cdef Batch* cells = &self._memory.points
        cdef Py_ssize_t cell, clone, j, k, variables, n = self._memory.n, size = cells.size * self._max_clones
        cdef const double* lower = self.task.space.lower
        cdef const double* upper = self.task.space.upper
        cdef double* x = self.batch.x
        self._lay_out(size)
        for cell in range(cells.size):
            variables = between(&self._rng, 1, n)
            self._draw_steps(variables * self._max_clones)
            for clone in range(self._max_clones):
                copy_strided(x, size, cells.x + cell, cells.stride, n)
                for k in range(clone * variables, (clone + 1) * variables):
                    j = self._changed[k]
                    x[j * size] = stepped(&self._rng, x[j * size], self._steps[k], lower[j], upper[j])
                x += 1

    cdef void _draw_steps(self, Py_ssize_t count) noexcept nogil:
        """r = (U(0, width) / (iter + 1)) ^ U(0, 1), for so many random variables."""
        cdef double shrink = 1 / (self._step_scale * (self.iterations + 1) + 1)
        cdef Py_ssize_t j, k
        for k in range(count):
            j = self._changed[k] = below(&self._rng, self._memory.n)
            self._steps[k] = uniform(&self._rng) * (self.task.space.upper[j] - self.task.space.lower[j])
            self._steps[k] *= shrink
        log_in_place(self._steps, count)
        for k in range(count):
            self._steps[k] *= 1 - uniform(&self._rng)    # never 0, since the logarithm may be infinite
        exp_in_place(self._steps, count)

    cdef void _select_memory(self) noexcept nogil:
        cdef Py_ssize_t cell, best
        cdef Batch clones
        for cell in range(self.batch.size // self._max_clones):
            clones = batch_view(&self.batch, cell * self._max_clones, self._max_clones, 0)
            best = best_point(&clones)
            if is_better(score_at(&clones, best), score_at(&self._memory.points, cell)):
                self._memory.put(cell, &clones, best, NULL)


cdef inline double stepped(Rng* rng, double x, double step, double low, double high) noexcept nogil:
    """Up or down. A step that would leave the box is drawn again, between x and the bound."""
    cdef double[2] bounds = [low, high]
    cdef double room = bounds[below(rng, 2)] - x
    return x + (copysign(step, room) if step <= fabs(room) else uniform(rng) * room)


cdef inline Py_ssize_t between(Rng* rng, Py_ssize_t least, Py_ssize_t greatest) noexcept nogil:
    return least + below(rng, greatest - least + 1)


cdef double largest_violation(Structure structure, const double* c, Py_ssize_t step) noexcept nogil:
    """The paper's phi."""
    cdef Py_ssize_t k
    cdef double largest = 0
    for k in range(structure.m):
        largest = max(largest, c[k * step] if k < structure.n_ineq else fabs(c[k * step]))
    return largest
