"""drainsweep's own entries, through its public functions."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import dask
import numpy as np
import xarray as xr
from scipy import stats

from drainkernels import evaluate

from .._engine.sweep import sweep
from .._errors import InputWarning
from .._lazy.compute import compute
from .._models.counters import STEP_COUNTERS
from .._sensitivity import study
from .problems import Answer, Arrays, Floats, Solver, shape_of, thinned
from .references import SPREADS

Maker = Callable[[int], Solver]

_FLOW = ["discharge_end", "head_start", "margin"]
_TYPED_LIMIT: Mapping[str, object] = {
    "W": "cbrt(3 / (2 * zeta * A) + V**3)",
    "delta": "zeta * V**3 / 3",
    "b": "1 + (1 / (2 * A) + delta) / (2 * W)",
    "V": {"root_of": "V - W * ((1 + delta)**-2 - b**-2)", "between": [0, "1 / (2 * A)"]},
}
_TYPED_DRAIN: Mapping[str, object] = {
    "V_inf": "cbrt(3 / (2 * zeta * A) + V_tr**3)",
    "b": "1 + (1 / (2 * A) + zeta * V_tr**3 / 3) / (2 * V_inf)",
    "V_end": "V_inf * (1 - b**-2)",
    "z_start": "b**-3",
}


def _as_inputs(inputs: Arrays) -> dict[str, Any]:
    """A grid's arrays are axes or constants; scattered points share a dimension."""
    return {
        name: xr.DataArray(values, dims="point") if values.ndim == 1 else values.squeeze()
        for name, values in inputs.items()
    }


def _sweeping(
    model: str, method: str | None, outputs: Sequence[str], by_dask: bool = False, **options: Any
) -> Maker:
    def make(threads: int) -> Solver:
        def solve(inputs: Arrays) -> Answer:
            lazy = sweep(model, method, outputs=outputs, **options, **_as_inputs(inputs))
            result = lazy.compute(num_workers=threads) if by_dask else compute(lazy, num_workers=threads)
            return Answer(tuple(result[name].values for name in outputs))

        return solve

    return make


transit_limit = _sweeping("transit_limit", "paper", ["V_tr_max"])
transit_limit_by_dask = _sweeping("transit_limit", "paper", ["V_tr_max"], by_dask=True)
drain_paper = _sweeping("drain", "paper", ["V_inf", "V_end", "z_start"])
drain_paper_by_dask = _sweeping("drain", "paper", ["V_inf", "V_end", "z_start"], by_dask=True)
drain_full = _sweeping("drain", "full", ["V_end", "z_start"])
sloping_flow = _sweeping("pipe", "full", ["discharge_end", "head_min"])
typed_limit = _sweeping("custom", None, ["V"], formulas=_TYPED_LIMIT)
typed_drain = _sweeping("custom", None, ["V_inf", "V_end", "z_start"], formulas=_TYPED_DRAIN)


def horizontal_flow(threads: int) -> Solver:
    """The same pipes, without their slope."""
    solve = _sweeping("pipe", "full", ["discharge_end", "head_start"])(threads)
    return lambda inputs: solve({name: values for name, values in inputs.items() if name != "slope"})


def diameter(threads: int) -> Solver:
    """With the flow at the diameter found, which takes a forward solve too."""
    solve = _sweeping("pipe", "full", ["diameter", *_FLOW], solve_for="diameter")(threads)
    return lambda inputs: Answer(solve(inputs).outputs[:1])


def forward(threads: int) -> Solver:
    """The same pipes, at the diameters that solving finds. The warm-up run finds them."""
    solve, design = _sweeping("pipe", "full", _FLOW)(threads), diameter(threads)
    found: dict[tuple[int, ...], Floats] = {}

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
    counter = STEP_COUNTERS.get({"eq19": "transit_limit", "drain_full": "drain"}.get(case, ""))
    if counter is None:
        return np.nan
    return float(evaluate(counter, *thinned(inputs, 2**16).values())[0].mean())
