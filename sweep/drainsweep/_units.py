"""Reads units as people write them. Pint supplies the factors, but never sees more than a single word."""

import re
import unicodedata
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from ._errors import InputError, quoted

_SPELLINGS = {
    "meter": "m м метр метри метрів metre metres meters",
    "millimeter": "mm мм",
    "centimeter": "cm см",
    "decimeter": "dm дм",
    "kilometer": "km км",
    "micrometer": "um μm мкм",
    "inch": "in inches дюйм дюйми дюймів",
    "foot": "ft feet фут фути футів",
    "yard": "yd yards",
    "liter": "l lt ltr litre litres liters л літр літри літрів",
    "hectare": "ha hectares га гектар",
    "acre": "ac acres",
    "gallon": "gal",
    "second": "s sec secs seconds с сек секунду",
    "minute": "min minutes хв",
    "hour": "h hr hrs hours год годину година ч",
    "day": "d days д доб доба добу доби діб день дн сут сутки",
    "year": "yr рік",
    "percent": "pct",
}
_WORDS = {word: name for name, words in _SPELLINGS.items() for word in [name, *words.split()]}
_ABBREVIATIONS = {
    "lps": "l/s",
    "cfs": "ft3/s",
    "gpm": "gal/min",
    "cumecs": "m3/s",
    "mps": "m/s",
    "fps": "ft/s",
}
# What is left of these units in a header from which an export has deleted all punctuation.
_SQUASHED = {
    unit.replace("/", ""): unit
    for unit in (
        *("l/s/ha", "l/s", "day/m", "mm/day", "cm/day", "m/day", "in/day"),
        *("mm/d", "cm/d", "m/d", "cm/h", "cm/hr", "mm/h", "mm/hr", "in/hr"),
    )
}
_NO_UNIT = {"", "1", "-", "–", "—", "dimensionless", "unitless"}
_LOOK_ALIKES = str.maketrans("cam", "сам")  # Latin letters typed inside a Cyrillic unit
_TERM = re.compile(r"(/)|([^\W\d_]+)(?:(?:\^|\*\*)?\(?([+-]?[1-4])(?!\d)\)?)?|([\s·⋅∙•×*._()\[\]{}?�,-])|(.)")
NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
RAISED = re.compile(r"[^a-zA-Z]*\d[²³¹⁰-⁻]")  # 10², which would otherwise be folded to 102
_VALUE = re.compile(rf"\s*({NUMBER})\s*([^\d.,]?.*?)\s*", re.DOTALL)

Terms = tuple[tuple[str, int], ...]


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)


def repair_text(text: str) -> str:
    """Undo UTF-8 that was read as a Windows code page, and fold superscripts and odd spaces."""
    if not text.isascii():
        for code_page in ("cp1252", "cp1251"):
            try:
                text = text.encode(code_page).decode("utf-8")
                break
            except UnicodeError:
                continue
    text = text.replace("″", '"').replace("′", "'").replace("”", '"').replace("’", "'")
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("⁄", "/").replace("∕", "/")


@lru_cache(maxsize=4096)
def parse(text: str, mangled: bool = False) -> Terms | None:
    """Unit names and their powers, or None. All that follows a slash divides: l/s·ha is l/(s·ha).

    With `mangled`, slashes may have been lost, as in l_s_ha.
    """
    text = repair_text(text).lower().strip()
    text = re.sub(r"24\s*(?:h|hrs?|hours|год)\b", "day", re.sub(r"\s*h2o\b", "", text))
    if text in _NO_UNIT or re.fullmatch(r"s\W*m\W*1/3\)?", text):  # Manning's n is written without its unit
        return ()
    if len(text) > 60:
        return None
    text = {'"': "in", "''": "in", "'": "ft", "%": "pct"}.get(text, text)
    text = re.sub(r"[^\W\d_]+", lambda word: _expand(word[0], mangled), text.replace("\\", "/"))
    terms, sign = [], 1
    for slash, word, power, _separator, other in _TERM.findall(text):
        if other or (word and word not in _WORDS):
            return None
        if slash:
            sign = -1
        elif word:
            terms.append((_WORDS[word], -abs(int(power or 1)) if sign < 0 else int(power or 1)))
    if mangled and all(power > 0 for _, power in terms):
        terms[1:] = [(name, -power) for name, power in terms[1:]]
    return tuple(terms) or None


def _expand(word: str, mangled: bool) -> str:
    if word in ("per", "на", "за"):
        return "/"
    if not word.isascii() and word not in _WORDS:
        return word.translate(_LOOK_ALIKES)
    return _ABBREVIATIONS.get(word) or (_SQUASHED.get(word, word) if mangled else word)


@lru_cache(maxsize=4096)
def _ratio(source: Terms, target: Terms) -> Fraction | None:
    if source == target:
        return Fraction(1)
    registry = _registry()
    ratio = registry.Quantity(Fraction(1))
    for name, power in (*source, *((name, -power) for name, power in target)):
        ratio = ratio * registry.Quantity(Fraction(1), name) ** power
    return Fraction(ratio.to("dimensionless").magnitude) if ratio.dimensionless else None


def factor(unit: str, target: str, mangled: bool = False) -> Fraction:
    """What a number in `unit` is multiplied by to be in `target`."""
    source, wanted = parse(unit, mangled), parse(target)
    if source is None or wanted is None:
        raise InputError(
            f"cannot read the unit {quoted(unit if source is None else target)}. "
            "Write it like mm, in, l/s, l/s/ha, mm/day or day/m."
        )
    ratio = _ratio(source, wanted)
    if ratio is None:
        needed = f"a unit like {target}" if wanted else "no unit"
        raise InputError(f"the unit {quoted(unit)} has the wrong dimension: this quantity takes {needed}.")
    return ratio


def scaled(values: Any, ratio: Fraction) -> Any:
    """Multiply, then divide, so that 70 mm is exactly the float 0.07."""
    return values if ratio == 1 else values * float(ratio.numerator) / float(ratio.denominator)


def convert(values: Any, unit: str, target: str) -> Any:
    return values if unit == target else scaled(values, factor(unit, target))


def split_value(text: str) -> tuple[float, str]:
    """'0.5 day/m' as (0.5, 'day/m')."""
    if fraction := re.fullmatch(r"\s*(\d{1,2})/([1-9]\d?)\s*([^\W\d].*)", text):  # 3/8 in/day
        return int(fraction[1]) / int(fraction[2]), fraction[3]
    match = _VALUE.fullmatch(repair_text(text)) if len(text) < 200 and not RAISED.match(text) else None
    if match is None or match[2][:1] in (",", ".", "-") or match[2][:1].isdigit():
        comma = " Use a decimal point, and no thousands separator." if re.search(r"\d[, ]\d", text) else ""
        raise InputError(f"cannot read {quoted(text)} as a number with a unit, like '100 mm'.{comma}")
    return float(match[1]), match[2]


def pretty(unit: str) -> str:
    return "" if unit == "1" else unit.replace("^2", "²").replace("^3", "³")
