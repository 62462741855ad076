"""Divides a study into tasks, and runs them on dask's current scheduler."""

import itertools
import math
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import dask
import dask.callbacks
import dask.threaded
import numpy as np
import xarray as xr
from dask.task_spec import DataNode, Task, TaskRef

from .._engine.plan import Block
from .._engine.request import Request
from .._memory import reuse_freed_blocks
from .cases import Cases, Stop
from .result import assemble, blank_statistics, warn_of_doubts

# A worker in another process cannot be stopped within a task, so tasks are short, unless too many.
_STEPS_IN_A_TASK, _FEWEST_TASKS, _MOST_TASKS = 16, 64, 10_000


@dataclass(frozen=True)
class Study:
    """A checked study, ready to compute."""

    request: Request
    cases: Cases
    attributes: dict[str, object]
    chunks: int | None

    @property
    def count(self) -> int:
        return math.prod(size for dim, size in self.request.dims.items() if dim != "method")

    @property
    def evaluations(self) -> int:
        return self.count * self.cases.plan.dims["method"] * self.cases.samples

    @property
    def core_seconds(self) -> float:
        return self.evaluations * self.cases.cost / 1e9

    @property
    def spans(self) -> list[tuple[int, slice]]:
        """The method and the cases of each task."""
        step = _cases_at_once(self.cases, self.cases.samples)
        size = max(step, min(_STEPS_IN_A_TASK * step, math.ceil(self.count / _FEWEST_TASKS)))
        size = self.chunks or max(size, math.ceil(self.count / _MOST_TASKS))
        return list(
            itertools.product(range(self.cases.plan.dims["method"]), _cut(slice(0, self.count), size))
        )

    def compute(self, progress: Callable[[int, int], None] | None = None) -> xr.Dataset:
        name, stop = f"sensitivity-{uuid.uuid4().hex}", Stop()
        tasks = [
            Task((name, number), _study_span, TaskRef(name), method, span, stop)
            for number, (method, span) in enumerate(self.spans)
        ]
        graph = {name: DataNode(name, self.cases), **{task.key: task for task in tasks}}
        finished, report = itertools.count(1), progress or (lambda *_: None)
        report(0, len(tasks))
        try:
            with dask.callbacks.Callback(posttask=lambda *_: report(next(finished), len(tasks))):
                parts = (dask.base.get_scheduler() or dask.threaded.get)(graph, [task.key for task in tasks])
        finally:
            stop.wanted = True
        result = assemble(self.request, self.cases, _joined(parts), self.attributes)
        warn_of_doubts(result, self.cases.samples)
        return result

    def preview(self) -> xr.Dataset:
        """The result's form, with no value computed."""
        return assemble(self.request, self.cases, blank_statistics(self.request, self.cases), self.attributes)


def _cases_at_once(cases: Cases, evaluations: int) -> int:
    return max(1, cases.points_at_once // evaluations)


def _cut(span: slice, size: int) -> Iterator[slice]:
    return (slice(first, min(first + size, span.stop)) for first in range(span.start, span.stop, size))


def _joined(parts: Sequence[Block]) -> Block:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _study_span(cases: Cases, method: int, span: slice, stop: Stop) -> Block:
    reuse_freed_blocks()
    sampled = [cases.study(method, part, stop) for part in _cut(span, _cases_at_once(cases, cases.samples))]
    local = []
    for part in _cut(span, _cases_at_once(cases, 2 * len(cases.draws) + 1)):
        stop.check()
        local.append(cases.local(method, part))
    return _joined(sampled) | _joined(local)
