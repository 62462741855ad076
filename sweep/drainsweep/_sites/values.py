"""Reads one input column: its cells, in their units, with what is wrong with them."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .. import _units
from .._errors import InputError, listed, quoted
from .._models import MODELS
from .._numbers import IN_DEGREES, RATIO, Marks, Unreadable
from .._quantities import FINITE, QUANTITIES, Quantity, Range
from .cells import Numbers, UnclearCell, column_factor, read_cell, read_column
from .column_units import Stated, TableUnits
from .columns import Column, check_no_rival
from .grid import Grid
from .headers import INPUTS, bare_unit, cell_template
from .marks import POINT
from .rows import Cell, Formatted, Unusable, is_blank, is_number, text_of


@dataclass
class Values:
    """`faults` are whole phrases, by the index of the row."""

    numbers: NDArray[np.float64]
    attributes: dict[str, str]
    faults: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def read_values(grid: Grid, column: Column, units: TableUnits, marks: Marks) -> Values:
    check_no_rival(column)
    stated, cells = units.of(column), grid.column(column.place)
    if stated.by_row is not None:
        cells = list(map(_with_row_unit, cells, grid.column(stated.by_row)))
    try:
        if column.name in INPUTS:
            numbers, unit = _known_input(cells, column, stated.unit, marks), QUANTITIES[column.name].unit
        else:
            numbers, unit = _formula_input(cells, column, stated.unit, marks)
    except UnclearCell as unclear:
        raise InputError(
            f"row {grid.rows[unclear.index][0]}, column {column.header!r}: in {quoted(cells[unclear.index])} "
            "the mark may be decimal or for thousands. Set `decimal` to ',' or '.'."
        ) from None
    source_units = ", ".join(dict.fromkeys(filter(None, [stated.unit, *numbers.own_units])))
    attributes = {"units": unit} if unit else {}
    values = Values(
        numbers.values, attributes | {"source_column": column.header, "source_units": source_units}
    )
    for index, fault in numbers.faults.items():
        text = text_of(cells[index])
        values.faults[index] = f"column {column.header!r}: {quoted(text) if text else 'the cell'} {fault}"
    doubts = [
        _overruled(column, stated, numbers, unit),
        None if source_units else units.doubt_of_bare(column),
        *_doubts_of_sheet(grid, column),
    ]
    values.warnings = [doubt for doubt in doubts if doubt]
    return values


def _like(cell: Cell, text: str) -> Cell:
    """A workbook's number keeps its decimal point when words are added to it."""
    return text if type(cell) is str else Formatted(text)


def _with_row_unit(cell: Cell, unit_cell: Cell) -> Cell:
    unit = bare_unit(text_of(unit_cell))
    if is_blank(cell) or isinstance(cell, Unusable) or _units.parse(unit) == ():
        return cell
    with suppress(Unreadable):
        if own := read_cell(cell, "in", POINT).unit:
            agree = _units.parse(own) == _units.parse(unit)
            return cell if agree else Unusable(text_of(cell), f"is in another unit than its row's {unit!r}")
    if _units.parse(unit) is None and not _is_money(unit):
        return Unusable(text_of(cell), f"has the unit {quoted(unit)} beside it, which cannot be read")
    return _like(cell, f"{text_of(cell)} ({unit})" if unit[0].isdigit() else f"{text_of(cell)} {unit}")


def _known_input(cells: Sequence[Cell], column: Column, unit: str, marks: Marks) -> Numbers:
    quantity = QUANTITIES[column.name]
    if template := cell_template(unit, column.name):
        cells = [_like(cell, template.format(text_of(cell))) if is_number(cell) else cell for cell in cells]
        unit = RATIO
    numbers = read_column(cells, quantity, unit, marks)
    has_numbers = len(numbers.faults) < len(cells)
    if quantity.needs_unit and not unit and not numbers.own_units and has_numbers:
        first, second = quantity.usual_units[:2]
        raise InputError(
            f"column {column.header!r} ({column.name}) has no unit, and there is no usual one: "
            f"is it {first}, {second} or another? Add it to the header, like '{column.header} ({first})', "
            f"or set units = {{ {column.name} = '{first}' }}."
        )
    ranges = [model.quantity(column.name).valid for model in MODELS.values() if column.name in model.inputs]
    _mark_impossible(numbers, min(ranges or [quantity.valid], key=lambda valid: valid.low))
    return numbers


def _mark_impossible(numbers: Numbers, valid: Range) -> None:
    outside = (numbers.values < valid.low) | (numbers.values > valid.high)
    for index in np.flatnonzero(outside).tolist():
        numbers.faults[index] = f"is impossible: it must be {valid.words}"
    numbers.values[np.isinf(numbers.values)] = np.nan


def _formula_input(cells: Sequence[Cell], column: Column, unit: str, marks: Marks) -> tuple[Numbers, str]:
    """The numbers and their unit. That is SI, unless it is one like EUR/m, which is kept as it is."""
    cells = _without_currency(cells)
    shown = unit or _first_own_unit(cells, marks)
    si = _units.si_unit(shown, mangled=True) or _units.si_unit(shown)
    if si is None:
        cells = [
            _like(cell, cell.replace(shown, "")) if isinstance(cell, str) and shown in cell else cell
            for cell in cells
        ]
    quantity = Quantity(column.name, column.name, column.name, si or "1", FINITE)
    numbers = read_column(list(map(_unless_degrees, cells)), quantity, unit if si else "", marks)
    _mark_impossible(numbers, FINITE)
    return numbers, (si or shown) if shown else ""


def _unless_degrees(cell: Cell) -> Cell:
    """Degrees are read as a slope, which is their tangent. To a formula, that may be a wrong angle."""
    if isinstance(cell, str) and IN_DEGREES.search(cell):
        return Unusable(text_of(cell), "could be an angle or a gradient: give radians, or a form like 0.5%")
    return cell


def _is_money(text: str) -> bool:
    return any(unicodedata.category(sign) == "Sc" for sign in text)


def _without_currency(cells: Sequence[Cell]) -> Sequence[Cell]:
    """$2.40 is 2.4, if the column has no other currency."""
    signs = {sign for sign in set("".join(map(str, cells))) if _is_money(sign)}
    if len(signs) != 1:
        return cells
    sign = re.escape(signs.pop())
    pattern = re.compile(rf"^\s*{sign}\s*(?=[\d.,\s-]+$)|\s*{sign}\s*$")
    return [pattern.sub("", cell) if type(cell) is str else cell for cell in cells]


def _first_own_unit(cells: Sequence[Cell], marks: Marks) -> str:
    """The first that can be read among the first cells, or else the commonest."""
    units = []
    for cell in cells[:100]:
        with suppress(Unreadable):
            units.append(read_cell(cell, "1", marks).unit)
    readable = next((unit for unit in units if _units.parse(unit)), "")
    return readable or max(units, key=units.count, default="")


def _overruled(column: Column, stated: Stated, numbers: Numbers, si: str) -> str | None:
    """A unit in a cell plainly overrules the header's. One from `units` or another column may surprise."""
    if not stated.unit or not numbers.own_units or not (stated.by_option or stated.by_row is not None):
        return None
    if cell_template(stated.unit, column.name) or _units.parse(si) is None:
        return None
    factor = column_factor(stated.unit, Quantity(column.name, "", "", si))
    others = [unit for unit, own in numbers.own_units.items() if own != factor]
    if not others:
        return None
    source = "`units`" if stated.by_option else "its header"
    return (
        f"the column {column.header!r} has rows in {listed(others, most=5)}, "
        f"but {source} says {stated.unit}. Each row is read in its own unit."
    )


def _doubts_of_sheet(grid: Grid, column: Column) -> list[str]:
    doubts = []
    if column.place in grid.sheet.hidden_columns:
        doubts.append(
            f"the column {column.header!r} is hidden, but is read as {column.name}. "
            f"columns = {{ {column.header!r} = 'label' }} leaves it out."
        )
    if column.place in grid.sheet.conditional_columns:
        doubts.append(
            f"the column {column.header!r} has a conditional number format, which is not applied. "
            "If it shows a unit or a scale, put that in the header."
        )
    if grid.sheet.needs_calculating and column.place in grid.sheet.formula_columns:
        doubts.append(
            f"the column {column.header!r} has formulas, and the workbook asks to be calculated on opening, "
            "so their stored values may be stale. Open it in a spreadsheet, recalculate it and save it."
        )
    return doubts
