"""Reads a CSV, TSV or workbook into rows of cells, and finds the header among them."""

import csv
import io
import itertools
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import InputError, listed, readable_size, unknown
from .._text import decode, read_bytes
from .._units import NUMBER

MOST_ROWS, MOST_COLUMNS, MOST_CELLS, LARGEST_FILE = 2_000_000, 1_000, 60_000_000, 500_000_000
_LARGEST_UNPACKED = 2_000_000_000
_HEADER_WITHIN = 100  # rows that are not empty

Cell = str | float
Row = tuple[int, list[Cell]]  # the row's number, as a spreadsheet shows it, and its cells
Matches = Callable[[str], bool]


@dataclass
class Grid:
    header: list[str]
    rows: list[Row]  # those under the header that are not empty
    delimiter: str = ""


def text_of(cell: Cell) -> str:
    """A workbook keeps the name 12 as the float 12.0."""
    return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"


def read_grid(path: Path, sheet: str | int | None, encoding: str | None, matches: Matches) -> Grid:
    raw = read_bytes(path, LARGEST_FILE)
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        rows, delimiter = _workbook_rows(raw, sheet, matches), ""
    else:
        rows, delimiter = _text_rows(decode(raw, encoding, "Save it as UTF-8, or set `encoding`."), matches)
    if not rows:
        raise InputError("the table is empty.")
    at = _find_header(rows, matches)[1]
    _check_size(len(rows) - at - 1, max(len(cells) for _, cells in rows))
    return Grid([text_of(cell) for cell in rows[at][1]], rows[at + 1 :], delimiter)


def _check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise InputError(
            f"{rows:,} rows of {columns:,} columns are past the limit of {MOST_ROWS:,} rows, "
            f"{MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells. Split the table, or delete stray cells."
        )


def _filled(rows: Iterable[list[Any]]) -> Iterator[Row]:
    for number, cells in enumerate(rows, 1):
        if any(not isinstance(cell, str) or cell.strip() for cell in cells):
            yield number, cells


def _find_header(rows: list[Row], matches: Matches) -> tuple[tuple[int, bool, int], int]:
    """The score and index of the row that names the most inputs. Titles may stand above it."""

    def score(cells: list[Cell]) -> tuple[int, bool, int]:
        texts = [text for text in map(text_of, cells[:MOST_COLUMNS]) if text]
        return sum(map(matches, texts)), not any(re.fullmatch(NUMBER, text) for text in texts), len(texts)

    scores = [score(cells) for _, cells in rows[:_HEADER_WITHIN]] or [(0, False, 0)]
    return max(scores), scores.index(max(scores))


def _text_rows(text: str, matches: Matches) -> tuple[list[Row], str]:
    _check_size(text.count("\n") - _HEADER_WITHIN, 1)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(";\t,|", key=lambda candidate: _delimiter_score(text[:100_000], candidate, matches))
    if text.count(delimiter) > MOST_CELLS:
        raise InputError(f"the table is past the limit of {MOST_CELLS:,} cells. Split it.")
    try:
        return list(_filled(_reader(text, delimiter, strict=True))), delimiter
    except csv.Error:
        pass
    # Text after a closing quote is harmless. A quote that never closes would swallow rows.
    rows: list[Row] = []
    try:
        for row in _filled(_reader(text, delimiter, strict=False)):
            if any("\n" in str(cell) for cell in row[1]):
                raise InputError(
                    f'row {row[0]} has a quote (") that does not close. Remove it, or double it.'
                )
            rows.append(row)
    except csv.Error as error:
        after = rows[-1][0] if rows else 0
        raise InputError(
            f'cannot read row {after + 1} ({error}). Look for a quote (") that does not close.'
        ) from None
    return rows, delimiter


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter_score(sample: str, delimiter: str, matches: Matches) -> tuple[int, int, int]:
    """Inputs named in the header, then rows as wide as it, then its width."""
    try:
        rows = list(itertools.islice(_filled(_reader(sample, delimiter, strict=False)), _HEADER_WITHIN))
    except csv.Error:
        return 0, 0, 0
    (named, _, _), at = _find_header(rows, matches)
    width = len(rows[at][1]) if rows else 0
    return named, sum(len(cells) == width > 1 for _, cells in rows[at + 1 :]), width


def _workbook_rows(raw: bytes, sheet: str | int | None, matches: Matches) -> list[Row]:
    from python_calamine import CalamineError, CalamineWorkbook

    def rows_of(name: str) -> list[Row]:
        cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        # Dates and truth values become text, so that they are never taken for numbers.
        plain = ([cell if type(cell) in (str, float, int) else str(cell) for cell in row] for row in cells)
        return list(_filled(plain))

    try:
        _check_archive(raw)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = book.sheet_names
        if isinstance(sheet, int) and 1 <= sheet <= len(names):
            return rows_of(str(sheet) if str(sheet) in names else names[sheet - 1])
        if sheet is not None:
            for name in (name for name in names if name.strip().casefold() == str(sheet).strip().casefold()):
                return rows_of(name)
            raise unknown("sheet", sheet, names)
        sheets = {name: rows_of(name) for name in names}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"cannot open the workbook ({error}). Save it again as xlsx, with no password."
        ) from None
    named = {name: _find_header(rows, matches)[0][0] for name, rows in sheets.items()}
    best = max(named.values(), default=0)
    # One word that is an input's name does not make a sheet of notes a rival.
    rivals = [name for name, count in named.items() if count > 1 or count == best > 0]
    if len(rivals) > 1:
        raise InputError(
            f"the sheets {listed(map(repr, rivals))} all hold sites. Set `sheet` to one of them."
        )
    return sheets[rivals[0]] if rivals else max(sheets.values(), key=len, default=[])


def _check_archive(raw: bytes) -> None:
    """Refuse a workbook that would not fit in memory, before it is read."""
    if not raw.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED:
            raise InputError(
                f"the workbook unpacks to over {readable_size(_LARGEST_UNPACKED)}. Save it as CSV."
            )
        for name in (name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
            with archive.open(name) as member:
                start = member.read(4096)
                declared = re.findall(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', start)
                rows, columns = _extent(declared)
                if (
                    not declared or rows * columns > MOST_CELLS
                ):  # formatting alone stretches the declared range
                    _check_size(
                        *_extent(re.findall(rb'<c r="([A-Z]+)(\d+)"[^>/]*><[^/]', start + member.read()))
                    )


def _extent(cells: list[tuple[bytes, bytes]]) -> tuple[int, int]:
    letters = max((column for column, _ in cells), key=lambda column: (len(column), column), default=b"")
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    return max((int(row) for _, row in cells), default=0), columns
