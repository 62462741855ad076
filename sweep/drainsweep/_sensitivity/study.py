"""`drainsweep.sensitivity`."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real

import numpy as np
import xarray as xr

from .._engine.describe import dataset_attributes
from .._engine.names import names_from
from .._engine.plan import Plan
from .._engine.request import Request, make_request
from .._errors import InputError, listed
from .._inputs import Input
from .._models import model_named
from .cases import Cases, Threshold
from .estimators import Floats
from .parameters import check_name, check_tables, read_parameters, with_medians
from .result import RESERVED
from .schedule import Study

MOST_SAMPLES, MOST_CASES = 2**20, 2_000_000


def sensitivity(
    model: str,
    method: str | Sequence[str] | None = None,
    *,
    uncertain: Mapping[str, object] | None = None,
    factors: Mapping[str, object] | None = None,
    outputs: str | Sequence[str] | None = None,
    solve_for: str | None = None,
    target: Mapping[str, object] | None = None,
    between: object = None,
    formulas: Mapping[str, object] | None = None,
    sizes: object = None,
    samples: int = 4096,
    seed: int = 0,
    confidence: float = 0.95,
    quantiles: Sequence[float] = (0.05, 0.5, 0.95),
    chunks: int | None = None,
    **inputs: object,
) -> xr.Dataset:
    """Sobol indices, elasticities, quantiles and the probability of being effective, computed at once.

    `uncertain` maps inputs to the distributions, in SI, that replace them. `factors` maps inputs to
    the distributions of a factor on each site's own value. A distribution is SciPy's, or a table
    like `{"uniform": [8, 12], "unit": "m"}`. `samples` is the base sample, a power of two, and
    `chunks` the sites in a task; it changes no answer. The other arguments are those of `sweep`.
    """
    study = prepare(
        model,
        method,
        inputs,
        uncertain=uncertain,
        factors=factors,
        outputs=outputs,
        solve_for=solve_for,
        target=target,
        between=between,
        formulas=formulas,
        sizes=sizes,
        samples=samples,
        seed=seed,
        confidence=confidence,
        quantiles=quantiles,
        chunks=chunks,
    )
    return study.compute()


def prepare(
    model: str,
    method: object,
    inputs: Mapping[str, object],
    *,
    uncertain: Mapping[str, object] | None,
    factors: Mapping[str, object] | None,
    outputs: object,
    solve_for: str | None,
    target: object = None,
    between: object = None,
    formulas: object = None,
    sizes: object,
    samples: int,
    seed: int,
    confidence: float,
    quantiles: Sequence[float],
    chunks: int | None,
) -> Study:
    _check_options(samples, seed, confidence, quantiles, chunks)
    uncertain, factors = uncertain or {}, factors or {}
    check_tables(uncertain, factors, formulas)
    if not (formulas or target):  # which add inputs of their own
        for name in uncertain:
            check_name("uncertain", name, model_named(model), solve_for)
    values = with_medians(model_named(model), inputs, uncertain, target)
    request = make_request(
        model, method, solve_for, outputs, sizes, values, formulas=formulas, target=target, between=between
    )
    parameters = read_parameters(request, uncertain, factors)
    _check_result_names(request)

    own, draws = _own_values(request), parameters.draws(int(samples), int(seed))
    wanted, threshold = _studied_outputs(request, outputs), _threshold(request)
    plan = _sample_plan(request, own, draws, [*wanted, threshold.output] if threshold else wanted)
    levels = np.array(quantiles, dtype=float)
    cases = Cases(plan, own, draws, frozenset(factors), wanted, threshold, float(confidence), levels)
    sampling = {"samples": int(samples), "seed": int(seed), "confidence": cases.confidence}
    spec = {**parameters.spec(), **sampling, "quantiles": levels.tolist()}
    return Study(request, cases, dataset_attributes(request, outputs=wanted, sensitivity=spec), chunks)


def _check_result_names(request: Request) -> None:
    for kind, names in (("dimension", request.dims), ("name", [*request.inputs, *request.recipe.outputs])):
        if clashes := [name for name in names if name in RESERVED]:
            raise InputError(f"the {kind} {listed(clashes)} is one of the result's own. Rename it.")


def _own_values(request: Request) -> dict[str, Floats]:
    """Each input by case, or as one number."""
    dims = {dim: size for dim, size in request.dims.items() if dim != "method"}
    if (count := math.prod(dims.values())) > MOST_CASES:
        raise InputError(
            f"{count:,} sites and axis points are past the limit of {MOST_CASES:,} for one study."
        )
    return {
        name: xr.Variable(item.dims, item.values).set_dims(dims).values.ravel() if item.dims else item.values
        for name, item in request.inputs.items()
    }


def _studied_outputs(request: Request, outputs: object) -> tuple[str, ...]:
    """A design's recipe adds the unknown to any outputs. Only those that were named are studied."""
    named = () if outputs is None else names_from(outputs, "outputs")
    return tuple(name for name in request.recipe.outputs if name in named) or request.recipe.outputs


def _threshold(request: Request) -> Threshold | None:
    """What makes a sample effective, unless solving puts every sample just on it."""
    if request.solve_for and not request.target:
        return None
    made = [
        {name for stage in stages for name in stage.outputs} for stages in request.recipe.by_method.values()
    ]
    for name in request.model.outputs:
        value = request.model.quantity(name).threshold
        if value is not None and all(name in names for names in made):
            return None if request.target and request.target.output == name else Threshold(name, value)
    return None


def _sample_plan(
    request: Request, own: Mapping[str, Floats], varied: Collection[str], outputs: Sequence[str]
) -> Plan:
    """A plan over method, case and sample. Its inputs are placeholders that have only their dimensions."""
    inputs = {}
    for name, values in own.items():
        dims = ["case"] if values.ndim else []
        if name in varied:
            dims.append("sample")
        checked = request.inputs[name].checked and name not in varied
        inputs[name] = Input(np.empty([0 for _ in dims]), tuple(dims), checked)
    sizes = {"method": max(1, len(request.methods)), "case": 0, "sample": 0}
    recipe = replace(request.recipe, outputs=tuple(dict.fromkeys(outputs)))
    return Plan(replace(request, inputs=inputs, dims=sizes, recipe=recipe))


def _check_options(
    samples: object, seed: object, confidence: object, quantiles: Sequence[object], chunks: object
) -> None:
    if (
        not isinstance(samples, Integral)
        or not 2 <= int(samples) <= MOST_SAMPLES
        or int(samples).bit_count() != 1
    ):
        raise InputError(
            f"samples must be a power of two up to {MOST_SAMPLES:,}, like 1024 or 4096, not {samples!r}: "
            "Sobol points are balanced only then."
        )
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed must be a whole number of 0 or more, not {seed!r}.")
    if not isinstance(confidence, Real) or not 0 < float(confidence) < 1:
        raise InputError(f"confidence must be between 0 and 1, like 0.95, not {confidence!r}.")
    levels = list(quantiles) if np.array(quantiles, dtype=object).ndim == 1 else []
    if (
        not levels
        or len(set(levels)) < len(levels)
        or not all(isinstance(q, Real) and 0 <= float(q) <= 1 for q in levels)
    ):
        raise InputError(f"quantiles must be a list of different numbers from 0 to 1, not {quantiles!r}.")
    if chunks is not None and (not isinstance(chunks, Integral) or int(chunks) < 1):
        raise InputError(f"chunks is the number of sites in a task, 1 or more, not {chunks!r}.")
