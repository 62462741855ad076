"""Works out which input a header names, and in which unit."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from .. import _units
from .._errors import InputError
from .._models import MODELS
from .._quantities import QUANTITIES
from .._text import repair_text

INPUTS = tuple(dict.fromkeys(name for model in MODELS.values() for name in model.inputs))
_BRACKETED = re.compile(r"[(\[{<].*\S")


@dataclass(frozen=True)
class Meaning:
    """`unit` is what follows the name: empty, a unit, or something in a unit's place that is not one."""

    name: str
    unit: str


def squashed(text: str) -> str:
    """Letters and digits alone, so that case, spaces and punctuation do not matter."""
    return "".join(filter(str.isalnum, repair_text(text).casefold()))


@cache
def _spellings() -> dict[str, str]:
    spellings: dict[str, str] = {}
    for name in INPUTS:
        quantity = QUANTITIES[name]
        words = [squashed(word) for word in (name, quantity.description, *quantity.synonyms)]
        symbols = [
            "",
            squashed(quantity.symbol.replace(r"\bar", "")),
            *(word for word in words if len(word) <= 4),
        ]
        spellings |= {
            word + symbol: name for word in words for symbol in symbols if len(word) > 4 or not symbol
        }
    del spellings["x"]  # in a table of sites, that is a map coordinate
    return spellings


def bare_unit(text: str) -> str:
    """A unit without the brackets, commas and filler around it."""
    text = repair_text(text).strip().lstrip("([{<,;:/|_.-–— ").rstrip(",;:|_.* ")
    while text[-1:] in tuple(")]}>") and (text[-1] != ")" or text.count(")") > text.count("(")):
        text = text[:-1].rstrip()
    text = re.sub(
        r"(?i)^(?:in|unit|units|в|у)[\s_:.]+\(?(?=[^\W\d_])", lambda word: _filler(word, text), text
    )
    return re.sub(r"(?<=[^\W\d_])[._ ](?:([23])|1)(?!\d)", lambda power: power[1] or "", text)


def _filler(word: re.Match[str], text: str) -> str:
    """`in_mm` is millimetres, but `in_day` is inches per day."""
    rest = _units.parse(text[word.end() :], True)
    is_time = rest is not None and len(rest) == 1 and rest[0][0] in ("day", "hour", "minute", "second")
    return word[0] if is_time or text[word.end() :].lower().startswith("per") else ""


def fits(unit: str, name: str) -> bool:
    try:
        _units.factor(unit, QUANTITIES[name].unit, mangled=True)
    except InputError:
        return False
    return True


@lru_cache(maxsize=2**16)
def meaning_of(header: str) -> Meaning | None:
    """The longest start of the header that spells an input, if no more than a unit follows it."""
    text = repair_text(header).casefold()
    if len(text) > 120:
        return None
    doubtful, key = None, squashed(text)
    for end in (end for end in range(len(text), 0, -1) if text[end - 1].isalnum()):
        name, rest, length = _spellings().get(key), text[end:], len(key)
        key = key[:-1]
        if name is None:
            continue
        unit, run_on = bare_unit(rest), rest[:1].isalnum()
        if not unit or (not (run_on and length < 4) and fits(unit, name)):
            return Meaning(name, unit)
        # A short symbol with another dimension is another quantity, like `A (ha)`.
        looks_like_unit = _BRACKETED.match(rest.strip(" _")) or _units.parse(unit, True)
        if length > 2 and not run_on and looks_like_unit:
            doubtful = doubtful or Meaning(name, unit)
    return doubtful


def unit_of(header: str, name: str) -> str:
    """The unit at the end of a header that the user has mapped to the input `name`."""
    known = meaning_of(header)
    if known and known.name == name:
        return known.unit
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", repair_text(header))
    for gap in re.finditer(r"[\W_]+", text):
        if (unit := bare_unit(text[gap.start() :])) and fits(unit, name):
            # A scale before the unit, as in `100 ft`, makes it one that cannot be read.
            scale = re.search(r"(?i)(?:10(?:0+|\W*\d+)?|1e\W?\d+|тис|thousands?)$", text[: gap.start()])
            return bare_unit(text[scale.start() :]) if scale else unit
    if bracket := _BRACKETED.search(text):
        return bare_unit(bracket[0])
    words = re.split(r"[\s_,]+", text)[1:]
    return next((word for word in words if len(word) > 1 and word != "in" and fits(word, name)), "")
