"""Reduces a lazy result over some axes to min, max, mean and the effective share."""

import json
import math
from collections.abc import Callable, Hashable, Mapping, Sequence

import numpy as np
import xarray as xr

from drainkernels.status import EXTRAPOLATED, OK, gravest

from .._errors import InputError, unknown
from .._lazy.fold import Dtypes, Fold, Folding
from .._lazy.summary import Summary, free_name
from .._lazy.view import Array, Block, Region
from .._typing import Variable

_WORDS = {"min": "least", "max": "greatest", "mean": "mean"}
_FLOAT, _COUNT, _CODE = np.dtype(np.float64), np.dtype(np.int64), np.dtype(np.uint8)


class Reduction(Summary):
    """`statistics` maps min, max and mean to outputs. `shared` is the output whose effective share is wanted.

    Failed points are left out of min, max and mean, count as not effective, and are counted.
    """

    def __init__(
        self,
        source: xr.Dataset,
        over: Sequence[str],
        statistics: Mapping[str, Sequence[str]],
        shared: str | None,
    ) -> None:
        for dim in over:
            if dim not in source.dims:
                raise unknown("axis", dim, source.dims)
            if dim not in source.variables["status"].dims:
                raise InputError(f"none of the reduced outputs depends on {dim}. Leave it out of `over`.")
        self.source, self.over, self.statistics, self.shared = source, over, statistics, shared
        asked = {f"{name}_{word}": (name, word) for word, names in statistics.items() for name in names}
        if shared:
            asked["effective_share"] = (shared, "share")
        asked |= {"failed_points": ("status", "failed"), "status": ("status", "gravest")}
        self._asked = asked
        self._labels = _renamed_labels(source, list(asked))
        # An output is reduced over its own points, so those with fewer dimensions have a fold of their own.
        by_dims: dict[tuple[Hashable, ...], dict[str, tuple[str, str]]] = {}
        for result, (name, statistic) in asked.items():
            by_dims.setdefault(source.variables[name].dims, {})[result] = (name, statistic)
        super().__init__([self._folding(group) for group in by_dims.values()])

    def _folding(self, asked: Mapping[str, tuple[str, str]]) -> Folding:
        variables = {name: self.source.variables[name] for name, _ in asked.values()}
        sizes = {str(dim): size for dim, size in next(iter(variables.values())).sizes.items()}
        threshold = variables[self.shared].attrs["threshold"] if self.shared in variables else math.nan
        points = math.prod(size for dim, size in sizes.items() if dim in self.over)
        return Folding(_Statistics(asked, float(threshold), points), variables, sizes, self.over)

    def _described(self, results: Mapping[str, Variable]) -> xr.Dataset:
        for result, (name, statistic) in self._asked.items():
            results[result].attrs = self._attributes(self.source.variables[name].attrs, statistic)
        coordinates = self.source.coords.to_dataset().rename_vars(self._labels).coords
        return xr.Dataset({name: results[name] for name in self._asked}, coordinates, self.source.attrs)

    def _attributes(self, own: Mapping[Hashable, object], statistic: str) -> dict[Hashable, object]:
        over = ", ".join(self.over)
        if statistic == "share":
            return {"long_name": f"effective share over {over}", "units": "1"}
        if statistic == "failed":
            return {"long_name": "number of failed points", "units": "1"}
        if statistic == "gravest":
            return {**own, "long_name": f"gravest status over {over}"}
        attributes = {**own, "long_name": f"{_WORDS[statistic]} {own['long_name']} over {over}"}
        if own.get("symbol"):
            attributes["symbol"] = rf"\mathrm{{{statistic}}}\ {own['symbol']}"
        return attributes


def _renamed_labels(source: xr.Dataset, results: Sequence[str]) -> dict[str, str]:
    """A table's column may have the name of a result. Inputs and dimensions cannot give up theirs."""
    inputs = json.loads(source.attrs.get("drainsweep_spec", "{}")).get("inputs", {})
    for name in results:
        if name in source.dims or name in inputs:
            raise InputError(f"{name} names both an input and a result of [reduce]. Rename the input.")
    return {name: free_name(name, [*source.variables, *results]) for name in results if name in source.coords}


class _Statistics(Fold):
    """`asked` maps each result to a variable and a statistic. `points` are folded into each answer.

    A mean's state is its sum, under its own name, and a count. A share's is a count.
    """

    def __init__(self, asked: Mapping[str, tuple[str, str]], threshold: float, points: int) -> None:
        self.asked, self.threshold, self.points = asked, threshold, points
        self.statistic = {result: statistic for result, (_, statistic) in asked.items()}
        types: Dtypes = {"failed": _COUNT, "gravest": _CODE}
        self.result_types = {result: types.get(word, _FLOAT) for result, word in self.statistic.items()}
        counts = {f"{result} count": _COUNT for result, word in self.statistic.items() if word == "mean"}
        self.state_types = {**self.result_types, **counts}

    def identity(self) -> Sequence[object]:
        return [self.asked, self.threshold]

    def summarize(self, values: Block, region: Region, axes: tuple[int, ...]) -> Block:
        state: Block = {}
        for result, (name, statistic) in self.asked.items():
            if statistic == "min":
                state[result] = np.fmin.reduce(values[name], axes)
            elif statistic == "max":
                state[result] = np.fmax.reduce(values[name], axes)
            elif statistic == "mean":
                state[result], state[f"{result} count"] = _sum_and_count(values[name], axes)
            elif statistic == "share":
                state[result] = _count(values[name] >= self.threshold, axes)
        if "status" in values:
            state["status"], state["failed_points"] = _gravest_and_failed(values["status"], axes)
        return state

    def merge(self, first: Block, second: Block) -> Block:
        joins: dict[str, Callable[[Array, Array], Array]] = {
            "min": np.fmin,
            "max": np.fmax,
            "gravest": _graver,
        }
        return {
            name: joins.get(self.statistic.get(name, "count"), np.add)(first[name], second[name])
            for name in self.state_types
        }

    def finish(self, state: Block) -> Block:
        results = {result: state[result] for result in self.asked}
        for result, statistic in self.statistic.items():
            if statistic == "mean":
                count = state[f"{result} count"]
                results[result] = state[result] / np.where(count > 0, count, np.nan)
            elif statistic == "share":
                results[result] = state[result] / self.points
        return results


def _sum_and_count(values: Array, axes: tuple[int, ...]) -> tuple[Array, Array]:
    """Of the values that are not NaN. Most tiles have none, which their plain sum shows."""
    total = np.add.reduce(values, axes)
    if not np.isnan(total).any():
        return total, np.array(values.size // total.size)
    known = values == values
    return np.add.reduce(np.where(known, values, 0.0), axes), _count(known, axes)


def _gravest_and_failed(status: Array, axes: tuple[int, ...]) -> tuple[Array, Array]:
    if status.max() == OK:
        return np.array(OK, _CODE), np.array(0)
    return gravest(status, axes), _count((status != OK) & (status != EXTRAPOLATED), axes)


def _graver(first: Array, second: Array) -> Array:
    return np.where((first == OK) | ((second != OK) & (second < first)), second, first)


def _count(flags: Array, axes: tuple[int, ...]) -> Array:
    return np.asarray(np.count_nonzero(flags, axis=None if len(axes) == flags.ndim else axes))
