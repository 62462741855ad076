"""Measures each entrant in a process of its own: no peer's threads or memory touch another's."""

import importlib
import math
import multiprocessing
import os
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

import numpy as np
import psutil

from .cases import CASES
from .problems import OURS, SIZES, Answer, Arrays, Check, Solver, shape_of, thinned

T = TypeVar("T")
_ROUNDS = {"full": (6, 0.7), "quick": (3, 0.25), "tiny": (1, 0.0)}  # and seconds in each; the best run counts


@dataclass
class Figures:
    """An entrant whose answers are wrong keeps NaN for its time."""

    points: float = math.nan
    seconds: float = math.nan
    worst_error: float = math.nan
    iterations: float = math.nan
    compile_seconds: float = math.nan
    peak_memory: float = math.nan
    by_size: dict[int, float] = field(default_factory=dict)
    by_threads: dict[int, float] = field(default_factory=dict)


def new_process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def best_time(work: Callable[[], object], budget: float) -> float:
    """The fastest of the runs that fit in the budget; at least one."""
    times: list[float] = []
    while not times or sum(times) < budget:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
        del result  # freeing it is not part of the work
    return min(times)


def with_peak_memory(work: Callable[[], T]) -> tuple[T, int]:
    """The result, and the most resident memory that this process and its children held meanwhile."""
    process, finished, sizes = psutil.Process(), threading.Event(), [0]
    family = [process, *process.children(recursive=True)]

    def look() -> None:
        with suppress(psutil.Error):
            sizes.append(sum(member.memory_info().rss for member in family))

    def watch() -> None:
        while not finished.wait(0.005):
            look()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        result = work()
        look()
    finally:
        finished.set()
        watcher.join()
    return result, max(sizes)


def worst_error(check: Check, inputs: Arrays, answer: Answer) -> float:
    """Against the reference at seeded points, and infinite if any point at all has no answer."""
    shape = shape_of(inputs)
    if not all(values.shape == shape and np.isfinite(values).all() for values in answer.outputs):
        return math.inf
    points = math.prod(shape)
    errors = []
    for flat in np.random.default_rng(0).choice(points, min(check.points, points // 2 + 1), replace=False):
        at = np.unravel_index(flat, shape)
        expected = np.array(
            check.reference(**{n: float(np.broadcast_to(v, shape)[at]) for n, v in inputs.items()})
        )
        found = np.array([values[at] for values in answer.outputs])
        errors.append(np.abs((found - expected) / (1 if check.absolute else expected)).max())
    return float(max(errors))


class _Session:
    """One entrant on one case. It lives in that entrant's process, from `_begin` to `_end`."""

    def __init__(self, case_name: str, name: str, size: str, threads: int) -> None:
        self.cache = tempfile.TemporaryDirectory()
        if size != "tiny":
            os.environ["DRAINSWEEP_CACHE_DIR"] = self.cache.name  # so that the compile time is a real one
        case = CASES[case_name]
        entrant = case.entrants[name]
        module, _, function = entrant.maker.partition(".")
        make = getattr(importlib.import_module(f".{module}", __package__), function)
        solver: Solver = make(threads)
        inputs = case.inputs(case.points_at(size))
        if entrant.most < math.inf:
            inputs = thinned(inputs, max(entrant.most * SIZES[size], 16))
        points = math.prod(shape_of(inputs))
        self.solver, self.figures = solver, Figures(points=points)
        self.runs: dict[tuple[int, int], Callable[[], Answer]] = {}  # by points and threads
        self.best: dict[tuple[int, int], float] = {}
        self.main = (points, threads)

        first = partial(solver, thinned(inputs, case.points_at("tiny")))
        self.figures.compile_seconds = max(best_time(first, 0) - best_time(first, 0), 0)
        answer, self.figures.peak_memory = with_peak_memory(partial(solver, inputs))
        self.figures.iterations = answer.iterations
        if not entrant.yardstick:
            self.figures.worst_error = worst_error(case.check, inputs, answer)
            if not self.figures.worst_error <= case.check.tolerance:
                return
        self.runs[self.main] = partial(solver, inputs)
        if name == OURS:
            from .ours import iterations

            self.figures.iterations = iterations(case_name, inputs)
            for fewer in (case.inputs(10**power) for power in range(2, 8) if 10**power < points / 2):
                self.runs[math.prod(shape_of(fewer)), threads] = partial(solver, fewer)
            for count in (2**power for power in range(10) if 2**power < threads):
                self.runs[points, count] = partial(make(count), inputs)

    def time_round(self, budget: float) -> None:
        for key, run in self.runs.items():
            seconds = best_time(run, budget if key[0] == self.main[0] else budget / 8)
            self.best[key] = min(seconds, self.best.get(key, math.inf))

    def finish(self) -> Figures:
        getattr(self.solver, "close", lambda: None)()
        self.cache.cleanup()
        self.figures.seconds = self.best.get(self.main, math.nan)
        for (points, threads), seconds in self.best.items():
            if points == self.main[0]:
                self.figures.by_threads[threads] = points / seconds
            else:
                self.figures.by_size[10 ** round(math.log10(points))] = points / seconds
        return self.figures


_sessions: list[_Session] = []


def _begin(case_name: str, name: str, size: str, threads: int) -> None:
    _sessions.append(_Session(case_name, name, size, threads))


def _time_round(budget: float) -> None:
    _sessions[0].time_round(budget)


def _end() -> Figures:
    return _sessions.pop().finish()


def measure(case_name: str, names: Sequence[str], size: str, threads: int) -> dict[str, Figures]:
    """Every answer is checked first. The entrants then take turns, so that a busy spell hits them all."""
    rounds, budget = _ROUNDS[size]
    with ExitStack() as stack:
        pools = {name: stack.enter_context(new_process()) for name in names}
        try:
            for name, pool in pools.items():
                pool.submit(_begin, case_name, name, size, threads).result()
            for _ in range(rounds):
                for pool in pools.values():
                    pool.submit(_time_round, budget).result()
        finally:  # an entrant's own processes must be closed, or it never exits
            endings = {name: pool.submit(_end) for name, pool in pools.items()}
        return {name: ending.result() for name, ending in endings.items()}
