"""Reads the `formulas` of a call or a config: each a string, or a table."""

import math
import numbers
import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._errors import InputError, about, quoted, unknown
from .parser import CONSTANTS, LONGEST_NAME, Expression, parse
from .tokens import KEYWORDS, spelling

MOST_FORMULAS = 100
MOST_ROOTS = 20
MOST_CHARACTERS = 20_000  # of all the formulas together
_LONGEST_WORDS = 200
_WORDS = ("unit", "description", "symbol")
_KEYS = ("formula", "root_of", "between", *_WORDS)
_RESERVED = {
    **dict.fromkeys(CONSTANTS, "a constant of the language"),
    **dict.fromkeys(KEYWORDS, "a word of the language"),
    **dict.fromkeys(("method", "status"), "a variable of every result"),
}

Written = str | dict[str, str | list[str | float]]


@dataclass(frozen=True)
class Formula:
    """A root has two `ends`, and its `expression` is the residual. `written` is for a result's spec."""

    name: str
    written: Written
    expression: Expression
    ends: tuple[Expression, ...] = ()
    words: Mapping[str, str] = field(default_factory=dict)

    @property
    def reads(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for part in (self.expression, *self.ends) for name in part.names))

    def error_at(self, name: str, message: str) -> InputError:
        """An error that shows where the formula reads `name`."""
        part = next(part for part in (self.expression, *self.ends) if name in part.places)
        return InputError(f"formula {self.name}: {part.error_at(name, message)}")


def read_formulas(formulas: object, given: Collection[str] = ()) -> dict[str, Formula]:
    """`given` are the names of the inputs."""
    if not isinstance(formulas, Mapping):
        raise InputError(f"formulas takes a table like {{'y': '2 * x'}}, not {quoted(formulas)}.")
    _check_count(len(formulas), MOST_FORMULAS, "formulas")
    names = [*given, *map(_checked_name, formulas)]
    _check_spellings(names)
    found, characters = {}, 0
    for name, written in formulas.items():
        with about(f"formula {name}"):
            found[name] = formula = _read_formula(name, written, names)
        characters += sum(len(part.text) for part in (formula.expression, *formula.ends))
        if characters > MOST_CHARACTERS:
            raise InputError(f"the formulas are past the limit of {MOST_CHARACTERS:,} characters in all.")
    _check_count(sum(bool(formula.ends) for formula in found.values()), MOST_ROOTS, "roots")
    return found


def _check_count(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"{count:,} {what} are past the limit of {most}.")


def _checked_name(name: object) -> str:
    if not isinstance(name, str) or not name.isidentifier():
        raise InputError(
            f"{quoted(name)} cannot name a formula. Use letters, digits and _, and begin with a letter."
        )
    if len(name) > LONGEST_NAME:
        raise InputError(f"the name {quoted(name)} is past the limit of {LONGEST_NAME} characters.")
    if spelling(name) in _RESERVED:
        raise InputError(f"{name} is {_RESERVED[spelling(name)]}, so it cannot name a formula.")
    return name


def _check_spellings(names: Sequence[str]) -> None:
    first: dict[str, str] = {}
    for name in names:
        if first.setdefault(spelling(name), name) != name:
            raise InputError(f"{first[spelling(name)]} and {name} are one name in a formula. Rename one.")


def _read_formula(name: str, written: object, names: Sequence[str]) -> Formula:
    if not isinstance(written, Mapping):
        expression = parse(written, names)
        return Formula(name, expression.text, expression)
    for key in written:
        if key not in _KEYS:
            raise unknown("key", key, _KEYS)
    words = {key: _read_words(key, written[key]) for key in _WORDS if key in written}
    if ("formula" in written) == ("root_of" in written):
        raise InputError("its table takes either formula, or root_of and between.")
    if "formula" in written:
        if "between" in written:
            raise InputError("between goes with root_of, not with formula.")
        expression = parse(written["formula"], names)
        return Formula(name, {"formula": expression.text, **words}, expression, words=words)
    residual = parse(written["root_of"], names)
    if residual.tree.operation == "==":
        raise InputError("root_of takes what is zero at the root. Write a == b as a - (b).")
    with about("between"):
        between = _checked_between(written.get("between"))
        ends = _read_ends(between, names)
    return Formula(name, {"root_of": residual.text, "between": between, **words}, residual, ends, words)


def _read_words(key: str, words: object) -> str:
    if not isinstance(words, str) or len(words) > _LONGEST_WORDS or not words.isprintable():
        raise InputError(f"{key} takes a line of up to {_LONGEST_WORDS} characters, not {quoted(words)}.")
    return words


def _checked_between(between: object) -> list[str | float]:
    if isinstance(between, np.ndarray):
        between = between.tolist()
    ends = between if isinstance(between, list | tuple) else ()
    if len(ends) != 2 or any(
        isinstance(end, bool) or not isinstance(end, str | numbers.Real) for end in ends
    ):
        raise InputError("a root needs two ends, each a number or a formula, like [0, '2 * x'].")
    if not all(isinstance(end, str) or abs(end) <= sys.float_info.max for end in ends):
        raise InputError("the ends must be finite.")
    return [end if isinstance(end, str) else float(end) for end in ends]


def _read_ends(between: Sequence[str | float], names: Sequence[str]) -> tuple[Expression, ...]:
    ends = tuple(parse(str(end), names) for end in between)
    if not all(math.isfinite(end.tree.constant or 0) for end in ends):
        raise InputError("the ends must be finite.")
    if ends[0].tree == ends[1].tree:
        raise InputError("the two ends are the same.")
    return ends
