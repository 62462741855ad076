"""Reads a text file or a workbook into a header and the rows under it."""

import bisect
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .._errors import InputError
from .._text import read_bytes
from .header_rows import Namer, find_header, inputs_named, read_header
from .rows import Cell, Merge, Row, Sheet, Unusable, check_size, is_blank, is_number, text_of
from .text_table import read_text_table

LARGEST_FILE = 500_000_000
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass
class Grid:
    """`header` decides what a column means, and `captions` what it is called as a label."""

    header: list[str]
    captions: list[str]
    titles: list[Row]
    heading: list[Row]  # the header's rows, as they stand
    rows: list[Row]  # those under the header that are not empty
    sheet: Sheet

    @cached_property
    def is_result(self) -> bool:
        """Whether the header is that of a table of results, as we export it for sites."""
        words = {text.partition(" (")[0] for text in self.header}
        return words >= {"status", "source_row"} or words >= {"стан", "рядок таблиці"}

    def column(self, place: int) -> list[Cell]:
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]


def second_header(row: int) -> InputError:
    return InputError(f"row {row} is a second header. Keep one table, with one header, in a file or sheet.")


def read_grid(path: Path, sheet_name: str | int | None, encoding: str | None, namer: Namer) -> Grid:
    sheet = _read_sheet(read_bytes(path, LARGEST_FILE), sheet_name, encoding, namer)
    if not sheet.rows:
        raise InputError("the table is empty.")
    width = max(len(cells) for _, cells in sheet.rows)
    _fill_down(sheet, width)
    header = read_header(sheet, namer)
    rows = sheet.rows[header.past :]
    check_size(len(rows), width)
    for index in range(header.first - 1):
        if _heads_a_table(sheet.rows, index, namer):  # it would be lost as a title
            raise second_header(sheet.rows[header.first][0])
    _fill_across(rows, sheet.merges, header.texts, namer)
    titles, heading = sheet.rows[: header.first], sheet.rows[header.first : header.past]
    return Grid(header.texts, header.captions, titles, heading, rows, sheet)


def _read_sheet(raw: bytes, sheet_name: str | int | None, encoding: str | None, namer: Namer) -> Sheet:
    if not raw.startswith(_WORKBOOK_MARKS):
        return read_text_table(raw, encoding, namer)
    from .books.choice import read_workbook

    def count_inputs(rows: list[Row]) -> tuple[int, int]:
        return inputs_named(rows, find_header(rows, namer), namer) if rows else (0, 0)

    return read_workbook(raw, sheet_name, count_inputs)


def _heads_a_table(rows: list[Row], index: int, namer: Namer) -> bool:
    texts = [text for text in map(text_of, rows[index][1]) if text]
    released, every = inputs_named(rows, index, namer)
    is_header = (released > 0 or every > 1) and len(texts) > 1 and not any(map(is_number, texts))
    return is_header and any(map(is_number, rows[index + 1][1]))


def _rows_of(merge: Merge, rows: list[Row]) -> list[Row]:
    start = bisect.bisect_left(rows, merge.top, key=lambda row: row[0])
    return rows[start : bisect.bisect_right(rows, merge.bottom, key=lambda row: row[0])]


def _fill_down(sheet: Sheet, width: int) -> None:
    """A merged cell holds for each of its rows. What it covers may be stored, but is not shown."""
    for merge in sheet.merges:
        rows = _rows_of(merge, sheet.rows)
        if not rows or merge.left >= width:
            continue
        number, top = rows[0]
        shown = top[merge.left] if number == merge.top and merge.left < len(top) else ""
        for _, cells in rows:
            cells[merge.left : merge.right + 1] = [""] * len(cells[merge.left : merge.right + 1])
            _put(cells, merge.left, shown)
    if sheet.merges:
        sheet.rows = [row for row in sheet.rows if not all(map(is_blank, row[1]))]


def _fill_across(rows: list[Row], merges: list[Merge], header: list[str], namer: Namer) -> None:
    """And for each of its columns that has a header: the others only make a column look wide.

    A band across the table, like the year of the sites under it, is no input's value.
    """
    inputs = {place for place, text in enumerate(header) if text and namer(text)}
    for merge in merges:
        places = [
            place for place in range(merge.left + 1, min(merge.right + 1, len(header))) if header[place]
        ]
        for _, cells in _rows_of(merge, rows):
            for place in places:
                cell = cells[merge.left]
                if place in inputs and merge.left not in inputs and not is_blank(cell):
                    cell = Unusable(text_of(cell), "is merged from a column that is no input")
                _put(cells, place, cell)


def _put(cells: list[Cell], place: int, cell: Cell) -> None:
    cells.extend([""] * (place + 1 - len(cells)))
    cells[place] = cell
