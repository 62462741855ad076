"""Reads a formula into a tree of known operations. Its text is never run, and goes no further."""

import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from drainkernels.formulas import tree
from drainkernels.formulas.operations import COMPARISONS, FUNCTIONS
from drainkernels.formulas.tree import Node

from .._errors import InputError, quoted, unknown
from .tokens import Token, error_at, spelling, tokenise

LONGEST_FORMULA = 2000  # characters
DEEPEST_NESTING = 64
LONGEST_NAME = 60  # netCDF allows 256 bytes
CONSTANTS = {"pi": math.pi, "g": 9.81}

# How tightly each sign binds, as in Python.
_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _MINUS, _POWER = range(8)
_BINDING = {
    "or": _OR,
    "and": _AND,
    **dict.fromkeys(COMPARISONS, _COMPARISON),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys("*/", _PRODUCT),
    "**": _POWER,
}
_OTHER_SPELLINGS = {"ln": "log", "lg": "log10", "tg": "tan", "arctg": "atan", "arctan": "atan", "if": "where"}


@dataclass(frozen=True)
class Expression:
    """`places` has the names that the text reads, in order, each with where it first stands."""

    text: str
    tree: Node
    places: dict[str, int]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.places)

    def error_at(self, name: str, message: str) -> InputError:
        return error_at(self.text, self.places[name], message)


def parse(text: object, names: Iterable[str] = ()) -> Expression:
    """Raises `InputError`, showing the place, for anything outside the language.

    A name that Python would take for one of `names` is spelt as it is there.
    """
    if not isinstance(text, str):
        raise InputError(f"a formula is text, like '2 * x', not {quoted(text)}.")
    if len(text) > LONGEST_FORMULA:
        raise InputError(
            f"a formula of {len(text):,} characters is past the limit of {LONGEST_FORMULA:,}. "
            "Give its parts names of their own."
        )
    if not text.strip():
        raise InputError("the formula is empty.")
    parser = _Parser(text, {spelling(name): name for name in names})
    return Expression(text, parser.whole(), parser.places)


class _Parser:
    """Precedence climbing."""

    def __init__(self, text: str, spellings: Mapping[str, str]) -> None:
        self.text, self.spellings = text, spellings
        self.remaining = tokenise(text)[::-1]
        self.places: dict[str, int] = {}
        self.depth = 0

    @property
    def next(self) -> Token:
        return self.remaining[-1]

    def take(self, sign: str) -> bool:
        found = self.next.kind == "sign" and self.next.text == sign
        if found:
            self.remaining.pop()
        return found

    def error(self, token: Token, message: str) -> InputError:
        return error_at(self.text, token.start, message)

    def whole(self) -> Node:
        node = self.expression(_OR)
        if self.next.kind != "end":
            raise self.misplaced()
        return node

    def expression(self, loosest: int) -> Node:
        """Read on while the signs bind at least as tightly as `loosest`."""
        if self.depth > DEEPEST_NESTING:
            raise self.error(self.next, f"the formula is nested past the limit of {DEEPEST_NESTING} levels.")
        self.depth += 1
        left = self.operand(loosest)
        while (binding := _BINDING.get(self.next.text, -1)) >= loosest:
            if binding == _COMPARISON:
                left = self.comparisons(left)
            else:
                sign = self.remaining.pop().text
                # Powers group from the right, and an exponent may have a minus.
                left = tree.apply(sign, left, self.expression(_MINUS if binding == _POWER else binding + 1))
        self.depth -= 1
        return left

    def comparisons(self, left: Node) -> Node:
        """a < b < c means a < b and b < c."""
        links = []
        while self.next.text in COMPARISONS:
            sign = self.remaining.pop().text
            right = self.expression(_SUM)
            links.append(tree.apply(sign, left, right))
            left = right
        return functools.reduce(functools.partial(tree.apply, "and"), links)

    def operand(self, loosest: int) -> Node:
        token = self.next
        if token.kind == "number":
            return self.number()
        if token.kind == "name":
            return self.name_or_call()
        if self.take("-"):
            return tree.apply("negative", self.expression(_MINUS))
        if self.take("+"):
            return self.expression(_MINUS)
        if loosest <= _NOT and self.take("not"):
            return tree.apply("not", self.expression(_NOT))
        if self.take("("):
            node = self.expression(_OR)
            self.close(token)
            return node
        found = "the formula ends" if token.kind == "end" else f"there is {token.text!r}"
        raise self.error(token, f"expected a number, a name or '(', but {found}.")

    def number(self) -> Node:
        token = self.remaining.pop()
        if math.isinf(float(token.text)):
            raise self.error(token, "the number is too large.")
        return tree.number(float(token.text))

    def name_or_call(self) -> Node:
        token = self.remaining.pop()
        if len(token.text) > LONGEST_NAME:
            raise self.error(token, f"the name is past the limit of {LONGEST_NAME} characters.")
        if self.next.text == "(":
            return self.call(token)
        if token.text in CONSTANTS:
            return tree.number(CONSTANTS[token.text])
        name = self.spellings.get(token.text, token.text)
        self.places.setdefault(name, token.start)
        return tree.name(name)

    def call(self, function: Token) -> Node:
        if function.text not in FUNCTIONS:
            raise self.error(function, _unknown_function(function.text))
        bracket = self.remaining.pop()
        arguments = [self.expression(_OR)]
        while self.take(","):
            arguments.append(self.expression(_OR))
        self.close(bracket)
        if function.text in ("min", "max"):
            if len(arguments) < 2:
                raise self.error(function, f"{function.text} takes 2 arguments or more, not 1.")
            return functools.reduce(functools.partial(tree.apply, function.text), arguments)
        count, words = (3, "3 arguments") if function.text == "where" else (1, "1 argument")
        if len(arguments) != count:
            raise self.error(function, f"{function.text} takes {words}, not {len(arguments)}.")
        return tree.apply(function.text, *arguments)

    def close(self, bracket: Token) -> None:
        if self.next.kind == "end":
            raise self.error(bracket, "this bracket is never closed.")
        if not self.take(")"):
            raise self.misplaced()

    def misplaced(self) -> InputError:
        """The error for a token that cannot follow a finished value."""
        token = self.next
        if token.text == ")":
            return self.error(token, "this bracket was never opened.")
        if token.text == ",":
            return self.error(token, "a comma only parts a function's arguments. Decimals take a point.")
        if token.text == "if":
            return self.error(token, "write a choice as where(condition, a, b).")
        return self.error(
            token,
            f"expected a sign such as * before {quoted(token.text)}. "
            "A product needs its *, and numbers in a formula are SI, without a unit.",
        )


def _unknown_function(name: str) -> str:
    if name.lower() in _OTHER_SPELLINGS:
        return f"unknown function {name!r}. Did you mean {_OTHER_SPELLINGS[name.lower()]!r}?"
    return f"{unknown('function', name, FUNCTIONS)} For a product, write {name} * (...)."
