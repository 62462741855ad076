"""Applies a number format, as far as it changes what a cell means. Its rounding is not applied."""

import datetime
import math
import operator
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

from ..._numbers import NUMBER
from ..rows import Cell, Formatted, Unusable, text_of

IS_A_DATE = (
    "is a date or a time, which a spreadsheet makes of 3/8 or 1:50 unless the cell is formatted as text"
)

# The formats that files name by number alone, as far as they matter here.
BUILT_IN = {
    9: "0%",
    10: "0.00%",
    **dict.fromkeys([*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)], "yyyy-mm-dd"),
    46: "[h]:mm:ss",
}
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|standard|(?<=[0#?.])e[+-][0#]+|.', re.I | re.S)
_CONDITION = re.compile(rf"\[(<=|>=|<>|<|>|=)\s*({NUMBER})\]")
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = "\0"  # stands for the number in a section's template
_NUMBER_PLACES = re.compile(r"\.?\0(?:[\s']*\0)*(?:/[\0\d]+)?")  # as in `# ##0` and `# ?/8`


@dataclass
class _Section:
    """The part of a format between semicolons. `power` is the power of ten that it scales by."""

    template: str = ""
    power: int = 0
    zeros: int = 0
    is_date: bool = False
    is_duration: bool = False
    is_text: bool = False
    condition: tuple[str, float] | None = None

    @property
    def is_plain(self) -> bool:
        return self.template == _DIGITS and not (self.power or self.zeros or self.is_date)


@dataclass
class NumberFormat:
    sections: list[_Section] = field(default_factory=list)
    text_template: str = _DIGITS
    from_1904: bool = False

    def number(self, value: float) -> Cell:
        section = self._section_for(value)
        if section.is_plain or not math.isfinite(value):
            return value
        if section.is_date:
            return Unusable(self._date(value, section.is_duration), IS_A_DATE)
        if _DIGITS not in section.template:
            if value == 0 and section.template in ("", "-", "–", "—"):
                return value
            return section.template or Unusable(text_of(value), "is hidden by its number format")
        if section.template.count(_DIGITS) > 1:
            return Unusable(text_of(value), "has a number format that shows it as something else")
        digits = text_of(value * 10.0**section.power if section.power > 0 else value / 10.0**-section.power)
        return Formatted(section.template.replace(_DIGITS, digits.zfill(section.zeros)))

    def text(self, value: str) -> str:
        if self.text_template == _DIGITS or isinstance(value, Unusable):
            return value
        return self.text_template.replace(_DIGITS, value)

    def _section_for(self, value: float) -> _Section:
        """Without conditions, the sections are for positive numbers, negative ones and zero."""
        first_takes = ">" if len(self.sections) > 2 else ">="
        for section, usual in zip(self.sections[:-1], (first_takes, "<"), strict=False):
            comparison, bound = section.condition or (usual, 0)
            if _COMPARISONS[comparison](value, bound):
                return section
        last = self.sections[-1]
        applies = last.condition is None or _COMPARISONS[last.condition[0]](value, last.condition[1])
        return last if applies else _Section(_DIGITS)

    def _date(self, days: float, is_duration: bool) -> str:
        try:
            elapsed = datetime.timedelta(milliseconds=round(days * 86_400_000))
            if is_duration:
                return str(elapsed)
            # Spreadsheets count a 29 February 1900, which never was.
            start = (1904, 1, 1) if self.from_1904 else (1899, 12, 31 if days < 60 else 30)
            moment = datetime.datetime(*start) + elapsed
        except OverflowError:
            return text_of(days)
        if 0 <= days < 1:
            return str(moment.time())
        return str(moment.date() if moment.time() == datetime.time() else moment)


@lru_cache(maxsize=1024)
def number_format(code: str, from_1904: bool = False) -> NumberFormat | None:
    """None if the format shows every number and text as it is."""
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255] or "General"):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    sections = [_section(tokens) for tokens in groups]
    text = next((section.template for section in sections if section.is_text), _DIGITS)
    numeric = [section for section in sections[:3] if not section.is_text] or [_Section(_DIGITS)]
    if text == _DIGITS and all(section.is_plain for section in numeric):
        return None
    return NumberFormat(numeric, text, from_1904)


def _section(tokens: list[str]) -> _Section:
    section = _Section()
    for token in tokens:
        lower = token.lower()
        if condition := _CONDITION.fullmatch(token):
            section.condition = (condition[1], float(condition[2]))
        elif re.fullmatch(r"\[(?:h+|m+|s+)\]", lower):
            section.is_date = section.is_duration = True
        elif lower in ("y", "m", "d", "h", "s"):
            section.is_date = True
        elif lower in ("general", "standard", "@", "0", "#", "?") or re.match(r"e[+-]", lower):
            section.template += _DIGITS
        elif token in ".," and section.template.endswith(_DIGITS):
            continue
        else:
            section.template += _literal(token)
    section.is_text = "@" in tokens
    shape = "".join(token for token in tokens if len(token) == 1)
    # No date has a digit's place but in fractions of a second, so `0.0 m` has a unit without quotes.
    if section.is_date and re.match(r"[^ymdhs]*[0#]", shape, re.I) and not section.is_duration:
        return _section([f'"{token}"' if token.isalpha() and len(token) == 1 else token for token in tokens])
    thousands = re.search(r"[0#?](,+)(?![,0#?])", shape)
    section.power = 2 * shape.count("%") - 3 * len(thousands[1] if thousands else "")
    section.zeros = len(shape) if re.fullmatch("00+", shape) else 0
    section.template = _tidied(section.template)
    return section


def _literal(token: str) -> str:
    if token[0] == '"':
        return token.strip('"')
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    if len(token) > 1:
        return token[1] if token[0] == "\\" else ""  # else padding or a colour
    return token


def _tidied(template: str) -> str:
    """One place for the number, without the marks, signs and currency that do not change it."""
    template = _NUMBER_PLACES.sub(_DIGITS, template).strip()
    if _DIGITS not in template:
        return "".join(sign for sign in template if unicodedata.category(sign) != "Sc").strip()
    around = template.replace(_DIGITS, "", 1)
    if all(sign in "+-−()" or sign.isspace() or unicodedata.category(sign) == "Sc" for sign in around):
        return _DIGITS
    return re.sub(r"^[-+−]\s*(?=\0)", "", template)
