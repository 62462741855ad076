"""Exports a result as a CSV or xlsx table, with units in the headers and the status in words."""

import itertools
import math
import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._errors import InputError
from .._paths import replacing
from .._version import FORMAT_VERSION
from .destination import check_destination
from .read import status_codes, status_words

MOST_ROWS = {".csv": 5_000_000, ".xlsx": 1_048_575}
TABLE_SUFFIXES = tuple(MOST_ROWS)
_MOST_COLUMNS = 16_384  # a spreadsheet's limit
_FORMULA = re.compile(r"(?![+-]?[\d.,]*$)[\s]*[=+\-@]|[\t\r]")


def row_dims(dataset: xr.Dataset) -> list[Any]:
    """A result over sites has a row for each site, and any other has one for each point."""
    arrays = sorted(dataset.data_vars.values(), key=lambda array: -array.ndim)
    dims = list(dict.fromkeys(dim for array in arrays for dim in array.dims))
    return ["site"] if "site" in dataset.dims else dims


def _shape(dataset: xr.Dataset) -> tuple[int, int]:
    dims = row_dims(dataset)
    widths = (
        math.prod(n for dim, n in array.sizes.items() if dim not in dims)
        for array in dataset.data_vars.values()
    )
    return math.prod(dataset.sizes[dim] for dim in dims), sum(widths) + len(dataset.coords)


def check_table(dataset: xr.Dataset, target: Path) -> None:
    (rows, columns), most = _shape(dataset), MOST_ROWS[target.suffix.lower()]
    if rows > most or columns > _MOST_COLUMNS or rows * columns > 40 * most:
        raise InputError(
            f"{target} would have {rows:,} rows and {columns:,} columns, past the limit of {most:,} rows, "
            f"{_MOST_COLUMNS:,} columns or {40 * most:,} cells. Store netCDF, or select a part first."
        )
    check_destination(target, rows * columns * 12)


def to_frame(dataset: xr.Dataset) -> pd.DataFrame:
    """Dimensions that are not the rows' are spread over columns: `length [m] (method=full)`."""
    dims = row_dims(dataset)
    sizes = {dim: dataset.sizes[dim] for dim in dims}
    labels = [
        name for name, array in dataset.coords.items() if set(array.dims) <= set(dims) and name not in dims
    ]
    dataset = dataset.compute()
    columns: dict[str, Any] = {}
    for name in [*dims, *sorted(labels, key=lambda name: dataset[name].ndim == 0), *dataset.data_vars]:
        array = dataset[name]
        unit = array.attrs.get("units", "1")
        header = name if unit == "1" else f"{name} [{unit}]"
        across = [dim for dim in array.dims if dim not in dims]
        for index in itertools.product(*(range(array.sizes[dim]) for dim in across)):
            at = dict(zip(across, index, strict=True))
            values = array.variable.isel(at).set_dims(sizes).values.reshape(-1)
            if "flag_meanings" in array.attrs:
                words = status_words(array)
                codes = status_codes(values, len(words), otherwise=len(words))
                values = np.array([*words, ""], dtype=object)[codes]
            where = ", ".join(f"{dim}={_with_unit(dataset[dim][i])}" for dim, i in at.items())
            title = f"{header} ({where})" if at else str(header)
            while title in columns:
                title += "_"
            columns[title] = values
    return pd.DataFrame(columns)


def _with_unit(label: xr.DataArray) -> str:
    unit = label.attrs.get("units", "1")
    return str(label.values) if unit == "1" else f"{label.values} {unit}"


def write_table(dataset: xr.Dataset, target: Path) -> None:
    check_table(dataset, target)
    frame = to_frame(dataset)
    with replacing(target) as temporary:
        (_write_csv if target.suffix.lower() == ".csv" else _write_xlsx)(frame, temporary)


def is_exported(path: Path) -> bool:
    """Whether a table looks like one that `write_table` made."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as book:
            marks = "docProps/custom.xml"
            return marks in book.namelist() and b"drainsweep_format_version" in book.read(marks)
    with path.open("rb") as file:
        header = file.readline(10**6)
    return b"method" in header and b"status" in header


def _as_text(cell: Any) -> Any:
    """A spreadsheet would run a CSV cell that begins like a formula; an apostrophe keeps it text."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _write_csv(frame: pd.DataFrame, path: Path) -> None:
    plain = all(map(str.isascii, frame.columns))
    for name in frame.select_dtypes(exclude="number"):
        frame[name] = [_as_text(cell) for cell in frame[name].tolist()]
        plain = plain and "".join(map(str, frame[name].tolist())).isascii()
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    frame.rename(columns=_as_text).to_csv(path, index=False, encoding="ascii" if plain else "utf-8-sig")


def _write_xlsx(frame: pd.DataFrame, path: Path) -> None:
    import xlsxwriter

    book = xlsxwriter.Workbook(path, {"constant_memory": True})
    book.set_custom_property("drainsweep_format_version", FORMAT_VERSION)
    sheet = book.add_worksheet("results")
    sheet.freeze_panes(1, 1)
    bold = book.add_format({"bold": True})
    for column, header in enumerate(frame.columns):
        sheet.set_column(column, column, min(max(len(header) + 2, 12), 40))
        sheet.write_string(0, column, header, bold)
    for row, cells in enumerate(frame.itertuples(index=False, name=None), 1):
        for column, cell in enumerate(cells):
            if not isinstance(cell, int | float):
                sheet.write_string(row, column, str(cell))
            elif math.isfinite(cell):
                sheet.write_number(row, column, cell)
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise OSError(f"could not write the workbook: {error}") from error
