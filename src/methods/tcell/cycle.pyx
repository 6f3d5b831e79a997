"""The outer iteration that `tcell` and `tcell_dtf` share.

Line and equation numbers are those of Aragón, Esquivel and Coello Coello, "A Modified Version of a T-Cell
Algorithm for Constrained Optimization Problems".
"""

from libc.math cimport INFINITY

from tcell_ext._core.batch cimport copy_outputs, score_at
from tcell_ext._core.cells cimport rank_points
from tcell_ext._core.genome cimport Gene, top_bits, value_at_level
from tcell_ext._core.method cimport Task
from tcell_ext._core.ordering cimport FEASIBLE, is_better
from tcell_ext._core.rng cimport random_bits, seed_rng
from tcell_ext._methods.tcell.effectors cimport SCREEN_WIDTH, bar_of, slot_for_newcomer
from tcell_ext._methods.tcell.kernels cimport (
    MAX_LOG2_REACH,
    STREAMS,
    padded,
    pop_lowest,
    screen,
    seed_wide_rng,
    step_memory,
)
from tcell_ext._methods.tcell.tolerance cimport rejudge
from tcell_ext._numerics.exponential cimport log


cdef class Cycle(Method):
    def __init__(self, Task task not None, options, float largest_exponent):
        cdef Py_ssize_t n = task.space.n
        self.virgin_cells = options["virgin_cells"]
        self.feasible = Effectors(task.structure, options["feasible_cells"], True, task.eq_tol)
        self.infeasible = Effectors(task.structure, options["infeasible_cells"], False, task.eq_tol)
        self.memory = Cells(n, task.structure.m, options["memory_cells"])
        cdef Py_ssize_t memory_stride = self.memory.points.stride
        cdef Py_ssize_t effectors = self.feasible.stride + max(self.feasible.stride, self.infeasible.stride)
        Method.__init__(self, task, padded(max(self.virgin_cells, effectors, memory_stride)))

        seed_rng(&self.rng, task.seed, 0)
        seed_wide_rng(&self.wide_rng, task.seed, 1)
        self.genome = Genome(task.space, options["decimals"], options["bits"] or 0)
        self.feasible_quota = share(options["effector_replacement"], self.feasible.cells.capacity)
        self.infeasible_quota = share(options["effector_replacement"], self.infeasible.cells.capacity)
        self._memory_quota = share(options["memory_replacement"], self.memory.capacity)
        self._effector_repeats, self._memory_repeats = options["effector_repeats"], options["memory_repeats"]
        self._step_scale, self._largest_exponent = options["step_scale"], largest_exponent

        self.levels = <uint64_t*>self.arena.matrix(n, self.capacity)
        self._log2_reach = <float*>self.arena.take(n * memory_stride, sizeof(float))
        self._memory_f_bars = self.arena.doubles(padded(memory_stride))
        self._memory_violation_bars = self.arena.doubles(padded(memory_stride))
        self._random_words = <uint64_t*>self.arena.doubles(n * memory_stride + 2 * STREAMS)
        self._order = self.arena.indices(self.capacity)
        self._keys = <RankKey*>self.arena.take(2 * self.capacity, sizeof(RankKey))

    cdef void propose(self) noexcept nogil:
        if self.stage == VIRGIN:
            self._draw_virgin_cells()
        elif self.stage == INFEASIBLE_EFFECTORS:
            self.infeasible.draw_lone_targets(&self.wide_rng)
            self.mutate(self.infeasible)
        elif self.stage == FEASIBLE_EFFECTORS:
            self.mutate(self.feasible)
        else:
            self.lay_out(self.memory.points.size, self.memory.points.stride)
            step_memory(    # eq. 5
                self.memory.points.x, self._log2_reach, self._largest_exponent,
                self.genome.n * self.batch.stride, &self.wide_rng, self._random_words, self.batch.x,
            )

    cdef void absorb(self) noexcept nogil:
        if self.stage == VIRGIN:
            self.recruit()
            self.stage = INFEASIBLE_EFFECTORS if self.infeasible.cells.points.size else FEASIBLE_EFFECTORS
        elif self.stage == INFEASIBLE_EFFECTORS:
            self.select(self.infeasible)
            if self.feasible.cells.points.size:
                self.stage = FEASIBLE_EFFECTORS
            else:
                self._end_effector_stage()
        elif self.stage == FEASIBLE_EFFECTORS:
            self.select(self.feasible)
            self._end_effector_stage()
        else:
            self._select_memory()
            self._repeats += 1
            if self._repeats == self._memory_repeats:
                self.stage, self._repeats = VIRGIN, 0
                self.iterations += 1
                self.end_iteration()

    cdef void adopt(self, const Batch* points, Py_ssize_t i) noexcept nogil:
        cdef Py_ssize_t slot = self.memory.offer(points, i, NULL)
        if slot >= 0:
            self._remember(slot, points, i)

    cdef void mutate(self, Effectors parents) noexcept nogil:
        pass

    cdef void select(self, Effectors parents) noexcept nogil:
        pass

    cdef void recruit(self) noexcept nogil:
        self.enlist(self.feasible_quota, self.infeasible_quota)

    cdef void end_iteration(self) noexcept nogil:
        pass

    cdef void lay_out(self, Py_ssize_t size, Py_ssize_t stride) noexcept nogil:
        self.batch.size, self.batch.stride, self.batch.c = size, stride, self.batch.f + stride

    cdef Brood brood(self, Effectors parents, Py_ssize_t first, bint targeted) noexcept nogil:
        cdef Brood brood
        brood.genes, brood.n, brood.count = self.genome.genes, self.genome.n, parents.cells.points.size
        brood.parents, brood.parent_stride = parents.levels, parents.stride
        brood.tickets, brood.draws = parents.tickets if targeted else NULL, parents.draws
        brood.levels, brood.x, brood.stride = self.levels + first, self.batch.x + first, self.batch.stride
        return brood

    cdef void _draw_virgin_cells(self) noexcept nogil:
        """Line 2. A uniform Gray code has a uniform level."""
        cdef Py_ssize_t i, j, size = self.virgin_cells
        cdef Rng rng = self.rng
        self.lay_out(size, size)
        for j in range(self.genome.n):
            for i in range(size):
                self.levels[j * size + i] = top_bits(random_bits(&rng), self.genome.genes[j].bits)
        self.rng = rng
        self._decode()

    cdef void _decode(self) noexcept nogil:
        """Eq. 7."""
        cdef Py_ssize_t i, j, stride = self.batch.stride
        cdef Gene gene
        for j in range(self.genome.n):
            gene = self.genome.genes[j]
            for i in range(self.batch.size):
                self.batch.x[j * stride + i] = value_at_level(gene, self.levels[j * stride + i])

    cdef void enlist(self, Py_ssize_t feasible_quota, Py_ssize_t infeasible_quota) noexcept nogil:
        """Lines 4 and 5."""
        cdef Py_ssize_t found = 0
        rank_points(&self.batch, self._order, self._keys)
        while found < self.batch.size and self.batch.tier[self._order[found]] == FEASIBLE:
            found += 1
        overwrite_worst(self.feasible, &self.batch, self.levels, self._order, min(found, feasible_quota))
        overwrite_worst(
            self.infeasible, &self.batch, self.levels, self._order + found,
            min(self.batch.size - found, infeasible_quota),
        )

    cdef void keep_improvements(self, Effectors parents, Py_ssize_t siblings, bint converts) noexcept nogil:
        """Lines 9 to 11, or 14 to 16."""
        cdef Batch* mutants = &self.batch
        cdef Py_ssize_t i, k, mutant, first = 0, count = parents.cells.points.size
        cdef uint64_t passed, some_passed
        while first < count:
            some_passed = 0
            for k in range(siblings):
                screen(
                    mutants.f + k * count + first, mutants.violation + k * count + first,
                    self.feasible.bars + first if parents.feasible else self.feasible.entry_bars,
                    self.infeasible.entry_bars if parents.feasible else self.infeasible.bars + first,
                    min(count - first, SCREEN_WIDTH), &passed,
                )
                some_passed |= passed
            while some_passed:
                i = mutant = first + pop_lowest(&some_passed)
                for k in range(1, siblings):
                    if is_better(score_at(mutants, k * count + i), score_at(mutants, mutant)):
                        mutant = k * count + i
                if (mutants.tier[mutant] == FEASIBLE) == parents.feasible:
                    if is_better(score_at(mutants, mutant), score_at(&parents.cells.points, i)):
                        parents.put(i, mutants, self.levels, mutant)
                elif converts and parents.feasible:
                    self.infeasible.offer(mutants, self.levels, mutant)
                elif converts:
                    self.feasible.offer(mutants, self.levels, mutant)
            first += SCREEN_WIDTH

    cdef void _end_effector_stage(self) noexcept nogil:
        self._repeats += 1
        if self._repeats < self._effector_repeats:
            self.stage = INFEASIBLE_EFFECTORS if self.infeasible.cells.points.size else FEASIBLE_EFFECTORS
        else:
            self.stage, self._repeats = MEMORY, 0
            self._memorise()

    cdef void gather(self, Effectors half, const Py_ssize_t* chosen, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i, j, k
        for k in range(count):
            i = chosen[k] if chosen != NULL else k
            for j in range(self.genome.n):
                self.levels[j * self.batch.stride + self.batch.size] = half.levels[j * half.stride + i]
            copy_outputs(&self.batch, self.batch.size, &half.cells.points, i, self.memory.m)
            self.batch.size += 1

    cdef void _memorise(self) noexcept nogil:
        """Line 18, and the divisor of eq. 5 for this iteration."""
        cdef Py_ssize_t i, j, residents = self.memory.points.size, stride = self.memory.points.stride
        cdef Py_ssize_t wanted = max(self._memory_quota, self.memory.capacity - residents)
        self.feasible.cells.rank()
        self.infeasible.cells.rank()
        self.memory.rank()
        self.lay_out(0, self.capacity)
        self.gather(self.feasible, self.feasible.cells.order, min(wanted, self.feasible.cells.points.size))
        wanted = min(wanted - self.batch.size, self.infeasible.cells.points.size)
        self.gather(self.infeasible, self.infeasible.cells.order, wanted)
        self._decode()
        self.task.space.confine(&self.batch)
        rejudge(&self.batch, self.task.structure, self.task.eq_tol)
        for i in range(self.batch.size):
            self._remember(slot_for_newcomer(self.memory, residents, i), &self.batch, i)

        cdef double log_divisor = log(self._step_scale) + log(
            (self.iterations + 1.0) * max(self.memory.m, 1) * self.genome.n
        )
        cdef double log2_reach, limit = MAX_LOG2_REACH
        for j in range(self.genome.n):
            log2_reach = (log(self.task.space.upper[j] - self.task.space.lower[j]) - log_divisor) / log(2)
            for i in range(stride):
                self._log2_reach[j * stride + i] = <float>min(max(log2_reach, -limit), limit)

    cdef void _remember(self, Py_ssize_t slot, const Batch* source, Py_ssize_t i) noexcept nogil:
        cdef bint feasible = source.tier[i] == FEASIBLE
        self.memory.put(slot, source, i, NULL)
        self._memory_f_bars[slot] = source.f[i] if feasible else INFINITY
        self._memory_violation_bars[slot] = 0 if feasible else bar_of(source, i)

    cdef void _select_memory(self) noexcept nogil:
        cdef Py_ssize_t i, first = 0
        cdef uint64_t passed
        while first < self.batch.size:
            screen(
                self.batch.f + first, self.batch.violation + first, self._memory_f_bars + first,
                self._memory_violation_bars + first, min(self.batch.size - first, SCREEN_WIDTH), &passed,
            )
            while passed:
                i = first + pop_lowest(&passed)
                if is_better(score_at(&self.batch, i), score_at(&self.memory.points, i)):
                    self._remember(i, &self.batch, i)
            first += SCREEN_WIDTH


cdef Py_ssize_t share(double fraction, Py_ssize_t cells) noexcept:
    return max(<Py_ssize_t>(fraction * cells + 0.5), 1)


cdef void overwrite_worst(
    Effectors half, const Batch* source, const uint64_t* levels, const Py_ssize_t* newcomers, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t k, residents = half.cells.points.size
    half.cells.rank()
    for k in range(count):
        half.put(slot_for_newcomer(half.cells, residents, k), source, levels, newcomers[k])
