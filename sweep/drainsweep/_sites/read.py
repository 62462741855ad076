"""`drainsweep.read_sites`."""

import itertools
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .. import _units
from .._engine.inputs import about
from .._errors import InputError, listed, quoted, unknown, warn
from .._models import MODELS
from .._quantities import QUANTITIES
from .cells import Marks, marks_of, read_column
from .grid import Cell, Grid, read_grid, text_of
from .headers import INPUTS, bare_unit, fits, meaning_of, squashed, unit_of

_ID_HEADERS = (
    *("site", "sitename", "siteid", "name", "fieldname", "field", "fieldid"),
    *("ділянка", "назва", "поле", "uniqueid", "id", "plot", "location"),
)
_LABEL = "label"  # in `columns`, keeps a column from being an input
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
    mapped = {squashed(str(word)) for pair in (columns or {}).items() for word in pair}
    with about(path):
        grid = read_grid(
            Path(path).expanduser(),
            sheet,
            encoding,
            lambda text: bool(meaning_of(text)) or squashed(text) in mapped,
        )
        named = None if id is None else _column_called(id, grid.header, "id")
        places = _input_columns(grid.header, columns or {}, named)
        stated = _stated_units(grid, places, units or {})
        if not grid.rows:
            raise InputError("the table has a header but no sites.")
        cells = list(itertools.zip_longest(grid.header, *(row for _, row in grid.rows), fillvalue=""))
        cells = [column[1:] for column in cells]
        marks = marks_of((cells[place] for place in places.values()), grid.delimiter, decimal)
        problems: dict[int, list[str]] = {}
        variables = {
            name: _read_input(grid, name, place, cells[place], stated[name], marks, problems)
            for name, place in places.items()
        }
    _reject_shifted_rows(grid, variables, problems)
    coordinates = _labels(grid, cells, set(places.values()), named)
    if problems:
        texts = np.full(len(grid.rows), "", dtype=object)
        for index, faults in problems.items():
            texts[index] = f"row {grid.rows[index][0]}, {'; '.join(faults)}"
        coordinates["problem"] = xr.Variable("site", texts, {"long_name": "why the row is invalid"})
        shown = "\n  ".join(texts[sorted(problems)[:_MOST_REPORTED]])
        more = len(problems) - _MOST_REPORTED
        rest = f"\n  and {more:,} more: see the result's column `problem`." if more > 0 else ""
        warn(f"{path}: {len(problems):,} of {texts.size:,} sites have an unusable cell:\n  {shown}{rest}")
    table = xr.Dataset(variables, coordinates)
    return {name: table[name] for name in variables}


def _find_column(word: str, header: Sequence[str]) -> list[int]:
    """An exact header; failing that, any case and punctuation; failing that, without its unit."""
    for spelling in (str.strip, squashed, lambda text: squashed(re.split(r"[(\[,]", text)[0])):
        if found := [
            place for place, text in enumerate(header) if text and spelling(text) == spelling(word) != ""
        ]:
            return found
    return []


def _column_called(word: str, header: Sequence[str], option: str) -> int:
    found = _find_column(str(word), header)
    if len(found) > 1:
        raise InputError(f"{option}: {len(found)} columns are called {word!r}. Rename all but one.")
    if not found:
        raise unknown(f"column in `{option}`:", word, filter(None, header))
    return found[0]


def _input_columns(header: Sequence[str], columns: Mapping[str, str], named: int | None) -> dict[str, int]:
    places: dict[str, int] = {}
    settled = {named}
    for key, value in columns.items():
        # `input = header` is the documented order; the reverse is as natural to write.
        forward = key in INPUTS and (_find_column(value, header) or value not in (*INPUTS, _LABEL))
        name, word = (key, value) if forward else (value, key)
        if name not in (*INPUTS, _LABEL):
            raise unknown("input in `columns`:", value if _find_column(key, header) else key, INPUTS)
        settled.add(place := _column_called(word, header, "columns"))
        if name != _LABEL and places.setdefault(name, place) != place:
            raise InputError(f"`columns` gives {name} twice.")
    chosen = set(places)
    for place, text in enumerate(header):
        meaning = None if place in settled else meaning_of(text)
        if (
            meaning
            and meaning.name not in chosen
            and (first := places.setdefault(meaning.name, place)) != place
        ):
            raise InputError(
                f"the columns {header[first]!r} and {text!r} both mean {meaning.name}. "
                f"Choose one, with columns = {{ {meaning.name} = {header[first]!r} }}, or rename the other."
            )
    if not places:
        raise InputError(
            "no column is an input. The header seems to be "
            f"{listed(map(quoted, filter(None, header)), most=15)}. "
            "Name columns like the inputs (diameter, length, spacing, ...), or map them with `columns`."
        )
    return dict(sorted(places.items(), key=lambda pair: pair[1]))


def _take_unit_row(grid: Grid, places: Mapping[str, int]) -> dict[str, str]:
    """The row under the header, if it holds units; it is then no site."""
    cells = grid.rows[0][1] if grid.rows else []
    texts = {name: text_of(cells[place]) if place < len(cells) else "" for name, place in places.items()}
    units = {name: bare_unit(text) for name, text in texts.items()}
    has_number = any(re.match(r"[<>~+-]?[.,]?\d", text) and text != "1" for text in texts.values())
    has_unit = any(
        _units.parse(unit, True) or re.fullmatch(r"[(\[][-–1]?[)\]]", texts[name])
        for name, unit in units.items()
    )
    if has_number or not has_unit:
        return {}
    del grid.rows[0]
    return {name: "" if unit == "1" else unit for name, unit in units.items()}


def _stated_units(grid: Grid, places: Mapping[str, int], units: Mapping[str, str]) -> dict[str, str]:
    given = {}
    for key, unit in units.items():
        owners = (
            [key]
            if key in places
            else [n for n, place in places.items() if place in _find_column(key, grid.header)]
        )
        if not owners:
            raise unknown("input column in `units`:", key, places)
        given[owners[0]] = unit
    below = _take_unit_row(grid, places)
    stated = {}
    for name, place in places.items():
        header = grid.header[place]
        found = {"the header": unit_of(header, name), "the row under it": below.get(name, "")}
        if name in given:  # it replaces what cannot be read, but must not silently contradict what can
            found = {where: unit for where, unit in found.items() if fits(unit, name)} | {
                "`units`": given[name]
            }
        found = {where: unit for where, unit in found.items() if unit}
        try:
            factors = {_units.factor(unit, QUANTITIES[name].unit, mangled=True) for unit in found.values()}
        except InputError as error:
            raise InputError(
                f"column {header!r} ({name}): {error} Correct it, set units = {{ {name} = '...' }}, "
                f"or make it a label with columns = {{ {header!r} = 'label' }}."
            ) from None
        if len(factors) > 1:
            claims = listed(f"{where} says {unit}" for where, unit in found.items())
            raise InputError(f"column {header!r} has two units: {claims}. Keep the right one.")
        stated[name] = next(iter(found.values()), "")
    return stated


def _read_input(
    grid: Grid,
    name: str,
    place: int,
    cells: Sequence[Cell],
    unit: str,
    marks: Marks,
    problems: dict[int, list[str]],
) -> xr.Variable:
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


def _reject_shifted_rows(
    grid: Grid, variables: Mapping[str, xr.Variable], problems: dict[int, list[str]]
) -> None:
    """A row longer than the header has a stray separator, so its values may be in the wrong columns."""
    width = len(grid.header)
    for index, (_, cells) in enumerate(grid.rows):
        if len(cells) > width and any(map(text_of, cells[width:])):
            problems[index] = [
                f"{len(cells)} cells under {width} headers: a {grid.delimiter!r} may need quotes"
            ]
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
        name = (
            re.sub(r"\W+", "_", _units.repair_text(headers[place])).strip("_")[:60] or f"column_{place + 1}"
        )
        taken = {word.casefold() for word in (*labels, *QUANTITIES, "problem", "status", "method")}
        while name.casefold() in taken:
            name += "_label"
        labels[name] = xr.Variable(
            "site", np.array(column, dtype=object), {"long_name": headers[place] or name}
        )
    return labels
