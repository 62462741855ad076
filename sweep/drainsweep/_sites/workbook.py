"""Reads the sheet of a workbook that holds the sites."""

import io
import re
import warnings
import zipfile
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from .._errors import InputError, listed, readable_size, unknown
from .rows import MOST_CELLS, Matches, Row, check_size, filled, find_header

_LARGEST_UNPACKED = 2_000_000_000


def workbook_rows(raw: bytes, sheet: str | int | None, matches: Matches) -> list[Row]:
    def cells_of(name: str) -> list[list[Any]]:
        cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        # Dates and truth values become text, so that they are never taken for numbers.
        return [[cell if type(cell) in (str, float, int) else str(cell) for cell in row] for row in cells]

    try:
        formats_matter = raw.startswith(b"PK") and _inspect(raw)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = book.sheet_names if sheet is None else [_sheet_called(sheet, book.sheet_names)]
        sheets = {name: cells_of(name) for name in names}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"cannot open the workbook ({error}). Save it again as xlsx, with no password."
        ) from None
    named = {name: find_header(list(filled(cells[:5000])), matches)[1] for name, cells in sheets.items()}
    best = max(named.values(), default=0)
    # One word that is an input's name does not make a sheet of notes a rival.
    rivals = [name for name, count in named.items() if count > 1 or count == best > 0]
    if len(rivals) > 1:
        raise InputError(
            f"the sheets {listed(map(repr, rivals))} all hold sites. Set `sheet` to one of them."
        )
    if not sheets:
        return []
    name = rivals[0] if rivals else max(sheets, key=lambda name: len(sheets[name]))
    if formats_matter:
        _show_as_excel_does(raw, name, sheets[name])
    return list(filled(sheets[name]))


def _sheet_called(sheet: str | int, names: list[str]) -> str:
    for name in names:
        if name.strip().casefold() == str(sheet).strip().casefold():
            return name
    if isinstance(sheet, int) and 1 <= sheet <= len(names):
        return names[sheet - 1]
    raise unknown("sheet", sheet, names)


def _inspect(raw: bytes) -> bool:
    """Refuse a workbook that would not fit in memory. Returns whether it has errors, percentages or codes."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED:
            raise InputError(
                f"the workbook unpacks to over {readable_size(_LARGEST_UNPACKED)}. Save it as CSV."
            )
        special = False
        for name in archive.namelist():
            if name == "xl/styles.xml":
                styles = archive.read(name)
                special |= bool(re.search(rb'formatCode="(?:00+"|[0.#]+%)', styles))
                special |= bool(re.search(rb'numFmtId="(?:9|10)"', styles.partition(b"<cellXfs")[2]))
            elif re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                special |= b' t="e"' in xml
                rows, columns = _extent(re.findall(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', xml[:4096]))
                if not 0 < rows * columns <= MOST_CELLS:  # formatting alone stretches the declared range
                    check_size(*_extent(re.findall(rb'<c r="([A-Z]+)(\d+)"[^>/]*><[^/]', xml)))
    return special


def _extent(cells: list[tuple[bytes, bytes]]) -> tuple[int, int]:
    letters = max((column for column, _ in cells), key=lambda column: (len(column), column), default=b"")
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    return max((int(row) for _, row in cells), default=0), columns


def _show_as_excel_does(raw: bytes, sheet: str, cells: list[list[Any]]) -> None:
    """Calamine is fast, but gives 7 for 007, 0.5 for 50% and nothing for #N/A. Slow openpyxl knows."""
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that it would drop on saving
        rows = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)[sheet].iter_rows()
        for row, styled_row in zip(cells, rows, strict=False):
            for place, styled in enumerate(styled_row[: len(row)]):
                value, shape = styled.value, styled.number_format or ""
                if styled.data_type == "e":
                    row[place] = str(value)
                elif type(value) in (int, float) and re.fullmatch(r"[0.#]+%", shape):
                    row[place] = f"{value * 100:.15g}%"
                elif type(value) is int and re.fullmatch("00+", shape):
                    row[place] = f"{value:0{len(shape)}d}"
