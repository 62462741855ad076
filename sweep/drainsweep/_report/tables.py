"""The report's tables, as text, in parts that are narrow enough for the page."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from .._display import Display
from .._storage.read import status_codes, status_words

MOST_ROWS = 500
_PAGE_WIDTH = 125  # in letters
_NARROWEST_WRAPPED, _WIDEST_WRAPPED = 16, 36


@dataclass(frozen=True)
class Column:
    header: str
    cells: list[str]
    numeric: bool = False

    @property
    def style(self) -> str:
        if self.numeric:
            return "number"
        return "long" if max(map(len, self.cells), default=0) > _NARROWEST_WRAPPED else "short"

    @property
    def width(self) -> int:
        """In letters. Text wraps, and so does a header, between its words."""
        header_words = self.header.replace("_", "_ ").split()
        longest = max(map(len, self.cells), default=0)
        if self.style == "long":
            longest = min(max(_NARROWEST_WRAPPED, longest // 2), _WIDEST_WRAPPED)
        return max([longest, *map(len, header_words)]) + 3


@dataclass(frozen=True)
class Table:
    """`keys` name the rows, and begin every part."""

    title: str
    keys: list[Column]
    columns: list[Column]
    notes: list[str] = field(default_factory=list)

    def parts(self) -> list[list[Column]]:
        room = max(_PAGE_WIDTH - sum(key.width for key in self.keys), _PAGE_WIDTH // 3)
        total = sum(column.width for column in self.columns)
        even_share = total / math.ceil(total / room) if total else room
        parts: list[list[Column]] = [[]]
        for column in self.columns:
            used = sum(other.width for other in parts[-1])
            if parts[-1] and (used + column.width > room or used >= even_share):
                parts.append([])
            parts[-1].append(column)
        return [[*self.keys, *part] for part in parts]


def column_of(array: xr.DataArray, rows: dict[str, int], display: Display) -> Column:
    """A variable's values, repeated over the dimensions of the rows that it lacks."""
    shown = display.shown(array)
    values = array.variable.set_dims(rows).values.ravel()
    if "flag_meanings" in array.attrs:
        words = [*map(display.term, status_words(array)), "–"]
        codes = status_codes(values, len(words) - 1, otherwise=len(words) - 1)
        return Column(shown.caption, [words[code] for code in codes])
    header = f"{shown.caption} [{shown.unit_name}]" if shown.unit_name else shown.caption
    return Column(header, cells_of(array, values, display), numeric=shown.numeric)


def cells_of(array: xr.DataArray, values: Iterable[object], display: Display) -> list[str]:
    shown = display.shown(array)
    if array.name in ("output", "parameter"):
        return [display.caption(str(value)) for value in values]
    if array.name == "method":
        return [display.term(str(value)) for value in values]
    if not shown.numeric:
        return [str(value) for value in values]
    numbers = shown.convert(np.array(values))
    # Counts, and users' own labels, like a map coordinate or a part number, keep every digit.
    is_label = "units" not in array.attrs and (
        array.name in array.coords or not (np.floor(numbers) < numbers).any()
    )
    digits = 15 if is_label or (array.dtype.kind != "f" and shown.unit == "1") else 4
    return [_number(number, digits, display) for number in numbers]


def _number(value: float, digits: int, display: Display) -> str:
    """A sum like 17,857 keeps its whole part."""
    if np.isnan(value):
        return "–"
    whole_digits = len(f"{abs(value):.0f}") if abs(value) < 1e7 else 0
    return display.number(value, max(digits, whole_digits))


def cut_short(count: int, total: int, display: Display) -> list[str]:
    """The note under a table that shows only its first rows."""
    if count >= total:
        return []
    counts = {"shown": display.count(count), "total": display.count(total)}
    return [display.text("The first {shown} of {total} rows. The stored result has them all.", **counts)]
