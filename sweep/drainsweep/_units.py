"""Reads units as people write them.

The usual ones are defined here, since building pint's registry takes longer than a whole design.
Pint supplies the rest, but never sees more than a single word.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import TYPE_CHECKING, TypeVar

from ._errors import InputError, quoted
from ._numbers import RATIO, TYPED, Marks, UnclearMark, Unreadable, Written, read_number
from ._text import repair_text

if TYPE_CHECKING:
    import numpy as np
    import pint
    from numpy.typing import NDArray

Values = TypeVar("Values", float, "NDArray[np.float64]")
Terms = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class _Size:
    """So many SI units, of these powers of the kilogram, metre and second."""

    in_si: Fraction
    kg: int = 0
    m: int = 0
    s: int = 0


_INCH = Fraction("0.0254")
_USUAL = {
    "meter": (_Size(Fraction(1), m=1), "m м метр метри метрів metre metres meters"),
    "millimeter": (_Size(Fraction("1e-3"), m=1), "mm мм"),
    "centimeter": (_Size(Fraction("1e-2"), m=1), "cm см"),
    "decimeter": (_Size(Fraction("1e-1"), m=1), "dm дм"),
    "kilometer": (_Size(Fraction("1e3"), m=1), "km км"),
    "micrometer": (_Size(Fraction("1e-6"), m=1), "um μm мкм"),
    "inch": (_Size(_INCH, m=1), "in inches дюйм дюйми дюймів"),
    "foot": (_Size(12 * _INCH, m=1), "ft feet фут фути футів"),
    "yard": (_Size(36 * _INCH, m=1), "yd yards ярд"),
    "hectare": (_Size(Fraction("1e4"), m=2), "ha hectares га гектар гектари гектарів"),
    "acre": (_Size(43_560 * (12 * _INCH) ** 2, m=2), "ac acres акр акри акрів"),
    "liter": (_Size(Fraction("1e-3"), m=3), "l lt ltr litre litres liters л літр літри літрів"),
    "gallon": (_Size(231 * _INCH**3, m=3), "gal gallons гал галон"),
    "second": (_Size(Fraction(1), s=1), "s sec secs seconds с сек секунду"),
    "minute": (_Size(Fraction(60), s=1), "min minutes хв"),
    "hour": (_Size(Fraction(3600), s=1), "h hr hrs hours год годину година ч"),
    "day": (_Size(Fraction(86_400), s=1), "d days д доб доба добу доби діб день дн сут сутки"),
    "year": (_Size(Fraction("365.25") * 86_400, s=1), "yr рік"),
    "percent": (_Size(Fraction("1e-2")), "pct"),
    "permille": (_Size(Fraction("1e-3")), "permil promille проміле"),
    RATIO: (_Size(Fraction(1)), ""),
}
# In a header these are more often something else, as in Length_N, so only values may have them.
_RARE = {
    "mile": "mi miles",
    "week": "weeks",
    "kilogram": "kg кг",
    "gram": "g г",
    "metric_ton": "t tonne tonnes т",
    "newton": "n",
    "kilonewton": "kn",
    "pascal": "pa па",
    "kilopascal": "kpa кпа",
    "bar": "бар",
    "psi": "",
    "watt": "w вт",
    "kilowatt": "kw квт",
    "joule": "j дж",
    "kilojoule": "kj кдж",
    "kilowatt_hour": "kwh",
}
_MOST_TERMS = 6  # more could take an exact factor out of the range of a float
_TEN = "10"  # the name of a scale's term, as in ft/100 ft
_USUAL_WORDS = {word: name for name, (_, words) in _USUAL.items() for word in [name, *words.split()]}
_WORDS = _USUAL_WORDS | {word: name for name, words in _RARE.items() for word in [name, *words.split()]}
_ABBREVIATIONS = {
    "lps": "l/s",
    "cfs": "ft3/s",
    "gpm": "gal/min",
    "cumecs": "m3/s",
    "mps": "m/s",
    "fps": "ft/s",
    "sqft": "ft2",
    "sqm": "m2",
}
# What is left of these units in a header from which an export has deleted all punctuation.
_SQUASHED = {
    unit.replace("/", ""): unit
    for unit in (
        *("l/s/ha", "l/s", "day/m", "mm/day", "cm/day", "m/day", "in/day"),
        *("mm/d", "cm/d", "m/d", "cm/h", "cm/hr", "mm/h", "mm/hr", "in/hr"),
    )
}
_NO_UNIT = {"", "1", "-", "–", "—", "dimensionless", "unitless", "decimal", "fraction"}
_LOOK_ALIKES = str.maketrans("cam", "сам")  # Latin letters typed inside a Cyrillic unit
_REWRITES = {
    r"24\s*(?:h|hrs?|hours|год)\b": "day",
    r"\s*h2o\b": "",
    r"\\": "/",
    r"^(?:\"|'')": "in",
    r"^'|(?<=0)\s*'$": "ft",
    r"%|\bper[ _]cent\b": " pct ",
    r"‰|\b[o0]/(?:oo|00)\b|\bper[ _]mill?e?\b": " permille ",
    r"\b(?:sq|square|кв)[\s._]+([^\W\d_]+)": r"\g<1>2",
    r"\b(?:cu|cubic|куб)[\s._]+([^\W\d_]+)": r"\g<1>3",
    r"^1\s*/(?=\s*[^\W\d_])": "/",
}
_TERM = re.compile(
    r"(?P<slash>/)"
    r"|(?P<word>[^\W\d_]+)(?:(?:\^|\*\*)?\(?(?P<power>[+-]?[1-4])(?!\d)\)?)?"
    r"|1(?P<zeros>0{1,3})(?=[\s._]*[^\W\d_])"
    r"|[\s·⋅∙•×*._()\[\]{}?�,-]"
    r"|(?P<other>.)"
)
_SMALL_SCALE = re.compile(r"(?:[xх×*·]\s*)?(?:10\^|10\*\*|1e|10(?=-\d\D))(-\d\d?)[\s·×*]*(?=[^\W\d_]|$)")


@lru_cache(maxsize=4096)
def parse(text: str, mangled: bool = False) -> Terms | None:
    """Unit names and their powers, or None. All that follows a slash divides: l/s·ha is l/(s·ha).

    With `mangled`, as in a header, slashes may have been lost: l_s_ha.
    """
    text = repair_text(text).lower().strip()
    if len(text) > 60:
        return None
    if text in _NO_UNIT or re.fullmatch(r"s\W*m\W*1/3\)?", text):  # Manning's n is written without its unit
        return ()
    if ratio := re.fullmatch(r"1\s*[:/]\s*1(0{1,5})", text):
        return ((_TEN, -len(ratio[1])),)
    if scale := _SMALL_SCALE.match(text):
        rest = parse(text[scale.end() :], mangled)
        return None if rest is None else ((_TEN, int(scale[1])), *rest)
    for pattern, plain in _REWRITES.items():
        text = re.sub(pattern, plain, text)
    text = re.sub(r"[^\W\d_]+", lambda word: _expand(word[0], mangled), text)
    terms = _terms(text, _USUAL_WORDS if mangled else _WORDS)
    if mangled and all(power > 0 for _, power in terms):
        return (*terms[:1], *((name, -power) for name, power in terms[1:])) or None
    return terms or None


def _expand(word: str, mangled: bool) -> str:
    if word in ("per", "на", "за"):
        return "/"
    if not word.isascii() and word not in _WORDS:
        return word.translate(_LOOK_ALIKES)
    return _ABBREVIATIONS.get(word) or (_SQUASHED.get(word, word) if mangled else word)


def _terms(text: str, words: dict[str, str]) -> Terms:
    """Empty if anything in the text is not part of a unit."""
    terms: list[tuple[str, int]] = []
    divides = False
    for part in _TERM.finditer(text):
        if part["other"] or (part["word"] and part["word"] not in words) or (part["zeros"] and not terms):
            return ()
        if part["slash"]:
            divides = True
        elif part["word"] or part["zeros"]:
            name = words[part["word"]] if part["word"] else _TEN
            power = len(part["zeros"]) if part["zeros"] else int(part["power"] or 1)
            terms.append((name, -abs(power) if divides else power))
    return tuple(terms) if len(terms) <= _MOST_TERMS else ()


@cache
def _registry() -> pint.UnitRegistry:  # type: ignore[type-arg, unused-ignore]
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)


@cache
def _size_of(name: str) -> _Size:
    if name == _TEN:
        return _Size(Fraction(10))
    if name in _USUAL:
        return _USUAL[name][0]
    base = _registry().Quantity(Fraction(1), name).to_base_units()
    powers = (int(str(base.dimensionality[kind])) for kind in ("[mass]", "[length]", "[time]"))
    return _Size(Fraction(base.magnitude), *powers)


@lru_cache(maxsize=4096)
def _measure(terms: Terms) -> tuple[Fraction, Terms]:
    """A unit as a multiple of an SI one."""
    multiple, powers = Fraction(1), Counter[str]()
    for name, power in terms:
        size = _size_of(name)
        multiple *= size.in_si**power
        powers.update(kg=size.kg * power, m=size.m * power, s=size.s * power)
    return multiple, tuple((base, power) for base, power in powers.items() if power)


def si_unit(unit: str, mangled: bool = False) -> str | None:
    """The SI unit of the same dimension, like m^3/s for l/s. None if the unit cannot be read."""
    terms = parse(unit, mangled)
    if terms is None:
        return None
    powers = _measure(terms)[1]
    spelt = {base: base if abs(power) == 1 else f"{base}^{abs(power)}" for base, power in powers}
    above = " ".join(spelt[base] for base, power in powers if power > 0) or "1"
    return "/".join([above, *(spelt[base] for base, power in powers if power < 0)])


def factor(unit: str, target: str, mangled: bool = False) -> Fraction:
    """What a number in `unit` is multiplied by to be in `target`."""
    source, wanted = parse(unit, mangled), parse(target)
    if source is None or wanted is None:
        raise InputError(
            f"cannot read the unit {quoted(unit if source is None else target)}. "
            "Write it like mm, in, l/s, l/s/ha, mm/day or day/m."
        )
    (source_size, source_base), (wanted_size, wanted_base) = _measure(source), _measure(wanted)
    if source_base != wanted_base:
        needed = f"a unit like {target}" if wanted else "no unit, or one like %"
        raise InputError(f"the unit {quoted(unit)} has the wrong dimension: this quantity takes {needed}.")
    return source_size / wanted_size


def scaled(values: Values, ratio: Fraction) -> Values:
    """Multiply, then divide, so that 70 mm is exactly the float 0.07."""
    return values if ratio == 1 else values * float(ratio.numerator) / float(ratio.denominator)


def convert(values: Values, unit: str, target: str) -> Values:
    return values if unit == target else scaled(values, factor(unit, target))


def read_value(text: str, unit: str = "1", marks: Marks = TYPED) -> Written:
    """A number with its own unit, if any. `unit` is what a bare one would be in. Raises `Unreadable`."""
    written = read_number(text, marks)
    if written.fraction is None or written.unit:
        return written
    if si_unit(unit, mangled=True) == "1":
        # A slope of 1/500 is a ratio wherever it stands, but 1/4 under "%" is a quarter of a percent.
        is_ratio = factor(unit, "1", mangled=True) == 1 or written.fraction[1] > 16
        return Written(written.value, RATIO, written.fraction) if is_ratio else written
    if any(name in ("inch", "foot") for name, _ in parse(unit, True) or ()):
        return written
    raise Unreadable("may be a fraction, a date or two values")


def split_value(text: str, unit: str = "1") -> tuple[float, str]:
    """'0.5 day/m' as (0.5, 'day/m'). `unit` is what a bare number would be in."""
    try:
        written = read_value(text, unit)
    except Unreadable as fault:
        advice = " Use a decimal point, and no thousands separator." if isinstance(fault, UnclearMark) else ""
        raise InputError(
            f"cannot read {quoted(text)} as a number with a unit, like '100 mm': it {fault}.{advice}"
        ) from None
    return written.value, written.unit


def pretty(unit: str) -> str:
    return "" if unit == "1" else unit.replace("^2", "²").replace("^3", "³")
