"""`drainsweep.read_sites`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from .._columns import OFFER, UNRECOGNISED, Offer, YieldingColumns, own_label, problem_label, warn_of_problems
from .._errors import InputError, about, listed, quoted, warn
from .._numbers import Marks
from .._paths import PathArgument, as_path
from . import released
from .column_units import TableUnits
from .columns import Choice, Column, choose_columns, column_called, namer_for
from .false_sites import all_are_short, check_one_header, false_sites
from .grid import Grid, read_grid
from .headers import squashed
from .labels import Labels, id_place, label_places, make_labels
from .marks import COMMA, POINT, marks_of
from .rows import text_at
from .values import Values, read_values

_SUMMARIES = ("total", "totals", "sum", "mean", "average", "разом", "всього", "усього", "середнє")


def read_sites(
    path: PathArgument,
    *,
    id: str | None = None,
    sheet: str | int | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dim: str = "site",
) -> dict[str, xr.DataArray]:
    """Read a text table or a workbook as inputs in SI that share a dimension: pass `**read_sites(...)`.

    A column is an input if its header is an input's name or a usual synonym, or if `columns` maps
    a name to the header, be it a model's or a formula's; the others become labels. `id` is the column
    of names. `units` gives the unit of an input whose column states none. A cell that is not a number
    leaves NaN, and the label `problem` says why. `encoding` and `decimal` settle an ambiguous file.
    With another `dim`, like "product", the table is a catalogue, and is crossed with the sites.
    """
    _check_options(columns or {}, units or {}, encoding, decimal, dim)
    file = as_path(path)
    with about(path):
        grid = read_grid(file, sheet, encoding, namer_for(columns or {}))
        named = None if id is None else column_called(id, grid, "id")
        choice = choose_columns(grid, columns or {}, named)
        if any(column.name == dim for column in choice.inputs):
            raise InputError(f"dim is {dim!r}, which is also one of the table's inputs. Choose another name.")
        table_units = TableUnits(grid, choice, units or {})
        if not grid.rows:
            raise InputError("the table has a header but no sites.")
        places = label_places(grid, choice.inputs)
        named = id_place(grid, places, choice.inputs, dim) if named is None else named
        firm = [column.name for column in choice.inputs if not column.offered]
        labels = make_labels(grid, places, named, dim, firm)
        table = _Table(str(path), dim, grid, choice, table_units, labels, decimal)
        values = table.read()
    arrays = table.arrays(values)
    yielding = [column.name for column in choice.inputs if column.offered and column.name in released.INPUTS]
    return YieldingColumns(arrays, yielding) if yielding else arrays


def _check_options(columns: object, units: object, encoding: object, decimal: object, dim: object) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}.")
    if not isinstance(encoding, str | None):
        raise InputError(f"encoding is a name like 'cp1251', not {quoted(encoding)}.")
    if not isinstance(dim, str) or not dim.isidentifier() or dim in ("method", "status"):
        raise InputError(f"dim is a word of your own, like 'product', not {quoted(dim)}.")
    for option, pairs in (("columns", columns), ("units", units)):
        if not isinstance(pairs, Mapping) or not all(isinstance(w, str) for w in (*pairs, *pairs.values())):
            raise InputError(f"{option} maps names to text, not {quoted(pairs)}.")


@dataclass(frozen=True)
class _Table:
    """A table whose columns have been told apart, but not yet read."""

    path: str
    dim: str
    grid: Grid
    choice: Choice
    units: TableUnits
    labels: Labels
    decimal: str | None

    @property
    def firm(self) -> list[Column]:
        return [column for column in self.choice.inputs if not column.offered]

    def read(self) -> dict[str, Values]:
        marks = self._marks(self.firm)
        values = {column.name: read_values(self.grid, column, self.units, marks) for column in self.firm}
        check_one_header(self.grid, self.firm, {index for one in values.values() for index in one.faults})
        return {
            column.name: self._offered(column) if column.offered else values[column.name]
            for column in self.choice.inputs
        }

    def arrays(self, values: Mapping[str, Values]) -> dict[str, xr.DataArray]:
        """Also gives the warnings, so that a table which is refused has none."""
        problems = self._problems(values)
        for message in (*self._doubts(), *(text for one in values.values() for text in one.warnings)):
            warn(f"{self.path}: {message}")
        labels = dict(self.labels.variables)
        if any(problems):
            labels[own_label("problem", self.dim)] = problem_label(self.dim, problems)
            warn_of_problems(self.path, [text for text in problems if text], len(problems), self.dim)
        shared = {UNRECOGNISED: headers} if (headers := self._unrecognised()) else {}
        # Taken from one Dataset, the arrays share their labels. No label's name has a space.
        columns = {
            f"input {name}": xr.Variable(self.dim, one.numbers, {**one.attributes, **shared})
            for name, one in values.items()
        }
        table = xr.Dataset(columns, labels)
        return {name: table[f"input {name}"].rename(name) for name in values}

    def _marks(self, columns: Sequence[Column]) -> Marks:
        if self.decimal is not None:
            return COMMA if self.decimal == "," else POINT
        others = (self.grid.column(place) for place, name in self.labels.names.items() if name != self.dim)
        inputs = [self.grid.column(column.place) for column in columns]
        return marks_of(inputs, others, self.grid.sheet.delimiter)

    def _offered(self, column: Column) -> Values:
        """Whatever is wrong with the column is held back, until a study takes it."""
        label = self.labels.names[column.place]
        try:
            values = read_values(self.grid, column, self.units, self._marks([*self.firm, column]))
        except InputError as error:
            values = Values(np.full(len(self.grid.rows), np.nan), {"source_column": column.header})
            offer = Offer(label, error=str(error), path=self.path)
        else:
            texts = self.labels.variables[label].values
            faults = {texts[index]: fault for index, fault in values.faults.items()}
            values.numbers[list(values.faults)] = np.nan
            offer = Offer(label, faults, values.warnings, path=self.path)
        return Values(values.numbers, values.attributes | {OFFER: offer.as_text()})

    def _problems(self, values: Mapping[str, Values]) -> list[str]:
        """Each row's, or an empty text. A row that is no true site loses all of its values."""
        faults: dict[int, list[str]] = {}
        for one in values.values():
            for index, fault in one.faults.items():
                faults.setdefault(index, []).append(fault)
        for index, fault in false_sites(self.grid).items():
            faults[index] = [fault]
            for one in values.values():
                one.numbers[index] = np.nan
        problems = [""] * len(self.grid.rows)
        for index, found in faults.items():
            problems[index] = f"row {self.grid.rows[index][0]}, {'; '.join(found)}"
        return problems

    def _doubts(self) -> list[str]:
        rows, sheet = self.grid.rows, self.grid.sheet
        doubts = list(sheet.warnings)
        if all_are_short(self.grid):
            doubts.append("every row is shorter than the header. Its last columns are taken to be empty.")
        if hidden := [number for number, _ in rows if number in sheet.hidden_rows]:
            doubts.append(f"hidden rows are read like the others: {listed(hidden, most=10)}.")
        for (number, _), name in zip(rows[-3:], self.labels.variables[self.dim].values[-3:], strict=True):
            if squashed(name) in _SUMMARIES:
                doubts.append(
                    f"row {number}, {name!r}, is computed as a site. Delete it if it sums up the others."
                )
        return doubts

    def _unrecognised(self) -> list[str]:
        known = {column.place for column in self.choice.inputs} | self.units.unit_columns.keys()
        places = [
            place for place, name in self.labels.names.items() if name != self.dim and place not in known
        ]
        return [header for place in places if (header := text_at(self.grid.header, place))]
