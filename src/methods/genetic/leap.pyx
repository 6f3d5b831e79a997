"""Lets the demes of a compiled problem run ahead apart, and then counts their points in the serial order."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, isnan
from libc.stdint cimport int64_t
from libc.stdlib cimport free, realloc

from tcell_ext._core.arena cimport Arena
from tcell_ext._core.batch cimport Batch, allocate_batch, batch_view, copy_strided, score_at
from tcell_ext._core.gate cimport Gate
from tcell_ext._core.ledger cimport Ledger
from tcell_ext._core.ordering cimport Score, is_better
from tcell_ext._core.solver cimport RUNNING, Solver
from tcell_ext._core.structure cimport CHEAP
from tcell_ext._methods.genetic.aisga cimport Aisga
from tcell_ext._numerics.platform cimport clock, coarse_clock

cdef double SIGNAL_SECONDS = 0.05

# A row of the log of improvements. The outputs are followed by the point.
cdef enum:
    NUMBER, VIOLATION, TIER, OUTPUTS


def can_leap(Solver solver not None):
    """False where one deme's points can change what another evaluates, or when the run ends."""
    return (
        solver.model.compiled and isnan(solver._target) and solver.gate.memo is None
        and not solver.task.structure.any_traits & CHEAP
    )


def generations_ahead(Solver solver not None):
    """How many whole generations lie before the next migration and within the budget."""
    cdef Aisga method = <Aisga?>solver.method
    if solver.ending != RUNNING or solver._starts_left or solver._proposed != NULL:
        return 0
    return min(method.epoch - method.iterations % method.epoch, solver._allowance() // method.capacity)


@cython.final
cdef class Runner:
    def __cinit__(self, Solver solver not None, Py_ssize_t index):
        cdef Aisga method = <Aisga?>solver.method
        self.deme = method.demes[index]
        self._solver, self._model = solver, solver.model
        self._gate = Gate(solver.task, solver.model, method.deme_size, solver._target)
        self._arena = Arena()
        cdef Py_ssize_t n = solver.task.space.n, m = solver.task.structure.m
        allocate_batch(&self._batch, self._arena, n, m, method.deme_size)
        self._work = self._arena.doubles(solver.model.work_size)
        self._width = OUTPUTS + 1 + m + n

    def __dealloc__(self):
        free(self._log)

    def run(self, int64_t generations):
        with nogil:
            self.advance(generations)

    cdef int advance(self, int64_t generations) except -1 nogil:
        self._best = self._solver.gate.ledger.best
        self._signals_due = coarse_clock() + SIGNAL_SECONDS
        for _ in range(generations):
            if not self._generation():
                break
        return 0

    def take_report(self):
        """Since the last report: ``(evaluated, failed, feasible, log of improvements)``."""
        cdef Ledger ledger = self._gate.ledger
        log = (<char*>self._log)[:self._logged * self._width * sizeof(double)] if self._logged else b""
        report = ledger.nfev, ledger.nfail, ledger.nfeasible, log
        ledger.nfev = ledger.nfail = ledger.nfeasible = self._logged = 0
        return report

    cdef int _generation(self) except -1 nogil:
        """1 if it was completed."""
        cdef Py_ssize_t i, first = 0
        cdef bint singly = self._model.pointwise and self._solver._deadline < INFINITY
        cdef Batch points
        cdef Score own_best
        self.deme.propose(&self._batch)
        self._gate.admit(&self._batch)
        while first < self._batch.size:
            if not self._may_go_on():
                return 0
            points = batch_view(&self._gate.pending, first, 1 if singly else self._batch.size - first, 0)
            self._model.evaluate(&points, self._work)
            own_best = self._gate.ledger.best
            self._gate.record(first, points.size)
            if is_better(self._gate.ledger.best, own_best):
                for i in range(points.size):
                    if is_better(score_at(&points, i), self._best):
                        self._note(&points, i)
            first += points.size
        self._gate.release()
        self.deme.absorb(&self._batch)
        return 1

    cdef int _may_go_on(self) except -1 nogil:
        cdef double now = coarse_clock(), deadline = self._solver._deadline
        if now >= self._signals_due:
            self._signals_due = now + SIGNAL_SECONDS
            with gil:
                PyErr_CheckSignals()
        return not self.halted and (deadline == INFINITY or clock() < deadline)

    cdef int _note(self, const Batch* points, Py_ssize_t i) except -1 nogil:
        cdef Py_ssize_t n_outputs = 1 + self._model.structure.m
        cdef double* row
        if self._logged == self._log_capacity:
            row = <double*>realloc(self._log, (2 * self._logged + 1) * self._width * sizeof(double))
            if row == NULL:
                with gil:
                    raise MemoryError("cannot extend a deme's log of improvements")
            self._log, self._log_capacity = row, 2 * self._logged + 1
        row = self._log + self._logged * self._width
        self._logged += 1
        self._best = score_at(points, i)
        row[NUMBER] = self._gate.ledger.nfev - points.size + i
        row[VIOLATION], row[TIER] = points.violation[i], points.tier[i]
        copy_strided(row + OUTPUTS, 1, points.f + i, points.stride, n_outputs)
        copy_strided(row + OUTPUTS + n_outputs, 1, points.x + i, points.stride, self._model.structure.n)
        return 0


def settle(Solver solver not None, list reports not None, int64_t generations):
    """Count the demes' reports as the ordinary loop would have. False if a deme stopped short."""
    cdef Aisga method = <Aisga?>solver.method
    cdef Ledger ledger = solver.gate.ledger
    cdef Py_ssize_t d, start, n_outputs = 1 + solver.task.structure.m
    cdef Py_ssize_t row_bytes = (OUTPUTS + n_outputs + solver.task.space.n) * sizeof(double)
    cdef int64_t nfev = ledger.nfev, nfail = ledger.nfail, nfeasible = ledger.nfeasible
    cdef unsigned char tier
    cdef Batch point
    done, failed, feasible, logs = zip(*reports)
    improvements = []
    for d, log in enumerate(logs):
        for start in range(0, len(log), row_bytes):
            row = log[start:start + row_bytes]
            number = <int64_t>(<const double*><const char*>row)[NUMBER]
            improvements.append((serial_place(number, d, done, method.deme_size), row))
    point.size, point.stride, point.tier, point.jacobian = 1, 1, &tier, NULL
    for place, row in sorted(improvements):
        point.f = <double*><char*>row + OUTPUTS
        point.c, point.x = point.f + 1, point.f + n_outputs
        point.violation = <double*><char*>row + VIOLATION
        tier = <unsigned char>(<double*><char*>row)[TIER]
        ledger.nfev = nfev + place
        ledger.record(&point)
    ledger.nfev = nfev + sum(done)
    ledger.nfail, ledger.nfeasible = nfail + sum(failed), nfeasible + sum(feasible)
    if min(done) < generations * method.deme_size:
        method.iterations += min(done) // method.deme_size
        return False
    method.age(generations)
    solver.batches += generations
    solver._check_ending()
    return True


cdef int64_t serial_place(int64_t number, Py_ssize_t deme, tuple done, Py_ssize_t size) except -1:
    """How many of the points evaluated come before this one, a generation of each deme in turn."""
    cdef Py_ssize_t other
    cdef int64_t place = number
    for other in range(len(done)):
        if other != deme:
            place += min(<int64_t>done[other], (number // size + (other < deme)) * size)
    return place
