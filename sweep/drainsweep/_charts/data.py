"""Loads the values that a chart draws, and no others."""

import math
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drainkernels.status import EXTRAPOLATED, OK, gravest

from .._display import Display, Shown, without_math
from .._lazy.compute import compute
from .._lazy.select import select
from .._storage.read import status_codes, status_words
from .placement import Placement
from .selection import position

Floats = NDArray[np.float64]
_MOST_ON_CURVE, _MOST_ON_MAP = 2000, 400  # finer than the picture itself
_MOST_IN_GRID = 40
_ROUNDING = 1e-6  # of a threshold


@dataclass(frozen=True)
class Boundary:
    """A variable with a threshold, to be drawn on a map."""

    shown: Shown
    threshold: float
    values: Floats


@dataclass(frozen=True)
class Drawn:
    """Arrays by panel, style, curve and the dimensions along which the chart runs, in the units shown.

    In a ranking or a grid, `x`, `y` and `chosen` may hold names.
    """

    placement: Placement
    dataset: xr.Dataset
    x: Floats
    y: Floats
    value: Floats
    shown: Shown
    status: NDArray[np.uint8]
    status_words: list[str]
    boundary: Boundary | None
    chosen: dict[str, Floats]  # in a ranking of `best`'s winners, what names them

    @property
    def display(self) -> Display:
        return self.placement.display

    def label(self, dim: str, index: int, plain: bool = False) -> str:
        """That of one panel, style or curve."""
        shown = self.placement.shown(dim)
        values = shown.convert(self.dataset[dim].values)
        if not shown.numeric:
            word = self.placement.word(dim, values[index])
            return word if plain else without_math(word)
        digits = _digits_to_tell_apart(values)
        return shown.plain(values[index], digits) if plain else shown.equals(values[index], digits)

    def series_label(self, dims: tuple[str | None, ...], at: tuple[int, ...], plain: bool = False) -> str:
        labels = [self.label(dim, index, plain) for dim, index in zip(dims, at, strict=True) if dim]
        return self.display.language.separator.join(labels)


def _digits_to_tell_apart(values: Floats) -> int:
    for digits in range(4, 15):
        if len({f"{value:.{digits}g}" for value in values}) == len(values):
            return digits
    return 4


def load(placement: Placement) -> Drawn:
    judged = _judged(placement)
    loaded = _computed(placement, judged)
    status, shown = _own_status(loaded, placement), placement.shown(placement.value)
    value = _as_shown(loaded[placement.value], shown)
    if placement.options.difference is not None:
        value, shown = _percent_apart(value), _shown_as_difference(placement)
        if "method" in status.dims:
            status = status.reduce(gravest, "method", keep_attrs=True)
        loaded = loaded.isel(method=1, drop=True)
    sizes = _sizes_by_role(loaded, placement)

    def spread(name: str) -> Floats:
        array = value if name == placement.value else _as_shown(loaded[name], placement.shown(name))
        return np.asarray(array.variable.set_dims(sizes).values)

    codes = status.variable.set_dims(sizes).values
    return Drawn(
        placement=placement,
        dataset=loaded,
        x=spread(placement.x),
        y=spread(placement.y),
        value=spread(placement.value),
        shown=shown,
        status=codes,
        status_words=[placement.display.term(word) for word in status_words(status)],
        boundary=_boundary(loaded[judged], placement, sizes, codes) if judged else None,
        chosen={name: spread(name) for name in placement.chosen if name in loaded},
    )


def _as_shown(array: xr.DataArray, shown: Shown) -> xr.DataArray:
    """A design lies on the threshold, give or take the solver's last digits, which must not be drawn."""
    values: xr.DataArray = shown.convert(array)
    if shown.threshold is None:
        return values
    return values.where(~np.isclose(values, shown.threshold, rtol=_ROUNDING, atol=0), shown.threshold)


def _judged(placement: Placement) -> str | None:
    """The variable whose threshold a map draws: its own value, if that has one."""
    if placement.kind != "map":
        return None
    for name in (placement.value, *placement.dataset.data_vars):
        array = placement.dataset[name]
        if "threshold" in array.attrs and set(array.dims) <= set(placement.roles.dims):
            return str(name)
    return None


def _computed(placement: Placement, judged: str | None) -> xr.Dataset:
    """The variables that are drawn, at the points that are drawn, in ascending order."""
    several = placement.several
    dataset = select(placement.dataset.drop_vars([several.name] if several else []), _points(placement))
    chosen = placement.chosen if placement.kind == "ranking" else []
    values = several.names if several else [placement.value]
    wanted = (*values, placement.x, placement.y, judged, "status", *chosen)
    names = [name for name in wanted if name in dataset.variables and name not in dataset.dims]
    loaded = compute(xr.Dataset({name: dataset[name].variable for name in names}))
    if several:
        loaded = several.joined(loaded)
    loaded = loaded.assign_coords({dim: dataset[dim].variable for dim in _placed(placement)})
    if placement.kind in ("ranking", "grid"):
        return loaded
    return loaded.sortby([dim for dim in placement.roles.along if loaded[dim].dtype.kind in "fiu"])


def _placed(placement: Placement) -> list[str]:
    return placement.roles.dims if placement.options.difference is None else [*placement.roles.dims, "method"]


def _points(placement: Placement) -> dict[str, slice | list[int]]:
    dataset = placement.dataset
    points: dict[str, slice | list[int]] = {}
    for dim, size in dataset.sizes.items():
        if dim in placement.roles.along:
            points[str(dim)] = _thinned(placement.kind, size)
        elif dim not in placement.roles.dims:
            # The status may span axes that the value does not. A few points show what is the value's own.
            points[str(dim)] = slice(3)
    if (pair := placement.options.difference) is not None:
        points["method"] = [position(dataset["method"], method, placement.display) for method in pair]
    return points


def _thinned(kind: str, size: int) -> slice | list[int]:
    if kind == "curves" and size > _MOST_ON_CURVE:
        return [int(index) for index in np.linspace(0, size - 1, _MOST_ON_CURVE)]
    if kind in ("map", "alignment"):
        return slice(None, None, math.ceil(size / _MOST_ON_MAP))  # netCDF reads two lists point by point
    return slice(_MOST_IN_GRID if kind == "grid" else None)


def _own_status(loaded: xr.Dataset, placement: Placement) -> xr.DataArray:
    """The status of the value drawn, without the failures of outputs that span more axes."""
    status = loaded["status"] if "status" in loaded else xr.DataArray(np.uint8(OK))
    status = status.copy(data=status_codes(status.values, len(status_words(status)), otherwise=OK))
    wider = [dim for dim in status.dims if dim not in _placed(placement)]
    if not wider:
        return status
    status = status.max(wider, keep_attrs=True)
    return status.where(loaded[placement.value].isnull() | (status == EXTRAPOLATED), np.uint8(OK))


def _percent_apart(value: xr.DataArray) -> xr.DataArray:
    first, second = value.isel(method=0, drop=True), value.isel(method=1, drop=True)
    return 100 * (first / second.where(second != 0) - 1)


def _shown_as_difference(placement: Placement) -> Shown:
    display, shown = placement.display, placement.shown(placement.value)
    first, second = (display.term(method) for method in placement.options.difference or ())
    words = display.text(
        "{what}: {first} against {second}", what=shown.description, first=first, second=second
    )
    return replace(
        shown,
        name="difference",
        caption=display.text("difference"),
        symbol="",
        description=words,
        stored_unit="%",
        unit="%",
        threshold=None,
    )


def _sizes_by_role(loaded: xr.Dataset, placement: Placement) -> dict[str, int]:
    """A role that no dimension has gets one of length 1."""
    roles = placement.roles
    dims = [
        roles.panels or "no panels",
        roles.styles or "no styles",
        roles.curves or "no curves",
        *roles.along,
    ]
    return {dim: loaded.sizes.get(dim, 1) for dim in dims}


def _boundary(
    judged: xr.DataArray, placement: Placement, sizes: dict[str, int], status: NDArray[np.uint8]
) -> Boundary | None:
    shown = placement.shown(str(judged.name))
    if shown.threshold is None:
        return None
    sound = np.isin(status, (OK, EXTRAPOLATED))  # a reduced value may stand for failed points too
    values = np.where(sound, _as_shown(judged, shown).variable.set_dims(sizes).values, np.nan)
    is_crossed = (values < shown.threshold).any() and (values > shown.threshold).any()
    return Boundary(shown, shown.threshold, values) if is_crossed else None
