"""Exports a result as a CSV or xlsx table, with units in the headers and the status in words."""

import io
import math
import re
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from .._display import Display
from .._errors import InputError, quoted, warn
from .._lazy.compute import compute
from .._paths import replacing
from .._version import FORMAT_VERSION
from .columns import table_shape, to_frame
from .destination import check_destination
from .storable import with_plain_values

MOST_ROWS = {".csv": 5_000_000, ".xlsx": 1_048_575}
TABLE_SUFFIXES = tuple(MOST_ROWS)
_MOST_COLUMNS = 16_384  # a spreadsheet's limit
_FORMULA = re.compile(r"(?![+-]?[\d.,]*$)[\s]*[=+\-@]|[\t\r]")
_LONGEST_CELL, _MOST_DIGITS = 32_767, 15  # likewise
_LINE_HEIGHT = 15  # points
_BUTTON = 4  # characters that a filter's button takes
_ROWS_MEASURED = 1000  # for the columns' widths


def check_table(dataset: xr.Dataset, target: Path) -> None:
    (rows, columns), most = table_shape(dataset), MOST_ROWS[target.suffix.lower()]
    if rows > most or columns > _MOST_COLUMNS or rows * columns > 40 * most:
        raise InputError(
            f"{target} would have {rows:,} rows and {columns:,} columns, past the limit of {most:,} rows, "
            f"{_MOST_COLUMNS:,} columns or {40 * most:,} cells. Store netCDF, or select a part first."
        )
    check_destination(target, rows * columns * 12)


def write_table(
    dataset: xr.Dataset,
    target: Path,
    display: Display | None = None,
    record: Callable[[Path, Path], None] | None = None,
) -> None:
    """`record` is given the finished table and `target`, just before one takes the other's place."""
    display = display or Display()
    display.check(dataset)
    check_table(dataset, target)
    frame = to_frame(with_plain_values(compute(dataset)), display)
    with replacing(target) as temporary:
        if target.suffix.lower() == ".csv":
            _write_csv(frame, temporary, display.has_units)
        else:
            _write_xlsx(frame, temporary, display.has_units)
        if record:
            record(temporary, target)


def _as_text(cell: object) -> object:
    """A spreadsheet would run a CSV cell that begins like a formula; an apostrophe keeps it text."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _write_csv(frame: pd.DataFrame, path: Path, to_read: bool) -> None:
    plain = all(map(str.isascii, frame.columns))
    for name in frame.select_dtypes(exclude="number"):
        frame[name] = [_as_text(cell) for cell in frame[name].tolist()]
        plain = plain and "".join(map(str, frame[name].tolist())).isascii()
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    with path.open("w", encoding="ascii" if plain else "utf-8-sig", newline="") as file:
        frame.rename(columns=_as_text).to_csv(file, index=False, float_format="%.15g" if to_read else None)


def _write_xlsx(frame: pd.DataFrame, path: Path, to_read: bool) -> None:
    import xlsxwriter

    # Zipped in memory: a zip file that fails on disk complains again when it is collected.
    zipped = io.BytesIO()
    book = xlsxwriter.Workbook(zipped, {"constant_memory": True, "tmpdir": path.parent, "use_zip64": True})
    book.set_custom_property("drainsweep_format_version", FORMAT_VERSION)
    sheet = book.add_worksheet("results")
    sheet.freeze_panes(1, 1)
    heading = book.add_format({"bold": True, **({"text_wrap": True, "valign": "top"} if to_read else {})})
    lines = 1
    for column, header in enumerate(frame.columns):
        width = _fitted_width(frame[header]) if to_read else min(max(len(header) + 2, 12), 40)
        lines = max(lines, len(textwrap.wrap(header, width - _BUTTON, break_on_hyphens=False)))
        sheet.set_column(column, column, width)
        sheet.write_string(0, column, header, heading)
    if to_read:
        sheet.set_row(0, _LINE_HEIGHT * lines)  # LibreOffice does not fit it, and would hide the units
        sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)
    for row, cells in enumerate(frame.itertuples(index=False, name=None), 1):
        for column, cell in enumerate(cells):
            _write_cell(sheet, row, column, cell)
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None  # the system's own error, which names the cause
    path.write_bytes(zipped.getbuffer())


def _write_cell(sheet: Any, row: int, column: int, cell: object) -> None:
    """What a spreadsheet's numbers cannot hold, like infinity or a long ID, is text."""
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif (isinstance(cell, float) and math.isfinite(cell)) or (
        isinstance(cell, int) and abs(cell) < 10**_MOST_DIGITS
    ):
        sheet.write_number(row, column, cell)
    elif cell == cell:  # NaN and NaT stay empty
        if len(text := str(cell)) > _LONGEST_CELL:
            warn(f"row {row + 1}: {quoted(text)} is cut to the {_LONGEST_CELL:,} characters of an xlsx cell.")
        sheet.write_string(row, column, text)


def _fitted_width(column: pd.Series) -> int:
    """In characters. A header may wrap between its words, and needs room for the filter's button."""
    header = str(column.name)
    longest = max(map(len, map(str, column.head(_ROWS_MEASURED))), default=0)
    for_header = max(min(len(header), 22), *map(len, header.split(" "))) + _BUTTON
    return min(max(longest + 2, for_header), 80)
