"""Opens a workbook, and reads the sheet that holds the table."""

import itertools
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from xml.etree.ElementTree import ParseError

from ..._errors import InputError, listed, unknown
from ..rows import HEADER_WITHIN, MOST_COLUMNS, Row, Sheet, check_size, is_blank
from .ods import OdsBook
from .package import Package
from .tab import SparseRow, Tab
from .xlsb import XlsbBook
from .xlsx import XlsxBook

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError),  # of the archive
    *(ParseError, struct.error, LookupError, ValueError, OverflowError),  # of what is in it
)
# How many inputs the header of these rows names: of those that 0.1 knew, and of all.
CountInputs = Callable[[list[Row]], tuple[int, int]]


def read_workbook(raw: bytes, sheet: str | int | None, count_inputs: CountInputs) -> Sheet:
    try:
        tabs = _tabs(raw)
        if not tabs:
            return Sheet()
        return _whole(_likeliest(tabs, count_inputs) if sheet is None else _called(sheet, tabs))
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"cannot open the workbook ({error}). Save it again as xlsx, with no password."
        ) from None


def _tabs(raw: bytes) -> list[Tab]:
    if not raw.startswith(b"PK"):
        from .xls import XlsBook

        return XlsBook(raw).tabs()
    package = Package(raw)
    if "content.xml" in package:
        return OdsBook(package).tabs()
    for main in (package.links("").get("officeDocument", ""), "xl/workbook.xml", "xl/workbook.bin"):
        if main in package and not main.startswith(("word/", "ppt/")):
            return (XlsbBook if main.endswith(".bin") else XlsxBook)(package, main).tabs()
    raise ValueError("the archive holds no spreadsheet")


def _called(sheet: str | int, tabs: list[Tab]) -> Tab:
    for tab in tabs:
        if tab.name.strip().casefold() == str(sheet).strip().casefold():
            return tab
    if isinstance(sheet, int) and 1 <= sheet <= len(tabs):
        return tabs[sheet - 1]
    raise unknown("sheet", sheet, [tab.name for tab in tabs])


def _likeliest(tabs: list[Tab], count_inputs: CountInputs) -> Tab:
    visible = [tab for tab in tabs if not tab.hidden]
    if len(tabs) == len(visible) == 1:
        return tabs[0]
    rivals = _holding_inputs(visible, count_inputs)
    if len(rivals) > 1:
        names = listed(repr(tab.name) for tab in rivals)
        raise InputError(f"the sheets {names} all hold sites. Set `sheet` to one of them.")
    if rivals:
        return rivals[0]
    if hidden := _holding_inputs([tab for tab in tabs if tab.hidden], count_inputs):
        raise InputError(
            f"no visible sheet names an input, but the hidden sheet {hidden[0].name!r} does. "
            "To read it, set `sheet` to its name."
        )
    return max(visible or tabs, key=lambda tab: len(_first_rows(tab)))


def _holding_inputs(tabs: list[Tab], count_inputs: CountInputs) -> list[Tab]:
    """A sheet that 0.1 would have chosen gains no rival by the names that were added since."""
    counts = [count_inputs(_first_rows(tab)) for tab in tabs]
    named = [released for released, _ in counts]
    if not any(named):
        named = [every for _, every in counts]
    # One word that is an input's name does not make a sheet of notes a rival.
    return [tab for tab, count in zip(tabs, named, strict=True) if count > 1 or count == max(named) > 0]


def _first_rows(tab: Tab) -> list[Row]:
    rows = itertools.islice(_filled(tab.rows(Sheet())), HEADER_WITHIN)
    return [_dense(row, min(max(row[1]) + 1, MOST_COLUMNS)) for row in rows]


def _whole(tab: Tab) -> Sheet:
    sheet = Sheet(warnings=[f"the sheet {tab.name!r} is hidden."] if tab.hidden else [])
    sheet.rows = tab.at_once() or sorted(_within_limits(tab.rows(sheet)), key=lambda row: row[0])
    return sheet


def _within_limits(rows: Iterable[SparseRow]) -> Iterator[Row]:
    widest = 0
    for count, row in enumerate(_filled(rows)):
        width = max(row[1]) + 1
        if width > MOST_COLUMNS:
            width = max(place for place, cell in row[1].items() if not is_blank(cell)) + 1
        widest = max(widest, width)
        check_size(count - HEADER_WITHIN, widest)
        yield _dense(row, width)


def _filled(rows: Iterable[SparseRow]) -> Iterator[SparseRow]:
    return (row for row in rows if not all(map(is_blank, row[1].values())))


def _dense(row: SparseRow, width: int) -> Row:
    number, cells = row
    return number, [cells.get(place, "") for place in range(width)]
