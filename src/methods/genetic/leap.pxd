cimport cython
from libc.stdint cimport int64_t

from tcell_ext._core.arena cimport Arena
from tcell_ext._core.batch cimport Batch
from tcell_ext._core.gate cimport Gate
from tcell_ext._core.model cimport Model
from tcell_ext._core.ordering cimport Score
from tcell_ext._core.solver cimport Solver
from tcell_ext._methods.genetic.aisga cimport Deme

cdef extern from *:
    ctypedef int SharedFlag "volatile int"


@cython.final
cdef class Runner:
    # Takes one deme through generations, behind a gate of its own.
    cdef readonly Deme deme
    cdef SharedFlag halted    # set from any thread, to stop at the next point
    cdef Solver _solver
    cdef Model _model
    cdef Gate _gate
    cdef Batch _batch
    cdef double* _work
    cdef double* _log
    cdef Py_ssize_t _width, _logged, _log_capacity
    cdef Score _best
    cdef double _signals_due
    cdef Arena _arena

    # Stops short at the solver's deadline.
    cdef int advance(self, int64_t generations) except -1 nogil
    cdef int _generation(self) except -1 nogil
    cdef int _may_go_on(self) except -1 nogil
    cdef int _note(self, const Batch* points, Py_ssize_t i) except -1 nogil
