"""Finds the values that a user names on a result's axes."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from .._display import Display, Shown
from .._errors import InputError, listed, quoted, unknown
from .._lazy.select import select
from .options import is_list


def one_value(shown: Shown, given: object) -> float:
    """In the stored unit."""
    if is_list(given) and len(given) == 1:
        (given,) = given
    if is_list(given) or getattr(given, "ndim", 0) > 0:
        raise InputError(f"{shown.name}: expected one value, not {quoted(given)}.")
    value = shown.read(given)
    if not np.isfinite(value):
        raise InputError(f"{shown.name}: {value} is not a finite number.")
    return value


def position(axis: xr.DataArray, wanted: object, display: Display) -> int:
    """The index of a value on an axis: 0.3 finds 0.30000000000000004."""
    shown, values = display.shown(axis), np.atleast_1d(axis.values)
    if not shown.numeric:
        return _position_of_name(axis, wanted)
    target = one_value(shown, wanted)
    distance = np.abs(values - target)
    # Messages print four digits, and a value copied from one must be found.
    nearest = int(np.argmin(distance))
    if not distance[nearest] <= max(6e-4 * abs(target), 1e-12 * np.abs(values).max()):
        near = [as_typed(axis, value, display) for value in np.sort(values[np.argsort(distance)[:6]])]
        si = " Bare numbers are SI." if shown.unit != shown.stored_unit else ""
        raise InputError(f"{axis.name} has no value {quoted(wanted)}. The nearest: {listed(near)}.{si}")
    return nearest


def _position_of_name(axis: xr.DataArray, wanted: object) -> int:
    names = np.atleast_1d(axis.values)
    found = np.flatnonzero(names.astype(str) == str(wanted))
    if found.size > 1:
        raise InputError(
            f"{found.size} values of {axis.name} are called {wanted!r}. Rename them, or use isel."
        )
    if found.size == 0:
        raise unknown(str(axis.name), wanted, names[:1000])
    return int(found[0])


def as_typed(axis: xr.DataArray, value: float, display: Display) -> str:
    """A value of an axis in the unit shown, for a message. It can be typed back, whatever the language."""
    shown = display.shown(axis)
    if not shown.numeric:
        return str(value)
    return f"{shown.convert(value):.4g} {'' if shown.unit == '1' else shown.unit}".strip()


def selected(dataset: xr.Dataset, wanted: Mapping[str, object], display: Display) -> xr.Dataset:
    """One value fixes an axis, and a list keeps a part of it."""
    picks: dict[str, int | list[int]] = {}
    for name, given in wanted.items():
        _check_selectable(dataset, name)
        values = list(given) if is_list(given) else [given]
        if not values:
            raise InputError(f"select: the list for {name} is empty.")
        found = [position(dataset[name], value, display) for value in values]
        if name in dataset.dims:
            picks[name] = list(dict.fromkeys(found)) if is_list(given) else found[0]
    return select(dataset, picks)


def _check_selectable(dataset: xr.Dataset, name: str) -> None:
    is_fixed = name in dataset.coords and dataset[name].ndim == 0
    if name not in dataset.dims and not is_fixed:
        raise unknown("axis in select:", name, dataset.dims)
    if name in dataset.dims and not any(name in array.dims for array in dataset.data_vars.values()):
        raise InputError(f"select: no output here runs over {name}, so it cannot be fixed. Leave it out.")
