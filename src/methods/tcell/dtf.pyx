"""`tcell_dtf`: Aragón, Esquivel and Coello Coello, "Solving Constrained Optimization using a T-Cell
Artificial Immune System". The iteration itself is in cycle.pyx.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint64_t

from tcell_ext._core.batch cimport Batch
from tcell_ext._core.method cimport Task
from tcell_ext._core.ordering cimport INFEASIBLE
from tcell_ext._core.structure cimport Structure
from tcell_ext._methods.tcell.cycle cimport MEMORY, VIRGIN, Cycle
from tcell_ext._methods.tcell.effectors cimport Effectors
from tcell_ext._methods.tcell.kernels cimport RATE_DIGITS, STREAMS, Brood, flip_at_own_rates, padded
from tcell_ext._methods.tcell.tolerance cimport rejudge


@cython.final
cdef class DynamicTolerance(Cycle):
    cdef double _least_feasible_rate, _least_infeasible_rate, _greatest_rate
    cdef double _virgin_fallback, _effector_fallback
    cdef uint64_t* _scratch

    def __init__(self, Task task, options):
        Cycle.__init__(self, task, options, largest_exponent=1)    # eq. 1
        self._least_feasible_rate = options["feasible_min_flip_rate"]
        self._least_infeasible_rate = options["infeasible_min_flip_rate"]
        self._greatest_rate = options["max_flip_rate"]
        self._virgin_fallback = options["virgin_tolerance"]
        self._effector_fallback = options["effector_tolerance"]
        cdef Py_ssize_t lanes = max(self.feasible.stride, self.infeasible.stride)
        self._scratch = <uint64_t*>self.arena.doubles(2 * RATE_DIGITS * lanes + STREAMS)

    cdef void recruit(self) noexcept nogil:
        """Section 4.4, steps 2 to 5."""
        if self.task.structure.n_eq == 0:
            Cycle.recruit(self)
            return
        rejudge(&self.batch, self.task.structure, self.working_tolerance())
        Cycle.recruit(self)

        self.lay_out(0, self.capacity)
        self.gather(self.feasible, NULL, self.feasible.cells.points.size)
        self.gather(self.infeasible, NULL, self.infeasible.cells.points.size)
        self.feasible.tolerance = self.infeasible.tolerance = self._factor(3, self._effector_fallback)
        rejudge(&self.batch, self.task.structure, self.feasible.tolerance)
        self.feasible.clear()
        self.infeasible.clear()
        self.enlist(self.feasible.cells.capacity, self.infeasible.cells.capacity)

    cdef double working_tolerance(self) noexcept nogil:
        if self.stage == VIRGIN:
            return self._factor(1, self._virgin_fallback)
        return self.task.eq_tol if self.stage == MEMORY else self.feasible.tolerance

    cdef double _factor(self, double divisor, double fallback) noexcept nogil:
        """Section 4.1: the dynamic tolerance factor of `batch`."""
        cdef double factor = mean_violation(&self.batch, self.task.structure) / divisor
        return max(fallback, self.task.eq_tol) if factor < self.task.eq_tol else factor

    cdef void mutate(self, Effectors parents) noexcept nogil:
        """Section 4.3: the most violated constraint's variables, or for a feasible cell all of them."""
        self.lay_out(parents.cells.points.size, padded(parents.cells.points.size))
        cdef Brood brood = self.brood(parents, 0, not parents.feasible)
        cdef double least = self._least_feasible_rate if parents.feasible else self._least_infeasible_rate
        flip_at_own_rates(&brood, least, self._greatest_rate, &self.wide_rng, self._scratch)

    cdef void select(self, Effectors parents) noexcept nogil:
        rejudge(&self.batch, self.task.structure, parents.tolerance)
        self.keep_improvements(parents, 1, not parents.feasible)


cdef double mean_violation(const Batch* points, Structure structure) noexcept nogil:
    """The mean of sum_res, which counts each |h| in full, over the points where it is finite."""
    cdef Py_ssize_t i, k, counted = 0
    cdef double value, total, mean = 0
    for i in range(points.size):
        total = 0
        for k in range(structure.m):
            value = points.c[k * points.stride + i]
            total += max(value, 0) if k < structure.n_ineq else fabs(value)
        if points.tier[i] <= INFEASIBLE and total < INFINITY:
            counted += 1
            mean += (total - mean) / counted
    return mean
