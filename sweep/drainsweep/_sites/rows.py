"""Rows of cells: their limits, and which of them is the header."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from .._errors import InputError
from .._numbers import NUMBER

MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 2_000_000, 1_000, 60_000_000
HEADER_WITHIN = 100  # rows that are not empty

Cell = str | float
Row = tuple[int, list[Cell]]  # the row's number, as a spreadsheet shows it, and its cells
Matches = Callable[[str], bool]


def text_of(cell: Cell) -> str:
    """A workbook keeps the name 12 as the float 12.0."""
    if isinstance(cell, str):
        return cell.strip()
    return str(int(cell)) if cell % 1 == 0 and abs(cell) < 1e17 else f"{cell:.15g}"


def is_number(cell: Cell) -> bool:
    return bool(re.fullmatch(NUMBER, text_of(cell).replace(",", ".")))


def check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise InputError(
            f"{rows:,} rows of {columns:,} columns are past the limit of {MOST_ROWS:,} rows, "
            f"{MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells. Split the table, or delete stray cells."
        )


def filled(rows: Iterable[list[Any]]) -> Iterator[Row]:
    for number, cells in enumerate(rows, 1):
        while len(cells) > MOST_COLUMNS and cells[-1] == "":  # an export may pad rows to the sheet's width
            cells.pop()
        if any(not isinstance(cell, str) or cell.strip() for cell in cells):
            yield number, cells


def header_score(cells: list[Cell], matches: Matches) -> tuple[int, bool, int]:
    """Inputs named, then whether the row is free of numbers, then its width."""
    texts = [text for text in map(text_of, cells[:MOST_COLUMNS]) if text]
    wordy = not any(map(is_number, texts))
    # Among numbers, A and E are a site's name or class.
    return sum(matches(text) for text in texts if wordy or len(text) > 1), wordy, len(texts)


def find_header(rows: list[Row], matches: Matches) -> tuple[int, int]:
    """The index of the likeliest header, under any titles, and the number of inputs that it names."""
    scores = [header_score(cells, matches) for _, cells in rows[:HEADER_WITHIN]] or [(0, False, 0)]
    return scores.index(max(scores)), max(scores)[0]
