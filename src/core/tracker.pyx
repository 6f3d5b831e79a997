"""Follows a changing problem with any method: notices changes, restarts, and records iterations."""

cimport cython
from libc.math cimport NAN, fabs, isinf, isnan
from libc.stdint cimport int64_t

from tcell_ext._core.arena cimport Arena
from tcell_ext._core.batch cimport Batch, allocate_batch, copy_outputs, copy_strided, score_at
from tcell_ext._core.cells cimport best_point
from tcell_ext._core.method cimport Method, Task
from tcell_ext._core.ordering cimport FAILED, FEASIBLE, SKIPPED, Score, is_better
from tcell_ext._core.rng cimport SWEEP_STREAM, Rng, mix, seed_rng
from tcell_ext._core.solver cimport Solver

cdef enum:
    SENTINEL_STREAM = SWEEP_STREAM - 1
    UNSEEN = FAILED + 1    # the tier of a sentinel that has no values yet


@cython.final
cdef class Records:
    """Running sums over one period's records: the best feasible value at the end of each iteration."""

    cdef readonly int64_t count, defined    # a record is defined once some point was feasible
    cdef readonly double first, last        # of the defined ones
    cdef readonly double gain               # the sum of first - record
    cdef readonly double error              # the sum of record - optimum, each at least 0
    cdef double optimum
    cdef int64_t nfev                       # at the last record

    def __cinit__(self, double optimum):
        self.optimum = optimum
        self.first = self.last = NAN

    cpdef void add(self, int64_t nfev, double best) noexcept nogil:
        """``best`` is NaN while nothing is feasible. A second record at one evaluation is left out."""
        if self.count and nfev == self.nfev:
            return
        self.count += 1
        self.nfev = nfev
        if isnan(best):
            return
        if self.defined == 0:
            self.first = best
        self.defined += 1
        self.last = best
        self.gain += self.first - best
        if best > self.optimum:
            self.error += best - self.optimum


@cython.final
cdef class Sentinels:
    # Points that are evaluated again and again. The first is the best point since the last change, where a
    # change matters most. The others are random, because an optimum on a bound may not feel one.
    cdef Task task
    cdef Batch known
    cdef int64_t interval, waited    # in the method's points
    cdef double tolerance
    cdef Rng rng
    cdef Arena arena

    def __cinit__(self, Task task not None, Py_ssize_t count, int64_t interval, double tolerance):
        cdef Py_ssize_t i
        self.task, self.interval, self.tolerance = task, interval, tolerance
        self.arena = Arena()
        allocate_batch(&self.known, self.arena, task.space.n, task.structure.m, count)
        self.known.size = count
        seed_rng(&self.rng, task.seed, SENTINEL_STREAM)
        for i in range(count):
            self.redraw(i)
        self.forget()

    cdef void redraw(self, Py_ssize_t i) noexcept nogil:
        self.task.space.draw(&self.rng, self.known.x + i, self.known.stride)
        self.known.tier[i] = UNSEEN

    cdef void forget(self) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.known.size):
            self.known.tier[i] = UNSEEN
        self.waited = self.interval

    cdef void consider(self, const Batch* points, Py_ssize_t i) noexcept nogil:
        if is_better(score_at(points, i), score_at(&self.known, 0)):
            copy_strided(self.known.x, self.known.stride, points.x + i, points.stride, self.task.space.n)
            copy_outputs(&self.known, 0, points, i, self.task.structure.m)

    cdef void post(self, Batch* batch) noexcept nogil:
        cdef Py_ssize_t i
        batch.size = self.known.size
        for i in range(batch.size):
            copy_strided(batch.x + i, batch.stride, self.known.x + i, self.known.stride, self.task.space.n)

    cdef bint report(self, const Batch* batch) noexcept nogil:
        """Whether the evaluated sentinels show a change. Old values are kept until then, so drift adds up."""
        cdef Py_ssize_t i
        cdef bint moved = False
        for i in range(batch.size):
            moved |= self.known.tier[i] != UNSEEN and self.differs(batch, i)
        for i in range(batch.size):
            if i and batch.tier[i] >= SKIPPED:    # it shows little where the model gives no values
                self.redraw(i)
            elif moved or self.known.tier[i] >= SKIPPED:
                copy_outputs(&self.known, i, batch, i, self.task.structure.m)
        self.waited = 0
        return moved

    cdef bint differs(self, const Batch* batch, Py_ssize_t i) noexcept nogil:
        cdef Py_ssize_t k
        cdef double old, new
        for k in range(1 + self.task.structure.m):
            old, new = self.known.f[k * self.known.stride + i], batch.f[k * batch.stride + i]
            if old == new or (isnan(old) and isnan(new)):
                continue
            if isinf(old) or not fabs(new - old) <= self.tolerance * (1 + fabs(old)):
                return True
        return False


@cython.final
cdef class Tracker(Method):
    """Stands between a solver and ``make_method(task)``.

    With ``sentinels``, a tuple ``(count, interval, tolerance)``, it finds changes that nobody announces.
    """

    cdef readonly int64_t detections
    cdef readonly int64_t detected_at    # the period's evaluation that led to its first detection, or 0
    cdef readonly bint alarmed           # it has detected a change, and proposed nothing since
    cdef Method inner
    cdef object make_method
    cdef bint always_restart
    cdef int64_t restarts, inner_iterations
    cdef Sentinels sentinels             # None if every change is announced
    cdef Batch own_batch
    cdef bint checking                   # the batch holds the sentinels
    cdef bint unaware                    # the method's values are from an earlier period
    cdef Solver solver
    cdef Records records

    def __init__(self, Task task, make_method, bint restart=False, tuple sentinels=None):
        self.make_method, self.always_restart = make_method, restart
        self.inner = make_method(task)
        if sentinels is not None:
            self.sentinels = Sentinels(task, *sentinels)
        Method.__init__(self, task, 1 if sentinels is None else self.sentinels.known.size)
        self.own_batch = self.batch
        self.capacity = max(self.capacity, self.inner.capacity)

    def open_period(self, Solver solver not None, Records records, bint unaware):
        """``records`` may be None. `close_period` lets go of the solver again."""
        self.solver, self.records, self.unaware = solver, records, unaware
        self.iterations = self.detected_at = 0
        self.drop_memo()

    def close_period(self):
        self.solver = None

    cdef void drop_memo(self) noexcept nogil:
        """In a finite space the gate would answer from old values, for the sentinels too."""
        if self.sentinels is not None and self.solver is not None and self.solver.gate.memo is not None:
            with gil:
                self.solver.gate.memo = None

    cdef void propose(self) noexcept nogil:
        self.drop_memo()
        self.alarmed = False
        self.checking = self.sentinels is not None and self.sentinels.waited >= self.sentinels.interval
        if self.checking:
            self.batch = self.own_batch
            self.sentinels.post(&self.batch)
        else:
            self.inner.propose()
            self.batch = self.inner.batch
            self.count_iterations()

    cdef void absorb(self) noexcept nogil:
        if self.checking:
            if self.sentinels.report(&self.batch):
                self.detections += 1
                if self.solver is not None and self.detected_at == 0:
                    self.detected_at = self.solver.gate.ledger.nfev
                self.pass_on_change()
                self.alarmed = True
            return
        if self.sentinels is not None:
            self.sentinels.waited += self.batch.size
            self.sentinels.consider(&self.batch, best_point(&self.batch))
        self.inner.absorb()
        self.count_iterations()

    cdef double working_tolerance(self) noexcept nogil:
        return self.task.eq_tol if self.checking else self.inner.working_tolerance()

    cdef void adopt(self, const Batch* points, Py_ssize_t i) noexcept nogil:
        if self.sentinels is not None:
            self.sentinels.consider(points, i)
        self.inner.adopt(points, i)

    cdef bint changed(self) noexcept nogil:
        if self.sentinels is not None:
            self.sentinels.forget()
        if self.alarmed:    # the method has just been told
            self.alarmed = False
            return True
        return self.pass_on_change()

    cdef bint pass_on_change(self) noexcept nogil:
        if self.always_restart or not self.inner.changed():
            self.restart()
        self.unaware = False
        return True

    cdef int restart(self) except -1 with gil:
        self.restarts += 1
        self.inner = self.make_method(
            Task(
                self.task.space, self.task.structure, self.task.eq_tol,
                self.task.seed ^ mix(mix(self.restarts)),
            )
        )
        self.inner_iterations = 0
        return 0

    cdef void count_iterations(self) noexcept nogil:
        if self.inner.iterations != self.inner_iterations:
            self.iterations += self.inner.iterations - self.inner_iterations
            self.inner_iterations = self.inner.iterations
            if self.solver is not None and self.records is not None and self.solver.gate.ledger.nfev:
                self.record()

    cdef void record(self) noexcept nogil:
        cdef Score best = self.solver.gate.ledger.best
        self.records.add(self.solver.gate.ledger.nfev, best.f if best.tier == FEASIBLE else NAN)

    def alternatives(self, best):
        return [] if self.unaware else self.inner.alternatives(best)

    def multipliers(self, best):
        return None if self.unaware else self.inner.multipliers(best)
