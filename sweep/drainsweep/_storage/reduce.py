"""Reduces a lazy result over some axes, in parts that can be stored and resumed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from drainkernels.status import EXTRAPOLATED, gravest

from .._errors import InputError, unknown
from .._typing import Variable

_MOST_PARTS, _MOST_PARTIAL_VALUES = 32, 2**22
_WORDS = {"min": "least", "max": "greatest", "mean": "mean"}


@dataclass(frozen=True)
class Reduction:
    """`statistics` maps min, max and mean to outputs. `shared` is the output whose effective share is wanted.

    Failed points are left out of min, max and mean, count as not effective, and are counted.
    """

    source: xr.Dataset
    over: Sequence[str]
    statistics: Mapping[str, Sequence[str]]
    shared: str | None

    def __post_init__(self) -> None:
        for dim in self.over:
            if dim not in self.source.dims:
                raise unknown("axis", dim, self.source.dims)
            if dim not in self.source["status"].dims:
                raise InputError(f"none of the reduced outputs depends on {dim}. Leave it out of `over`.")

    def parts(self) -> xr.Dataset:
        """Lazy partial results along a new dimension, `part`."""
        status = self.source["status"]
        dim = max(self.over, key=lambda dim: len(status.chunksizes[dim]))
        edges = np.cumsum([0, *status.chunksizes[dim]])
        answers = math.prod(size for other, size in status.sizes.items() if other not in self.over)
        count = max(1, min(_MOST_PARTS, len(edges) - 1, _MOST_PARTIAL_VALUES // answers))
        cuts = edges[np.linspace(0, len(edges) - 1, count + 1).astype(int)]
        bare = self.source.drop_vars(self.source.coords)
        parts = [self._partial(bare.isel({dim: slice(*cuts[i : i + 2])})) for i in range(count)]
        concat: Any = xr.Variable.concat
        return xr.Dataset({name: concat([part[name] for part in parts], "part") for name in parts[0]})

    def _partial(self, points: xr.Dataset) -> dict[str, Variable]:
        def folded(name: str, per_block: Any, join: Any, dtype: Any) -> Variable:
            """One task for each block, where xarray's own reductions would take several."""
            variable = points.variables[name]
            axes = tuple(axis for axis, dim in enumerate(variable.dims) if dim in self.over)
            data = da.reduction(
                variable.data, per_block, join, axis=axes, dtype=dtype, meta=np.zeros((), dtype)
            )
            return xr.Variable([dim for dim in variable.dims if dim not in self.over], data)

        partial = {
            "status": folded("status", gravest, gravest, np.uint8),
            "failed_points": folded("status", _count_failed, np.sum, np.int64),
        }
        for name in self.statistics.get("min", ()):
            partial[f"{name}_min"] = folded(name, _least, _least, float)
        for name in self.statistics.get("max", ()):
            partial[f"{name}_max"] = folded(name, _greatest, _greatest, float)
        for name in self.statistics.get("mean", ()):
            partial[f"{name}_sum"] = folded(name, _sum_known, np.sum, float)
            partial[f"{name}_count"] = folded(name, _count_known, np.sum, np.int64)
        if self.shared:
            reached = points.variables[self.shared] >= points[self.shared].attrs["threshold"]
            points = points.assign(reached=reached)
            partial["effective"] = folded("reached", np.sum, np.sum, np.int64)
            partial["all"] = partial["effective"] * 0 + math.prod(
                reached.sizes.get(dim, 1) for dim in self.over
            )
        return partial

    def combine(self, parts: xr.Dataset) -> xr.Dataset:
        source, partial = self.source, parts.variables
        over = ", ".join(self.over)
        variables = {}
        for statistic, names in self.statistics.items():
            for name in names:
                if statistic == "mean":
                    count = partial[f"{name}_count"].sum("part")
                    value = partial[f"{name}_sum"].sum("part") / count.where(count > 0)
                else:
                    value = getattr(partial[f"{name}_{statistic}"], statistic)("part")
                own = source[name].attrs
                value.attrs = {
                    **own,
                    "long_name": f"{_WORDS[statistic]} {own['long_name']} over {over}",
                    "symbol": rf"\mathrm{{{statistic}}}\ {own['symbol']}",
                }
                variables[f"{name}_{statistic}"] = value
        if self.shared:
            share = partial["effective"].sum("part") / partial["all"].sum("part")
            share.attrs = {"long_name": f"effective share over {over}", "units": "1"}
            variables["effective_share"] = share
        variables["failed_points"] = partial["failed_points"].sum("part")
        variables["failed_points"].attrs = {"long_name": "number of failed points", "units": "1"}
        variables["status"] = partial["status"].reduce(gravest, "part")
        variables["status"].attrs = {**source["status"].attrs, "long_name": f"gravest status over {over}"}
        return xr.Dataset(variables, source.coords, source.attrs)


def _count_failed(status: Any, axis: Any, keepdims: bool) -> Any:
    return _count((status != 0) & (status != EXTRAPOLATED), axis, keepdims)


def _count_known(values: Any, axis: Any, keepdims: bool) -> Any:
    return _count(~np.isnan(values), axis, keepdims)


def _count(flags: Any, axis: Any, keepdims: Any) -> Any:
    return np.sum(flags, axis=axis, keepdims=keepdims, dtype=np.int64)


def _sum_known(values: Any, axis: Any, keepdims: Any) -> Any:
    return np.nansum(values, axis=axis, keepdims=keepdims)


def _least(values: Any, axis: Any, keepdims: Any) -> Any:
    return values if values.size == 0 else np.fmin.reduce(values, axis=axis, keepdims=keepdims)


def _greatest(values: Any, axis: Any, keepdims: Any) -> Any:
    return values if values.size == 0 else np.fmax.reduce(values, axis=axis, keepdims=keepdims)
