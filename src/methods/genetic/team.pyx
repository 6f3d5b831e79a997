"""Threads that take the demes through one leap after another, and meet without the GIL."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.pythread cimport (
    PY_LOCK_ACQUIRED,
    PyLockStatus,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)
from libc.stdint cimport int64_t

from tcell_ext._core.arena cimport Arena
from tcell_ext._methods.genetic.leap cimport Runner
from tcell_ext._numerics.platform cimport clock

cdef extern from "pythread.h" nogil:
    PyLockStatus PyThread_acquire_lock_timed(PyThread_type_lock, long long microseconds, int interruptible)

# A leap of a quick model lasts a millisecond, and falling asleep and waking would add a tenth to it.
cdef double SPIN_SECONDS = 2e-4

cdef enum:
    FOREVER = -1
    SIGNAL_MICROSECONDS = 50_000


@cython.final
@cython.internal
cdef class Signal:
    """One thread gives it, and another takes it, with all that the first has written."""

    cdef PyThread_type_lock _lock

    def __cinit__(self):
        self._lock = PyThread_allocate_lock()
        if self._lock == NULL:
            raise MemoryError("cannot allocate a lock")
        self.take(0)

    def __dealloc__(self):
        if self._lock != NULL:
            PyThread_free_lock(self._lock)

    cdef void give(self) noexcept nogil:
        PyThread_release_lock(self._lock)

    cdef bint take(self, long long microseconds) noexcept nogil:
        """False if it has not come in that time."""
        cdef double sleep_at = clock() + SPIN_SECONDS
        while clock() < sleep_at:
            if PyThread_acquire_lock_timed(self._lock, 0, False) == PY_LOCK_ACQUIRED:
                return True
        return PyThread_acquire_lock_timed(self._lock, microseconds, False) == PY_LOCK_ACQUIRED


@cython.final
cdef class Member:
    """One thread's share of the runners."""

    cdef void** _runners
    cdef Py_ssize_t _count
    cdef tuple _owned
    cdef Signal _go, _done
    cdef int64_t _generations    # of the next leap, or 0 when there is none
    cdef object _error
    cdef Arena _arena

    def __cinit__(self, list runners not None):
        cdef Py_ssize_t k
        self._owned, self._count = tuple(runners), len(runners)
        self._go, self._done, self._arena = Signal(), Signal(), Arena()
        self._runners = <void**>self._arena.take(self._count, sizeof(void*))
        for k in range(self._count):
            self._runners[k] = <void*><Runner?>self._owned[k]

    def serve(self):
        """On a thread of its own, do this share of each leap until dismissed."""
        while True:
            try:
                with nogil:
                    while self._go.take(FOREVER) and self._generations:
                        self._advance(self._generations)
                        self._done.give()
                return
            except BaseException as error:
                self._error = error
                self._done.give()

    def dismiss(self):
        """Once, between leaps."""
        self._generations = 0
        self._go.give()

    def lead(self, list helpers not None, int64_t generations):
        """Do this share of a leap while the helpers, who `serve`, do theirs. All have stopped on return."""
        cdef Member helper
        cdef Py_ssize_t finished = 0
        cdef bint done
        for helper in helpers:
            helper._generations = generations
            helper._go.give()
        try:
            with nogil:
                self._advance(generations)
            while finished < len(helpers):
                helper = helpers[finished]
                with nogil:
                    done = helper._done.take(SIGNAL_MICROSECONDS)
                finished += done
                if done and helper._error is not None:
                    raise helper._error
                PyErr_CheckSignals()
        finally:
            for helper in helpers[finished:]:
                helper._halt()
            for helper in helpers[finished:]:
                with nogil:
                    helper._done.take(FOREVER)

    cdef int _advance(self, int64_t generations) except -1 nogil:
        cdef Py_ssize_t k
        for k in range(self._count):
            (<Runner>self._runners[k]).advance(generations)
        return 0

    cdef void _halt(self) noexcept:
        cdef Py_ssize_t k
        for k in range(self._count):
            (<Runner>self._runners[k]).halted = True
