"""A half of the effector cells, and the variables that each cell's mutation aims at (sections 5.2, 5.3)."""

cimport cython
from libc.math cimport fabs

from tcell_ext._core.batch cimport copy_outputs, score_at
from tcell_ext._core.cells cimport worst_point
from tcell_ext._core.ordering cimport is_better
from tcell_ext._methods.tcell.kernels cimport NO_TICKET, STREAMS, draw_tickets, padded

cdef enum:
    NO_CONSTRAINT = -1    # every variable is a target
    NOT_AIMED = -2


@cython.final
cdef class Effectors:
    def __cinit__(self, Structure structure not None, Py_ssize_t capacity, bint feasible, double tolerance):
        cdef Py_ssize_t i
        self._structure, self.feasible, self.tolerance = structure, feasible, tolerance
        self.cells = Cells(0, structure.m, capacity)
        self.stride = padded(capacity)
        self._arena = Arena()
        self.levels = <uint64_t*>self._arena.matrix(structure.n, self.stride)
        self.tickets = <uint64_t*>self._arena.matrix(structure.n, self.stride)
        self.draws = <uint64_t*>self._arena.doubles(capacity + STREAMS)
        self.bars = self._arena.doubles(self.stride)
        self.entry_bars = self._arena.doubles(SCREEN_WIDTH)
        self._constraint = self._arena.indices(capacity)
        self._choices = <uint64_t*>self._arena.doubles(capacity + STREAMS)
        for i in range(capacity):
            self._constraint[i] = NOT_AIMED
        self.clear()

    cdef void clear(self) noexcept nogil:
        cdef Py_ssize_t i
        self.cells.points.size = 0
        for i in range(SCREEN_WIDTH):
            self.entry_bars[i] = INFINITY

    cdef void put(
        self, Py_ssize_t slot, const Batch* source, const uint64_t* levels, Py_ssize_t i
    ) noexcept nogil:
        cdef Batch* points = &self.cells.points
        cdef Py_ssize_t j, stride = self.stride, source_stride = source.stride
        cdef uint64_t* column = self.levels + slot
        cdef bint worst_moves = (
            slot == points.size or slot == self._worst or bar_of(source, i) >= self.entry_bars[0]
        )
        for j in range(self._structure.n):
            column[j * stride] = levels[j * source_stride + i]
        copy_outputs(points, slot, source, i, self._structure.m)
        points.size += slot == points.size
        self.bars[slot] = bar_of(source, i)
        self._aim(slot)
        if worst_moves and points.size == self.cells.capacity:
            self._find_worst()

    cdef void offer(self, const Batch* source, const uint64_t* levels, Py_ssize_t i) noexcept nogil:
        if self.cells.points.size < self.cells.capacity:
            self.put(self.cells.points.size, source, levels, i)
        elif is_better(score_at(source, i), score_at(&self.cells.points, self._worst)):
            self.put(self._worst, source, levels, i)

    cdef void _find_worst(self) noexcept nogil:
        cdef Py_ssize_t i
        self._worst = worst_point(&self.cells.points)
        cdef double bar = self.bars[self._worst]
        for i in range(SCREEN_WIDTH):
            self.entry_bars[i] = bar

    cdef void _aim(self, Py_ssize_t slot) noexcept nogil:
        """A feasible cell aims at its slackest constraint, an infeasible one at its most violated."""
        cdef const double* c = self.cells.points.c + slot
        cdef Py_ssize_t k, chosen = NO_CONSTRAINT, m = self._structure.m, n_ineq = self._structure.n_ineq
        cdef Py_ssize_t step = self.cells.points.stride
        cdef double amount, record = -INFINITY, least = INFINITY, sign = -1 if self.feasible else 1
        for k in range(m):
            amount = sign * (c[k * step] if k < n_ineq else fabs(c[k * step]) - self.tolerance)
            chosen = k if amount > record else chosen
            record = amount if amount > record else record
            least = amount if amount < least else least
        # The largest violation fails to exceed the mean only when all are equal, as with one constraint.
        cdef bint lone = self.cells.points.tier[slot] == INFEASIBLE and least == record
        cdef bint was_lone = self._choices[slot] > 0
        if lone == was_lone and chosen == self._constraint[slot]:
            return

        cdef uint64_t* column = self.tickets + slot
        cdef Py_ssize_t count = self._structure.n_involved[1 + chosen] if chosen >= 0 else 0
        cdef const Py_ssize_t* involved = self._structure.involved[1 + chosen] if count else NULL
        count = count or self._structure.n
        for k in range(self._structure.n):
            column[k * self.stride] = NO_TICKET
        for k in range(count):
            column[(involved[k] if involved else k) * self.stride] = k if lone else 0
        self._lone_cells += lone - was_lone
        self._constraint[slot], self._choices[slot], self.draws[slot] = chosen, count if lone else 0, 0

    cdef void draw_lone_targets(self, WideRng* rng) noexcept nogil:
        if self._lone_cells:
            draw_tickets(self._choices, self.cells.points.size, rng, self.draws)
