"""Reads a large xlsx sheet through calamine, several times as fast, if it shows just what it stores."""

import io
import re
from collections.abc import Collection

from ..rows import MOST_CELLS, Row, is_blank

WORTH_IT = 500_000  # bytes of a sheet's XML
_IN_STRINGS = (b"vertAlign", b"strike", b"_x00")  # older releases of calamine leave such escapes in
_IN_SHEETS = (
    *(b't="e"', b't="d"', b"mergeCell", b'hidden="1', b'hidden="t', b"sheetCalcPr"),
    *(b"</f></c>", b"/></c>", b"<v/>", b"<v />", b"<v></v>"),  # a formula with no value
    b"='",  # attributes in quotes that the other signs would miss
)


def is_plain(sheet: bytes, strings: bytes, formatted_styles: Collection[str]) -> bool:
    """Whether the XML has nothing that calamine would miss, and fills a fair part of its rectangle."""
    styles = (f' s="{style}"'.encode() for style in formatted_styles)
    if "0" in formatted_styles or any(sign in sheet for sign in (*_IN_STRINGS, *_IN_SHEETS, *styles)):
        return False
    cells = sheet.count(b'<c r="')
    if not cells or cells != sheet.count(b"<c ") or any(sign in strings for sign in _IN_STRINGS):
        return False
    last_row = re.match(rb'<c r="[A-Z]+(\d+)', sheet[sheet.rfind(b'<c r="') :])
    if last_row is None or re.search(rb'<c r="[A-Z]{2}', sheet):  # past column Z
        return False
    return int(last_row[1]) * 26 <= min(30 * cells, MOST_CELLS)


def plain_rows(raw: bytes, name: str) -> list[Row] | None:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        page = CalamineWorkbook.from_filelike(io.BytesIO(raw)).get_sheet_by_name(name)
    except CalamineError:
        return None
    return [
        (number, [cell if type(cell) is float else str(cell) for cell in cells])
        for number, cells in enumerate(page.to_python(skip_empty_area=False), 1)
        if not all(map(is_blank, cells))  # type: ignore[arg-type]
    ]
