cimport cython
from libc.stdint cimport int64_t

from tcell_ext._core.arena cimport Arena
from tcell_ext._core.batch cimport Batch
from tcell_ext._core.ledger cimport Ledger
from tcell_ext._core.memo cimport Memo
from tcell_ext._core.method cimport Task
from tcell_ext._core.model cimport Model


@cython.final
cdef class Gate:
    # Stands between every method and the model. For each batch: `admit`, then `record` the pending
    # points in order as their outputs arrive, then `release`.
    cdef readonly Ledger ledger
    cdef Memo memo                      # None unless the space is finite
    cdef Batch pending                  # the points that need the model, in the model's terms
    cdef Py_ssize_t jacobian_size       # doubles for one point
    cdef int64_t skipped_in_a_row       # since the model last ran
    cdef int64_t repeats_in_a_row       # since the last new point
    cdef Task _task
    cdef Model _model
    cdef bint _direct                   # `pending` is the admitted batch itself
    cdef Batch* _admitted
    cdef Py_ssize_t* _origin            # by pending point: its place in the admitted batch
    cdef Py_ssize_t* _entry             # by admitted point: its memo entry, or -1
    cdef Arena _arena

    cdef int admit(self, Batch* batch) except -1 nogil
    cdef int record(self, Py_ssize_t first, Py_ssize_t count) except -1 nogil
    cdef void release(self) noexcept nogil
    cdef void count_relaxed(self, double tolerance) noexcept nogil
    cdef bint exhausted(self) noexcept nogil
    cdef void _stage(self) noexcept nogil
    cdef int _screen(self) except -1 nogil
    cdef void _hand_back(self, Py_ssize_t k) noexcept nogil
    cdef void _hand_back_derivatives(self) noexcept nogil
