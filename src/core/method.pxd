cimport cython
from libc.stdint cimport int64_t, uint64_t

from tcell_ext._core.arena cimport Arena
from tcell_ext._core.batch cimport Batch
from tcell_ext._core.space cimport Space
from tcell_ext._core.structure cimport Structure


@cython.final
cdef class Task:
    # All that a method may know. The budget and the target are left out on purpose: a run is then the
    # beginning of every longer run, and can be resumed with a larger budget.
    cdef readonly Space space
    cdef readonly Structure structure
    cdef readonly double eq_tol
    cdef readonly uint64_t seed
    cdef readonly bint has_x0    # the first points adopted are the user's own guesses


cdef class Method:
    # A state machine that never calls the model: propose, (the gate evaluates), absorb, and again.
    cdef readonly Task task
    cdef Arena arena
    cdef Batch batch                    # in search coordinates; at most `capacity` points
    cdef readonly Py_ssize_t capacity
    cdef readonly int64_t iterations
    cdef readonly bint converged        # ends only a run that was given no limit

    # Set `batch.size` and `batch.x`. The gate clamps and rounds them in place. To keep Ctrl-C prompt, a
    # long computation may return an empty batch, and `propose` is then called again. `batch` may be
    # pointed at other storage of the same layout, to save a copy.
    cdef void propose(self) noexcept nogil
    cdef void absorb(self) noexcept nogil
    # The tolerance on equalities, at least `eq_tol`, by which `absorb` is about to judge the evaluated batch.
    cdef double working_tolerance(self) noexcept nogil
    # Take note of an evaluated point that the method did not propose, such as the start. Never called
    # between `propose` and `absorb`.
    cdef void adopt(self, const Batch* points, Py_ssize_t i) noexcept nogil
    # The problem has moved: stored values are stale, and a proposed batch will not be absorbed.
    # Return False to be replaced by a fresh instance.
    cdef bint changed(self) noexcept nogil
