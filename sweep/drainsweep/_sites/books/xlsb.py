"""Reads xlsb, whose records are described in Microsoft's [MS-XLSB]."""

import struct
from collections.abc import Iterator
from functools import cached_property, partial

from ..rows import MOST_COLUMNS, Cell, Merge, Sheet, Unusable
from .formats import BUILT_IN, NumberFormat, number_format
from .package import Package
from .tab import (
    ERRORS,
    PLAIN,
    Font,
    Runs,
    SparseRow,
    Tab,
    error_cell,
    in_font,
    rich_text,
    runs_of,
    uncalculated,
)

_ROW, _STRING, _FONT, _FORMAT, _STYLE, _COLUMN = 0, 19, 43, 44, 47, 60
_PROPERTIES, _SHEET, _CALCULATION, _MERGE, _CELL_STYLES = 153, 156, 157, 176, 617
_KINDS = ("blank", "packed", "error", "truth", "number", "text", "shared")
_VALUES = dict(enumerate(_KINDS, 1)) | {62: "rich"}
_FORMULAS = {8: "text", 9: "number", 10: "truth", 11: "error"}
_NEXT_VALUES = dict(enumerate(_KINDS, 12))  # these leave out the column: it is the next one
_CELLS = _VALUES | _FORMULAS | _NEXT_VALUES


class XlsbBook:
    def __init__(self, package: Package, main: str) -> None:
        self._package, self._links = package, package.links(main)
        self._settings = list(_records(package.read(main)))
        last = dict(self._settings)
        self._from_1904 = _has_bit(last.get(_PROPERTIES, b""), byte=0, bit=0)
        self._needs_calculating = _has_bit(last.get(_CALCULATION, b""), byte=24, bit=0)
        self._fonts: list[Font] = []
        self._styles: list[tuple[NumberFormat | None, Font]] = []
        self._read_styles()

    def tabs(self) -> list[Tab]:
        tabs = []
        for kind, data in self._settings:
            if kind == _SHEET:
                link, end = _text(data, 8)
                tabs.append(Tab(_text(data, end)[0], _integer(data, 0) != 0, partial(self._rows, link)))
        return tabs

    def _read_styles(self) -> None:
        codes, of_cells = dict(BUILT_IN), False
        for kind, data in _records(self._package.read(self._links.get("styles", "xl/styles.bin"))):
            if kind == _FORMAT:
                codes[_short(data, 0)] = _text(data, 2)[0]
            elif kind == _FONT:
                self._fonts.append(Font(raised=_short(data, 6) == 1, struck=_has_bit(data, byte=2, bit=3)))
            elif kind == _CELL_STYLES:
                of_cells = True
            elif kind == _STYLE and of_cells:
                font = self._fonts[_short(data, 4)] if _short(data, 4) < len(self._fonts) else PLAIN
                self._styles.append((number_format(codes.get(_short(data, 2), ""), self._from_1904), font))

    @cached_property
    def _strings(self) -> list[str | Runs]:
        part = self._package.read(self._links.get("sharedStrings", "xl/sharedStrings.bin"))
        return [self._rich_text(data) for kind, data in _records(part) if kind == _STRING]

    def _rich_text(self, data: bytes) -> str | Runs:
        text, end = _text(data, 1)
        if not _has_bit(data, byte=0, bit=0):
            return text
        runs = struct.iter_unpack("<HH", data[end + 4 : end + 4 + 4 * _integer(data, end)])
        return runs_of(text, [(start, self._fonts[font]) for start, font in runs])

    def _rows(self, link: str, sheet: Sheet) -> Iterator[SparseRow]:
        sheet.needs_calculating = self._needs_calculating
        number, place = 0, -1
        cells: dict[int, Cell] = {}
        for kind, data in _records(self._package.read(self._links.get(link, ""))):
            if kind in _CELLS:
                place, content = (place + 1, data) if kind in _NEXT_VALUES else (_integer(data, 0), data[4:])
                cells[place] = self._shown(kind, content)
                if kind in _FORMULAS and not isinstance(cells[place], Unusable):
                    sheet.formula_columns.add(place)
            elif kind == _ROW:
                yield number, cells
                number, place, cells = _integer(data, 0) + 1, -1, {}
                if _has_bit(data, byte=11, bit=4):
                    sheet.hidden_rows.add(number)
            elif kind == _MERGE:
                top, bottom, left, right = struct.unpack_from("<4I", data)
                sheet.merges.append(Merge(top + 1, left, bottom + 1, right))
            elif kind == _COLUMN and _has_bit(data, byte=16, bit=0):
                sheet.hidden_columns.update(
                    range(_integer(data, 0), min(_integer(data, 4) + 1, MOST_COLUMNS))
                )
        yield number, cells

    def _shown(self, kind: int, content: bytes) -> Cell:
        """`content` is the cell's style, and then its value."""
        style, value = int.from_bytes(content[:3], "little"), self._value(_CELLS[kind], content[4:])
        if kind in _FORMULAS and self._needs_calculating and value in (0, ""):
            return uncalculated()
        shape, font = self._styles[style] if style < len(self._styles) else (None, PLAIN)
        if isinstance(value, list):
            value, font = rich_text(value, font), PLAIN
        if shape and _CELLS[kind] not in ("blank", "error", "truth"):
            value = shape.text(value) if isinstance(value, str) else shape.number(value)
        return in_font(value, font)

    def _value(self, kind: str, data: bytes) -> Cell | Runs:
        match kind:
            case "packed":
                return _unpacked(data)
            case "number":
                return float(struct.unpack_from("<d", data)[0])
            case "shared":
                return self._strings[_integer(data, 0)]
            case "text":
                return _text(data, 0)[0]
            case "rich":
                return self._rich_text(data)
            case "error":
                return error_cell(ERRORS.get(data[0], "#N/A"))
            case "truth":
                return str(bool(data[0]))
        return ""


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _varying(part, at)
        size, at = _varying(part, at)
        yield kind, part[at : at + size]
        at += size


def _varying(part: bytes, start: int) -> tuple[int, int]:
    """A number in seven bits a byte, whose eighth says that more follow; and where it ends."""
    value = 0
    for count in range(4):
        value |= (part[start + count] & 0x7F) << (7 * count)
        if part[start + count] < 0x80:
            break
    return value, start + count + 1


def _unpacked(data: bytes) -> float:
    """Thirty bits of an integer or of a float's top, and a flag for hundredths."""
    (bits,) = struct.unpack_from("<i", data)
    value = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<Ii", 0, bits & ~3))[0]
    return float(value / 100 if bits & 1 else value)


def _integer(data: bytes, at: int) -> int:
    return int(struct.unpack_from("<I", data, at)[0])


def _short(data: bytes, at: int) -> int:
    return int(struct.unpack_from("<H", data, at)[0])


def _has_bit(data: bytes, byte: int, bit: int) -> bool:
    return byte < len(data) and bool(data[byte] >> bit & 1)


def _text(data: bytes, at: int) -> tuple[str, int]:
    """A text, and where it ends."""
    length = _integer(data, at)
    end = at + 4 + (0 if length == 0xFFFFFFFF else 2 * length)
    return data[at + 4 : end].decode("utf-16-le", errors="replace"), end
