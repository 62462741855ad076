"""Loads the values that a chart draws, and no others."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drainkernels.status import EXTRAPOLATED, OK, gravest

from .._display import Shown
from .._storage.read import status_codes, status_words
from .placement import Placement

_MOST_ALONG = {"curves": 2000, "map": 400, "grid": 40}  # finer than the picture itself, or than can be named


@dataclass(frozen=True)
class Drawn:
    """Arrays by panel, style, curve and the dimensions along which the chart runs, in the units shown.

    `boundary` is a variable with a threshold, to be drawn on a map.
    """

    placement: Placement
    dataset: xr.Dataset
    x: NDArray[Any]
    y: NDArray[Any]
    value: NDArray[np.float64]
    shown: Shown
    status: NDArray[np.uint8]
    status_words: list[str]
    boundary: tuple[Shown, NDArray[np.float64]] | None

    def ticks(self, dim: str | None) -> list[Any]:
        """The values of the panels, styles or curves; one None if the chart has no such dimension."""
        return [None] if dim is None else list(self.placement.shown(dim).convert(self.dataset[dim].values))

    def label(self, dim: str, index: int, plain: bool = False) -> str:
        """With as many digits as tell the values apart."""
        shown, values = self.placement.shown(dim), self.ticks(dim)
        enough = (n for n in range(3, 15) if len({shown.plain(value, n) for value in values}) == len(values))
        return (shown.plain if plain else shown.equals)(values[index], max(4, next(enough, 4)))

    def series_label(self, dims: tuple[str | None, ...], at: tuple[int, ...]) -> str:
        return ", ".join(self.label(dim, index) for dim, index in zip(dims, at, strict=True) if dim)


def load(placement: Placement) -> Drawn:
    dataset, options, value = placement.dataset, placement.options, placement.value
    for dim in placement.roles.along:
        size, most = dataset.sizes[dim], _MOST_ALONG.get(placement.kind, math.inf)
        if size > most:
            parts = {
                "curves": np.linspace(0, size - 1, int(most)).astype(int),
                "map": slice(None, None, math.ceil(size / most)),  # netCDF reads two lists point by point
                "grid": slice(int(most)),
            }
            dataset = dataset.isel({dim: parts[placement.kind]})
    if options.difference is not None:
        dataset = dataset.sel({"method": list(options.difference)})
    order = [placement.roles.panels, placement.roles.styles, placement.roles.curves, *placement.roles.along]
    placed = {*order, *(["method"] if options.difference else [])}
    judged = [
        str(name)
        for name, array in dataset.data_vars.items()
        if "threshold" in array.attrs and set(array.dims) <= set(order) and placement.kind == "map"
    ]
    judged = [value] if value in judged else judged[:1]
    names = dict.fromkeys([value, placement.x, placement.y, *judged, *({"status"} & set(dataset))])
    # The status may span axes that the value does not. A few of their points show what is the value's own.
    loaded = dataset.isel({dim: slice(3) for dim in dataset.dims if dim not in placed})
    loaded = xr.Dataset(
        {name: loaded[name].reset_coords(drop=True) for name in names if name not in loaded.dims}
    ).compute()
    loaded = loaded.assign_coords({dim: dataset[dim].variable for dim in placed if dim in dataset.dims})
    if placement.kind in ("curves", "map"):
        loaded = loaded.sortby(
            [dim for dim in placement.roles.along if loaded[dim].dtype.kind in "fiu"] or []
        )
    status = loaded["status"] if "status" in loaded else xr.DataArray(np.uint8(0))
    status = status.copy(data=status_codes(status.values, len(status_words(status)), otherwise=0))
    if wider := [dim for dim in status.dims if dim not in placed]:
        status = status.max(wider, keep_attrs=True)
        status = status.where(loaded[value].isnull() | (status == EXTRAPOLATED), np.uint8(0))
    shown = placement.shown(value)
    values = shown.convert(loaded[value])
    if options.difference is not None:
        first, second = options.difference
        reference = values.isel(method=1, drop=True)
        values = 100 * (values.isel(method=0, drop=True) / reference.where(reference != 0) - 1)
        words = f"{shown.description}: {first} against {second}"
        shown = replace(
            shown,
            name="difference",
            caption="difference",
            symbol="",
            description=words,
            stored_unit="%",
            unit="%",
            threshold=None,
        )
        if "method" in status.dims:
            status = status.reduce(gravest, "method", keep_attrs=True)
        loaded = loaded.isel(method=1, drop=True)

    sizes = {dim or f"_{role}": loaded.sizes.get(dim, 1) for role, dim in enumerate(order)}

    def spread(array: xr.DataArray) -> Any:
        return array.variable.set_dims(sizes).values

    def axis(name: str) -> Any:
        return spread(values if name == value else placement.shown(name).convert(loaded[name]))

    sound = np.isin(spread(status), (OK, EXTRAPOLATED))  # a reduced value may stand for failed points too
    boundary = [
        (placement.shown(name), np.where(sound, placement.shown(name).convert(spread(loaded[name])), np.nan))
        for name in judged
    ]
    return Drawn(
        placement, loaded, axis(placement.x), axis(placement.y), spread(values), shown,
        spread(status), status_words(status), next(iter(boundary), None),
    )  # fmt: skip
