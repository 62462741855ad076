"""Reads the old xls format, through xlrd."""

import io
from collections.abc import Iterator
from functools import partial

import xlrd

from ..rows import Cell, Merge, Sheet, Unusable
from .formats import BUILT_IN, NumberFormat, number_format
from .tab import ERRORS, PLAIN, Font, SparseRow, Tab, error_cell, in_font, rich_text, runs_of


class XlsBook:
    def __init__(self, raw: bytes) -> None:
        try:
            self._book = xlrd.open_workbook(
                file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
        except Exception as error:  # xlrd has no one error for a damaged file
            raise ValueError(str(error) or "it is damaged") from None
        self._fonts = {
            index: Font(font.escapement == 1, bool(font.struck_out))
            for index, font in enumerate(self._book.font_list)
        }
        self._styles = [
            (self._format(style.format_key), self._fonts.get(style.font_index, PLAIN))
            for style in self._book.xf_list
        ]

    def tabs(self) -> list[Tab]:
        return [
            Tab(page.name, page.visibility != 0, partial(self._rows, page)) for page in self._book.sheets()
        ]

    def _format(self, key: int) -> NumberFormat | None:
        stored = self._book.format_map.get(key)
        code = (stored and stored.format_str) or BUILT_IN.get(key, "")
        return number_format(code, bool(self._book.datemode))

    def _rows(self, page: xlrd.sheet.Sheet, sheet: Sheet) -> Iterator[SparseRow]:
        sheet.merges = [Merge(top + 1, left, end, past - 1) for top, end, left, past in page.merged_cells]
        sheet.hidden_rows = {row + 1 for row, look in page.rowinfo_map.items() if look.hidden}
        sheet.hidden_columns = {place for place, look in page.colinfo_map.items() if look.hidden}
        for row in range(page.nrows):
            kinds = enumerate(page.row_types(row))
            filled = [place for place, kind in kinds if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)]
            yield row + 1, {place: self._shown(page, row, place) for place in filled}

    def _shown(self, page: xlrd.sheet.Sheet, row: int, place: int) -> Cell:
        cell = page.cell(row, place)
        shape, font = self._styles[cell.xf_index] if cell.xf_index < len(self._styles) else (None, PLAIN)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(ERRORS.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype != xlrd.XL_CELL_TEXT:
            return in_font(shape.number(cell.value) if shape else float(cell.value), font)
        if not cell.value:
            return Unusable("", "is empty, or a formula that was never calculated")
        if changes := page.rich_text_runlist_map.get((row, place)):
            text = rich_text(runs_of(cell.value, [(start, self._fonts[key]) for start, key in changes]), font)
            return shape.text(text) if shape else text
        return in_font(shape.text(cell.value) if shape else cell.value, font)
