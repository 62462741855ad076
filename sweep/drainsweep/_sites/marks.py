"""Judges by a table's other numbers whether 1,250 and 1.250 have decimals or thousands."""

import itertools
import re
from collections.abc import Iterable, Sequence

from .._numbers import Marks, decimal_mark
from .rows import Cell, is_blank, is_numeric

POINT, COMMA = Marks(comma="thousands", point="decimal"), Marks(comma="decimal", point="thousands")
_BEFORE_THREE_DIGITS = re.compile(r"[.,](?<!\b0.)\d{3}(?!\d)")  # but 0.125 is plain


def marks_of(inputs: Sequence[Sequence[Cell]], others: Iterable[Sequence[Cell]], delimiter: str) -> Marks:
    """The inputs' columns speak first. If they are silent, the other columns of numbers do."""
    texts = _typed(inputs)
    if not _BEFORE_THREE_DIGITS.search("\n".join(texts)):
        return POINT
    used = _decimal_marks(texts)
    if not used:
        numeric = (cells for cells in others if all(is_numeric(cell) or is_blank(cell) for cell in cells))
        used = _decimal_marks(_typed(numeric))
        if delimiter == "," and used == {","}:  # "1,2" is then more likely a list
            return Marks(comma="unclear", point="decimal")
    if used == {","}:
        return COMMA
    # Semicolons are what a spreadsheet writes where the comma is decimal, so a point proves less there.
    if delimiter == ";":
        return Marks(comma="unclear", point="decimal" if used == {"."} else "unclear")
    return POINT if used == {"."} else Marks(comma="unclear", point="decimal")


def _typed(columns: Iterable[Sequence[Cell]]) -> list[str]:
    """A workbook's numbers, formatted or not, have no marks of the writer's."""
    return [cell for cell in itertools.chain.from_iterable(columns) if type(cell) is str]


def _decimal_marks(texts: Sequence[str]) -> set[str]:
    with_comma = (text for text in texts if "," in text or text.count(".") > 1)
    with_point = (text for text in texts if "." in text or text.count(",") > 1)
    candidates = {",": with_comma, ".": with_point}
    return {mark for mark, some in candidates.items() if mark in map(decimal_mark, some)}
