"""Records for the quantities that formulas bring: their own, and their inputs."""

import re
from dataclasses import replace

import numpy as np

from .. import _units
from .._errors import InputError, about, quoted, warn
from .._inputs import Input, Measured, is_data_array
from .._numbers import IN_DEGREES
from .._quantities import FINITE, QUANTITIES, Quantity
from .definitions import Formula

# Listed, since any three capitals might be a unit that needs converting, like MPH.
_CURRENCIES = "EUR|USD|UAH|GBP|CAD|AUD|NZD|CHF|PLN|CZK|DKK|SEK|NOK|RON|HUF|INR|CNY|JPY|BRL|ZAR|грн|[$€£₴¥]"
_MONEY = re.compile(rf"(?:{_CURRENCIES})\s*(?:/\s*(.+))?")


def input_quantity(name: str, value: object) -> Quantity:
    """Any finite number will do. The value's unit, if it has one, is all that tells its dimension."""
    with about(name):
        written, unit = written_unit(value), stored_unit(value)
    known = QUANTITIES.get(name)
    # A short name may mean anything: E in metres is a spacing, and in pascals it is not.
    if known and unit != "1" and _units.si_unit(known.unit) == unit:
        return Quantity(name, known.symbol, known.description, known.unit, FINITE, None, known.usual_units)
    shown = (written,) if written and unit not in ("1", written) and _units.parse(written) else ()
    return Quantity(name, "", name, unit, FINITE, usual_units=shown)


def stored_unit(value: object) -> str:
    """The SI unit of a value's dimension, or "1" for bare numbers. A price keeps its currency."""
    _refuse_degrees(value)
    written = written_unit(value)
    if unit := _units.si_unit(written):
        return unit
    money = _MONEY.fullmatch(written)
    if (money and _is_si(money[1] or "")) or isinstance(value, Input) or _pint_unit(value):
        return written
    if not is_data_array(value):
        raise InputError(
            f"cannot read the unit {quoted(written)}. Write it like m/day, or give a bare number in SI."
        )
    warn(f"the unit {quoted(written)} cannot be converted to SI, so formulas see those numbers as they are.")
    return written


def _refuse_degrees(value: object) -> None:
    """Degrees are read as a slope, which is their tangent. To `sin`, that would be a wrong angle."""
    if isinstance(value, Measured):
        value = value.values
    elif is_data_array(value):
        value = value.data
    if isinstance(value, np.ndarray) and value.dtype.kind in "UO":
        value = value.ravel().tolist()
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, str) and IN_DEGREES.search(item):
            raise InputError(
                f"to a formula, {quoted(item)} could be an angle or a gradient. Give an angle in radians, "
                "or as a bare number that the formula multiplies by pi / 180. Give a gradient like 0.5%."
            )


def written_unit(value: object) -> str:
    """The unit of a value, or the first among a list's."""
    if (unit := _pint_unit(value)) is not None:
        return unit
    if isinstance(value, Measured):
        return value.unit
    if isinstance(value, Input):
        return str(value.attributes.get("display_units") or value.attributes.get("units", ""))
    if isinstance(value, str):
        return _units.split_value(value)[1]
    if is_data_array(value):
        return str(value.attrs.get("units") or written_unit(value.data))
    if isinstance(value, np.ndarray) and value.dtype.kind in "UO":
        value = value.ravel().tolist()
    for item in value if isinstance(value, list | tuple) else ():
        if not isinstance(item, float | int | list | tuple) and (unit := written_unit(item)):
            return unit
    return ""


def _pint_unit(value: object) -> str | None:
    """Pint knows units that we do not read, so it is asked for the SI one."""
    to_base_units = getattr(value.data if is_data_array(value) else value, "to_base_units", None)
    return f"{to_base_units().units:~C}" if to_base_units else None


def _is_si(unit: str) -> bool:
    si = _units.si_unit(unit)
    return si is not None and _units.factor(unit, si) == 1


def formula_quantity(formula: Formula, target: object = None) -> Quantity:
    """A formula's `unit` says what its number is in, and converts nothing. Without one, a target's tells."""
    words = formula.words
    with about(f"{formula.name}_target"):
        unit = words.get("unit") or stored_unit(target)
    return Quantity(
        formula.name, _symbol(formula, ""), words.get("description") or formula.name, unit, FINITE
    )


def supplied_quantity(formula: Formula, own: Quantity) -> Quantity:
    """The record of a model's input that a formula supplies."""
    unit = formula.words.get("unit") or own.unit
    if not _is_si(unit) or _units.si_unit(unit) != _units.si_unit(own.unit):
        wanted = "a pure number" if own.unit == "1" else f"SI, which is {own.unit}"
        raise InputError(
            f"formula {formula.name}: the model takes {wanted}, not {quoted(unit)}. "
            "Formulas see SI, and their unit converts nothing: leave it out."
        )
    ends = [end.tree.constant for end in formula.ends]
    if any(end and not own.valid.low <= end <= own.valid.high for end in ends):
        warn(
            f"the formula {formula.name} supplies the model's {own.description}, which must be "
            f"{own.valid.words}, but its between goes beyond that. If it means something else, rename it."
        )
    description = formula.words.get("description") or own.description
    return replace(own, symbol=_symbol(formula, own.symbol), description=description)


def _symbol(formula: Formula, default: str) -> str:
    symbol = formula.words.get("symbol") or default
    between_dollars = re.fullmatch(r"\$([^$]+)\$", symbol)
    return between_dollars[1] if between_dollars else symbol
