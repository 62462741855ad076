"""Reads NAME=VALUE arguments, and words a duration."""

from collections.abc import Sequence

from .._errors import InputError
from .._numbers import RATIO, Unreadable, read_number
from .._study.look import Look


def read_pairs(words: Sequence[str]) -> dict[str, str]:
    """A word without `=` continues the value before it, so `diameter=100 mm` needs no quotes."""
    pairs: dict[str, str] = {}
    name = ""
    for word in words:
        if "=" in word:
            name, value = (part.strip() for part in word.split("=", 1))
            if name in pairs:
                raise InputError(f"{name} is given twice. Keep one.")
            pairs[name] = value
        elif pairs:
            pairs[name] += f" {word}"
        else:
            raise InputError(f"expected NAME=VALUE, like diameter=100mm, not {word!r}.")
    return pairs


def read_units(words: Sequence[str]) -> dict[str, str]:
    """`us`, `diameter=mm`, or both with a comma between."""
    items = [item for word in words for item in split_list(word)]
    return read_pairs([item if "=" in item else f"system={item}" for item in items])


def read_look(units: Sequence[str] | None, language: str | None, labels: Sequence[str] | None) -> Look:
    return Look(read_units(units or []) or None, language, read_pairs(labels or []) or None)


def split_list(text: str) -> list[str]:
    """Commas part the items, unless semicolons do: then a comma is a number's own."""
    return [item.strip() for item in text.split(";" if ";" in text else ",")]


def read_list(text: str) -> list[str]:
    """In `50,80,100mm` the unit is that of all three."""
    *items, last = split_list(text)
    unit = unit_of(last)
    if unit in (None, "", RATIO):
        return [*items, last]
    return [*(f"{item} {unit}" if unit_of(item) == "" else item for item in items), last]


def unit_of(text: str) -> str | None:
    """None if the text is no number."""
    try:
        return read_number(text).unit
    except Unreadable:
        return None


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    if seconds < 7200:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h"
