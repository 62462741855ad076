"""Reads the rows of a CSV or TSV file."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import cast

from .._errors import InputError
from .._text import decode, encoding_of
from .header_rows import Namer, find_header
from .rows import (
    HEADER_WITHIN,
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    Cell,
    Row,
    Sheet,
    check_size,
    past_the_limit,
)

_SAMPLE = 1_000_000  # bytes
_WIDEST_SHEET = 16_384  # an export may pad its rows to this
_REMEDY = "Save it as UTF-8, or set `encoding`."
_OPEN_QUOTE = 'a quote (") that does not close in its own row. Remove it, or double it.'
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta|head)", re.IGNORECASE)


def read_text_table(raw: bytes, encoding: str | None, namer: Namer) -> Sheet:
    if len(raw) > _SAMPLE:
        _check_size_ahead(raw, encoding, namer)
    text, delimiter = _with_delimiter(decode(raw, encoding, _REMEDY), namer)
    if _MARKUP.match(text):
        raise InputError("this is a web page or XML, whatever its name. Open it, and save it as xlsx or CSV.")
    rows: list[Row] = []
    try:
        rows.extend(_rows(text, delimiter, strict=True))
        strict = True
    except csv.Error:  # text after a closing quote is harmless
        rows.clear()
        strict = False
        try:
            rows.extend(_rows(text, delimiter, strict=False))
        except csv.Error:
            raise InputError(f"row {rows[-1][0] + 1 if rows else 1} has {_OPEN_QUOTE}") from None
    if '"' in text:
        _check_quotes(rows, delimiter, strict)
    return Sheet(rows, delimiter)


def _with_delimiter(text: str, namer: Namer) -> tuple[str, str]:
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return text[declared.end() :], declared[1]
    return text, max(";\t,|", key=lambda candidate: _delimiter_score(text[:100_000], candidate, namer))


def _check_size_ahead(raw: bytes, encoding: str | None, namer: Namer) -> None:
    """Counts in the bytes, since the cells would take forty times their memory."""
    try:
        start = raw[:_SAMPLE].decode(encoding or encoding_of(raw[:4], _REMEDY), errors="replace")
    except (InputError, LookupError):
        start = raw[:_SAMPLE].decode("latin-1")
    start = re.sub(r"\r+\n?", "\n", start.replace("\0", "").lstrip("\ufeff"))
    sample, delimiter = _with_delimiter(start, namer)
    first_rows = _first_rows(sample[:100_000], delimiter)
    above_sites = first_rows[find_header(first_rows, namer)][0] if first_rows else 0
    lines = raw.count(b"\n") or raw.count(b"\r")
    heading = "".join(sample.split("\n", above_sites)[:above_sites])
    rows = lines - above_sites + (0 if raw[-4:].rstrip(b"\0").endswith((b"\n", b"\r")) else 1)
    cells = raw.count(delimiter.encode()) - heading.count(delimiter) + rows
    if rows > MOST_ROWS or cells > MOST_CELLS:
        raise past_the_limit(rows, round(cells / max(rows, 1)))


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[Row]:
    # StringIO would hold four bytes for each letter.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), encoding="utf-8", newline="\n")
    reader = csv.reader(_narrow(lines, delimiter), delimiter=delimiter, skipinitialspace=True, strict=strict)
    count, widest = 0, 0
    for number, cells in enumerate(reader, 1):
        while len(cells) > MOST_COLUMNS and cells[-1] == "":
            cells.pop()
        if any(map(str.strip, cells)):
            count += 1
            if len(cells) > widest or count % 10_000 == 0:
                widest = max(widest, len(cells))
                check_size(count - HEADER_WITHIN, widest)
            yield number, cast("list[Cell]", cells)


def _narrow(lines: Iterable[str], delimiter: str) -> Iterator[str]:
    for line in lines:
        if len(line) > _WIDEST_SHEET and line.count(delimiter) > _WIDEST_SHEET:
            raise past_the_limit(1, line.count(delimiter) + 1)
        yield line


def _first_rows(sample: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    try:
        rows.extend(itertools.islice(_rows(sample, delimiter, strict=False), HEADER_WITHIN))
    except csv.Error:
        return []
    except InputError:  # too wide: this is the delimiter, and the whole file will be refused for it
        return [(1, [""] * MOST_COLUMNS)] * HEADER_WITHIN
    return rows


def _delimiter_score(sample: str, delimiter: str, namer: Namer) -> tuple[int, int, int]:
    """Inputs named in the header, then rows as wide as it, then its width."""
    rows = _first_rows(sample, delimiter)
    if not rows:
        return 0, 0, 0
    at = find_header(rows, namer)
    header = rows[at][1]
    named = sum(namer(str(cell)) is not None for cell in header)
    return named, sum(len(cells) == len(header) > 1 for _, cells in rows[at + 1 :]), len(header)


def _check_quotes(rows: list[Row], delimiter: str, strict: bool) -> None:
    """A quote that closes in a later row has swallowed the sites between."""
    beside_number = re.compile(rf"{re.escape(delimiter)}\d|\d{re.escape(delimiter)}")
    for number, cells in rows:
        for cell in map(str, cells):
            if "\n" in cell:
                whole_rows = cell.count(delimiter) == cell.count("\n") * (len(cells) - 1)
                if not strict or (whole_rows and beside_number.search(cell)):
                    raise InputError(f"row {number} has {_OPEN_QUOTE}")
