"""Turns a source into work that is checked, can be sized up, and can be stored."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from .._engine.graph import plan_of
from .._engine.lazy import lazy_dataset
from .._engine.plan import Plan
from .._engine.request import make_request
from .._errors import InputError
from .._models import model_named
from .._quantities import QUANTITIES
from .._storage.layout import Layout
from .._storage.reduce import Reduction
from .._storage.save import store
from .._storage.stream import Progress
from .schema import Reduce
from .source import Source

_REDUCING, _SAMPLING = 2.0, 8.0  # nanoseconds per point, beyond the kernels' own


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
    # The spec and the coordinates hold the rest.
    kept = config.model_dump(
        exclude={"inputs", "sites", "sizes", "sensitivity", "outputs"}, exclude_defaults=True
    )
    attributes = {"drainsweep_config": json.dumps(kept), **({"title": config.title} if config.title else {})}

    def write(
        dataset: xr.Dataset, path: Path, progress: Progress | None, reduction: Reduction | None = None
    ) -> None:
        store(
            dataset, path, config.dtype, config.compress, progress, reduction.combine if reduction else None
        )

    if options := config.sensitivity:
        from .._sensitivity.study import prepare

        if isinstance(config.chunks, dict):
            raise InputError("chunks is the number of sites in a task here, not a table.")
        study = prepare(
            config.model, config.method, source.inputs, options.uncertain, options.factors,
            options.outputs or config.outputs, config.solve_for, source.sizes, options.samples, options.seed,
            options.confidence, options.quantiles, config.chunks,
        )  # fmt: skip
        cost = _SAMPLING + sum(node.cost for node in study.cases.plan.nodes if "sample" in node.dims)
        return Job(
            study.preview(), study.evaluations, len(study.spans), study.evaluations * cost / 1e9,
            lambda path, progress: write(study.compute(progress).assign_attrs(attributes), path, None),
        )  # fmt: skip

    judged = _judged(source) if config.reduce and config.reduce.effective_share else None
    outputs = _reduced_outputs(config.reduce, judged) if config.reduce else config.outputs
    request = make_request(
        config.model, config.method, config.solve_for, outputs, source.sizes, source.inputs
    )
    swept = lazy_dataset(request, config.chunks, hash_all=True).assign_attrs(attributes)
    points, blocks = swept["status"].size, swept["status"].data.npartitions
    seconds = _kernel_seconds(plan_of(swept["status"].data))
    if not config.reduce:
        return Job(
            swept,
            points,
            Layout(swept).jobs or 1,
            seconds,
            lambda path, progress: write(swept, path, progress),
        )
    statistics = {name: getattr(config.reduce, name) for name in ("min", "max", "mean")}
    reduction = Reduction(swept, config.reduce.over, statistics, judged)
    parts = reduction.parts()
    whole = reduction.combine(parts)
    # An answer too large for partial results is resumed by its own blocks.
    first, then = (whole, None) if parts.sizes["part"] == 1 else (parts, reduction)
    seconds += points * _REDUCING * len(parts) / 3e9
    return Job(whole, points, blocks, seconds, lambda path, progress: write(first, path, progress, then))


def _kernel_seconds(plan: Plan) -> float:
    return sum(math.prod(plan.dims[dim] for dim in node.dims) * node.cost for node in plan.nodes) / 1e9


def _judged(source: Source) -> str:
    for name in model_named(source.config.model).outputs:
        if QUANTITIES[name].threshold is not None and not source.config.solve_for:
            return name
    raise InputError("[reduce] effective_share needs a model with a margin, and no solve_for.")


def _reduced_outputs(reduce: Reduce, judged: str | None) -> list[str]:
    names = list(dict.fromkeys([*reduce.min, *reduce.max, *reduce.mean, *filter(None, [judged])]))
    if not names or "status" in names or not reduce.over:
        raise InputError(
            "[reduce] needs axes in over, and outputs in min, max or mean, or effective_share = true."
        )
    return names
