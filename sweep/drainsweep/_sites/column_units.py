"""Finds each input column's unit: in its header, a row under it, a column beside it, or `units`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from .. import _units
from .._errors import InputError, listed, quoted, unknown
from .._quantities import QUANTITIES
from .columns import Choice, Column, find_column, units_subject
from .grid import Grid
from .header_rows import unit_at_end
from .headers import INPUTS, bare_unit, cell_template, fits, meaning_of, transformation_in, unit_of
from .rows import is_numeric, text_at, text_of

_UNITS_WITHIN = 3  # rows under the header: a description or the columns' numbers may come first


@dataclass(frozen=True)
class Stated:
    """`unit` is that of a bare number. `by_row` is the place of a column with each row's own."""

    unit: str
    by_option: bool
    by_row: int | None


class TableUnits:
    """Making it takes the row of units, if there is one, out of the grid's sites."""

    def __init__(self, grid: Grid, choice: Choice, option: Mapping[str, str]) -> None:
        self._grid, self._columns = grid, choice.inputs
        self._given = {self._owner(key): unit for key, unit in option.items()}
        self._below = _take_unit_row(grid, choice.inputs)
        others = set(range(len(grid.header))) - choice.kept_out - {column.place for column in choice.inputs}
        subjects = {place: units_subject(grid.header[place]) for place in sorted(others)}
        self.unit_columns = {place: subject for place, subject in subjects.items() if subject is not None}

    def of(self, column: Column) -> Stated:
        found = self._in_table(column)
        word = transformation_in(column.header, found.get("the header", ""), column.name)
        # A bare scale makes a unit that cannot be read, which has its own message, unless `units` hides it.
        if word and (column.name in self._given or not word.isdigit()):
            raise InputError(
                f"column {column.header!r} has {word!r} in its header, so its cells are not {column.name} "
                "itself. Add a column with the values themselves, or correct the header."
            )
        if column.name in self._given:
            # It replaces what cannot be read, but must not silently contradict what can.
            found = {where: unit for where, unit in found.items() if _is_readable(unit, column.name)}
            found["`units`"] = self._given[column.name]
        found = {where: unit for where, unit in found.items() if unit}
        if len({_meaning(unit, column) for unit in found.values()}) > 1:
            claims = listed(f"{where} says {unit}" for where, unit in found.items())
            raise InputError(f"column {column.header!r} has two units: {claims}. Keep the right one.")
        return Stated(next(iter(found.values()), ""), column.name in self._given, self._unit_column(column))

    def doubt_of_bare(self, column: Column) -> str | None:
        """For a column with no unit: a title like `All lengths in feet` may or may not be about it."""
        titles = ((number, text_of(cell)) for number, cells in self._grid.titles for cell in cells)
        for number, text in (*self._left_of_blanks(column), *titles):
            unit = unit_at_end(text)
            if unit and fits(unit, column.name) and _meaning(unit, column) != "1":
                return (
                    f"row {number} says {quoted(text)}, but the column {column.header!r} has no unit, "
                    f"and is read as SI. If it is in {unit}, set units = {{ {column.name} = {unit!r} }}."
                )
        return None

    def _left_of_blanks(self, column: Column) -> Iterator[tuple[int, str]]:
        """Saved as text, a unit that was merged over several columns stays only in the first."""
        for number, cells in self._grid.heading:
            filled = [text for text in map(text_of, cells[: column.place]) if text]
            if filled and not text_at(cells, column.place) and not meaning_of(filled[-1]):
                yield number, filled[-1]

    def _owner(self, key: str) -> str:
        names = [column.name for column in self._columns]
        places = find_column(key, self._grid.header)
        owners = (
            [key] if key in names else [column.name for column in self._columns if column.place in places]
        )
        if not owners:
            raise unknown("input column in `units`:", key, names)
        return owners[0]

    def _in_table(self, column: Column) -> dict[str, str]:
        header, below = unit_of(column.header, column.name), self._below.get(column.name, "")
        return {where: unit for where, unit in (("the header", header), ("the row under it", below)) if unit}

    def _unit_column(self, column: Column) -> int | None:
        if self._grid.is_result:  # its labels tell the units of the table that it was made from
            return None
        if (named := self._named_unit_column(column)) is not None:
            return named
        for place, subject in self.unit_columns.items():
            if not subject and self._serves(place, column):
                return place
        return column.place + 1 if self._has_units_beside(column) else None

    def _has_units_beside(self, column: Column) -> bool:
        """Whether a header stands over both the number and, in the next column, its unit."""
        place = column.place + 1
        if text_at(self._grid.header, place):
            return False
        texts = set(map(text_of, self._grid.column(place))) - {""}
        return any(_units.parse(text) and fits(text, column.name) for text in texts)

    def _named_unit_column(self, column: Column) -> int | None:
        for place, subject in self.unit_columns.items():
            meaning = meaning_of(subject)
            if (meaning and meaning.name == column.name) or find_column(subject, [column.header]):
                return place
        return None

    def _serves(self, place: int, column: Column) -> bool:
        """A column called just `Units` is for the input on its left, or else the only one that it suits."""
        units = {bare_unit(text) for text in set(map(text_of, self._grid.column(place)))} - {""}
        suited = [other for other in self._columns if self._could_use(other, place, units)]
        neighbour = next((other for other in suited if other.place == place - 1), None)
        if column is neighbour:
            return True
        if column not in suited or self._in_table(column):
            return False
        unitless = [other for other in suited if not self._in_table(other) and not other.offered]
        beside_numbers = place > 0 and any(map(is_numeric, self._grid.column(place - 1)))
        is_only = neighbour is None and unitless in ([], [column])
        if is_only and (not beside_numbers or QUANTITIES[column.name].needs_unit):
            return True
        if column.name in self._given and not is_only:
            return False
        if all(not fits(unit, column.name) or _meaning(unit, column) == "1" for unit in units):
            return QUANTITIES[column.name].needs_unit
        header = self._grid.header[place]
        raise InputError(
            f"the column {header!r} may or may not give the unit of {column.header!r}. If it does, rename it "
            f"'{column.header} unit'. If not, put the unit in the header, "
            f"or set columns = {{ {header!r} = 'label' }}."
        )

    def _could_use(self, column: Column, place: int, units: set[str]) -> bool:
        if self._named_unit_column(column) is not None:
            return False
        if column.place == place - 1 and column.name not in INPUTS:
            return True
        has_its_own = column.place + 1 != place and self.unit_columns.get(column.place + 1) == ""
        return not has_its_own and any(fits(unit, column.name) for unit in units)


def _is_readable(unit: str, name: str) -> bool:
    return fits(unit, name) if name in INPUTS else bool(_units.parse(unit))


def _meaning(unit: str, column: Column) -> str:
    """Equal for two spellings of one unit."""
    if template := cell_template(unit, column.name):
        return template
    if column.name not in INPUTS:
        si = _units.si_unit(unit)
        return unit if si is None else f"{_units.factor(unit, si)} {si}"
    try:
        return str(_units.factor(unit, QUANTITIES[column.name].unit, mangled=True))
    except InputError as error:
        raise InputError(
            f"column {column.header!r} ({column.name}): {error} "
            f"Correct it, set units = {{ {column.name} = '...' }}, "
            f"or make it a label with columns = {{ {column.header!r} = 'label' }}."
        ) from None


def _take_unit_row(grid: Grid, columns: Sequence[Column]) -> dict[str, str]:
    """A row under the header that holds units; it is then no site."""
    for index, (_, cells) in enumerate(grid.rows[:_UNITS_WITHIN]):
        texts = {column: text_at(cells, column.place) for column in columns}
        has_number = any(re.fullmatch(r"[+-]?[\d.,]*\d", text) and text != "1" for text in texts.values())
        if not has_number and any(_is_unit(text, column) for column, text in texts.items()):
            grid.heading.append(grid.rows.pop(index))
            units = {column.name: bare_unit(text) for column, text in texts.items()}
            return {name: "" if unit == "1" else unit for name, unit in units.items()}
    return {}


def _is_unit(text: str, column: Column) -> bool:
    unit = bare_unit(text)
    if is_numeric(text):  # 1:1000 and 1e-5 m/s are a site's values
        return False
    if column.offered:
        return bool(unit) and fits(unit, column.name)
    return bool(_units.parse(unit, mangled=True) or re.fullmatch(r"[(\[][-–1]?[)\]]", text))
