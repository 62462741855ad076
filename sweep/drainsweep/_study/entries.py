"""The values of an input, as a config writes them: a constant, a list, or a table that describes an axis."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .. import _units
from .._errors import InputError, about, quoted, unknown
from .._inputs import Floats, Measured, check_axis_length, in_unit

_SPACINGS: dict[str, Callable[[float, float, int], Floats]] = {
    "linspace": np.linspace,
    "geomspace": np.geomspace,
}


def count_values(name: str, entry: object) -> int:
    """Checks an entry's form, and counts its values without making them."""
    if isinstance(entry, Mapping):
        with about(name):
            kind = _kind(entry)
            if kind in _SPACINGS:
                return _spaced_count(kind, entry[kind])
        entry = entry[kind]
    return len(entry) if isinstance(entry, list) else 1


def make_values(name: str, entry: object) -> object:
    if not isinstance(entry, Mapping):
        return entry
    with about(name):
        kind = _kind(entry)
        unit = str(entry["unit"]) if "unit" in entry else None
        values = entry[kind]
        if kind in _SPACINGS:
            count = _spaced_count(kind, values)
            unit = unit or _si_unit_of(values[:2])
            values = _spaced(kind, values[:2], count, unit or "1")
    return values if unit is None else Measured(values, unit)


def words_in(formulas: Mapping[str, object] | None) -> set[str]:
    """Every word in some formulas. One of them may be an input that is named like something else."""
    texts = (own.values() if isinstance(own, Mapping) else [own] for own in (formulas or {}).values())
    return {word for parts in texts for text in parts for word in re.findall(r"\w+", str(text))}


def _kind(entry: Mapping[str, Any]) -> str:
    for key in entry:
        if key == "logspace":
            raise InputError("for a logarithmic axis, write geomspace = [first, last, number of values].")
        if key not in (*_SPACINGS, "values", "value", "unit"):
            raise unknown("key", key, (*_SPACINGS, "values", "unit"))
    kinds = [key for key in entry if key != "unit"]
    if len(kinds) != 1:
        raise InputError("give exactly one of linspace, geomspace and values.")
    return kinds[0]


def _spaced_count(kind: str, given: object) -> int:
    count = given[2] if isinstance(given, list) and len(given) == 3 else None
    if isinstance(count, float) and count.is_integer():
        count = int(count)
    if isinstance(count, bool) or not isinstance(count, int):
        raise InputError(f"{kind} takes [first, last, number of values], not {quoted(given)}.")
    if count < 1:
        raise InputError("the axis is empty. Give at least one value.")
    check_axis_length(count)
    return count


def _si_unit_of(ends: Sequence[object]) -> str | None:
    """Where an end has a unit, the axis is spaced in SI, as a bare end then is."""
    for end in ends:
        if isinstance(end, str) and (unit := _units.split_value(end)[1]):
            return _units.si_unit(unit) or unit
    return None


def _spaced(kind: str, given: Sequence[object], count: int, unit: str) -> Floats:
    ends, _ = in_unit(given, unit)
    if ends.ndim > 1 or not np.isfinite(ends).all() or (kind == "geomspace" and ends.min() <= 0):
        needs = "above 0" if kind == "geomspace" else "that are numbers"
        raise InputError(f"{kind} needs a first and a last value {needs}, not {quoted(given)}.")
    return _SPACINGS[kind](ends[0], ends[1], count)
