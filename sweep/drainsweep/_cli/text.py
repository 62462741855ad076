"""Reads NAME=VALUE arguments, and words a duration."""

import re
from collections.abc import Sequence

from .._columns import aligned as aligned
from .._errors import InputError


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


def read_list(text: str) -> list[str]:
    """In `50,80,100mm` the unit is that of all three."""
    *items, last = text.split(",")
    unit = re.sub(r"^[\s\d.+-]+(?:[eE][+-]?\d+)?", "", last)
    return [*(item + unit if re.fullmatch(r"[\s\d.+-]+", item) else item for item in items), last]


def duration(seconds: float) -> str:
    return (
        f"{seconds:.1f} s"
        if seconds < 120
        else f"{seconds / 60:.0f} min"
        if seconds < 7200
        else f"{seconds / 3600:.1f} h"
    )
