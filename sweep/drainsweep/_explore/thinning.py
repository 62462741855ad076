"""Chooses the points of a result that fit in a page, and loads only those."""

import math
from collections.abc import Hashable, Mapping

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._lazy.compute import compute
from .._lazy.select import select
from .._typing import Variable

LONGEST_NAME, LONGEST_TEXT = 48, 250  # letters, on an axis and in a variable
_MOST_ALONG, _MOST_ON_A_MAP = 20_000, 500 * 500  # past these, a browser lags behind a slider
_BASE64, _BYTES_PER_NUMBER, _BYTES_PER_LETTER = 4 / 3, 26, 6
_READ_WHOLE = 2**24


def thinned(dataset: xr.Dataset, wanted: Mapping[str, int], room: int) -> tuple[xr.Dataset, dict[str, int]]:
    """The points that fit `room` bytes, with numeric axes ascending, and the new `wanted` positions."""
    counts = _counts(dataset, room)
    kept = {dim: _kept(dataset[dim].values, count, wanted.get(dim)) for dim, count in counts.items()}
    part = compute(select(_in_blocks(dataset), kept))
    return part, {dim: int(np.flatnonzero(kept[dim] == at)[0]) for dim, at in wanted.items()}


def _counts(dataset: xr.Dataset, room: int) -> dict[str, int]:
    """Shorten the longest axis, again and again: short ones, like the methods, stay whole."""
    counts = {str(dim): min(size, _MOST_ALONG) for dim, size in dataset.sizes.items()}
    while counts and max(counts.values()) > 1 and not _fits(dataset, counts, room):
        longest = max(counts, key=counts.__getitem__)
        counts[longest] = int(counts[longest] * 0.97)
    return counts


def _fits(dataset: xr.Dataset, counts: Mapping[str, int], room: int) -> bool:
    size = sum(
        math.prod(counts[str(dim)] for dim in variable.dims) * _bytes_per_point(name, variable)
        for name, variable in dataset.variables.items()
    )
    return size <= room and math.prod(sorted(counts.values())[-2:]) <= _MOST_ON_A_MAP


def _bytes_per_point(name: Hashable, variable: Variable) -> float:
    """In the page, at worst."""
    is_axis, kind = name in variable.dims, variable.dtype.kind
    if kind not in "fiub":
        letters = variable.dtype.itemsize // 4 if kind == "U" else LONGEST_TEXT
        return _BYTES_PER_LETTER * (min(letters, LONGEST_NAME if is_axis else LONGEST_TEXT) + 2)
    if is_axis:
        return _BYTES_PER_NUMBER
    return _BASE64 * (1 if name == "status" and "flag_meanings" in variable.attrs else 4)


def _kept(values: NDArray[np.generic], count: int, wanted: int | None) -> NDArray[np.intp]:
    """Evenly spread positions, with both ends and the one wanted."""
    order = np.argsort(values, kind="stable") if values.dtype.kind in "fiu" else np.arange(values.size)
    ranks = np.linspace(0, values.size - 1, count).round().astype(np.intp)
    if wanted is not None:
        rank = np.flatnonzero(order == wanted)[0]
        distance = np.abs(ranks - rank).astype(float)
        if count > 2 and distance.min() > 0:
            distance[[0, -1]] = np.inf
        ranks[distance.argmin()] = rank
    return order[ranks]


def _in_blocks(dataset: xr.Dataset) -> xr.Dataset:
    """netCDF reads scattered points one by one, so a stored variable is read whole or in blocks."""
    variables = {}
    for name in dataset.data_vars:
        variable = dataset.variables[name]
        if variable.chunks is None:
            is_large = variable.size > _READ_WHOLE and variable.dtype.kind != "O"
            variables[name] = variable.chunk("auto") if is_large else variable.compute()
    return dataset.assign(variables)
