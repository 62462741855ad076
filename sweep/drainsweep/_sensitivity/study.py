"""`drainsweep.sensitivity`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np
import xarray as xr

from .._engine.describe import dataset_attributes
from .._engine.plan import Plan
from .._engine.request import Request, make_request
from .._errors import InputError, about, listed, unknown, warn
from .._inputs import Input, read_input
from .._models import model_named
from .._quantities import QUANTITIES
from . import estimators
from .cases import Cases
from .distributions import Distribution, read_distribution
from .result import RESERVED
from .schedule import Study

MOST_SAMPLES, MOST_CASES = 2**20, 2_000_000


def sensitivity(
    model: str,
    method: str | Sequence[str] = "paper",
    *,
    uncertain: Mapping[str, Any] | None = None,
    factors: Mapping[str, Any] | None = None,
    outputs: str | Sequence[str] | None = None,
    solve_for: str | None = None,
    sizes: Any = None,
    samples: int = 4096,
    seed: int = 0,
    confidence: float = 0.95,
    quantiles: Sequence[float] = (0.05, 0.5, 0.95),
    chunks: int | None = None,
    **inputs: Any,
) -> xr.Dataset:
    """Sobol indices, elasticities, quantiles and the probability of being effective, computed at once.

    `uncertain` maps inputs to the distributions, in SI, that replace them. `factors` maps inputs to
    the distributions of a factor on each site's own value. A distribution is SciPy's, or a table
    like `{"uniform": [8, 12], "unit": "m"}`. `samples` is the base sample, a power of two, and
    `chunks` the sites in a task; it changes no answer. The other arguments are those of `sweep`.
    """
    options = (uncertain, factors, outputs, solve_for, sizes, samples, seed, confidence, quantiles, chunks)
    return prepare(model, method, inputs, *options).compute()


def prepare(
    model: str,
    method: Any,
    inputs: Mapping[str, Any],
    uncertain: Mapping[str, Any] | None,
    factors: Mapping[str, Any] | None,
    outputs: Any,
    solve_for: str | None,
    sizes: Any,
    samples: int,
    seed: int,
    confidence: float,
    quantiles: Sequence[float],
    chunks: int | None,
) -> Study:
    _check_options(samples, seed, confidence, quantiles, chunks)
    replacing, scaling = _distributions(model, uncertain, factors, solve_for)
    # An uncertain input's own value, for the elasticities, is its median unless one is given.
    inputs = {name: value for name, value in inputs.items() if value is not None}
    medians = {
        name: float(d.quantiles(np.array([0.5]))[0]) for name, d in replacing.items() if name not in inputs
    }
    request = make_request(model, method, solve_for, outputs, sizes, {**inputs, **medians})
    for name, distribution in scaling.items():
        if name not in request.inputs:
            ways = [way for way in request.model.stand_ins if way.target == name and way.needs[0] in inputs]
            remedy = f"Scale {listed(ways[0].needs, 'or')} instead" if ways else "Give it, or use uncertain"
            raise InputError(f"factors scales {name}, so {name} must be among the inputs. {remedy}.")
        if not 0.1 <= (median := distribution.quantiles(np.array([0.5]))[0]) <= 10:
            warn(f"the factor on {name} is typically {median:g}. Factors lie around 1: 20% more is 1.2.")
    for name in (name for name in replacing if name in inputs):
        read_input(request.model.quantity(name), replacing[name].quantiles(np.array([0.5])))
    if clashes := [dim for dim in request.dims if dim in RESERVED]:
        raise InputError(f"the dimension {listed(clashes)} is one of the result's own. Rename it.")
    dims = {dim: size for dim, size in request.dims.items() if dim != "method"}
    if (count := math.prod(dims.values())) > MOST_CASES:
        raise InputError(
            f"{count:,} sites and axis points are past the limit of {MOST_CASES:,} for one study."
        )

    parameters = {**replacing, **scaling}
    shares = estimators.base_shares(len(parameters), int(samples), int(seed))
    values = np.stack(
        [
            d.quantiles(share.ravel()).reshape(2, -1)
            for d, share in zip(parameters.values(), shares, strict=True)
        ]
    )
    draws = dict(zip(parameters, estimators.design(values).reshape(len(parameters), -1), strict=True))
    own = {
        name: xr.Variable(item.dims, item.values).set_dims(dims).values.ravel() if item.dims else item.values
        for name, item in request.inputs.items()
    }
    wanted = tuple(name for name in request.recipe.outputs if outputs is None or name in np.ravel(outputs))
    wanted = wanted or request.recipe.outputs
    offered = {name for stage in request.recipe.stages for name in stage.outputs}
    judged_by = next(
        (name for name in request.model.outputs if name in offered and QUANTITIES[name].threshold), None
    )
    judged_by = None if solve_for else judged_by  # solving puts it on its threshold
    plan = _sample_plan(request, own, draws, tuple(dict.fromkeys([*wanted, *filter(None, [judged_by])])))
    levels = np.array(quantiles, dtype=float)
    cases = Cases(plan, own, draws, frozenset(scaling), wanted, judged_by, float(confidence), levels)
    spec = {
        "uncertain": {name: d.record for name, d in replacing.items()},
        "factors": {name: d.record for name, d in scaling.items()},
        "samples": int(samples),
        "seed": int(seed),
        "confidence": float(confidence),
        "quantiles": levels.tolist(),
    }
    return Study(request, cases, dataset_attributes(request, outputs=wanted, sensitivity=spec), chunks)


def _sample_plan(
    request: Request,
    own: Mapping[str, Any],
    draws: Mapping[str, Any],
    outputs: tuple[str, ...],
) -> Plan:
    inputs = {}
    for name, values in own.items():
        dims = ("case",) * values.ndim + ("sample",) * (name in draws)
        inputs[name] = Input(
            np.empty((0,) * len(dims)), dims, request.inputs[name].checked and name not in draws
        )
    dimensions = {"method": len(request.methods), "case": 0, "sample": 0}
    return Plan(
        replace(request, inputs=inputs, dims=dimensions, recipe=replace(request.recipe, outputs=outputs))
    )


def _distributions(
    model_name: str, uncertain: Any, factors: Any, solve_for: str | None
) -> tuple[dict[str, Distribution], dict[str, Distribution]]:
    model = model_named(model_name)
    groups: dict[str, dict[str, Distribution]] = {"uncertain": {}, "factors": {}}
    for (option, group), given in zip(groups.items(), (uncertain or {}, factors or {}), strict=True):
        if not isinstance(given, Mapping):
            raise InputError(f"{option} maps names of inputs to distributions.")
        for name, distribution in given.items():
            if name not in model.inputs or name == solve_for:
                raise unknown(f"input in {option}:", name, (key for key in model.inputs if key != solve_for))
            with about(f"{option}.{name}"):
                group[name] = read_distribution(
                    distribution, QUANTITIES[name].unit if option == "uncertain" else "1"
                )
    if both := groups["uncertain"].keys() & groups["factors"].keys():
        raise InputError(f"{listed(sorted(both))} is in both uncertain and factors. Keep one.")
    if not any(groups.values()):
        raise InputError("no input varies. Give at least one distribution, in uncertain or in factors.")
    return groups["uncertain"], groups["factors"]


def _check_options(samples: Any, seed: Any, confidence: Any, quantiles: Any, chunks: Any) -> None:
    if (
        not isinstance(samples, Integral)
        or not 2 <= int(samples) <= MOST_SAMPLES
        or int(samples).bit_count() != 1
    ):
        raise InputError(
            f"samples must be a power of two up to {MOST_SAMPLES:,}, like 1024 or 4096, not {samples!r}: "
            "Sobol points are balanced only then."
        )
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number of 0 or more, not {seed!r}.")
    if not isinstance(confidence, Real) or not 0 < float(confidence) < 1:
        raise InputError(f"confidence must be between 0 and 1, like 0.95, not {confidence!r}.")
    levels = list(quantiles) if np.ndim(quantiles) == 1 else []
    if (
        not levels
        or len(set(levels)) < len(levels)
        or not all(isinstance(q, Real) and 0 <= float(q) <= 1 for q in levels)
    ):
        raise InputError(f"quantiles must be a list of different numbers from 0 to 1, not {quantiles!r}.")
    if chunks is not None and (not isinstance(chunks, Integral) or chunks < 1):
        raise InputError(f"chunks is the number of sites in a task, 1 or more, not {chunks!r}.")
