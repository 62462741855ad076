"""Works out which input a header names, and in which unit. `solve` uses it, so it imports little."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from .. import _units
from .._errors import InputError
from .._numbers import DEGREES
from .._quantities import QUANTITIES
from .._text import repair_encoding, repair_text
from . import released

INPUTS = tuple(dict.fromkeys([*released.INPUTS, *(name for name, q in QUANTITIES.items() if q.synonyms)]))
SLOPES = ("slope", "water_table_slope")
OF_THE_LAND = re.compile(r"(?i)\b(?:land|surface|ground|terrain|field|поверхн|місцев|земл)")

_BRACKETED = re.compile(r"[(\[{<].*\S")
_AT_A_POINT = re.compile(r"\s*\([^\W\d][^()=]*=.*\)$")  # a result's column, like `length [m] (method=full)`
_FOOTNOTE = re.compile(r"(?:(?<=[)\]])|(?<=[^\W\d_]{4}))(?:[¹²³⁴-⁹ᵃᵇᶜᵈᵉᶠ]+⁾?|[†‡]+)(?!\w)")
_STATISTIC = re.compile(r"[\W_]*(?:min|max)(?![^\W_])")
_ONE_IN = re.compile(r"(?i)1\s*(?::|/|in)\s*[a-z?.]{0,3}")
_LOGARITHM = re.compile(r"(?i)(?<![a-z])(?:log|lg|ln)(?:10|2|e)?(?:(?![a-z])|(?=k))")
_MULTIPLE = re.compile(r"(?i)(?:(?<![a-z])x|[×*·])\s*(?:10(?:0+|\W+\d+)?\b|1e\W?\d+)|\b10\^[^\s)]+")
_SCALED_UNIT = re.compile(r"(?i)(10+|1e\d+|тис|thousands?)[\s._]*(.+)")


@dataclass(frozen=True)
class Meaning:
    """`unit` is what follows the name: empty, a unit, or something in a unit's place that is not one.

    A header `is_new` if drainsweep 0.1 took it for a label.
    """

    name: str
    unit: str = ""
    is_new: bool = False


def squashed(text: str) -> str:
    """Letters and digits alone, so that case, spaces and punctuation do not matter."""
    return "".join(filter(str.isalnum, repair_text(text).casefold()))


def input_named(word: str) -> str | None:
    """The input that a word like `spacing` or `Ksat` means. A quantity's own name means itself."""
    if word in QUANTITIES and word != "head":  # an output, but also a usual name of head_end
        return word
    meaning = _spellings_for(word).get(squashed(word))
    return meaning.name if meaning else None


def _spellings_for(text: str) -> dict[str, Meaning]:
    return _spellings(with_translations=bool(re.search("[а-яА-Я]", text)))


@cache
def _spellings(with_translations: bool) -> dict[str, Meaning]:
    old: dict[str, Meaning] = {}
    new: dict[str, Meaning] = {}
    for name in INPUTS:
        quantity = QUANTITIES[name]
        words = [name, quantity.description, *quantity.synonyms]
        if name in released.INPUTS:
            known = [word for word in words if word not in released.LATER_SYNONYMS]
            old |= dict.fromkeys(_with_symbols(known, quantity.symbol, shortest=5), Meaning(name))
        if with_translations:  # the headers of tables that we export
            from .._display.language import LANGUAGES

            words += [language.text(quantity.description) for language in LANGUAGES.values()]
        shortest = 5 if name in released.INPUTS else 4
        new |= dict.fromkeys(_with_symbols(words, quantity.symbol, shortest), Meaning(name, is_new=True))
    spellings = new | old
    del spellings["x"]  # in a table of sites, that is a map coordinate
    return spellings


def _with_symbols(words: list[str], symbol: str, shortest: int) -> list[str]:
    """Each word alone, and each long one followed by a symbol, as in `Spacing E`."""
    plain = [squashed(word) for word in words]
    symbols = [squashed(symbol.replace(r"\bar", "")), *(word for word in plain if len(word) < shortest)]
    return [*plain, *(word + symbol for word in plain if len(word) >= shortest for symbol in symbols)]


def bare_unit(text: str) -> str:
    """A unit without the brackets, commas and filler around it."""
    text = repair_text(text).strip().lstrip("([{<,;:/|_.-–— ").rstrip(",;:|_.* ")
    while text[-1:] in tuple(")]}>") and (text[-1] != ")" or text.count(")") > text.count("(")):
        text = text[:-1].rstrip()
    filler = re.match(r"(?i)(?:in|unit|units|в|у)[\s_:.]+\(?(?=[^\W\d_]|[%‰])", text)
    if filler and not _divides(text[filler.end() :]):
        text = text[filler.end() :]
    return re.sub(r"(?<=[^\W\d_])[._ ](?:([23])|1)(?!\d)", lambda power: power[1] or "", text)


def _divides(unit: str) -> bool:
    """`in_mm` is millimetres, but `in_day` is inches per day."""
    terms = _units.parse(unit, mangled=True) or ()
    is_time = len(terms) == 1 and terms[0][0] in ("day", "hour", "minute", "second")
    return is_time or bool(re.match(r"(?i)per(?![\s_]?(?:cent|mil))", unit))


def cell_template(unit: str, name: str) -> str | None:
    """How a cell is read under a slope's unit that is no factor: 500 under `1:n` is 1:500."""
    if name in SLOPES and _ONE_IN.fullmatch(unit):
        return "1:{}"
    if name in SLOPES and re.fullmatch(DEGREES, unit, re.IGNORECASE):
        return "{}°"
    return None


def fits(unit: str, name: str) -> bool:
    if name not in QUANTITIES:
        return False
    try:
        _units.factor(unit, QUANTITIES[name].unit, mangled=True)
    except InputError:
        return cell_template(unit, name) is not None
    return True


def _cleaned(header: str) -> str:
    """Without footnote marks, and with the unit of `% slope` at the end."""
    text = repair_text(_FOOTNOTE.sub("", repair_encoding(header)))
    return re.sub(r"(?i)^\s*(%|‰|percent(?=[\s_])|pct(?=[\s_]))[\s_]*([^\W\d_][\w ]*)$", r"\2 \1", text)


@lru_cache(maxsize=2**16)
def meaning_of(header: str) -> Meaning | None:
    """The longest start of the header that spells an input, if no more than a unit follows it."""
    if len(header) > 120 or _AT_A_POINT.search(header):
        return None
    text = _cleaned(header).casefold()
    spellings, doubtful = _spellings_for(text), None
    key = squashed(text)
    for end in range(len(text), 0, -1):
        if not text[end - 1].isalnum():
            continue
        if known := spellings.get(key):
            rest = text[end:]
            unit, run_on = bare_unit(rest), rest[:1].isalnum()
            if not unit:
                return replace(known, unit=_implied_unit(key))
            if fits(unit, known.name) and not (run_on and len(key) < 4):
                return replace(known, unit=unit)
            # A short symbol with another dimension is another quantity, like `A (ha)`.
            if len(key) > 2 and not run_on and _stands_for_a_unit(rest, known.name):
                doubtful = doubtful or replace(known, unit=unit)
        key = key[:-1]
    return doubtful


def _implied_unit(spelling: str) -> str:
    unit = re.search("acre|hectare", spelling)
    return unit[0] if unit else ""


def _stands_for_a_unit(rest: str, name: str) -> bool:
    if _STATISTIC.match(rest) or (name in SLOPES and OF_THE_LAND.search(rest)):
        return False
    return bool(_BRACKETED.match(rest.strip(" _")) or _units.parse(bare_unit(rest), mangled=True))


def unit_of(header: str, name: str) -> str:
    """The unit at the end of a header that the user has mapped to the input `name`."""
    header = _AT_A_POINT.sub("", header)
    known = meaning_of(header)
    if known and known.name == name:
        return known.unit
    if name not in INPUTS:
        return _own_unit(_cleaned(header), name)
    text = _words_apart(_cleaned(header))
    for gap in re.finditer(r"[\W_]+", text[:200]):
        if (unit := bare_unit(text[gap.start() :])) and fits(unit, name):
            # A scale before the unit, as in `100 ft`, makes it one that cannot be read.
            scale = re.search(r"(?i)(?:10(?:0+|\W*\d+)?|1e\W?\d+|тис|thousands?)$", text[: gap.start()])
            return bare_unit(text[scale.start() :]) if scale else unit
    if bracket := _BRACKETED.search(text):
        return bare_unit(bracket[0])
    words = re.split(r"[\s_,]+", text)[1:]
    return next((word for word in words if len(word) > 1 and word != "in" and fits(word, name)), "")


def _own_unit(header: str, name: str) -> str:
    """A formula's input has no known dimension, so only what plainly stands in a unit's place counts."""
    if bracket := _BRACKETED.search(header):
        return bare_unit(bracket[0])
    after_name = header[len(name) :] if header.casefold().startswith(name.casefold()) else ""
    unit = bare_unit(header.partition(",")[2] or ("" if after_name[:1].isalnum() else after_name))
    is_unit = _units.parse(unit, mangled=True) or "/" in unit or ("," in header and _units.parse(unit))
    return unit if is_unit and not unit.lower().startswith("per") else ""


def transformation_in(header: str, unit: str, name: str) -> str | None:
    """A word which says that the cells are not the quantity itself, but its logarithm or a multiple."""
    if name not in INPUTS:  # a formula may well take a logarithm
        return None
    text = _words_apart(repair_text(header))
    logarithm = _LOGARITHM.search(text)
    if logarithm and squashed(text) != squashed(logarithm[0] + unit):  # Ln (m) is a length
        return logarithm[0]
    if (scaled := _SCALED_UNIT.fullmatch(unit)) and fits(scaled[2], name) and not fits(unit, name):
        return scaled[1]
    if "10" in unit and fits(unit, name):  # 10^-6 m/s is a unit
        text = text.casefold().replace(unit.casefold(), " ")
    multiple = _MULTIPLE.search(text)
    return multiple[0] if multiple else None


def _words_apart(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)
