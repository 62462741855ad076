"""Reads xlsx and xlsm, strict or not."""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from xml.etree.ElementTree import Element

from ..rows import MOST_COLUMNS, Cell, Merge, Row, Sheet, Unusable
from .formats import BUILT_IN, IS_A_DATE, NumberFormat, number_format
from .package import Package, attributes, is_true, local
from .plain import WORTH_IT, is_plain, plain_rows
from .tab import PLAIN, Font, Runs, SparseRow, Tab, error_cell, in_font, rich_text, uncalculated


class XlsxBook:
    def __init__(self, package: Package, main: str) -> None:
        self._package, self._links, self._tree = package, package.links(main), package.tree(main)
        self._strings_part = self._links.get("sharedStrings", "xl/sharedStrings.xml")
        calculation = self._settings("calcPr")
        self._needs_calculating = is_true(calculation.get("fullCalcOnLoad")) or not (
            is_true(calculation.get("calcOnSave", "1")) and is_true(calculation.get("calcCompleted", "1"))
        )

    def tabs(self) -> list[Tab]:
        tabs = []
        for sheet in map(attributes, self._tree.iterfind("{*}sheets/{*}sheet")):
            name, part = sheet["name"], self._links.get(sheet.get("id", ""), "")
            hidden = sheet.get("state", "visible") != "visible"
            tabs.append(Tab(name, hidden, partial(self._rows, part), partial(self._at_once, name, part)))
        return tabs

    def _at_once(self, name: str, part: str) -> list[Row] | None:
        if self._package.size(part) <= WORTH_IT or self._conditional_formats:
            return None
        sheet, strings = self._package.read(part), self._package.read(self._strings_part)
        has_placeholders = self._needs_calculating and (b"<f>" in sheet or b"<f " in sheet)
        if has_placeholders or not is_plain(sheet, strings, self._formats | self._fonts):
            return None
        return plain_rows(self._package.raw, name)

    def _settings(self, tag: str) -> dict[str, str]:
        element = self._tree.find(f"{{*}}{tag}")
        return {} if element is None else element.attrib

    @cached_property
    def _styles(self) -> Element:
        return self._package.tree(self._links.get("styles", "xl/styles.xml"))

    @cached_property
    def _fonts(self) -> dict[str, Font]:
        """By the number of a cell's style, where the font matters."""
        known = {
            str(index): _font(font) for index, font in enumerate(self._styles.iterfind("{*}fonts/{*}font"))
        }
        fonts = (
            known.get(style.get("fontId", "0"), PLAIN) for style in self._styles.iterfind("{*}cellXfs/{*}xf")
        )
        return {str(index): font for index, font in enumerate(fonts) if font != PLAIN}

    @cached_property
    def _formats(self) -> dict[str, NumberFormat]:
        """By the number of a cell's style, where the format matters."""
        codes = BUILT_IN | {
            int(entry.get("numFmtId", 0)): entry.get("formatCode", "")
            for entry in self._styles.iterfind("{*}numFmts/{*}numFmt")
        }
        from_1904 = is_true(self._settings("workbookPr").get("date1904"))
        formats = {
            str(index): number_format(codes.get(int(style.get("numFmtId", 0)), ""), from_1904)
            for index, style in enumerate(self._styles.iterfind("{*}cellXfs/{*}xf"))
        }
        return {index: shape for index, shape in formats.items() if shape}

    @cached_property
    def _conditional_formats(self) -> set[str]:
        """The numbers of those that change what a cell means."""
        return {
            str(index)
            for index, style in enumerate(self._styles.iterfind("{*}dxfs/{*}dxf"))
            if any(number_format(entry.get("formatCode", "")) for entry in style.iterfind("{*}numFmt"))
        }

    @cached_property
    def _strings(self) -> list[str | Runs]:
        strings = []
        for element in self._package.elements(self._strings_part):
            if local(element.tag) == "si":
                strings.append(_text(element))
                element.clear()
        return strings

    def _rows(self, part: str, sheet: Sheet) -> Iterator[SparseRow]:
        sheet.needs_calculating = self._needs_calculating
        if part not in self._package:  # a sheet of macros
            return
        number = 0
        arrays: list[Merge] = []
        for element in self._package.elements(part):
            if local(element.tag) == "row":
                number = int(element.get("r") or number + 1)
                if is_true(element.get("hidden")):
                    sheet.hidden_rows.add(number)
                yield number, self._cells(element, number, sheet, arrays)
                element.clear()
            elif local(element.tag) in ("col", "mergeCell", "sheetCalcPr"):
                _note_layout(element, sheet)
            elif local(element.tag) == "conditionalFormatting":
                self._note_rules(element, sheet)

    def _note_rules(self, rules: Element, sheet: Sheet) -> None:
        if any(rule.get("dxfId") in self._conditional_formats for rule in rules):
            for area in rules.get("sqref", "").split():
                places = [_column(letters) for letters in re.findall("[A-Za-z]+", area)] or [0, MOST_COLUMNS]
                sheet.conditional_columns.update(range(places[0], min(places[-1] + 1, MOST_COLUMNS)))

    def _cells(self, row: Element, number: int, sheet: Sheet, arrays: list[Merge]) -> dict[int, Cell]:
        """`arrays` gathers the ranges that one formula fills: only their first cell has it."""
        cells: dict[int, Cell] = {}
        place = -1
        for cell in row:
            reference = cell.get("r")
            place = _column(reference.rstrip("0123456789")) if reference else place + 1
            stored: str | Runs | None = None
            formula = None
            for part in cell:
                if (tag := local(part.tag)) == "v":
                    stored = part.text
                elif tag == "is":
                    stored = _text(part)
                elif tag == "f":
                    formula = part.text or ""
                    if part.get("t") == "array" and sheet.needs_calculating and ":" in part.get("ref", ""):
                        arrays.append(_range(part.attrib["ref"]))
            if arrays and formula is None and _is_within(arrays, number, place):
                formula = ""
            if formula is not None and _is_placeholder(stored, cell.get("t"), sheet.needs_calculating):
                cells[place] = uncalculated(formula)
            elif stored:
                cells[place] = self._shown(stored, cell.get("t", "n"), cell.get("s", "0"))
                if formula is not None:
                    sheet.formula_columns.add(place)
        return cells

    def _shown(self, stored: str | Runs, kind: str, style: str) -> Cell:
        shape, font = self._formats.get(style), self._fonts.get(style)
        if kind == "s" and isinstance(stored, str):
            stored = self._strings[int(stored)]
        if isinstance(stored, list):
            return _value(rich_text(stored, font or PLAIN), "s", shape)
        cell = _value(stored, kind, shape)
        return in_font(cell, font) if font else cell


def _value(stored: str, kind: str, shape: NumberFormat | None) -> Cell:
    if kind == "n":
        try:
            return shape.number(float(stored)) if shape else float(stored)
        except ValueError:  # an exporter has left out the type of a text
            return stored
    if kind == "e":
        return error_cell(stored)
    if kind == "b":
        return str(is_true(stored))
    if kind == "d":
        return Unusable(stored.replace("T", " ").removesuffix(" 00:00:00"), IS_A_DATE)
    return shape.text(stored) if shape else stored


def _is_placeholder(stored: str | Runs | None, kind: str | None, needs_calculating: bool) -> bool:
    """Programs that write formulas, but cannot calculate, store nothing or zero."""
    if not stored:
        return kind != "str" or needs_calculating
    return needs_calculating and kind in (None, "n", "str") and not str(stored).strip("0.")


def _is_within(ranges: list[Merge], number: int, place: int) -> bool:
    ranges[:] = [area for area in ranges if area.bottom >= number]
    return any(area.left <= place <= area.right for area in ranges)


def _note_layout(element: Element, sheet: Sheet) -> None:
    if local(element.tag) == "mergeCell":
        sheet.merges.append(_range(element.attrib["ref"]))
    elif is_true(element.get("fullCalcOnLoad")):
        sheet.needs_calculating = True
    elif is_true(element.get("hidden")):
        last = min(int(element.attrib["max"]), MOST_COLUMNS)
        sheet.hidden_columns.update(range(int(element.attrib["min"]) - 1, last))


def _text(string: Element) -> str | Runs:
    """A string is one plain text, or runs with a font each. Phonetic hints are no part of it."""
    if len(string) == 1 and local(string[0].tag) == "t":
        return _unescaped(string[0].text or "")
    runs: Runs = []
    for part in string:
        if local(part.tag) == "t":
            runs.append((_unescaped(part.text or ""), None))
        elif local(part.tag) == "r":
            font = part.find("{*}rPr")
            runs.append((_unescaped(part.findtext("{*}t", "")), None if font is None else _font(font)))
    return runs


def _font(element: Element) -> Font:
    marks = {local(mark.tag): mark.get("val", "1") for mark in element}
    return Font(raised=marks.get("vertAlign") == "superscript", struck=is_true(marks.get("strike")))


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    return re.sub(r"_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), text)


@lru_cache(maxsize=2048)
def _column(letters: str) -> int:
    """A is 0, and AA is 26."""
    if not re.fullmatch(r"\$?[A-Za-z]{1,3}\$?", letters):
        raise ValueError(f"{letters!r} is not a column")
    place = 0
    for letter in letters.strip("$").upper():
        place = 26 * place + ord(letter) - ord("A") + 1
    return place - 1


def _range(reference: str) -> Merge:
    corners = re.findall(r"([A-Za-z]+)\$?(\d+)", reference)
    (left, top), (right, bottom) = corners[0], corners[-1]
    return Merge(int(top), _column(left), int(bottom), _column(right))
