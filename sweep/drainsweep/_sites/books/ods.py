"""Reads OpenDocument spreadsheets."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from xml.etree.ElementTree import Element

from ..rows import MOST_COLUMNS, Cell, Formatted, Merge, Sheet, Unusable, check_size, text_of
from .formats import IS_A_DATE, number_format
from .package import Package, attributes, local
from .tab import PLAIN, Font, SparseRow, Tab, error_cell, in_font, rich_text, uncalculated

_CONTENT = "content.xml"
_SHOWN_NUMBER = re.compile(
    r"(.*?)[-−]?[\d.,]*\d(?:[\d.,\s'/]|[eE][+-]?\d)*(?<!\s)(?<![/'])(\D*(?:\d+\D+)?)", re.S
)


class OdsBook:
    """All the sheets are in one part, so each is found by reading past those before it."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._marks: dict[str, dict[str, bool]] = {}  # by a style's name, what it changes in a font
        self._sections: dict[str, str] = {}  # by a data style's name, its own part in Excel's notation
        self._codes: dict[str, str] = {}  # and its whole format
        self._cell_styles: dict[str, dict[str, str]] = {}
        self._cell_fonts: dict[str, Font] = {}
        self._conditional_styles: dict[str, list[str]] = {}  # those that a style's rules may apply
        self._hidden_styles: set[str] = set()

    def tabs(self) -> list[Tab]:
        for element in self._package.tree("styles.xml").iter():
            self._note_style(element)
        tabs: list[Tab] = []
        for element in self._package.elements(_CONTENT):
            tag = local(element.tag)
            if tag == "table-row":
                element.clear()
            elif tag == "table":
                table = attributes(element)
                hidden = table.get("style-name") in self._hidden_styles
                tabs.append(Tab(table.get("name", ""), hidden, partial(self._rows, len(tabs))))
                element.clear()
            elif tag.endswith("style"):
                self._note_style(element)
        return tabs

    def _note_style(self, element: Element) -> None:
        tag, own = local(element.tag), attributes(element)
        name = own.get("name", "")
        if tag in ("number-style", "percentage-style", "currency-style", "text-style"):
            if tag != "text-style":  # a text is stored as it is shown
                self._sections[name] = "".join(_code(part, tag == "percentage-style") for part in element)
            self._codes[name] = self._whole_code(element, name)
        elif tag == "style":
            look = {key: value for part in element for key, value in attributes(part).items()}
            self._marks[name] = _font_marks(look)
            self._cell_styles[name] = own
            rules = map(attributes, element.iterfind("{*}map"))
            self._conditional_styles[name] = [rule.get("apply-style-name", "") for rule in rules]
            if look.get("display") == "false":
                self._hidden_styles.add(name)

    def _whole_code(self, style: Element, name: str) -> str:
        """A style hands some values, like the positive ones, to styles that come before it."""
        sections = []
        for rule in map(attributes, style.iterfind("{*}map")):
            condition = rule.get("condition", "").removeprefix("value()").replace("!=", "<>").strip()
            if (section := self._sections.get(rule.get("apply-style-name", ""))) is None:
                return ""
            sections.append(f"[{condition}]{section}")
        return ";".join([*sections, self._sections.get(name, "General" if sections else "")])

    def _rows(self, index: int, sheet: Sheet) -> Iterator[SparseRow]:
        tables_before, number = 0, 1
        column_styles: list[str] = []
        for element in self._package.elements(_CONTENT):
            tag = local(element.tag)
            if tag == "table" and tables_before == index:
                return
            if tag == "table":
                tables_before += 1
            elif tag == "table-column" and tables_before == index:
                _note_column(attributes(element), column_styles, sheet)
            elif tag == "table-row" and tables_before == index:
                row = attributes(element)
                numbers = range(number, number + int(row.get("number-rows-repeated", 1)))
                row_style = row.get("default-cell-style-name")
                styles = [row_style] * MOST_COLUMNS if row_style else column_styles
                if cells := self._cells(element, number, styles, sheet):
                    check_size(len(numbers), max(cells) + 1)
                    if row.get("visibility", "visible") != "visible":
                        sheet.hidden_rows.update(numbers)
                    yield from ((repeat, cells) for repeat in numbers)
                number = numbers.stop
            if tag in ("table", "table-row"):
                element.clear()

    def _cells(self, row: Element, number: int, styles: list[str], sheet: Sheet) -> dict[int, Cell]:
        """`styles` are for the cells that name none."""
        cells: dict[int, Cell] = {}
        place = 0
        for element in row:
            own = attributes(element)
            repeats = int(own.get("number-columns-repeated", 1))
            down, across = (int(own.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down > 1 or across > 1:
                sheet.merges.append(Merge(number, place, number + down - 1, place + across - 1))
            style = own.get("style-name") or (styles[place] if place < len(styles) else "")
            cell = self._shown(element, own, style) if local(element.tag) == "table-cell" else ""
            if cell != "":
                if self._may_miss_a_rule(cell, style):
                    sheet.conditional_columns.update(range(place, min(place + repeats, MOST_COLUMNS)))
                cells |= dict.fromkeys(range(place, place + min(repeats, MOST_COLUMNS + 1)), cell)
            place += repeats
        return cells

    def _may_miss_a_rule(self, cell: Cell, style: str) -> bool:
        if not any(number_format(self._code_of(name)) for name in self._conditional_styles.get(style, ())):
            return False
        is_read_from_its_text = isinstance(cell, Formatted) and not self._code_of(style)
        return not is_read_from_its_text

    def _shown(self, cell: Element, own: dict[str, str], style: str) -> Cell:
        font = self._font_of(style)
        lines = [line for line in cell if local(line.tag) in ("p", "h")]
        runs = [run for line in lines for run in (("\n", font), *self._runs(line, font))][1:]
        text = rich_text(runs)
        kind = own.get("value-type")
        if "formula" in own and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", text):
            return error_cell(text)
        if "formula" in own and not lines and kind != "string" and not own.get("value", "").strip("0."):
            return uncalculated(own["formula"].removeprefix("of:"))
        if kind in ("date", "time"):
            date = own.get("date-value", text or own.get("time-value", ""))
            return Unusable(date.replace("T", " ").removesuffix(" 00:00:00"), IS_A_DATE)
        if kind == "boolean":
            return str(own.get("boolean-value", "").lower() == "true")
        if kind in ("float", "percentage", "currency") and "value" in own:
            return in_font(self._number(float(own["value"]), kind, text, style), font)
        return text or own.get("string-value", "")

    def _number(self, value: float, kind: str, text: str, style: str) -> Cell:
        """A script may set a style and leave the text plain. A spreadsheet stores the text that it shows."""
        code = self._code_of(style) or ("0%" if kind == "percentage" else "")
        if code or not text.strip() or kind == "currency":
            shape = number_format(code)
            return shape.number(value) if shape else value
        if re.fullmatch(r"0\d+", text):
            return Formatted(text)
        if re.fullmatch(r"1\s*(?::|in)\s*[\d.,\s]+", text):
            return Formatted(f"1:{text_of(value)}")
        around = _SHOWN_NUMBER.fullmatch(text)
        before, after = (part.replace('"', "″") for part in around.groups()) if around else (text, "")
        shape = number_format(f'"{before}"0"{after}"' if around else f'"{before}"')
        return shape.number(value) if shape else value

    def _lineage(self, style: str) -> list[str]:
        """A style and its parents, which a damaged file could make a ring of."""
        names = [style]
        while len(names) < 10 and (parent := self._cell_styles.get(names[-1], {}).get("parent-style-name")):
            names.append(parent)
        return names

    def _code_of(self, style: str) -> str:
        names = (self._cell_styles.get(name, {}).get("data-style-name") for name in self._lineage(style))
        return self._codes.get(next(filter(None, names), ""), "")

    def _font_of(self, style: str) -> Font:
        if style not in self._cell_fonts:
            font = PLAIN
            for name in reversed(self._lineage(style)):
                font = self._changed(font, name)
            self._cell_fonts[style] = font
        return self._cell_fonts[style]

    def _changed(self, font: Font, style: str) -> Font:
        return replace(font, **self._marks.get(style, {}))

    def _runs(self, element: Element, font: Font) -> Iterator[tuple[str, Font]]:
        yield element.text or "", font
        for part in element:
            if local(part.tag) in ("s", "tab", "line-break"):
                spaces = " " * min(int(attributes(part).get("c", 1)), 100)
                yield "\n" if local(part.tag) == "line-break" else spaces, font
            elif local(part.tag) != "annotation":
                yield from self._runs(part, self._changed(font, attributes(part).get("style-name", "")))
            yield part.tail or "", font


def _font_marks(look: dict[str, str]) -> dict[str, bool]:
    """For a part of a text, LibreOffice may give only the type of the line through it."""
    marks = {}
    if "text-position" in look:
        marks["raised"] = bool(re.match(r"super|[1-9]", look["text-position"]))
    if lines := {look.get(f"text-line-through-{trait}") for trait in ("style", "type")} - {None}:
        marks["struck"] = "none" not in lines
    return marks


def _note_column(column: dict[str, str], styles: list[str], sheet: Sheet) -> None:
    repeats = min(int(column.get("number-columns-repeated", 1)), MOST_COLUMNS - len(styles))
    if column.get("visibility", "visible") != "visible":
        sheet.hidden_columns.update(range(len(styles), len(styles) + repeats))
    styles += [column.get("default-cell-style-name", "")] * repeats


def _code(part: Element, is_percentage: bool) -> str:
    """One part of a data style, in Excel's notation."""
    if local(part.tag) in ("text", "currency-symbol"):
        return "".join(sign if sign == "%" and is_percentage else f"\\{sign}" for sign in part.text or "")
    if local(part.tag) not in ("number", "scientific-number", "fraction"):
        return ""
    own = attributes(part)
    thousands = (len(own.get("display-factor", "1").partition(".")[0]) - 1) // 3
    zeros = int(own.get("min-integer-digits", 1)) if own.get("decimal-places", "0") == "0" else 1
    return "0" * min(max(zeros, 1), 30) + "," * thousands
