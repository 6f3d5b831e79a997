cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from tcell_ext._core.arena cimport Arena
from tcell_ext._core.batch cimport Batch
from tcell_ext._core.cells cimport Cells
from tcell_ext._core.ordering cimport FEASIBLE, INFEASIBLE
from tcell_ext._core.structure cimport Structure
from tcell_ext._methods.tcell.kernels cimport WideRng


@cython.final
cdef class Effectors:
    # One half of the effector cells: all feasible, or none. Newcomers come as a Batch with a matrix of
    # `levels` of the same stride.
    cdef Cells cells                # outputs and verdicts only: the levels stand for the variables
    cdef bint feasible
    cdef double tolerance           # of the equalities, under which the cells were judged
    cdef Py_ssize_t stride
    cdef uint64_t* levels           # gene j of cell i at j * stride + i
    cdef uint64_t* tickets          # likewise: the next mutation may act where one equals the cell's draw
    cdef uint64_t* draws            # by cell
    # A bar is a bound on f, in the feasible half, or on the violation: a mutant beyond it is no better.
    cdef double* bars               # by cell
    cdef double* entry_bars         # the worst cell's bar, or infinity while there is room, repeated
    cdef Py_ssize_t _worst          # valid when full
    cdef Py_ssize_t* _constraint    # by cell: the one whose variables are its targets
    cdef uint64_t* _choices         # by cell: how many its one target is drawn from; 0 if it takes them all
    cdef Py_ssize_t _lone_cells
    cdef Structure _structure
    cdef Arena _arena

    cdef void clear(self) noexcept nogil
    # `slot` may be the first free one.
    cdef void put(
        self, Py_ssize_t slot, const Batch* source, const uint64_t* levels, Py_ssize_t i
    ) noexcept nogil
    # Take a free slot, or the worst cell's if the newcomer is better.
    cdef void offer(self, const Batch* source, const uint64_t* levels, Py_ssize_t i) noexcept nogil
    cdef void draw_lone_targets(self, WideRng* rng) noexcept nogil
    cdef void _aim(self, Py_ssize_t slot) noexcept nogil
    cdef void _find_worst(self) noexcept nogil


cdef enum:
    SCREEN_WIDTH = 64    # mutants screened at a time


cdef inline double bar_of(const Batch* points, Py_ssize_t i) noexcept nogil:
    if points.tier[i] == FEASIBLE:
        return points.f[i]
    return points.violation[i] if points.tier[i] == INFEASIBLE else INFINITY


cdef inline Py_ssize_t slot_for_newcomer(Cells cells, Py_ssize_t residents, Py_ssize_t k) noexcept nogil:
    """Where newcomer k goes: a free slot, then the worst of the residents, who must have been ranked."""
    return residents + k if residents + k < cells.capacity else cells.order[cells.capacity - 1 - k]
