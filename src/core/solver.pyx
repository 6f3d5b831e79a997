cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport INT64_MAX, uint64_t
from libc.stdlib cimport malloc
from libc.string cimport memcpy, memset

from tcell_ext._core.arrays cimport as_matrix, data_of, new_matrix
from tcell_ext._core.batch cimport allocate_batch, batch_view, copy_strided
from tcell_ext._core.gate_kernels cimport judge
from tcell_ext._core.ledger cimport Ledger
from tcell_ext._core.rng cimport SWEEP_STREAM, mix, seed_rng
from tcell_ext._core.structure cimport CHEAP, Structure
from tcell_ext._numerics.platform cimport clock, coarse_clock

cdef enum:
    MAX_OWN_BATCH = 64
    REPEATS_BEFORE_SWEEP = 2000      # then a finite space's unseen points are handed to the method
    SKIPS_BEFORE_STALL = 200_000


@cython.final
cdef class Solver:
    """Drives ``make_method(task)``, by running ``model`` or through ``ask`` and ``tell``."""

    def __cinit__(
        self, Task task not None, Model model not None, make_method, starts, *,
        int64_t max_evals=INT64_MAX, int64_t max_feasible=INT64_MAX, double max_time=INFINITY,
        double target=NAN, bint heed_convergence=False,
    ):
        if model.structure is not task.structure:
            raise ValueError("the task describes another model")
        self.task, self.model, self._make_method = task, model, make_method
        self._max_evals, self._max_feasible = max_evals, max_feasible
        self._deadline = clock() + max_time
        self._target = target
        self._seconds_each = INFINITY
        self._heed_convergence = heed_convergence
        self._starts = as_matrix(starts, -1, task.space.n)
        self._next_start = data_of(self._starts)
        self._starts_left = len(self._starts)
        self._own_capacity = MAX_OWN_BATCH if task.space.cardinality < INFINITY else 1
        self._own_capacity = min(max(self._own_capacity, self._starts_left), MAX_OWN_BATCH)
        seed_rng(&self._sweep_rng, task.seed, SWEEP_STREAM)
        self.method = make_method(task)
        self._open_gate()

    cdef int _open_gate(self) except -1:
        cdef Py_ssize_t capacity = max(self.method.capacity, self._own_capacity)
        self.gate = Gate(self.task, self.model, capacity, self._target)
        self._arena = Arena()
        allocate_batch(&self._own, self._arena, self.task.space.n, self.task.structure.m, self._own_capacity)
        self._told = self._arena.flags(capacity)
        self._work = self._arena.doubles(self.model.work_size)
        self._proposed, self._admitted = NULL, False
        self.ending = RUNNING
        self._check_ending()
        return 0

    cdef int enter(self) except -1:
        if self._busy:
            raise RuntimeError(
                "this solver is already running, on another thread or around this call; "
                "give each use a solver of its own"
            )
        self._busy = True
        return 0

    cdef void leave(self) noexcept:
        self._busy = False

    cdef Batch* _propose(self) noexcept nogil:
        cdef Py_ssize_t i, n = self.task.space.n
        if self._starts_left:
            self._own.size = min(self._starts_left, self._own_capacity)
            for i in range(self._own.size):
                copy_strided(self._own.x + i, self._own.stride, self._next_start + i * n, 1, n)
            self._next_start += self._own.size * n
            self._starts_left -= self._own.size
            return &self._own
        if self.gate.repeats_in_a_row >= REPEATS_BEFORE_SWEEP:
            self._own.size = self._own_capacity
            for i in range(self._own.size):
                self.gate.memo.draw_unseen(&self._sweep_rng, self._own.x + i, self._own.stride)
            return &self._own
        self.method.propose()
        return &self.method.batch if self.method.batch.size else NULL

    cdef Py_ssize_t prepare(self) except -1 nogil:
        if self.ending != RUNNING:
            return 0
        if self._proposed == NULL:
            self._proposed = self._propose()
        if self._proposed != NULL and not self._admitted:
            self.gate.admit(self._proposed)
            self._admitted, self._cursor = True, 0
            memset(self._told, 0, self.gate.pending.size)
            if self.gate.pending.size == 0:
                self._close_batch()
                self._check_ending()
        # The start is evaluated even so, or a very short limit would leave no point to report.
        if self._deadline < INFINITY and self.gate.ledger.has_best and clock() >= self._deadline:
            self.ending = self.ending if self.ending != RUNNING or self._unbounded else MAX_TIME
        if self._proposed == NULL or self.ending != RUNNING:
            return 0
        return min(self.gate.pending.size - self._cursor, self._allowance())

    cdef Batch window(self, Py_ssize_t count) noexcept nogil:
        return batch_view(&self.gate.pending, self._cursor, count, self.gate.jacobian_size)

    cdef int accept(self, Py_ssize_t count) except -1 nogil:
        self.gate.record(self._cursor, count)
        self._cursor += count
        if self._cursor == self.gate.pending.size:
            self._close_batch()
            self.batches += 1
        self._check_ending()
        return 0

    cdef void _close_batch(self) noexcept nogil:
        cdef Py_ssize_t i
        self.gate.release()
        if self._proposed == &self._own:
            for i in range(self._own.size):
                self.method.adopt(&self._own, i)
        else:
            # The papers pay for the objective of each point that their method takes for feasible.
            if self._max_feasible < self._max_evals and self.task.structure.n_eq:
                self.gate.count_relaxed(self.method.working_tolerance())
            self.method.absorb()
        self._proposed, self._admitted = NULL, False

    cdef int64_t _allowance(self) noexcept nogil:
        if self._unbounded:
            return INT64_MAX
        return min(self._max_evals - self.gate.ledger.nfev, self._max_feasible - self.gate.ledger.nfeasible)

    cdef void _check_ending(self) noexcept nogil:
        if self.gate.ledger.reached_target and not self._unbounded:
            self.ending = TARGET
        elif self._proposed == NULL and self.gate.exhausted():
            self.ending = EXHAUSTED
        elif self._allowance() <= 0:
            self.ending = MAX_EVALS
        elif self._heed_convergence and self._proposed == NULL and self.method.converged:
            self.ending = self.ending if self._unbounded else CONVERGED
        elif self.gate.skipped_in_a_row >= SKIPS_BEFORE_STALL:
            self.ending = STALLED

    cdef int advance(self, double seconds, int64_t batches) except -1 nogil:
        cdef double pause = coarse_clock() + seconds
        cdef int64_t before = self.batches
        cdef bint singly = self.model.pointwise and (self._deadline < INFINITY or not isnan(self._target))
        cdef Py_ssize_t count
        cdef Batch points
        while self.ending == RUNNING and self.batches - before < batches:
            count = self.prepare()
            if count and self.model.pointwise and not (singly or self.model.compiled):
                with gil:
                    self._call_each(count, pause)
            elif count:
                points = self.window(1 if singly else count)
                self.model.evaluate(&points, self._work)
                self.accept(points.size)
            if coarse_clock() >= pause:
                break
        return 0

    cdef int _call_each(self, Py_ssize_t count, double pause) except -1:
        """Call Python at one point after another, and count together those done, however this ends."""
        cdef Py_ssize_t done = 0
        cdef Batch point
        try:
            while done < count and (done == 0 or coarse_clock() < pause):
                point = batch_view(&self.gate.pending, self._cursor + done, 1, self.gate.jacobian_size)
                self.model.evaluate_with_gil(&point)
                done += 1
        finally:
            if done:
                self.accept(done)
        return 0

    @property
    def ledger(self):
        return self.gate.ledger

    @property
    def seconds_left(self):
        return self._deadline - clock()

    @property
    def cursor(self):
        """The position in the batch of the first point that has not been counted."""
        return self._cursor

    @property
    def batch_size(self):
        """The points of the open batch that need the model; 0 between batches."""
        return self.gate.pending.size if self._admitted else 0

    def run(self, double seconds=INFINITY, int64_t batches=INT64_MAX):
        """Run the model for about this long, or this many batches. True while there is more to do."""
        self.enter()
        try:
            if self.model.compiled:
                with nogil:
                    self.advance(seconds, batches)
            else:
                self.advance(seconds, batches)
        finally:
            self.leave()
        return self.ending == RUNNING

    def run_recording(
        self, list rows, int64_t first_id, flush, double costly, double seconds, int64_t batches
    ):
        """As `run`, appending ``(id, x, outputs, jacobian, seconds, None)`` to ``rows`` for each evaluation.

        The arrays are bytes, and an id is ``first_id`` plus the evaluations before it. ``flush()`` follows
        each call of the model that took longer than ``costly`` seconds.
        """
        cdef double pause = clock() + seconds
        cdef int64_t before = self.batches
        cdef Py_ssize_t count
        self.enter()
        try:
            while self.batches - before < batches:
                # A model that takes whole batches finishes the one in which the target is reached.
                count = self._waiting() if self.ending == TARGET else self.prepare()
                if count == 0 and self.ending != RUNNING:
                    break
                if self.model.pointwise or (self.model.compiled and 2 * self._seconds_each > costly):
                    count = min(count, 1)
                if count and self._record_some(count, rows, first_id) > costly:
                    flush()
                if clock() >= pause and self.ending != TARGET:
                    break
        finally:
            self.leave()
        return self.ending == RUNNING

    cdef double _record_some(self, Py_ssize_t count, list rows, int64_t first_id) except -1:
        """Evaluate at most this many open points. Returns the seconds that the model took."""
        cdef Py_ssize_t i, n = self.task.space.n, width = 1 + self.task.structure.m
        cdef Batch points = self.window(1)
        while points.size < count and not self._told[self._cursor + points.size]:
            points.size += 1
        cdef double began = clock()
        if self.model.compiled:
            with nogil:
                self.model.evaluate(&points, self._work)
        else:
            self.model.evaluate(&points, self._work)
        cdef double seconds = max(clock() - began, 0)
        self._seconds_each = seconds / max(points.size, 1)
        cdef object each = self._seconds_each
        for i in range(points.size):
            rows.append((
                first_id + self.gate.ledger.nfev + i,
                as_bytes(points.x + i, points.stride, n),
                as_bytes(points.f + i, points.stride, width),
                None if points.jacobian == NULL else as_bytes(points.jacobian + i * width * n, 1, width * n),
                each,
                None,
            ))
            self._told[self._cursor + i] = True
        self._accept_told()
        return seconds

    def ask(self):
        """``(position in the batch of the first open point, the open points, derivatives wanted)``.

        The points are rows in the model's terms, none after the end. Asking changes nothing.
        """
        cdef Py_ssize_t i, count = 0, n = self.task.space.n
        self.enter()
        try:
            while count == 0 and self.ending == RUNNING:
                count = self.prepare()
                PyErr_CheckSignals()
        finally:
            self.leave()
        points = new_matrix(count, n)
        cdef Batch waiting = self.window(count)
        for i in range(count):
            copy_strided(data_of(points) + i * n, 1, waiting.x + i, waiting.stride, n)
        return self._cursor, points, count > 0 and waiting.jacobian != NULL

    def untold(self):
        """The positions of the open points whose outputs have not come."""
        cdef Py_ssize_t i
        return [i for i in range(self._cursor, self._cursor + self._waiting()) if not self._told[i]]

    def fill_cheap(self, positions, outputs):
        """Write the cheap constraints' values at these open points into their rows of ``outputs``."""
        cdef Py_ssize_t i, k, row, width = 1 + self.task.structure.m
        if not self.task.structure.any_traits & CHEAP:
            return
        if as_matrix(outputs, len(positions), width) is not outputs:
            raise TypeError("outputs must be a C-contiguous array of floats")
        for row, i in enumerate(positions):
            if not 0 <= i < self.gate.pending.size:
                raise IndexError(f"position {i} is outside the batch")
            for k in range(width):
                if self.task.structure.traits[k] & CHEAP:
                    data_of(outputs)[row * width + k] = self.gate.pending.f[k * self.gate.pending.stride + i]

    def tell(self, positions, outputs, jacobians=None):
        """Give rows ``(f, g..., h...)`` for open points, in any order. They are counted in batch order."""
        cdef Py_ssize_t i, k, count = len(positions), width = 1 + self.task.structure.m
        rows = as_matrix(outputs, count, width)
        if jacobians is not None:
            jacobians = as_matrix(jacobians.reshape(count, self.gate.jacobian_size), count, -1)
        self.enter()
        try:
            for i in positions:
                if not self._cursor <= i < self._cursor + self._waiting() or self._told[i]:
                    raise ValueError(f"position {i} of the batch is not waiting for its outputs")
            for k, i in enumerate(positions):
                self._store(
                    i, data_of(rows) + k * width,
                    NULL if jacobians is None else data_of(jacobians) + k * self.gate.jacobian_size,
                )
            self._accept_told()
        finally:
            self.leave()

    cdef Py_ssize_t _waiting(self) noexcept nogil:
        """How many points may be told. As in `advance`, a pointwise model's run ends at its target."""
        if not self._admitted or (self.ending == TARGET and self.model.pointwise):
            return 0
        return max(min(self.gate.pending.size - self._cursor, self._allowance()), 0)

    cdef int _store(self, Py_ssize_t i, const double* outputs, const double* jacobian) except -1:
        cdef Batch point = batch_view(&self.gate.pending, i, 1, self.gate.jacobian_size)
        cdef Py_ssize_t k
        for k in range(1 + self.task.structure.m):
            if not self.task.structure.traits[k] & CHEAP:
                point.f[k * point.stride] = outputs[k]
        if point.jacobian != NULL:
            for k in range(self.gate.jacobian_size):
                point.jacobian[k] = NAN if jacobian == NULL else jacobian[k]
        self._told[i] = True
        return 0

    cdef int _accept_told(self) except -1:
        cdef Py_ssize_t count, most
        while True:
            count, most = 0, min(self._waiting(), 1) if self.model.pointwise else self._waiting()
            while count < most and self._told[self._cursor + count]:
                count += 1
            if count == 0:
                return 0
            self.accept(count)

    def ledger_of_all_told(self):
        """The ledger as it would stand if the points told ahead of their turn were counted now."""
        cdef Py_ssize_t i
        cdef Ledger ledger = self.gate.ledger
        cdef Batch point
        for i in range(self._cursor, self._cursor + self._waiting()):
            if self._told[i]:
                if ledger is self.gate.ledger:
                    ledger = copy_of(ledger)
                point = batch_view(&self.gate.pending, i, 1, self.gate.jacobian_size)
                judge(
                    point.f, point.stride, 1, self.task.structure.n_ineq, self.task.structure.n_eq,
                    self.task.eq_tol, point.violation, point.tier,
                )
                ledger.record(&point)
        return ledger

    def stop(self, Ending ending):
        """End the run for good. Points told ahead of their turn still count."""
        cdef Py_ssize_t i
        for i in range(self._cursor, self._cursor + self._waiting()):
            if self._told[i]:
                self.gate.record(i, 1)
        self._proposed, self._admitted = NULL, False
        if self.ending == RUNNING:
            self.ending = ending

    def changed(self, Model model=None, bint announced=True):
        """The problem has moved, perhaps to another model: count and judge from nothing again.

        If that is ``announced``, the method hears of it and the open batch is dropped. If not, it goes on.
        """
        cdef Structure old = self.task.structure
        cdef Structure new = old if model is None else model.structure
        if (new.n, new.n_ineq, new.n_eq) != (old.n, old.n_ineq, old.n_eq):
            raise ValueError("the new model has other sizes than the old one")
        self.enter()
        try:
            if model is not None:
                if model.work_size > self.model.work_size:
                    self._work = self._arena.doubles(model.work_size)
                self.model = model
            self._changes += 1
            if not announced:
                self._renew_gate()
                return
            if not self.method.changed():
                self.method = self._fresh_method(0)
            self._open_gate()
        finally:
            self.leave()

    cdef int _renew_gate(self) except -1:
        cdef Py_ssize_t capacity = max(self.method.capacity, self._own_capacity)
        if self.gate.memo is None and not self.task.structure.any_traits & CHEAP:
            self.gate.ledger, self.gate._model = Ledger(self.task.structure, self._target), self.model
        else:    # the gate holds values of the old model, so the open batch must pass a new one
            self.gate = Gate(self.task, self.model, capacity, self._target)
            self._admitted = False
        memset(self._told, 0, capacity)
        self.ending = RUNNING
        self._check_ending()
        return 0

    cdef Method _fresh_method(self, int64_t salt):
        cdef uint64_t seed = self.task.seed ^ mix(mix(self._changes) + salt)
        return self._make_method(Task(self.task.space, self.task.structure, self.task.eq_tol, seed))

    def lift_limits(self, bint lifted):
        """While they are lifted nothing ends the run but an exhausted space."""
        self._unbounded = lifted
        self.ending = RUNNING
        self._check_ending()

    def replay(self, points, outputs, jacobians):
        """Answer the method from stored rows: ``(rows used, whether it then wanted another point)``.

        ``jacobians`` has bytes or None for each row. The clock does not cut a replay short.
        """
        cdef Py_ssize_t n = self.task.space.n, width = 1 + self.task.structure.m, used = 0, i, count
        points = as_matrix(points, -1, n)
        cdef Py_ssize_t total = len(points)
        outputs = as_matrix(outputs, total, width)
        cdef const double* x = data_of(points)
        cdef const double* values = data_of(outputs)
        cdef const double* jacobian
        cdef Py_ssize_t jacobian_bytes = self.gate.jacobian_size * sizeof(double)
        cdef double deadline = self._deadline
        self.enter()
        self._deadline = INFINITY
        try:
            while used < total:
                PyErr_CheckSignals()
                self.prepare()
                count = min(self._waiting(), total - used)
                if count == 0 and self.ending != RUNNING:
                    break
                for i in range(self._cursor, self._cursor + count):
                    if not self._is_at(i, x + used * n):
                        return used, True
                    stored, jacobian = jacobians[used], NULL
                    if stored is not None and len(stored) == jacobian_bytes:
                        jacobian = <const double*><const char*>stored
                    self._store(i, values + used * width, jacobian)
                    used += 1
                self._accept_told()
        finally:
            self._deadline = deadline
            self.leave()
        return used, False

    cdef bint _is_at(self, Py_ssize_t i, const double* x) noexcept:
        cdef Py_ssize_t j
        for j in range(self.task.space.n):
            if self.gate.pending.x[j * self.gate.pending.stride + i] != x[j]:
                return False
        return True

    def restart(self, int64_t changes, int64_t salt):
        """Begin again with a fresh method and no starts, ready to `adopt` what an earlier one found."""
        self.enter()
        try:
            self._changes, self._starts_left, self.batches = changes, 0, 0
            # Another seed, or it would propose its first points again.
            self.method = self._fresh_method(1 + salt)
            self._open_gate()
        finally:
            self.leave()

    def adopt(self, points, outputs):
        """Count evaluations that the method did not propose, and show them to it. Not within a batch."""
        cdef Py_ssize_t i, j, n = self.task.space.n, width = 1 + self.task.structure.m
        points = as_matrix(points, -1, n)
        outputs = as_matrix(outputs, len(points), width)
        cdef const double* x
        if self._proposed != NULL:
            raise RuntimeError("points cannot be adopted while a batch is open")
        self.enter()
        try:
            for i in range(len(points)):
                x = data_of(points) + i * n
                self._own.size = 1
                for j in range(n):
                    self._own.x[j * self._own.stride] = self.task.space.coordinate(j, x[j])
                self.gate.admit(&self._own)
                if self.gate.pending.size:
                    # A logarithm and its inverse may not give back the very point that was evaluated.
                    copy_strided(self.gate.pending.x, self.gate.pending.stride, x, 1, n)
                    self._store(0, data_of(outputs) + i * width, NULL)
                    self.gate.record(0, 1)
                self.gate.release()
                self.method.adopt(&self._own, 0)
                PyErr_CheckSignals()
            self.gate.skipped_in_a_row = 0
            self._check_ending()
        finally:
            self.leave()


cdef bytearray as_bytes(const double* values, Py_ssize_t step, Py_ssize_t count):
    """sqlite3 takes a bytearray at once, but looks for an adapter for bytes."""
    cdef bytearray packed = PyByteArray_FromStringAndSize(NULL, count * sizeof(double))
    cdef Py_ssize_t k
    for k in range(count):
        memcpy(PyByteArray_AS_STRING(packed) + k * sizeof(double), values + k * step, sizeof(double))
    return packed


cdef Ledger copy_of(Ledger ledger):
    cdef Ledger copy = Ledger(ledger._structure, ledger._target)
    cdef size_t history_bytes = ledger.history().nbytes
    copy.nfev, copy.nfail, copy.nfeasible = ledger.nfev, ledger.nfail, ledger.nfeasible
    copy.njev, copy.ncheap, copy.nskipped = ledger.njev, ledger.ncheap, ledger.nskipped
    copy.has_best, copy.reached_target, copy.best = ledger.has_best, ledger.reached_target, ledger.best
    memcpy(copy.best_x, ledger.best_x, ledger._structure.n * sizeof(double))
    memcpy(copy.best_outputs, ledger.best_outputs, (1 + ledger._structure.m) * sizeof(double))
    if history_bytes:
        copy._history = <double*>malloc(history_bytes)
        if copy._history == NULL:
            raise MemoryError("cannot copy the history of improvements")
        memcpy(copy._history, ledger._history, history_bytes)
        copy._history_size = copy._history_capacity = ledger._history_size
    return copy
