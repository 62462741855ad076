"""Finds fonts for the letters that the usual one lacks, and says once which letters no font has."""

import logging
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from matplotlib import font_manager
from matplotlib.mathtext import get_unicode_index
from matplotlib.text import Text

from .._errors import warn

_MATH = re.compile(r"(?<!\\)\$(.+?)(?<!\\)\$")
# Fonts with only a placeholder for each letter, and those that keep other signs at letters' codes.
_UNFIT = re.compile(r"Last ?Resort|cm[a-z]+10|STIXSize|STIXNonUnicode")


@contextmanager
def quiet_about_glyphs() -> Iterator[None]:
    """Matplotlib would complain of each missing letter every time that it measures or draws it."""

    def is_other(record: logging.LogRecord) -> bool:
        return "does not have a glyph" not in record.getMessage()

    log = logging.getLogger("matplotlib.mathtext")
    log.addFilter(is_other)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
            yield
    finally:
        log.removeFilter(is_other)


def supply_glyphs(texts: Iterable[Text]) -> None:
    """Give each text the installed fonts that it needs."""
    lacking = {text: letters for text in texts if (letters := _lacking(text))}
    families, missing = _families_with(set().union(*lacking.values()))
    for text in lacking:
        text.set_fontfamily([*text.get_fontfamily(), *families])
        if text.get_parse_math():  # mathtext knows only its own fonts
            text.set_text(_MATH.sub(lambda math: plain_symbol(math[1]), text.get_text()))
    if missing:
        some = " ".join(sorted(missing)[:8]) + (" ..." if len(missing) > 8 else "")
        warn(
            f"no installed font has the glyphs {some}, so PNG and PDF show boxes for them; "
            "SVG and the report keep the text. Install a font that has them, such as one of Noto's."
        )


def plain_symbol(symbol: str) -> str:
    r"""The nearest plain text: `\bar{\zeta}_{tr}` gives ζ_tr."""

    def letter(command: re.Match[str]) -> str:
        with suppress(ValueError):
            return chr(get_unicode_index(command[0]))
        return ""

    without_wrappers = re.sub(r"\\[a-zA-Z]+(?=\{)", "", symbol)
    return re.sub(r"[{}\\]", "", re.sub(r"\\[a-zA-Z]+", letter, without_wrappers))


def _lacking(text: Text) -> set[str]:
    letters = {letter for letter in text.get_text() if not letter.isascii()}
    return letters - _held_by(font_manager.findfont(text.get_fontproperties()), letters) if letters else set()


def _held_by(font_file: str, letters: set[str]) -> set[str]:
    try:
        font = font_manager.get_font(font_file)
    except (OSError, RuntimeError):  # it was removed, or has only bitmaps
        return set()
    return {letter for letter in letters if font.get_char_index(ord(letter))}


def _families_with(letters: set[str]) -> tuple[list[str], set[str]]:
    """Families that have the letters, and the letters that none has."""
    families = []
    for font in sorted(
        font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)
    ):
        is_regular = font.style == "normal" and font.weight in (400, "normal")
        if letters and is_regular and not _UNFIT.match(font.name) and (held := _held_by(font.fname, letters)):
            families.append(font.name)
            letters = letters - held
    return families, letters
