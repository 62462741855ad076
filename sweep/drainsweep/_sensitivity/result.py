"""Labels a study's statistics as a Dataset, and warns about those that cannot be trusted."""

import math
from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drainkernels.status import INVALID_INPUT

from .._engine.describe import status_attributes
from .._engine.plan import Block
from .._engine.request import Request
from .._errors import listed, warn
from .._storage.conventions import without_false_claim
from .._typing import Variable
from . import estimators
from .cases import Cases

_BY_PARAMETER = ("output", "parameter")
_STATISTICS = {
    "first_order": (_BY_PARAMETER, "first-order Sobol index"),
    "first_order_low": (_BY_PARAMETER, "lower confidence limit of the first-order index"),
    "first_order_high": (_BY_PARAMETER, "upper confidence limit of the first-order index"),
    "total_order": (_BY_PARAMETER, "total Sobol index"),
    "total_order_low": (_BY_PARAMETER, "lower confidence limit of the total index"),
    "total_order_high": (_BY_PARAMETER, "upper confidence limit of the total index"),
    "elasticity": (_BY_PARAMETER, "elasticity"),
    "quantiles": (("output", "quantile"), "quantile of the output, in its SI unit"),
    "constant": (("output",), "the output does not vary"),
    "unranked": (("output",), "the sample is too small to rank the inputs"),
    "probability_effective": ((), "probability of being effective"),
    "failed_samples": ((), "number of failed samples"),
}
RESERVED = {*_STATISTICS, "output", "parameter", "quantile", "sample_status", "case", "sample"}


def assemble(request: Request, cases: Cases, found: Block, attributes: Mapping[str, object]) -> xr.Dataset:
    """`found` has the methods and cases along its first dimension."""
    invalid = found["own_status"] == INVALID_INPUT
    for index in ("first_order", "total_order"):
        found[f"{index}_low"] = found[index] - found[f"{index}_error"]
        found[f"{index}_high"] = found[index] + found[f"{index}_error"]
    found["unranked"] = estimators.unranked(
        found["total_order"], found["total_order_error"], found["first_order_error"]
    )
    if "probability_effective" in found:
        found["probability_effective"][invalid] = np.nan

    def variable(
        values: NDArray[np.generic], dims: tuple[str, ...], described: Mapping[str, object]
    ) -> Variable:
        values = np.moveaxis(values, 0, -1).reshape((*values.shape[1:], *request.dims.values()))
        return xr.Variable((*dims, *request.dims), values, dict(described))

    variables = {
        name: variable(found[f"own_{name}"], (), request.model.quantity(name).attributes())
        for name in cases.plan.outputs
    }
    for name, (dims, words) in _STATISTICS.items():
        if name in found:
            variables[name] = variable(found[name], dims, {"long_name": words})
    for name, source, words in (
        ("sample_status", "sample_status", "gravest status among the samples"),
        ("status", "own_status", "status at the site's own values"),
    ):
        variables[name] = variable(found[source], (), {**status_attributes(), "long_name": words})
    coordinates = {
        "output": xr.Variable("output", np.array(cases.outputs, dtype=object)),
        "parameter": xr.Variable("parameter", np.array(list(cases.draws), dtype=object)),
        "quantile": xr.Variable("quantile", cases.levels, {"long_name": "level of the quantile"}),
    }
    for name, coordinate in request.coordinates().items():
        coordinates[f"{name}_label" if name in RESERVED or name in variables else name] = coordinate
    return without_false_claim(xr.Dataset(variables, coordinates, dict(attributes)))


def blank_statistics(request: Request, cases: Cases) -> Block:
    """Zeros in the shapes that `assemble` takes."""
    sizes = {"output": len(cases.outputs), "parameter": len(cases.draws), "quantile": len(cases.levels)}
    dims = {
        name: dims
        for name, (dims, _) in _STATISTICS.items()
        if cases.threshold or name != "probability_effective"
    }
    dims |= {f"{index}_order_error": _BY_PARAMETER for index in ("first", "total")}
    dims |= dict.fromkeys(["sample_status", *(f"own_{name}" for name in (*cases.plan.outputs, "status"))], ())
    count = math.prod(request.dims.values())
    return {name: np.zeros((count, *(sizes[dim] for dim in own))) for name, own in dims.items()}


def warn_of_doubts(result: xr.Dataset, samples: int) -> None:
    def where(flags: xr.DataArray) -> str:
        if "site" in flags.dims and "site" in flags.coords:
            names = flags["site"].values[flags.any([dim for dim in flags.dims if dim != "site"]).values]
            some = listed(map(repr, names.tolist()), most=5)
            return f" at {names.size:,} of {flags.sizes['site']:,} sites ({some})"
        return f" in {int(flags.sum()):,} of {flags.size:,} cases" if flags.size > 1 else ""

    if (failed := result["failed_samples"]).any():
        warn(
            f"samples failed{where(failed > 0)}: up to {int(failed.max()):,} of {samples:,}. "
            "The indices of an output that failed are NaN, and its quantiles are those of the other samples. "
            "See failed_samples and sample_status."
        )
    for output in result["output"].values:
        if (constant := result["constant"].sel(output=output)).any():
            warn(f"{output} does not vary{where(constant)}, so it has no Sobol indices.")
        if (unranked := result["unranked"].sel(output=output)).any():
            warn(
                f"the sample is too small to rank the inputs of {output}{where(unranked)}: the leading two "
                "are within their confidence intervals, or the intervals are wide. Raise samples."
            )
