"""Turns a source into work that is checked, can be sized up, and can be stored."""

import json
import math
import warnings
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from .._best.choice import Choice, needed_names
from .._engine.lazy import lazy_dataset, plan_of
from .._engine.request import Request, make_request
from .._errors import InputError, InputWarning, about, listed
from .._lazy.summary import Summary
from .._models import model_named
from .._storage.layout import Layout
from .._storage.reduce import Reduction
from .._storage.save import store
from .._storage.stream import Progress
from .schema import Best, Config, Reduce, Sensitivity
from .source import Source

_REDUCING, _CHOOSING = 0.4, 3.0  # nanoseconds per point, beyond the kernels' own
_KEPT_ELSEWHERE = {
    *("method", "target", "between", "outputs", "sizes"),
    *("inputs", "formulas", "sites", "catalogue", "sensitivity", "best"),
}

Coordinates = Mapping[Hashable, xr.DataArray]


@dataclass(frozen=True)
class Job:
    """`preview` has the result's variables and coordinates, but no computed value.

    `coordinates` are those of all that is computed, of which a choice keeps only the winners'.
    """

    preview: xr.Dataset
    coordinates: Coordinates
    points: int
    blocks: int
    core_seconds: float
    store: Callable[[Path, Progress], None]


def make_job(source: Source) -> Job:
    config = source.config
    kinds = [f"[{key}]" for key in ("sensitivity", "reduce", "best") if getattr(config, key)]
    if config.reduce and len(kinds) > 1:
        raise InputError(f"{listed(kinds)} cannot be in one config. Keep one of them.")
    if config.sensitivity:
        return _sensitivity_job(source, config.sensitivity)
    if config.reduce:
        return _reduction_job(source, config.reduce)
    if config.best:
        return _best_job(source, config.best)
    return _sweep_job(source)


def _attributes(config: Config) -> dict[str, str]:
    """What a result keeps of its config. Its spec and its coordinates hold the rest."""
    kept = config.model_dump(exclude=_KEPT_ELSEWHERE, exclude_defaults=True)
    attributes = {"drainsweep_config": json.dumps(kept, default=str)}
    if config.title:
        attributes["title"] = config.title
    return attributes


def _request(source: Source, outputs: list[str] | None) -> Request:
    config = source.config
    return make_request(
        config.model,
        config.method,
        config.solve_for,
        outputs,
        source.sizes,
        source.inputs,
        formulas=config.formulas,
        target=source.target,
        between=source.between,
    )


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

    blocks = Layout(swept).jobs or 1
    return Job(swept, swept.coords, swept["status"].size, blocks, _kernel_seconds(swept), write)


def _summary_job(config: Config, swept: xr.Dataset, summary: Summary, nanoseconds: float) -> Job:
    whole, status = summary.whole(), swept["status"]

    def write(path: Path, progress: Progress) -> None:
        if summary.part_count > 1:
            store(summary.parts(), path, config.dtype, config.compress, progress, summary.combine)
        else:  # an answer too large for partial results is resumed by its own blocks
            store(whole, path, config.dtype, config.compress, progress)

    seconds = _kernel_seconds(swept) + status.size * nanoseconds / 1e9
    return Job(whole, swept.coords, status.size, status.data.npartitions, seconds, write)


def _reduction_job(source: Source, reduce: Reduce) -> Job:
    judged = _judged(source) if reduce.effective_share else None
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


def _judged(source: Source) -> str:
    model, config = model_named(source.config.model), source.config
    is_on_threshold = config.solve_for and not config.target
    for name in model.outputs:
        if model.quantity(name).threshold is not None and not is_on_threshold:
            return name
    raise InputError(
        "[reduce] effective_share needs a model with a margin, and no solve_for that makes it 1."
    )


def _best_job(source: Source, best: Best) -> Job:
    """The outputs that the choice reads are computed, whether or not they were asked for."""
    config = source.config
    outputs = config.outputs
    with about("[best]"):
        needed = needed_names(best.least or best.greatest, best.require)
    with warnings.catch_warnings(
        action="ignore", category=InputWarning
    ):  # the request that counts gives them
        request = _request(source, outputs)
    computable = {config.solve_for, *request.model.outputs} - request.inputs.keys()
    if lacking := [name for name in needed if name in computable and name not in request.recipe.outputs]:
        outputs = list(dict.fromkeys([*request.recipe.outputs, *lacking]))
    swept = _swept(source, outputs)
    with about("[best]"):
        choice = Choice(swept, **best.model_dump())
    return _summary_job(config, swept, choice, _CHOOSING)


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
        formulas=config.formulas,
        target=source.target,
        between=source.between,
        **options.model_dump(exclude={"outputs"}),
    )

    def chosen(result: xr.Dataset) -> xr.Dataset:
        with about("[best]"):
            return Choice(result, **config.best.model_dump()).whole() if config.best else result

    def write(path: Path, progress: Progress) -> None:
        result = study.compute(progress).assign_attrs(_attributes(config))
        store(chosen(result), path, config.dtype, config.compress, progress=None)

    preview = study.preview()
    return Job(
        chosen(preview), preview.coords, study.evaluations, len(study.spans), study.core_seconds, write
    )
