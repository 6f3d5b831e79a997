cimport cython
from libc.stdint cimport int64_t

from tcell_ext._core.arena cimport Arena
from tcell_ext._core.batch cimport Batch
from tcell_ext._core.ordering cimport Score
from tcell_ext._core.structure cimport Structure


@cython.final
cdef class Ledger:
    # Counts every evaluation and keeps the best point. Results are read from here, never from a method.
    cdef readonly int64_t nfev, nfail, njev, ncheap, nskipped
    cdef readonly int64_t nfeasible      # with those of `Gate.count_relaxed`
    cdef readonly bint has_best
    cdef readonly bint reached_target    # then the best point stays the first that reached it
    cdef Score best
    cdef double* best_x                  # in the model's terms
    cdef double* best_outputs            # f, then every g, then every h
    cdef double _target                  # NaN for none
    cdef double* _history                # rows of (nfev, f, largest violation, feasible)
    cdef Py_ssize_t _history_size, _history_capacity
    cdef Structure _structure
    cdef Arena _arena

    # Count judged points, in order.
    cdef int record(self, const Batch* batch) except -1 nogil
    cdef int _improve(self, const Batch* batch, Py_ssize_t i, int64_t number) except -1 nogil
