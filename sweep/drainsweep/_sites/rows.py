"""Cells, rows and sheets, whatever file they came from, and their limits."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from .._errors import InputError
from .._numbers import NUMBER

MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 2_000_000, 1_000, 60_000_000
HEADER_WITHIN = 100  # rows that are not empty

Cell = str | float
Row = tuple[int, list[Cell]]  # the row's number, as a spreadsheet shows it, and its cells

_NUMBER = re.compile(NUMBER)
_NUMERIC = re.compile(r"\s*[<>≤≥~±]?\s*[-+−]?[.,]?[\d¼-¾⅐-⅞]")


class Formatted(str):
    """A workbook's number with the words that its format adds, like `40 ft`. Its point is a decimal one."""


class Unusable(str):
    """Text that can serve as a label, but stands for no number. `reason` says why."""

    reason: str

    def __new__(cls, text: str, reason: str) -> Self:
        cell = super().__new__(cls, text)
        cell.reason = reason
        return cell


@dataclass(frozen=True)
class Merge:
    """Rows are numbered as they are shown, and columns from 0. Both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    """The rows that are not empty. Only a text file has a `delimiter`, and only a workbook the rest."""

    rows: list[Row] = field(default_factory=list)
    delimiter: str = ""
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    formula_columns: set[int] = field(default_factory=set)
    conditional_columns: set[int] = field(default_factory=set)  # where a rule may change what a number shows
    needs_calculating: bool = False
    warnings: list[str] = field(default_factory=list)


def text_of(cell: Cell) -> str:
    """A workbook keeps the name 12 as the float 12.0."""
    if isinstance(cell, str):
        return cell.strip()
    return str(int(cell)) if cell % 1 == 0 and abs(cell) < 1e17 else f"{cell:.15g}"


def text_at(cells: Sequence[Cell], place: int) -> str:
    return text_of(cells[place]) if place < len(cells) else ""


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMBER.fullmatch(cell.strip().replace(",", ".")))


def is_numeric(cell: Cell) -> bool:
    """Whether it begins like a number, as `40 ft` and `<1` do."""
    return not isinstance(cell, str) or bool(_NUMERIC.match(cell))


def check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise past_the_limit(rows, columns)


def past_the_limit(rows: int, columns: int) -> InputError:
    return InputError(
        f"{max(rows, 1):,} rows of {columns:,} columns are past the limit of {MOST_ROWS:,} rows, "
        f"{MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells. Split the table, or delete stray cells."
    )
