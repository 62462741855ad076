"""`drainsweep.read_sites`."""

import itertools
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, about, quoted, warn
from .._models import MODELS
from .._numbers import Marks
from .._quantities import QUANTITIES
from .._text import repair_text
from .._typing import Variable
from .cells import marks_of, read_column
from .columns import column_called, find_column, input_columns, stated_units, unit_column
from .grid import Grid, read_grid, second_header
from .headers import meaning_of, squashed
from .rows import Cell, is_number, text_of

_ID_HEADERS = (
    *("site", "sitename", "siteid", "name", "fieldname", "field", "fieldid"),
    *("ділянка", "назва", "поле", "uniqueid", "id", "plot", "location"),
)
_SUMMARIES = ("total", "totals", "sum", "mean", "average", "разом", "всього", "усього", "середнє")
_MOST_REPORTED = 10


def read_sites(
    path: str | os.PathLike[str],
    *,
    id: str | None = None,
    sheet: str | int | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> dict[str, xr.DataArray]:
    """Read a CSV, TSV or xlsx table as inputs in SI that share a `site` dimension: pass `**read_sites(...)`.

    A column is an input if its header is an input's name or a usual synonym, or if `columns` maps
    the input to the header; the others become labels. `id` is the column of site names. `units`
    gives the unit of an input whose column states none. A cell that is not a number leaves NaN,
    and the label `problem` says why. `encoding` and `decimal` settle an ambiguous file.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}.")
    for option, pairs in (("columns", columns or {}), ("units", units or {})):
        if not isinstance(pairs, Mapping) or not all(
            isinstance(word, str) for word in (*pairs, *pairs.values())
        ):
            raise InputError(f"{option} maps names to text, not {quoted(pairs)}.")
    mapped = [word for pair in (columns or {}).items() for word in pair]

    def names_an_input(text: str) -> bool:
        return bool(meaning_of(text)) or any(find_column(word, [text]) for word in mapped)

    with about(path):
        grid = read_grid(Path(path).expanduser(), sheet, encoding, names_an_input)
        named = None if id is None else column_called(id, grid.header, "id")
        places = input_columns(grid.header, columns or {}, named)
        stated = stated_units(grid, places, units or {})
        if not grid.rows:
            raise InputError("the table has a header but no sites.")
        cells = list(itertools.zip_longest(grid.header, *(row for _, row in grid.rows), fillvalue=""))
        cells = [column[1:] for column in cells]
        for name, place in places.items():
            if (beside := unit_column(grid.header, name)) is not None:
                with_units = zip(cells[place], cells[beside], strict=True)
                cells[place] = tuple(f"{text_of(cell)} {text_of(unit)}".strip() for cell, unit in with_units)
        marks = marks_of((cells[place] for place in places.values()), grid.delimiter, decimal)
        problems: dict[int, list[str]] = {}
        variables = {
            name: _read_input(grid, name, place, cells[place], stated[name], marks, problems)
            for name, place in places.items()
        }
        _reject_false_sites(grid, places, variables, problems)
    coordinates = _labels(grid, cells, set(places.values()), named)
    for (number, _), name in zip(grid.rows[-3:], coordinates["site"].values[-3:], strict=True):
        if squashed(name) in _SUMMARIES:
            warn(
                f"{path}: row {number}, {name!r}, is computed as a site. Delete it if it sums up the others."
            )
    if problems:
        texts = np.full(len(grid.rows), "", dtype=object)
        for index, faults in problems.items():
            texts[index] = f"row {grid.rows[index][0]}, {'; '.join(faults)}"
        coordinates["problem"] = xr.Variable("site", texts, {"long_name": "cells that cannot be used"})
        shown = "\n  ".join(texts[sorted(problems)[:_MOST_REPORTED]])
        more = len(problems) - _MOST_REPORTED
        rest = f"\n  and {more:,} more: see the result's column `problem`." if more > 0 else ""
        warn(f"{path}: {len(problems):,} of {texts.size:,} sites have an unusable cell:\n  {shown}{rest}")
    table = xr.Dataset(variables, coordinates)
    return {name: table[name] for name in variables}


def _read_input(
    grid: Grid,
    name: str,
    place: int,
    cells: Sequence[Cell],
    unit: str,
    marks: Marks,
    problems: dict[int, list[str]],
) -> Variable:
    quantity, header = QUANTITIES[name], grid.header[place]
    try:
        values, faults, own_units = read_column(cells, quantity, unit, marks)
    except InputError as error:
        raise InputError(f"row {grid.rows[error.args[1]][0]}, column {header!r}: {error.args[0]}") from None
    if quantity.needs_unit and not unit and not own_units:
        first, second = quantity.usual_units[:2]
        raise InputError(
            f"column {header!r} ({name}) has no unit, and there is no usual one: is it {first}, {second} or "
            f"another? Add it to the header, like '{header} ({first})', "
            f"or set units = {{ {name} = '{first}' }}."
        )
    ranges = [model.quantity(name).valid for model in MODELS.values() if name in model.inputs]
    widest = min(ranges, key=lambda valid: valid.low)
    for index in np.flatnonzero((values < widest.low) | (values > widest.high)).tolist():
        faults[index] = f"is impossible: it must be {widest.words}"
    for index, fault in faults.items():
        text = text_of(cells[index])
        problems.setdefault(index, []).append(
            f"column {header!r}: {quoted(text) if text else 'the cell'} {fault}"
        )
    source = {
        "source_column": header,
        "source_units": ", ".join(dict.fromkeys(filter(None, [unit, *own_units]))),
    }
    return xr.Variable("site", values, {"units": quantity.unit, **source})


def _reject_false_sites(
    grid: Grid,
    places: Mapping[str, int],
    variables: Mapping[str, Variable],
    problems: dict[int, list[str]],
) -> None:
    """Rows whose numbers could be read, but are not a site's own."""
    for index in problems:
        number, cells = grid.rows[index]
        texts = {place: text_of(cells[place]) for place in places.values() if place < len(cells)}
        if any(
            len(text) > 1 and text != grid.header[place] and meaning_of(text) for place, text in texts.items()
        ):
            raise second_header(number)
    width, faults = len(grid.header), {}
    regular = [cells for _, cells in grid.rows[:1000] if len(cells) == width]
    ends_in_words = bool(regular) and not any(is_number(cells[-1]) for cells in regular)
    for index, (_, cells) in enumerate(grid.rows):
        # A stray separator moves values to the right: past the header, or into a last column of notes.
        if len(cells) > width and (
            any(map(text_of, cells[width:])) or (ends_in_words and is_number(cells[width - 1]))
        ):
            faults[index] = f"{len(cells)} cells under {width} headers: a {grid.delimiter!r} may need quotes"
    first = [text for text in map(text_of, grid.rows[0][1]) if text]
    if len(first) > 2 and first == [str(place + 1) for place in range(len(first))]:
        faults[0] = "these look like the numbers of the columns"
    for index, fault in faults.items():
        problems[index] = [fault]
        for variable in variables.values():
            variable.values[index] = np.nan


def _labels(
    grid: Grid, cells: Sequence[Sequence[Cell]], inputs: set[int], named: int | None
) -> dict[str, Any]:
    texts = {place: list(map(text_of, column)) for place, column in enumerate(cells) if place not in inputs}
    headers = {place: grid.header[place] if place < len(grid.header) else "" for place in texts}
    texts = {place: column for place, column in texts.items() if headers[place] or any(column)}
    if named is None:
        usual = (place for word in _ID_HEADERS for place in texts if squashed(headers[place]) == word)
        named = next(itertools.chain(usual, (place for place in texts if place < min(inputs))), None)
    rows = np.array([number for number, _ in grid.rows])
    names = [str(count) for count in range(1, rows.size + 1)] if named is None else texts.pop(named)
    labels = {
        "site": xr.Variable("site", np.array(names, dtype=object), {"long_name": "site"}),
        "source_row": xr.Variable("site", rows, {"long_name": "row in the table of sites"}),
    }
    for place, column in texts.items():
        # The name must be legal in netCDF and Zarr; `long_name` keeps the header as it was.
        name = re.sub(r"\W+", "_", repair_text(headers[place])).strip("_")[:60] or f"column_{place + 1}"
        taken = {word.casefold() for word in (*labels, *QUANTITIES, "problem", "status", "method")}
        while name.casefold() in taken:
            name += "_label"
        labels[name] = xr.Variable(
            "site", np.array(column, dtype=object), {"long_name": headers[place] or name}
        )
    return labels
