"""Measures one entrant on one case, in a process of its own: no peer's threads or memory touch another's."""

import importlib
import math
import multiprocessing
import os
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import psutil

from .cases import CASES, OURS, SIZES, Answer, Arrays, Case, Solver, shape_of, thinned

T = TypeVar("T")
_TIMED_FOR = {"full": 4.0, "quick": 0.7, "tiny": 0.0}  # seconds of repeats; the best one counts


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


def in_new_process(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def best_time(work: Callable[[], object], budget: float) -> float:
    """The fastest of the runs that fit in the budget; at least two, unless the budget is zero."""
    times: list[float] = []
    while len(times) < (2 if budget else 1) or sum(times) < budget:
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


def worst_error(case: Case, inputs: Arrays, answer: Answer) -> float:
    """Against the reference at seeded points, and infinite if any point at all has no answer."""
    shape = shape_of(inputs)
    if not all(values.shape == shape and np.isfinite(values).all() for values in answer.outputs):
        return math.inf
    points = math.prod(shape)
    errors = []
    for flat in np.random.default_rng(0).choice(points, min(case.checked, points // 2 + 1), replace=False):
        at = np.unravel_index(flat, shape)
        expected = np.array(case.reference(**{n: float(np.broadcast_to(v, shape)[at]) for n, v in inputs.items()}))
        found = np.array([values[at] for values in answer.outputs])
        errors.append(np.abs((found - expected) / (1 if case.absolute else expected)).max())
    return float(max(errors))


def measure(case_name: str, name: str, size: str, threads: int) -> Figures:
    with tempfile.TemporaryDirectory() as empty:
        if size != "tiny":
            os.environ["DRAINSWEEP_CACHE_DIR"] = empty  # so that the compile time is a real one
        entrant = CASES[case_name].entrants[name]
        module, _, function = entrant.maker.partition(".")
        make = getattr(importlib.import_module(f".{module}", __package__), function)
        solver = make(threads)
        try:
            return _measure(case_name, name, size, threads, make, solver)
        finally:
            getattr(solver, "close", lambda: None)()


def _measure(case_name: str, name: str, size: str, threads: int, make: Callable[[int], Solver], solver: Solver) -> Figures:
    case, budget = CASES[case_name], _TIMED_FOR[size]
    entrant = case.entrants[name]
    inputs = thinned(case.inputs(case.points_at(size)), max(entrant.most * SIZES[size], 16))
    figures = Figures(points=math.prod(shape_of(inputs)))
    small = thinned(inputs, case.points_at("tiny"))
    figures.compile_seconds = max(best_time(lambda: solver(small), 0) - best_time(lambda: solver(small), 0), 0)
    answer, figures.peak_memory = with_peak_memory(lambda: solver(inputs))
    figures.iterations = answer.iterations
    if not entrant.yardstick:
        figures.worst_error = worst_error(case, inputs, answer)
        if not figures.worst_error <= case.tolerance:
            return figures
    del answer
    figures.seconds = best_time(lambda: solver(inputs), budget)
    if name != OURS:
        return figures

    from .ours import iterations

    figures.iterations = iterations(case_name, inputs)
    for points in (10**power for power in range(2, 8) if 10**power < figures.points / 1.5):
        fewer = case.inputs(points)
        figures.by_size[points] = math.prod(shape_of(fewer)) / best_time(lambda: solver(fewer), budget / 8)  # noqa: B023
    for count in (2**power for power in range(10) if 2**power < threads):
        narrow = make(count)
        figures.by_threads[count] = figures.points / best_time(lambda: narrow(inputs), budget)  # noqa: B023
    figures.by_threads[threads] = figures.points / figures.seconds
    return figures
