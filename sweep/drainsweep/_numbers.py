"""Reads a number as people type it. Cells, configs and the command line all come here."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from ._text import repair_encoding, repair_text

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
RATIO = "ratio"  # the unit of 1:1000, which is thus never taken for so many percent
DEGREES = r"(?:°|deg(?:rees?)?|град(?:ус(?:и|ів)?)?\.?)"
IN_DEGREES = re.compile(rf"{DEGREES}\s*$", re.IGNORECASE)

_LONGEST = 200
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_DIGITS = r"(?:\d{1,3}(?:[ ']\d{3})+(?!\d)[\d.,]*|[\d.,]+)"
_POWER = r"(?:\^|\*\*|(?=-))\s*\(?([+-]?\d{1,3})(?!\d)\)?"
_DECIMAL = re.compile(rf"({_DIGITS})(?:[eEеЕ]([+-]?\d+)|\s*[xXхХ×*·⋅∙•]\s*10\s*{_POWER})?")
_POWER_OF_TEN = re.compile(rf"10(?=\^|\*\*){_POWER}")
_FRACTION = re.compile(r"(?:(\d+)(?: +|-))?(\d+) ?/ ?([1-9]\d*)(?![\d.,])")
_RATIO = re.compile(rf"({_DIGITS})\s*(?::|\bin\b)\s*({_DIGITS})")
_FEET_AND_INCHES = re.compile(r"(\d+)\s*(?:'|ft\.?)[\s-]*(\d[\d ./]*?)\s*(?:\"|''|in\.?)")
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")  # 1,250 is 1.25 or 1250
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_UNIT_START = re.compile(r"[^\W\d_]|[\"'%‰°(\[]|1?/\s*[^\W\d_]")

Mark = Literal["decimal", "thousands", "unclear"]


class Unreadable(Exception):
    """Why a text is not a number, worded to follow the text itself."""


class UnclearMark(Unreadable):
    """The text is a number, but which one depends on who wrote it."""


@dataclass(frozen=True)
class Marks:
    """What a comma and a point mean before exactly three digits. Elsewhere, either is plain to read."""

    comma: Mark
    point: Mark


TYPED = Marks(comma="unclear", point="decimal")


@dataclass(frozen=True)
class Written:
    """A number and the text after it. `fraction` is its numerator and denominator, if it had them."""

    value: float
    unit: str
    fraction: tuple[int, int] | None = None


def read_number(text: str, marks: Marks = TYPED) -> Written:
    """Reads 1 250,5 and 2.5 x 10^-1, 1 1/2 and 3' 6", 1:1000 and 0.5°. Raises `Unreadable`."""
    if len(text) >= _LONGEST:
        raise Unreadable("is not a number")
    text = _plain(text)
    if not text:
        raise Unreadable("is empty")
    sign = -1 if text[0] in "-–" else 1
    size = _unsigned(text[1:] if text[0] in "+-–Øø⌀" else text, marks)
    unit = re.sub(r"^-(?=[^\W\d_])", "", size.unit).strip()  # a 4-in pipe
    if unit and not _UNIT_START.match(unit):
        raise Unreadable("is not a single number")
    if re.fullmatch(DEGREES, unit, re.IGNORECASE):
        if size.value >= 90:
            raise Unreadable("is not the angle of a slope")
        return Written(sign * math.tan(math.radians(size.value)), RATIO)
    return Written(sign * size.value, unit, size.fraction)


def decimal_mark(text: str) -> str | None:
    """The mark that the writer of this number evidently uses for decimals."""
    number = re.fullmatch(r"[+-]?([\d ]*[.,][\d.,]*\d)(?:[eE][+-]?\d+)?\s*(?:[^\W\d_]|%|‰|$).*", text.strip())
    if number is None or _EITHER.fullmatch(number[1]):
        return None
    if grouped := _GROUPED.fullmatch(number[1]):
        return "," if grouped[2] == "." else "."
    marks = re.findall("[.,]", number[1])
    return marks[0] if len(marks) == 1 else None


def _plain(text: str) -> str:
    """Folding alone would make 11/2 of 1½, and 102 of 10²."""
    if text.isascii():
        return text.strip()
    text = re.sub("[¼-¾⅐-⅞]", r" \g<0>", repair_encoding(text))
    text = re.sub(r"[⁰¹²³⁴-⁹]+[⁄/][₀-₉]+", lambda fraction: " " + repair_text(fraction[0]), text)
    # A raised digit after a plain number may as well point to a footnote.
    power = r"([xXхХ×*·⋅∙•]\s*10|^\s*10(?=⁻))([⁺⁻]?[⁰¹²³⁴-⁹]+)"
    text = re.sub(power, lambda ten: f"{ten[1]}^{ten[2].translate(_RAISED)}", text)
    number = re.match(r"[\W\d]*(\w?)", text)
    if number and number[1].isdigit() and unicodedata.category(number[1]) == "No":
        raise Unreadable("is not a number")
    return repair_text(text).strip()


def _unsigned(text: str, marks: Marks) -> Written:
    text = text.lstrip()
    if found := _RATIO.fullmatch(text):
        fall, run = _decimal(found[1], marks), _decimal(found[2], marks)
        if run == 0 or re.match(r"0\d", found[2]):  # the second is a time of day
            raise Unreadable("is not a number")
        return Written(fall / run, RATIO)
    if found := _FEET_AND_INCHES.fullmatch(text):
        inches = _unsigned(found[2], marks)
        if not inches.unit and inches.value < 12:
            return Written(12 * int(found[1]) + inches.value, "in")
    if found := _FRACTION.match(text):
        whole, above, below = (int(part) for part in found.groups("0"))
        if found[1] and above >= below:
            raise Unreadable("is not a single number")
        return Written((whole * below + above) / below, text[found.end() :], (above, below))
    if found := _POWER_OF_TEN.match(text):
        return Written(float(f"1e{found[1]}"), text[found.end() :])
    if found := _DECIMAL.match(text):
        rest = text[found.end() :]
        if re.match(r"\s*[xXхХ×]\s*\d|\s*[-–]\s*\d|\s*(?:to|or|and|до)\b", rest):
            raise Unreadable("is not a single number")
        return Written(_decimal(found[1], marks, found[2] or found[3]), rest)
    raise Unreadable("is not a number")


def _decimal(digits: str, marks: Marks, exponent: str | None = None) -> float:
    digits = digits.replace(" ", "").replace("'", "")
    meaning = None
    if either := _EITHER.fullmatch(digits):
        meaning = "decimal" if exponent else marks.comma if either[1] == "," else marks.point
    if meaning == "unclear":
        raise UnclearMark("has a mark that may be decimal or for thousands")
    if meaning != "decimal" and (grouped := _GROUPED.fullmatch(digits)):
        digits = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    try:
        return float(f"{digits.replace(',', '.')}e{exponent or 0}")
    except ValueError:
        raise Unreadable("is not a number") from None
