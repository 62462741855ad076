"""The values of an input, as a config writes them: a constant, a list, or a table that describes an axis."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import InputError, about, quoted, unknown
from .._inputs import Measured, check_axis_length, in_unit

_SPACINGS: dict[str, Any] = {"linspace": np.linspace, "geomspace": np.geomspace}


def count_values(entry: Any) -> int:
    """Checks an entry's form, and counts its values without making them."""
    if not isinstance(entry, Mapping):
        return len(entry) if isinstance(entry, list) else 1
    for key in (key for key in entry if key not in (*_SPACINGS, "values", "value", "unit")):
        if key == "logspace":
            raise InputError("for a logarithmic axis, write geomspace = [first, last, number of values].")
        raise unknown("key", key, (*_SPACINGS, "values", "unit"))
    kinds = [key for key in entry if key != "unit"]
    if len(kinds) != 1:
        raise InputError("give exactly one of linspace, geomspace and values.")
    given = entry[kinds[0]]
    if kinds[0] not in _SPACINGS:
        return len(given) if isinstance(given, list) else 1
    count = given[2] if isinstance(given, list) and len(given) == 3 else None
    if type(count) not in (int, float) or not (
        isinstance(count, int) or (count is not None and count.is_integer())
    ):
        raise InputError(f"{kinds[0]} takes [first, last, number of values], not {quoted(given)}.")
    if given[2] < 1:
        raise InputError("the axis is empty. Give at least one value.")
    check_axis_length(int(given[2]))
    return int(given[2])


def make_values(name: str, entry: Any, unit: str) -> Any:
    if not isinstance(entry, Mapping):
        return entry
    kind, own_unit = next(key for key in entry if key != "unit"), str(entry.get("unit", unit))
    values = entry[kind]
    if kind in _SPACINGS:
        with about(name):
            ends, bare = in_unit(values[:2], own_unit)
            if ends.ndim > 1 or not np.isfinite(ends).all() or (kind == "geomspace" and ends.min() <= 0):
                needs = "above 0" if kind == "geomspace" else "that are numbers"
                raise InputError(f"{kind} needs a first and a last value {needs}, not {quoted(values[:2])}.")
        values = _SPACINGS[kind](ends[0], ends[1], int(values[2]))
        return values if bare and "unit" not in entry else Measured(values, own_unit)
    return Measured(values, own_unit) if "unit" in entry else values
