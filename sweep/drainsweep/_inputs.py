"""The door: turns what users pass into checked float64 arrays in SI."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from . import _units
from ._errors import InputError, about, quoted, warn
from ._quantities import Quantity

if TYPE_CHECKING:
    import xarray as xr

LONGEST_AXIS = 20_000_000
# Larger DataArrays are read in place and not hashed: either would cost more than the kernels do.
LARGEST_COPIED = 2**17

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Input:
    """Constants and axes are `checked` here; a DataArray's points are checked in the kernels."""

    values: Floats
    dims: tuple[str, ...]
    checked: bool = True
    attributes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Measured:
    """Values and their unit, as a config's table gives them."""

    values: Any
    unit: str


def is_data_array(value: object) -> TypeGuard[xr.DataArray]:
    return _is_xarray(value, "DataArray")


def _is_xarray(value: object, kind: str) -> bool:
    """Importing xarray would take longer than solving one case does, and its objects imply it is imported."""
    return isinstance(value, getattr(sys.modules.get("xarray"), kind, ()))


def check_axis_length(length: int) -> None:
    if length > LONGEST_AXIS:
        raise InputError(
            f"an axis of {length:,} values is past the limit of {LONGEST_AXIS:,}. Use fewer values."
        )


def read_input(quantity: Quantity, value: Any) -> Input:
    if isinstance(value, Input):
        return value
    with about(quantity.name):
        if is_data_array(value):
            return _read_data_array(quantity, value)
        values, bare = in_unit(value, quantity.unit)
        if values.ndim > 1:
            raise InputError("an axis has one dimension. For more, pass an xarray DataArray with named ones.")
        if values.size == 0:
            raise InputError("the axis is empty. Give at least one value.")
        impossible = values[~((values >= quantity.valid.low) & (values <= quantity.valid.high))]
        if impossible.size:
            rule = quantity.valid.words if np.isfinite(impossible[0]) else "a finite number"
            raise InputError(f"{_with_unit(impossible[0], quantity.unit)} is impossible: it must be {rule}.")
        if values.ndim and not (values[1:] > values[:-1]).all():
            ordered = np.sort(values)
            if (repeated := ordered[1:][ordered[1:] == ordered[:-1]]).size:
                raise InputError(f"the axis repeats {_with_unit(repeated[0], quantity.unit)}. Give it once.")
    _warn_if_implausible(quantity, values, bare)
    return Input(values, (quantity.name,) * values.ndim)


def in_unit(value: Any, unit: str) -> tuple[Floats, bool]:
    """A new array of `value` in `unit`, and whether the value was bare numbers."""
    if _is_xarray(value, "DataArray") or _is_xarray(value, "Variable"):
        value = Measured(value.data, value.attrs["units"]) if value.attrs.get("units") else value.data
    if isinstance(value, Measured):
        _units.factor(value.unit, unit)
        return np.asarray(_units.convert(in_unit(value.values, value.unit)[0], value.unit, unit)), False
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        try:
            return in_unit(value.to("" if unit == "1" else unit).magnitude, unit)[0], False
        except TypeError:  # pint's DimensionalityError
            raise InputError(f"the unit '{value.units}' has the wrong dimension for {unit}.") from None
    if isinstance(value, str):
        number, given = _units.split_value(value, unit)
        return np.array(_units.convert(number, given or unit, unit)), not given
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        try:
            return np.array(float(value)), True
        except OverflowError:
            raise InputError("the number is too large.") from None
    if isinstance(value, Mapping | Set | bytes) or not isinstance(value, Iterable):
        raise InputError(f"expected a number, a string like '100 mm' or a list of them, not {quoted(value)}.")
    if isinstance(value, Iterator):
        raise InputError("expected a list or an array, not an iterator.")
    if getattr(value, "ndim", 1):
        check_axis_length(len(value))  # type: ignore[arg-type]
    if hasattr(value, "dtype"):
        value = (
            np.ma.filled(np.ma.array(value, dtype=float), np.nan)
            if np.ma.is_masked(value)
            else np.asarray(value)
        )
        if value.dtype.kind in "iuf":
            return np.array(value, dtype=np.float64), True
        return in_unit(value.tolist(), unit)
    if all(type(item) is float for item in value) or isinstance(value, range):
        return np.array(value, dtype=np.float64), True
    items = [in_unit(item, unit) for item in value]
    if len({item.shape for item, _ in items}) > 1:
        raise InputError("expected a flat list of values.")
    return np.array([item for item, _ in items]), any(bare for _, bare in items)


def _read_data_array(quantity: Quantity, array: xr.DataArray) -> Input:
    if array.size == 0:
        raise InputError("the DataArray is empty.")
    if not all(isinstance(dim, str) for dim in array.dims) or len(set(array.dims)) < array.ndim:
        raise InputError("a DataArray's dimensions must be different strings.")
    unit = str(array.attrs.get("units", ""))
    if hasattr(array.data, "magnitude") or array.dtype.kind not in "iuf":
        flat, bare = in_unit(array.data.reshape(-1), unit or quantity.unit)
        values, bare = flat.reshape(array.shape), bare and not unit
    else:
        values, bare = np.asarray(array.values, dtype=np.float64), not unit
    values = np.asarray(_units.convert(values, unit or quantity.unit, quantity.unit))
    if values.size <= LARGEST_COPIED or not values.flags.aligned:
        values = values.copy()
    _warn_if_implausible(quantity, values, bare or array.attrs.get("source_units") == "")
    kept = {key: value for key, value in array.attrs.items() if key.startswith("source_")}
    return Input(values, tuple(map(str, array.dims)), False, kept)


def _with_unit(value: float, unit: str) -> str:
    # Rounded, a value just past a limit would look as if it were on it.
    digits = repr(float(value)) if 0 < abs(value - 1) < 1e-5 else f"{value:g}"
    return f"{digits} {_units.pretty(unit)}".strip()


def _warn_if_implausible(quantity: Quantity, values: Floats, bare: bool) -> None:
    if quantity.plausible is None:
        return
    low, high = quantity.plausible
    if low <= np.fmin.reduce(values, axis=None) and np.fmax.reduce(values, axis=None) <= high:
        return
    odd = values[(values < low) | (values > high)]
    odd = odd[(odd >= quantity.valid.low) & (odd <= quantity.valid.high)]
    if odd.size == 0:
        return
    likely = [
        unit
        for unit in (quantity.usual_units if bare else ())
        if low <= _units.convert(odd[0], unit, quantity.unit) <= high
    ]
    others = f" (and {odd.size - 1:,} more)" if odd.size > 1 else ""
    hint = f" Bare numbers are SI: did you mean '{odd[0]:g} {likely[0]}'?" if likely else ""
    warn(
        f"{quantity.name} = {_with_unit(odd[0], quantity.unit)}{others} is implausible: "
        f"usual values are {low:g} to {_with_unit(high, quantity.unit)}.{hint}"
    )
