"""Cuts a formula's text into numbers, names and signs, and words errors that show their place."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from .._errors import InputError

KEYWORDS = ("and", "or", "not")
_NUMBER = re.compile(r"(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_SIGN = re.compile(r"\*\*|[<>=!]=|[-+*/^<>(),]")
# What a formula pasted from a document has in place of the keyboard's signs.
_TYPESET = {"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!="}
_ADVICE = {
    "=": "Write the right side alone, or compare with ==.",
    "&": "Write 'and'.",
    "|": "Write 'or', or abs(x).",
    "!~": "Write 'not'.",
    "[]{}": "Use round brackets.",
    "²³": "Write a power like x**2.",
    "√": "Write sqrt(x).",
    ";": "Commas part a function's arguments.",
}
_SHOWN_AROUND = 40  # characters on each side of the place of an error


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "sign", "end"]
    text: str
    start: int


def spelling(name: str) -> str:
    """A name as Python reads it in a keyword argument: the micro sign is the Greek μ."""
    return unicodedata.normalize("NFKC", name)


def error_at(text: str, place: int, message: str) -> InputError:
    """The message, then the formula with a mark under the place."""
    line = "".join(character if character.isprintable() else " " for character in text)
    before, after = line[:place], line[place:]
    if len(before) > _SHOWN_AROUND:
        before = "..." + before[-_SHOWN_AROUND:]
    if len(after) > _SHOWN_AROUND:
        after = after[:_SHOWN_AROUND] + "..."
    indent = " " * sum(not unicodedata.combining(character) for character in before)
    return InputError(f"{message} At character {place + 1}:\n    {before}{after}\n    {indent}^")


def tokenise(text: str) -> list[Token]:
    tokens, place = [], 0
    while place < len(text):
        if text[place].isspace():
            place += 1
        else:
            token, place = _token_at(text, place)
            tokens.append(token)
    return [*tokens, Token("end", "", len(text))]


def _token_at(text: str, start: int) -> tuple[Token, int]:
    """The token, and where it ends."""
    first = text[start]
    if match := _NUMBER.match(text, start):
        return Token("number", match[0], start), match.end()
    if match := _SIGN.match(text, start):
        return Token("sign", "**" if first == "^" else match[0], start), match.end()
    if first in _TYPESET:
        return Token("sign", _TYPESET[first], start), start + 1
    if first.isidentifier():
        end = start + 1
        while end < len(text) and ("_" + text[end]).isidentifier() and text[end] not in _TYPESET:
            end += 1
        word = spelling(text[start:end])
        return Token("sign" if word in KEYWORDS else "name", word, start), end
    advice = next((f" {words}" for signs, words in _ADVICE.items() if first in signs), "")
    raise error_at(text, start, f"{first!r} is not part of the language of formulas.{advice}")
