cimport cython

from tcell_ext._core.batch cimport allocate_batch


@cython.final
cdef class Task:
    def __cinit__(
        self, Space space not None, Structure structure not None, double eq_tol, uint64_t seed,
        bint has_x0=False,
    ):
        if space.n != structure.n:
            raise ValueError(f"the model takes {structure.n} variables, but the bounds have {space.n}")
        self.space = space
        self.structure = structure
        self.eq_tol = eq_tol
        self.seed = seed
        self.has_x0 = has_x0


cdef class Method:
    def __init__(self, Task task not None, Py_ssize_t capacity):
        self.task = task
        self.arena = Arena()
        self.capacity = capacity
        allocate_batch(&self.batch, self.arena, task.space.n, task.structure.m, capacity)

    cdef void propose(self) noexcept nogil:
        pass

    cdef void absorb(self) noexcept nogil:
        pass

    cdef double working_tolerance(self) noexcept nogil:
        return self.task.eq_tol

    cdef void adopt(self, const Batch* points, Py_ssize_t i) noexcept nogil:
        pass

    cdef bint changed(self) noexcept nogil:
        return False

    def alternatives(self, best):
        """Feasible local optima distinct from ``best``, best first, as (search coordinates, outputs)."""
        return []

    def multipliers(self, best):
        """The constraints' Lagrange multipliers at these search coordinates, or None if unknown."""
        return None
