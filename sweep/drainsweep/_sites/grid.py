"""Reads a CSV, TSV or workbook into a header and the rows under it."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .._errors import InputError
from .._text import decode, read_bytes
from .rows import (
    HEADER_WITHIN,
    MOST_CELLS,
    Matches,
    Row,
    check_size,
    filled,
    find_header,
    header_score,
    is_number,
    text_of,
)

LARGEST_FILE = 500_000_000
_OPEN_QUOTE = 'a quote (") that does not close in its own row. Remove it, or double it.'


@dataclass
class Grid:
    header: list[str]
    rows: list[Row]  # those under the header that are not empty
    delimiter: str = ""


def second_header(row: int) -> InputError:
    return InputError(f"row {row} is a second header. Keep one table, with one header, in a file or sheet.")


def read_grid(path: Path, sheet: str | int | None, encoding: str | None, matches: Matches) -> Grid:
    raw = read_bytes(path, LARGEST_FILE)
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from .workbook import workbook_rows

        rows, delimiter = workbook_rows(raw, sheet, matches), ""
    else:
        rows, delimiter = _text_rows(decode(raw, encoding, "Save it as UTF-8, or set `encoding`."), matches)
    if not rows:
        raise InputError("the table is empty.")
    at, _ = find_header(rows, matches)
    check_size(len(rows) - at - 1, max(len(cells) for _, cells in rows))
    for (_, cells), (_, below) in itertools.pairwise(rows[:at]):  # a table there would be lost as a title
        named, wordy, width = header_score(cells, matches)
        if named and wordy and width > 1 and any(map(is_number, below)):
            raise second_header(rows[at][0])
    return Grid([text_of(cell) for cell in rows[at][1]], rows[at + 1 :], delimiter)


def _text_rows(text: str, matches: Matches) -> tuple[list[Row], str]:
    check_size(text.count("\n") - HEADER_WITHIN, 1)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(";\t,|", key=lambda candidate: _delimiter_score(text[:100_000], candidate, matches))
    if text.count(delimiter) > MOST_CELLS:
        raise InputError(f"the table is past the limit of {MOST_CELLS:,} cells. Split it.")
    # Text after a closing quote is harmless, so a file that is not strict CSV is read again leniently.
    rows: list[Row] = []
    for strict in (True, False):
        rows.clear()
        try:
            rows.extend(filled(_reader(text, delimiter, strict)))
            break
        except csv.Error:
            if not strict:
                raise InputError(f"row {rows[-1][0] + 1 if rows else 1} has {_OPEN_QUOTE}") from None
    if '"' in text:
        for number, cells in rows:
            for cell in (cell for cell in map(str, cells) if "\n" in cell):
                whole_rows = cell.count(delimiter) == cell.count("\n") * (len(cells) - 1)
                if not strict or (whole_rows and re.search(rf"[{delimiter}]\d|\d[{delimiter}]", cell)):
                    raise InputError(f"row {number} has {_OPEN_QUOTE}")
    return rows, delimiter


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter_score(sample: str, delimiter: str, matches: Matches) -> tuple[int, int, int]:
    """Inputs named in the header, then rows as wide as it, then its width."""
    try:
        rows = list(itertools.islice(filled(_reader(sample, delimiter, strict=False)), HEADER_WITHIN))
    except csv.Error:
        return 0, 0, 0
    at, named = find_header(rows, matches)
    width = len(rows[at][1]) if rows else 0
    return named, sum(len(cells) == width > 1 for _, cells in rows[at + 1 :]), width
