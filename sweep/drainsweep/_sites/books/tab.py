"""What the reader of each format gives, and the cells that they all make alike."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ..rows import Cell, Row, Sheet, Unusable, is_blank, text_of

SparseRow = tuple[int, dict[int, Cell]]  # the row's number, and its cells by column

_RAISED = str.maketrans("0123456789+-−–()abcdefghijk", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏ")
_STRUCK = "is struck out"
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
NOT_CALCULATED = (
    "is a formula that was never calculated, so the file holds at most a placeholder: "
    "open the workbook in a spreadsheet, recalculate it and save it"
)


@dataclass(frozen=True)
class Tab:
    """A sheet that is not yet read. `rows` notes what else it finds, like merged cells, in its argument.

    `at_once` is a quicker way to all of the rows, and gives None where that is not open.
    """

    name: str
    hidden: bool
    rows: Callable[[Sheet], Iterator[SparseRow]]
    at_once: Callable[[], list[Row] | None] = lambda: None


@dataclass(frozen=True)
class Font:
    raised: bool = False
    struck: bool = False


PLAIN = Font()
Runs = list[tuple[str, Font | None]]  # the parts of a text; one with no font is in its cell's


def in_font(cell: Cell, font: Font) -> Cell:
    """A cell that is all in one font."""
    return Unusable(text_of(cell), _STRUCK) if font.struck and not is_blank(cell) else cell


def rich_text(runs: Iterable[tuple[str, Font | None]], of_cell: Font = PLAIN) -> str:
    """Joined as plain text, 10 with a raised 2 would be 102, and 12 corrected to 15 would be 1215."""
    fonts = ((text, font or of_cell) for text, font in runs)
    shown = [(text.translate(_RAISED) if font.raised else text, font.struck) for text, font in fonts]
    kept = "".join(text for text, struck in shown if not struck)
    if kept.strip() or not any(struck for _, struck in shown):
        return kept
    return Unusable("".join(text for text, _ in shown), _STRUCK)


def runs_of(text: str, changes: Iterable[tuple[int, Font]]) -> Runs:
    """The binary formats list where in the text each font begins."""
    starts, fonts = zip((0, None), *changes, strict=True)
    ends = (*starts[1:], len(text))
    return [(text[start:end], font) for start, end, font in zip(starts, ends, fonts, strict=True)]


def error_cell(text: str) -> Cell:
    return Unusable(text, "is an error in the spreadsheet")


def uncalculated(formula: str = "") -> Cell:
    return Unusable(f"={formula.lstrip('=')}", NOT_CALCULATED)
