"""drainsweep's own entries, through its public functions."""

import warnings
from collections.abc import Callable
from typing import Any

import dask
import numpy as np
import xarray as xr
from scipy import stats

from drainkernels import evaluate
from drainkernels.hydraulics.drain_exact import full_iterations
from drainkernels.hydraulics.transit_paper import transit_limit_iterations

from .._engine.sweep import sweep
from .._errors import InputWarning
from .._sensitivity import study
from .problems import Answer, Arrays, Solver, shape_of, thinned
from .references import SPREADS

_COUNTERS = {"eq19": transit_limit_iterations, "drain_full": full_iterations}


def _as_inputs(inputs: Arrays) -> dict[str, Any]:
    """A grid's arrays are axes or constants; scattered points share a dimension."""
    return {
        name: xr.DataArray(values, dims="point") if values.ndim == 1 else values.squeeze()
        for name, values in inputs.items()
    }


def _sweeping(model: str, method: str, outputs: list[str], **options: Any) -> Callable[[int], Solver]:
    def make(threads: int) -> Solver:
        def solve(inputs: Arrays) -> Answer:
            lazy = sweep(model, method, outputs=outputs, **options, **_as_inputs(inputs))
            result = lazy.compute(num_workers=threads)
            return Answer(tuple(result[name].values for name in outputs))

        return solve

    return make


transit_limit = _sweeping("transit_limit", "paper", ["V_tr_max"])
drain_paper = _sweeping("drain", "paper", ["V_inf", "V_end", "z_start"])
drain_full = _sweeping("drain", "full", ["V_end", "z_start"])
_FLOW = ["discharge_end", "head_start", "margin"]


def diameter(threads: int) -> Solver:
    """With the flow at the diameter found, which takes a forward solve too."""
    solve = _sweeping("pipe", "full", ["diameter", *_FLOW], solve_for="diameter")(threads)
    return lambda inputs: Answer(solve(inputs).outputs[:1])


def forward(threads: int) -> Solver:
    """The same pipes, at the diameters that solving finds. The warm-up run finds them."""
    solve, design = _sweeping("pipe", "full", _FLOW)(threads), diameter(threads)
    found: dict[tuple[int, ...], Any] = {}

    def at_solution(inputs: Arrays) -> Answer:
        if (shape := shape_of(inputs)) not in found:
            found[shape] = design(inputs).outputs[0]
        return solve({**inputs, "diameter": found[shape]})

    return at_solution


def sensitivity(threads: int) -> Solver:
    factors = {name: stats.lognorm(spread) for name, spread in SPREADS.items()}

    def solve(inputs: Arrays) -> Answer:
        with dask.config.set(num_workers=threads), warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            result = study.sensitivity("pipe", outputs="margin", factors=factors, **_as_inputs(inputs))
        return Answer(tuple(result["total_order"].values[0]))

    return solve


def iterations(case: str, inputs: Arrays) -> float:
    """Newton steps per point, counted by a twin of the kernel so that the timed one does not count."""
    if case not in _COUNTERS:
        return np.nan
    counts, _ = evaluate(_COUNTERS[case], *thinned(inputs, 2**16).values())
    return float(counts.mean())
