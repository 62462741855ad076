"""Decides which columns are inputs, and in which units."""

import re
from collections.abc import Mapping, Sequence

from .. import _units
from .._errors import InputError, listed, quoted, unknown
from .._quantities import QUANTITIES
from .grid import Grid
from .headers import INPUTS, bare_unit, fits, meaning_of, squashed, unit_of
from .rows import text_of

_LABEL = "label"  # in `columns`, keeps a column from being an input
_UNITS_WITHIN = 3  # rows under the header: a description or the columns' numbers may come first


def find_column(word: str, header: Sequence[str]) -> list[int]:
    """An exact header; failing that, any case and punctuation; failing that, without its unit."""
    for spelling in (str.strip, squashed, lambda text: squashed(re.split(r"[(\[,]", text)[0])):
        if found := [
            place for place, text in enumerate(header) if text and spelling(text) == spelling(word) != ""
        ]:
            return found
    return []


def column_called(word: str, header: Sequence[str], option: str) -> int:
    found = find_column(str(word), header)
    if len(found) > 1:
        raise InputError(f"{option}: {len(found)} columns are called {word!r}. Rename all but one.")
    if not found:
        raise unknown(f"column in `{option}`:", word, filter(None, header))
    return found[0]


def input_columns(header: Sequence[str], columns: Mapping[str, str], named: int | None) -> dict[str, int]:
    places: dict[str, int] = {}
    settled = {named, *(unit_column(header, name) for name in INPUTS)}
    for key, value in columns.items():
        # `input = header` is the documented order; the reverse is as natural to write.
        forward = key in INPUTS and (find_column(value, header) or value not in (*INPUTS, _LABEL))
        name, word = (key, value) if forward else (value, key)
        if name not in (*INPUTS, _LABEL):
            raise unknown("input in `columns`:", value if find_column(key, header) else key, INPUTS)
        settled.add(place := column_called(word, header, "columns"))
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
    """A row under the header that holds units; it is then no site."""
    for index, (_, cells) in enumerate(grid.rows[:_UNITS_WITHIN]):
        texts = {name: text_of(cells[place]) if place < len(cells) else "" for name, place in places.items()}
        units = {name: bare_unit(text) for name, text in texts.items()}
        has_number = any(re.fullmatch(r"[+-]?[\d.,]*\d", text) and text != "1" for text in texts.values())
        has_unit = any(_units.parse(unit, True) for unit in units.values())
        if not has_number and (has_unit or any(re.fullmatch(r"[(\[][-–1]?[)\]]", t) for t in texts.values())):
            del grid.rows[index]
            return {name: "" if unit == "1" else unit for name, unit in units.items()}
    return {}


def stated_units(grid: Grid, places: Mapping[str, int], units: Mapping[str, str]) -> dict[str, str]:
    given = {}
    for key, unit in units.items():
        owners = (
            [key]
            if key in places
            else [n for n, place in places.items() if place in find_column(key, grid.header)]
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


def unit_column(header: Sequence[str], name: str) -> int | None:
    """A column like `spacing_unit`, which holds each row's unit."""
    for place, text in enumerate(header):
        stem = re.fullmatch(r"(?i)(.+?)[\W_]*units?\W*", text)
        if stem and (meaning := meaning_of(stem[1])) and meaning.name == name:
            return place
    return None
