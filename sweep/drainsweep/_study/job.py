"""Turns a source into work that is checked, can be sized up, and can be stored."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from .._engine.lazy import lazy_dataset, plan_of
from .._engine.request import Request, make_request
from .._errors import InputError
from .._lazy.summary import Summary
from .._models import model_named
from .._quantities import QUANTITIES
from .._storage.layout import Layout
from .._storage.reduce import Reduction
from .._storage.save import store
from .._storage.stream import Progress
from .schema import Config, Reduce, Sensitivity
from .source import Source

_REDUCING, _SAMPLING = 0.4, 8.0  # nanoseconds per point, beyond the kernels' own


@dataclass(frozen=True)
class Job:
    """`preview` has the result's variables and coordinates, but no computed value."""

    preview: xr.Dataset
    points: int
    blocks: int
    core_seconds: float
    store: Callable[[Path, Progress], None]


def make_job(source: Source) -> Job:
    config = source.config
    if config.sensitivity and config.reduce:
        raise InputError("[sensitivity] and [reduce] cannot be in one config. Keep one of them.")
    if config.sensitivity:
        return _sensitivity_job(source, config.sensitivity)
    if config.reduce:
        return _reduction_job(source, config.reduce)
    return _sweep_job(source)


def _attributes(config: Config) -> dict[str, str]:
    """What a result keeps of its config. Its spec and its coordinates hold the rest."""
    kept = config.model_dump(
        exclude={"inputs", "sites", "sizes", "sensitivity", "outputs"}, exclude_defaults=True
    )
    attributes = {"drainsweep_config": json.dumps(kept, default=str)}
    if config.title:
        attributes["title"] = config.title
    return attributes


def _request(source: Source, outputs: list[str] | None) -> Request:
    config = source.config
    return make_request(config.model, config.method, config.solve_for, outputs, source.sizes, source.inputs)


def _swept(source: Source, outputs: list[str] | None) -> xr.Dataset:
    swept = lazy_dataset(_request(source, outputs), source.config.chunks, hash_all=True)
    return swept.assign_attrs(_attributes(source.config))


def _kernel_seconds(swept: xr.Dataset) -> float:
    plan = plan_of(swept["status"].data)
    return sum(math.prod(plan.dims[dim] for dim in node.dims) * node.cost for node in plan.nodes) / 1e9


def _sweep_job(source: Source) -> Job:
    config, swept = source.config, _swept(source, source.config.outputs)

    def write(path: Path, progress: Progress) -> None:
        store(swept, path, config.dtype, config.compress, progress)

    return Job(swept, swept["status"].size, Layout(swept).jobs or 1, _kernel_seconds(swept), write)


def _summary_job(config: Config, swept: xr.Dataset, summary: Summary, nanoseconds: float) -> Job:
    whole, status = summary.whole(), swept["status"]

    def write(path: Path, progress: Progress) -> None:
        if summary.part_count > 1:
            store(summary.parts(), path, config.dtype, config.compress, progress, summary.combine)
        else:  # an answer too large for partial results is resumed by its own blocks
            store(whole, path, config.dtype, config.compress, progress)

    seconds = _kernel_seconds(swept) + status.size * nanoseconds / 1e9
    return Job(whole, status.size, status.data.npartitions, seconds, write)


def _reduction_job(source: Source, reduce: Reduce) -> Job:
    judged = _judged(source.config) if reduce.effective_share else None
    statistics = {"min": reduce.min, "max": reduce.max, "mean": reduce.mean}
    outputs = [*reduce.min, *reduce.max, *reduce.mean]
    if judged:
        outputs.append(judged)
    if not outputs or "status" in outputs or not reduce.over:
        raise InputError(
            "[reduce] needs axes in over, and outputs in min, max or mean, or effective_share = true."
        )
    swept = _swept(source, list(dict.fromkeys(outputs)))
    return _summary_job(source.config, swept, Reduction(swept, reduce.over, statistics, judged), _REDUCING)


def _judged(config: Config) -> str:
    for name in model_named(config.model).outputs:
        if QUANTITIES[name].threshold is not None and not config.solve_for:
            return name
    raise InputError("[reduce] effective_share needs a model with a margin, and no solve_for.")


def _sensitivity_job(source: Source, options: Sensitivity) -> Job:
    from .._sensitivity.study import prepare

    config = source.config
    if isinstance(config.chunks, dict):
        raise InputError("chunks is the number of sites in a task here, not a table.")
    study = prepare(
        config.model,
        config.method,
        source.inputs,
        outputs=options.outputs or config.outputs,
        solve_for=config.solve_for,
        sizes=source.sizes,
        chunks=config.chunks,
        **options.model_dump(exclude={"outputs"}),
    )

    def write(path: Path, progress: Progress) -> None:
        result = study.compute(progress).assign_attrs(_attributes(config))
        store(result, path, config.dtype, config.compress, progress=None)

    cost = _SAMPLING + sum(node.cost for node in study.cases.plan.nodes if "sample" in node.dims)
    return Job(study.preview(), study.evaluations, len(study.spans), study.evaluations * cost / 1e9, write)
