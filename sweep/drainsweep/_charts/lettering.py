"""Measures and wraps text, and checks the symbols that users write."""

import re
from dataclasses import replace
from functools import lru_cache

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from .._display import Shown, one_line
from .fonts import quiet_about_glyphs

_LONGEST_SYMBOL, _MOST_GROUPS = 80, 6  # the time to parse mathtext grows steeply with its nesting
_LARGEST_SYMBOL = 15  # in lines of text


@lru_cache(maxsize=4096)
def _extent(text: str, size: float, is_math: bool) -> tuple[float, float]:
    """Width and height in points."""
    font = FontProperties(family=["sans-serif"], size=size, math_fontfamily="dejavusans")
    with quiet_about_glyphs():
        width, height, _descent = text_to_path.get_text_width_height_descent(text, font, is_math)
    return width, height


def width_of(text: str, size: float, plain: bool = False) -> float:
    """In inches. Unless it is `plain`, the text may hold mathtext."""
    return _extent(text, size, not plain and re.search(r"(?<!\\)\$", text) is not None)[0] / 72


def wrapped(items: list[str], size: float, inches: float, plain: bool = False) -> list[str]:
    """Lines that fit a width, broken only between the items."""
    space = 0.4 * size / 72
    lines: list[list[str]] = []
    left = 0.0
    for item in items:
        width = width_of(item, size, plain)
        if not lines or width > left:
            lines.append([])
            left = inches
        lines[-1].append(item)
        left -= width + space
    return [" ".join(line) for line in lines]


def set_titles(axes: Axes, x: str, y: str = "") -> None:
    """A title that is too long for its axis takes two lines, and then smaller letters."""
    for axis, title, pixels in ((axes.xaxis, x, axes.bbox.width), (axes.yaxis, y, axes.bbox.height)):
        size, room = float(axis.label.get_fontsize()), pixels / axes.figure.dpi
        lines = [title] if width_of(title, size) < 1.1 * room else _halved(title)
        excess = max(width_of(line, size) for line in lines) / room
        axis.set_label_text("\n".join(lines), fontsize=size / max(1, excess))


def _halved(title: str) -> list[str]:
    """Broken at the space nearest to the middle that comes before any symbol."""
    words = re.split(r"(?<!\\)\$", title)[0]
    spaces = [space.start() for space in re.finditer(" ", words)]
    if not spaces:
        return [title]
    cut = min(spaces, key=lambda space: abs(space - (len(words) + 8) / 2))
    return [title[:cut], title[cut + 1 :]]


def fit_to_draw(shown: Shown) -> Shown:
    """A formula's words come from the user. A symbol that is not sound mathtext is shown as it was typed."""
    shown = replace(shown, description=one_line(shown.description, 200), caption=one_line(shown.caption, 200))
    if not shown.symbol or _is_mathtext(shown.symbol):
        return shown
    typed = one_line(shown.symbol)
    return replace(shown, symbol="", caption=typed, description=f"{shown.description} {typed}")


def _is_mathtext(symbol: str) -> bool:
    is_words = " " in symbol and "\\" not in symbol  # mathtext would run them together
    if is_words or "$" in symbol or symbol.endswith("\\") or not symbol.isprintable():
        return False
    if len(symbol) > _LONGEST_SYMBOL or symbol.count("{") + symbol.count(r"\left") > _MOST_GROUPS:
        return False
    try:
        width, height = _extent(f"${symbol}$", 10, True)
    except (ValueError, RecursionError, OverflowError):
        return False
    return 0 < width < 10 * _LARGEST_SYMBOL and height < 10 * _LARGEST_SYMBOL
