"""The demes of a compiled problem on threads, which breed and evaluate without the GIL."""

import threading
import time
from collections.abc import Callable
from typing import Any, Self

from tcell_ext._core.solver import Ending, Solver
from tcell_ext._islands.pace import next_stride
from tcell_ext._methods.genetic.leap import Runner, can_leap, generations_ahead, settle
from tcell_ext._methods.genetic.team import Member
from tcell_ext._options import Stepper, T


class Threads:
    distributed = False
    speaks = True

    def __init__(self, count: int, demes: int) -> None:
        self._count, self._demes = count, demes
        self._helpers: list[Member] = []
        self._threads: list[threading.Thread] = []
        self._stride = 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any, /) -> None:
        for helper in self._helpers:
            helper.dismiss()
        for thread in self._threads:
            thread.join()

    def agree(self, seed: int) -> int:
        return seed

    def once(self, call: Callable[[], T]) -> T:
        return call()

    def stepper(self, solver: Solver) -> Stepper | None:
        if not can_leap(solver):
            return None
        self._solver = solver
        self._runners = [Runner(solver, index) for index in range(self._demes)]
        self._leader, *self._helpers = (Member(self._runners[k :: self._count]) for k in range(self._count))
        for helper in self._helpers:  # the calling thread is the leader
            thread = threading.Thread(target=helper.serve, name="tcell-deme", daemon=True)
            thread.start()
            self._threads.append(thread)
        return self._step

    def _step(self, seconds: float, batches: int) -> bool:
        generations = min(generations_ahead(self._solver), batches, self._stride)
        if generations == 0:  # the start, or a last generation that the budget cuts short
            return self._solver.run(seconds, 1)
        began = time.perf_counter()
        if not self._leap(generations):
            self._solver.stop(Ending.MAX_TIME)
        self._stride = next_stride(self._stride, generations, time.perf_counter() - began, seconds)
        return self._solver.ending == Ending.RUNNING

    def _leap(self, generations: int) -> bool:
        try:
            self._leader.lead(self._helpers, generations)
        finally:
            completed = settle(self._solver, [runner.take_report() for runner in self._runners], generations)
        return completed
