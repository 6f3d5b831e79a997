"""The gate keeps points in the box, spares the model what it can, judges the outputs and counts them."""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isnan

from tcell_ext._core.arrays cimport as_matrix, data_of
from tcell_ext._core.batch cimport allocate_batch, batch_view, copy_outputs, copy_strided
from tcell_ext._core.gate_kernels cimport judge
from tcell_ext._core.ordering cimport FEASIBLE, INFEASIBLE, SKIPPED
from tcell_ext._core.structure cimport CHEAP
from tcell_ext._numerics.platform cimport has_avx2

INSTRUCTION_SET = "avx2" if has_avx2 else "baseline"


@cython.final
cdef class Gate:
    def __cinit__(self, Task task not None, Model model not None, Py_ssize_t capacity, double target):
        self._task = task
        self._model = model
        self.ledger = Ledger(task.structure, target)
        self.jacobian_size = (1 + task.structure.m) * task.space.n
        if task.space.cardinality < INFINITY:
            self.memo = Memo(task.space, task.structure.m)
        self._direct = task.space.plain and self.memo is None and not task.structure.any_traits & CHEAP
        if not self._direct:
            self._arena = Arena()
            allocate_batch(&self.pending, self._arena, task.space.n, task.structure.m, capacity)
            self._origin = self._arena.indices(capacity)
            self._entry = self._arena.indices(capacity)

    cdef int admit(self, Batch* batch) except -1 nogil:
        self._task.space.confine(batch)
        if self._direct:
            self.pending = batch[0]
            return 0
        self._admitted = batch
        self._stage()
        if self.pending.size and self._task.structure.any_traits & CHEAP:
            self._screen()
        return 0

    cdef void _stage(self) noexcept nogil:
        cdef Batch* batch = self._admitted
        cdef Py_ssize_t i, j, count = 0
        for i in range(batch.size):
            self._entry[i] = -1
            if self.memo is not None:
                self._entry[i] = self.memo.find(batch.x + i, batch.stride)
                if self._entry[i] >= 0:
                    self.repeats_in_a_row += 1
                    continue
                self._entry[i] = self.memo.add(batch.x + i, batch.stride)
                self.repeats_in_a_row = 0
            self._origin[count] = i
            count += 1
        for j in range(self._task.space.n):
            for i in range(count):
                self.pending.x[j * self.pending.stride + i] = self._task.space.model_value(
                    j, batch.x[j * batch.stride + self._origin[i]]
                )
        self.pending.size = count
        self.pending.jacobian = batch.jacobian    # packed at the front until `release`

    cdef int _screen(self) except -1 nogil:
        cdef Batch* pending = &self.pending
        cdef Batch point
        cdef Py_ssize_t i, k, kept = 0, stride = pending.stride, m = self._task.structure.m
        for k in range(1 + m):
            for i in range(pending.size):
                pending.f[k * stride + i] = NAN
        self._model.screen(pending, self._task.eq_tol)
        self.ledger.ncheap += pending.size
        for i in range(pending.size):
            pending.violation[i] = cheap_violation(self._task, pending.c + i, stride)
            if pending.violation[i] > 0:
                pending.tier[i] = SKIPPED
                point = batch_view(pending, i, 1, 0)
                self.ledger.record(&point)
                self._hand_back(i)
                self.skipped_in_a_row += 1
            else:
                copy_strided(pending.x + kept, stride, pending.x + i, stride, self._task.space.n)
                copy_outputs(pending, kept, pending, i, m)
                self._origin[kept] = self._origin[i]
                kept += 1
                self.skipped_in_a_row = 0
        pending.size = kept
        return 0

    cdef int record(self, Py_ssize_t first, Py_ssize_t count) except -1 nogil:
        cdef Batch done = batch_view(&self.pending, first, count, self.jacobian_size)
        judge(
            done.f, done.stride, count, self._task.structure.n_ineq, self._task.structure.n_eq,
            self._task.eq_tol, done.violation, done.tier,
        )
        return self.ledger.record(&done)

    cdef void release(self) noexcept nogil:
        cdef Py_ssize_t i
        if self._direct:
            return
        for i in range(self.pending.size):
            self._hand_back(i)
        for i in range(self._admitted.size):
            if self._entry[i] >= 0:
                self.memo.recall(self._entry[i], self._admitted, i)
        if self._admitted.jacobian != NULL:
            self._hand_back_derivatives()

    cdef void count_relaxed(self, double tolerance) noexcept nogil:
        """Count as feasible the recorded points that only this wider tolerance on the equalities admits."""
        cdef Py_ssize_t i
        cdef double violation
        cdef unsigned char tier
        for i in range(self.pending.size):
            if self.pending.tier[i] == INFEASIBLE:
                judge(
                    self.pending.f + i, self.pending.stride, 1, self._task.structure.n_ineq,
                    self._task.structure.n_eq, tolerance, &violation, &tier,
                )
                self.ledger.nfeasible += tier == FEASIBLE

    cdef void _hand_back(self, Py_ssize_t k) noexcept nogil:
        cdef Py_ssize_t i = self._origin[k]
        if self._entry[i] >= 0:
            self.memo.store(self._entry[i], &self.pending, k)
        else:
            copy_outputs(self._admitted, i, &self.pending, k, self._task.structure.m)

    cdef void _hand_back_derivatives(self) noexcept nogil:
        """Spread the packed derivatives to their points, last first, in search coordinates."""
        cdef Batch* batch = self._admitted
        cdef Py_ssize_t i, j, place, k = self.pending.size - 1, n = self._task.space.n
        cdef double* to
        cdef double slope
        for i in range(batch.size - 1, -1, -1):
            to = batch.jacobian + i * self.jacobian_size
            if k < 0 or self._origin[k] != i:
                for place in range(self.jacobian_size):
                    to[place] = NAN
                continue
            for j in range(n):
                slope = self._task.space.slope(j, batch.x[j * batch.stride + i])
                for place in range(1 + self._task.structure.m):
                    to[place * n + j] = slope * batch.jacobian[k * self.jacobian_size + place * n + j]
            k -= 1

    cdef bint exhausted(self) noexcept nogil:
        return self.memo is not None and self.memo.size >= self._task.space.cardinality


cdef double cheap_violation(Task task, const double* c, Py_ssize_t step) noexcept nogil:
    cdef Py_ssize_t k
    cdef double amount, total = 0
    cdef bint undefined = False
    for k in range(task.structure.m):
        if task.structure.traits[1 + k] & CHEAP:
            amount = c[k * step] if k < task.structure.n_ineq else fabs(c[k * step]) - task.eq_tol
            undefined |= isnan(amount)
            if amount > 0:
                total += amount
    return INFINITY if undefined and total == 0 else total


def evaluate_repeatedly(Model model not None, points, Py_ssize_t repeats):
    """Run the model on one batch, with nothing around it: the baseline for measuring the rest's cost."""
    cdef Py_ssize_t i, n = model.structure.n
    cdef Arena arena = Arena()
    cdef Batch batch
    rows = as_matrix(points, -1, n)
    allocate_batch(&batch, arena, n, model.structure.m, len(rows))
    batch.size = len(rows)
    for i in range(batch.size):
        copy_strided(batch.x + i, batch.stride, data_of(rows) + i * n, 1, n)
    cdef double* work = arena.doubles(model.work_size)
    for _ in range(repeats):
        model.evaluate(&batch, work)
