"""Reads a config's file, within limits that keep the parser quick."""

import re
import tomllib
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._text import decode, read_bytes

_LARGEST_CONFIG = 20_000_000
_DEEPEST, _MOST_KEYS = 10, 20_000
FORWARD_SLASHES = "Write a path with forward slashes."
_TOML_REMEDIES = {
    r"\\": FORWARD_SLASHES,
    r"=\s*(?:\d+,\d|\.\d)": "Write a number like 0.1.",
    r"=\s*[\d.]*\s*[^\d\s\"'.\[{]": 'Text, and a value with a unit, go in straight quotes: "100 mm".',
}
# No closing quote is required, so that text with none is passed over once.
_TEXT_OR_COMMENT = re.compile(
    r"""
      "{3} (?: [^"\\] | \\. | "(?!"") )*+ "{0,5}
    | '{3} (?: [^'] | '(?!'') )*+ '{0,5}
    | " (?: [^"\\\n] | \\. )*+ "?
    | ' [^'\n]*+ '?
    | \# [^\n]*+
    """,
    re.VERBOSE | re.DOTALL,
)
_LONG_DOTTED_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_DEEPEST}}}")


def read_toml(path: Path) -> tuple[str, dict[str, Any]]:
    """The text, and what it says."""
    text = decode(read_bytes(path, _LARGEST_CONFIG)).replace("\u00a0", " ")  # pasted from a page
    return text, parse_toml(text)


def parse_toml(text: str) -> dict[str, Any]:
    _check_limits(text)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"this is not valid TOML: {error}. {_toml_remedy(text, str(error))}") from None


def _check_limits(text: str) -> None:
    """The parser's time and memory grow with the square of a dotted key's length."""
    bare = _TEXT_OR_COMMENT.sub(lambda match: "x" + "\n" * match[0].count("\n"), text)

    def at(position: int) -> str:
        line = bare.count("\n", 0, position) + 1
        return f"line {line}"

    if key := _LONG_DOTTED_KEY.search(bare):
        raise InputError(f"{at(key.start())} has a dotted key past the limit of {_DEEPEST} parts.")
    if bare.count("=") + bare.count("[") + bare.count("{") > _MOST_KEYS:
        raise InputError(
            f"the config is past the limit of {_MOST_KEYS:,} keys, lists and tables. "
            "Put many cases in a table of sites."
        )
    depth = 0
    for bracket in re.finditer(r"[][{}]", bare):
        depth += 1 if bracket[0] in "[{" else -1
        if depth < 0:  # the parser says what is wrong
            return
        if depth > _DEEPEST:
            raise InputError(
                f"{at(bracket.start())} nests lists or tables past the limit of {_DEEPEST} deep. "
                "An axis is one flat list."
            )


def _toml_remedy(text: str, error: str) -> str:
    at = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(at[1]) - 1][:1000] if at else ""
    for pattern, remedy in _TOML_REMEDIES.items():
        if re.search(pattern, line):
            return remedy
    return "Correct that line. `drainsweep init NAME` writes a config to start from."
