"""Reads a column's cells as numbers. A cell that is not plainly one number is never guessed at."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .. import _units
from .._errors import InputError, quoted
from .._numbers import Marks, UnclearMark, Unreadable
from .._quantities import Quantity
from .rows import Cell

_PLAIN = re.compile(r"[\d.eE+\n -]*", re.ASCII)


def marks_of(columns: Iterable[Sequence[Cell]], delimiter: str, decimal: str | None) -> Marks:
    """Judged by the other numbers in the table."""
    if decimal is not None:
        return Marks("decimal", "thousands") if decimal == "," else Marks("thousands", "decimal")
    text = "\n".join(cell for column in columns for cell in column if isinstance(cell, str))

    def is_decimal(mark: str) -> bool:
        return mark in text and bool(
            re.search(rf"\b0[{mark}]\d|\d[{mark}](?:\d\d?|\d{{4,}})(?![\d.,])", text)
        )

    comma, point = is_decimal(","), is_decimal(".")
    if comma:
        return Marks(
            "unclear" if point else "decimal", "unclear" if not point or delimiter == ";" else "decimal"
        )
    point_alone = "unclear" if delimiter == ";" and not point else "decimal"
    return Marks("thousands" if point and delimiter == "," else "unclear", point_alone)


def split_cell(cell: Cell, unit: str, marks: Marks) -> tuple[float, str]:
    """The number, and the text after it."""
    if not isinstance(cell, str):
        return float(cell), ""
    try:
        written = _units.read_value(cell, unit, marks)
    except UnclearMark as fault:
        raise InputError(f"{quoted(cell)} {fault}. Set `decimal` to ',' or '.'.") from None
    if written.unit and not _units.parse(written.unit):
        raise Unreadable("is not a single number")
    return written.value, written.unit


def read_column(
    cells: Sequence[Cell], quantity: Quantity, unit: str, marks: Marks
) -> tuple[NDArray[np.float64], dict[int, str], list[str]]:
    """The values in SI, why each of the NaN among them is one, and the units found in cells.

    An `InputError` carries the index of its cell as a second argument.
    """
    ratio = _units.factor(unit or quantity.unit, quantity.unit, mangled=True)
    text = "\n".join(cell for cell in cells if isinstance(cell, str))
    if (marks.point == "decimal" or "." not in text) and _PLAIN.fullmatch(text):
        try:
            return _units.scaled(np.array(cells, dtype=np.float64), ratio), {}, []
        except ValueError:
            pass
    values, faults = np.full(len(cells), np.nan), {}
    own_units: dict[str, Fraction] = {}
    bare = []
    for index, cell in enumerate(cells):
        try:
            number, own = split_cell(cell, unit or quantity.unit, marks)
            if own and own not in own_units:
                own_units[own] = _own_factor(own, quantity)
        except Unreadable as fault:
            faults[index] = str(fault)
            continue
        except InputError as error:
            raise InputError(str(error), index) from None
        values[index] = _units.scaled(number, own_units[own] if own else ratio)
        if not own:
            bare.append(index)
    if (
        not unit
        and (set(own_units.values()) - {1} or (own_units and quantity.needs_unit))
        and quantity.unit != "1"
    ):
        values[bare] = np.nan
        faults |= dict.fromkeys(bare, "has no unit, while other cells of the column have one")
    return values, faults, list(own_units)


def _own_factor(unit: str, quantity: Quantity) -> Fraction:
    try:
        return _units.factor(unit, quantity.unit)
    except InputError:
        raise Unreadable(f"has a unit that does not fit {quantity.name}") from None
