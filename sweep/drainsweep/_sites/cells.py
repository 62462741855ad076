"""Reads a column's cells as numbers. A cell that is not plainly one number is never guessed at."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .. import _units
from .._errors import InputError
from .._numbers import Marks, UnclearMark, Unreadable, Written
from .._quantities import Quantity
from .headers import SLOPES
from .marks import POINT
from .rows import Cell, Formatted, Unusable

_PLAIN = re.compile(r"[\d.eE+\n -]*", re.ASCII)


class UnclearCell(Exception):
    """The cell at `index` has a mark that the table's other numbers do not explain."""

    def __init__(self, index: int) -> None:
        self.index = index


@dataclass
class Numbers:
    """A column in SI. `faults` say why each NaN is one, and `own_units` are those found in its cells."""

    values: NDArray[np.float64]
    faults: dict[int, str] = field(default_factory=dict)
    own_units: dict[str, Fraction] = field(default_factory=dict)


def read_cell(cell: Cell, unit: str, marks: Marks) -> Written:
    """`unit` is the column's. Raises `Unreadable`."""
    if not isinstance(cell, str):
        return Written(cell, "")
    if isinstance(cell, Unusable):
        raise Unreadable(cell.reason)
    written = _units.read_value(cell, unit, POINT if isinstance(cell, Formatted) else marks)
    if written.fraction and not _is_usual(*written.fraction):
        raise Unreadable("may be a fraction or two values")
    return written


def _is_usual(above: int, below: int) -> bool:
    """3/8 is a fraction, but 12/15 and 6/4 are more likely a choice of two."""
    return above < below and (math.gcd(above, below) == 1 or below in (4, 8, 16, 32, 64) or below >= 100)


def read_column(cells: Sequence[Cell], quantity: Quantity, unit: str, marks: Marks) -> Numbers:
    """`unit` is that of the bare numbers, if the column states one."""
    ratio = column_factor(unit, quantity)
    if (plain := _all_at_once(cells, marks)) is not None:
        return Numbers(_units.scaled(plain, ratio))
    numbers, bare = Numbers(np.full(len(cells), np.nan)), []
    for index, cell in enumerate(cells):
        try:
            written = read_cell(cell, unit or quantity.unit, marks)
            if written.unit and written.unit not in numbers.own_units:
                numbers.own_units[written.unit] = _own_factor(written.unit, quantity)
        except UnclearMark:
            raise UnclearCell(index) from None
        except Unreadable as fault:
            numbers.faults[index] = str(fault)
            continue
        numbers.values[index] = _units.scaled(written.value, numbers.own_units.get(written.unit, ratio))
        if not written.unit:
            bare.append(index)
    if not unit and _leaves_bare_in_doubt(numbers.own_units, quantity):
        # Zero is zero in any unit, and a workbook stores the percentage 0.2% as it does 0.002.
        typed = (index for index in bare if quantity.unit != "1" or isinstance(cells[index], str))
        doubtful = [index for index in typed if numbers.values[index] != 0]
        numbers.values[doubtful] = np.nan
        numbers.faults |= dict.fromkeys(doubtful, "has no unit, while other cells of the column have one")
    return numbers


def column_factor(unit: str, quantity: Quantity) -> Fraction:
    """A header's unit may have lost its slashes."""
    unit = unit or quantity.unit
    is_mangled = _units.si_unit(unit, mangled=True) == _units.si_unit(quantity.unit)
    return _units.factor(unit, quantity.unit, is_mangled)


def _all_at_once(cells: Sequence[Cell], marks: Marks) -> NDArray[np.float64] | None:
    text = "\n".join(cell for cell in cells if isinstance(cell, str))
    if (marks.point != "decimal" and "." in text) or not _PLAIN.fullmatch(text):
        return None
    if Unusable in set(map(type, cells)):
        return None
    try:
        return np.array(cells, dtype=np.float64)
    except ValueError:
        return None


def _own_factor(unit: str, quantity: Quantity) -> Fraction:
    if not _units.parse(unit):
        raise Unreadable("is not a single number")
    try:
        return _units.factor(unit, quantity.unit)
    except InputError:
        raise Unreadable(f"has a unit that does not fit {quantity.name}") from None


def _leaves_bare_in_doubt(own_units: dict[str, Fraction], quantity: Quantity) -> bool:
    if quantity.unit == "1" and quantity.name not in SLOPES:
        return False
    return bool(own_units) if quantity.needs_unit else any(factor != 1 for factor in own_units.values())
