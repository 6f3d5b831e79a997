"""Mezura-Montes and Coello's simple multimembered evolution strategy, re-evaluated after a change."""

cimport cython
from libc.math cimport sqrt

from tcell_ext._core.batch cimport Batch, copy_outputs, copy_strided, score_at
from tcell_ext._core.cells cimport Cells
from tcell_ext._core.method cimport Method, Task
from tcell_ext._core.ordering cimport INFEASIBLE, is_better
from tcell_ext._core.rng cimport Rng, below, normal, random_bits, seed_rng, uniform
from tcell_ext._methods.tcell.tolerance cimport rejudge
from tcell_ext._numerics.exponential cimport exp

cdef double SMALLEST_STEP = 1e-30    # of the range; keeps a drifting step size away from denormal numbers


@cython.final
cdef class Smes(Method):
    # An individual has 2n rows: its coordinates, then its step sizes. The gate sees only the first n.
    cdef Cells parents
    cdef Cells pool           # the batch; during selection the parents follow it
    cdef Py_ssize_t n_children
    cdef double selection_ratio, first_step, tolerance, tolerance_decay
    cdef bint stale           # the parents' values are from before a change
    cdef bint breeding        # the batch holds children
    cdef Rng rng

    def __init__(
        self, Task task, *, Py_ssize_t parents, Py_ssize_t children, double selection_ratio,
        double first_step, double tolerance, double tolerance_decay,
    ):
        Method.__init__(self, task, max(parents, children))
        self.parents = Cells(2 * task.space.n, task.structure.m, parents)
        self.pool = Cells(2 * task.space.n, task.structure.m, children + parents)
        self.batch = self.pool.points
        self.n_children, self.selection_ratio = children, selection_ratio
        self.first_step = first_step / sqrt(task.space.n)
        self.tolerance, self.tolerance_decay = tolerance, tolerance_decay
        seed_rng(&self.rng, task.seed, 0)

    cdef void propose(self) noexcept nogil:
        cdef Py_ssize_t i, kept = 0
        self.breeding = not self.stale and self.parents.points.size == self.parents.capacity
        if self.breeding:
            self.batch.size = self.n_children
            for i in range(self.n_children):
                self.recombine(self.batch.x + i)
                self.mutate(self.batch.x + i)
            return
        if self.stale:
            kept = self.parents.points.size
            for i in range(kept):
                self.pool.put(i, &self.parents.points, i, NULL)
        self.batch.size = kept + self.parents.capacity - self.parents.points.size
        for i in range(kept, self.batch.size):
            self.task.space.draw(&self.rng, self.batch.x + i, self.batch.stride)
            self.reset_steps(i)

    cdef void reset_steps(self, Py_ssize_t i) noexcept nogil:
        cdef Py_ssize_t j, n = self.task.space.n
        for j in range(n):
            self.batch.x[(n + j) * self.batch.stride + i] = self.first_step * (
                self.task.space.upper[j] - self.task.space.lower[j]
            )

    cdef void recombine(self, double* child) noexcept nogil:
        """One fixed mate, and another for each row: half the rows take their mean, the rest either value."""
        cdef const Batch* parents = &self.parents.points
        cdef Py_ssize_t row, mate = below(&self.rng, parents.size)
        cdef double[4] choices
        for row in range(self.parents.n):
            choices[0] = parents.x[row * parents.stride + mate]
            choices[1] = parents.x[row * parents.stride + below(&self.rng, parents.size)]
            choices[2] = choices[3] = choices[0] + (choices[1] - choices[0]) / 2
            child[row * self.batch.stride] = choices[random_bits(&self.rng) >> 62]

    cdef void mutate(self, double* child) noexcept nogil:
        """Schwefel's log-normal self-adaptation, with a step size for each variable."""
        cdef Py_ssize_t j, n = self.task.space.n, stride = self.batch.stride
        cdef double width, step, own_rate = 1 / sqrt(2 * sqrt(n)), shared = normal(&self.rng) / sqrt(2 * n)
        for j in range(n):
            width = self.task.space.upper[j] - self.task.space.lower[j]
            step = child[(n + j) * stride] * exp(shared + own_rate * normal(&self.rng))
            step = min(max(step, SMALLEST_STEP * width), width)
            child[(n + j) * stride] = step
            child[j * stride] += step * normal(&self.rng)

    cdef void absorb(self) noexcept nogil:
        cdef Py_ssize_t i
        if not self.breeding:
            if self.stale:
                self.parents.points.size, self.stale = 0, False
            for i in range(self.batch.size):
                self.parents.put(self.parents.points.size, &self.batch, i, NULL)
            return
        self.pool.points.size = self.n_children
        for i in range(self.parents.points.size):
            self.pool.put(self.n_children + i, &self.parents.points, i, NULL)
        if self.task.structure.n_eq and self.tolerance > self.task.eq_tol:
            self.tolerance = self.working_tolerance()
            rejudge(&self.pool.points, self.task.structure, self.tolerance)
        self.select()
        self.iterations += 1

    cdef double working_tolerance(self) noexcept nogil:
        return max(self.tolerance / self.tolerance_decay if self.breeding else 0, self.task.eq_tol)

    cdef void select(self) noexcept nogil:
        """Each place goes to the best one left, or now and then to the best infeasible parent or child."""
        cdef Py_ssize_t place, chosen, taken = 0
        self.pool.rank()
        for place in range(self.parents.capacity):
            chosen = -1
            if uniform(&self.rng) >= self.selection_ratio:
                if uniform(&self.rng) < 0.5:
                    chosen = best_infeasible(&self.pool.points, 0, self.n_children)
                else:
                    chosen = best_infeasible(&self.pool.points, self.n_children, self.pool.points.size)
            if chosen < 0:
                chosen = self.pool.order[taken]
                taken += 1
            self.parents.put(place, &self.pool.points, chosen, NULL)

    cdef void adopt(self, const Batch* points, Py_ssize_t i) noexcept nogil:
        copy_strided(self.batch.x, self.batch.stride, points.x + i, points.stride, self.task.space.n)
        copy_outputs(&self.batch, 0, points, i, self.task.structure.m)
        self.reset_steps(0)
        self.parents.offer(&self.batch, 0, NULL)

    cdef bint changed(self) noexcept nogil:
        self.stale = True
        return True


cdef Py_ssize_t best_infeasible(const Batch* points, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    cdef Py_ssize_t i, found = -1
    for i in range(first, end):
        if points.tier[i] == INFEASIBLE:
            if found < 0 or is_better(score_at(points, i), score_at(points, found)):
                found = i
    return found
