"""Reads a config's file."""

import re
import tomllib
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._text import decode, read_bytes

_LARGEST_CONFIG = 20_000_000
FORWARD_SLASHES = "Write a path with forward slashes."
_TOML_REMEDIES = {
    r"\\": FORWARD_SLASHES,
    r"=\s*(?:\d+,\d|\.\d)": "Write a number like 0.1.",
    r"=\s*[\d.]*\s*[^\d\s\"'.\[{]": 'Text, and a value with a unit, go in straight quotes: "100 mm".',
}


def read_toml(path: Path) -> tuple[str, dict[str, Any]]:
    """The text, and what it says."""
    text = decode(read_bytes(path, _LARGEST_CONFIG)).replace("\u00a0", " ")  # pasted from a page
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}. {_toml_remedy(text, str(error))}") from None
    return text, table


def _toml_remedy(text: str, error: str) -> str:
    at = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(at[1]) - 1] if at else ""
    for pattern, remedy in _TOML_REMEDIES.items():
        if re.search(pattern, line):
            return remedy
    return "Correct that line. `drainsweep init NAME` writes a config to start from."
