"""Finds the header under any titles, and makes one line of a header that has several rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from .. import _units
from .headers import OF_THE_LAND, SLOPES, Meaning, bare_unit, fits
from .rows import HEADER_WITHIN, Row, Sheet, is_number, is_numeric, text_at, text_of

Namer = Callable[[str], Meaning | None]  # what a header means, given the user's `columns`

_MOST_ROWS = 3  # above the main row of a header, and below it
_VALUE_WORDS = ("value", "значення")  # under a header, beside "unit"


@dataclass(frozen=True)
class Header:
    """It takes up `rows[first:past]`. `captions` name the labels, and keep to the main row's words."""

    texts: list[str]
    captions: list[str]
    first: int
    past: int


@dataclass(frozen=True)
class _Stack:
    """One column's cells in the rows of a header."""

    above: list[str]
    own: str
    below: list[str]

    @property
    def parts(self) -> list[str]:
        lower = (part for part in self.below if part.casefold() not in _VALUE_WORDS)
        return list(dict.fromkeys(part for part in (*self.above, self.own, *lower) if part))


def inputs_named(rows: list[Row], at: int, namer: Namer) -> tuple[int, int]:
    """How many cells of a row name inputs: by the names that 0.1 knew, and by any."""
    cells = rows[at][1]
    wordy = not any(map(is_number, cells))
    old = new = 0
    for place, text in enumerate(map(text_of, cells)):
        # Among numbers, A and E are a site's name or class.
        meaning = namer(text) if len(text) > (0 if wordy else 1) else None
        if meaning and not meaning.is_new:
            old += 1
        elif meaning and wordy and _has_numbers_under(rows, at, place):
            new += 1
    return old, old + new


def _has_numbers_under(rows: list[Row], at: int, place: int) -> bool:
    return any(is_numeric(text_at(cells, place)) for _, cells in rows[at + 1 : at + 20])


def find_header(rows: list[Row], namer: Namer) -> int:
    """The index of the likeliest header: by the inputs named, then freedom from numbers, then width."""

    def score(at: int) -> tuple[int, bool, int]:
        texts = [text for text in map(text_of, rows[at][1]) if text]
        return inputs_named(rows, at, namer)[1], not any(map(is_number, texts)), len(texts)

    return max(range(min(len(rows), HEADER_WITHIN)), key=score)


def read_header(sheet: Sheet, namer: Namer) -> Header:
    at = find_header(sheet.rows, namer)
    first, past = at, at + 1
    while at - first < _MOST_ROWS and _groups_columns(sheet, first - 1, at):
        first -= 1
    while past - at <= _MOST_ROWS and _continues_header(sheet, first, at, past, namer):
        past += 1
    stacks = _stacks(sheet, first, at, past)
    texts = _one_line(stacks, namer)
    captions = [stack.own or text for stack, text in zip(stacks, texts, strict=True)]
    return Header(texts, captions, first, past)


def _groups_columns(sheet: Sheet, index: int, at: int) -> bool:
    """Whether a row above the header belongs to it. A title is one cell at the left, or stands apart."""
    if index < 0 or sheet.rows[index][0] + 1 != sheet.rows[index + 1][0]:
        return False
    if _is_merged_with_next(sheet, index):
        return True
    filled = [place for place, cell in enumerate(sheet.rows[index][1]) if text_of(cell)]
    left_edge = next(place for place, cell in enumerate(sheet.rows[at][1]) if text_of(cell))
    is_title = len(filled) == 1 and filled[0] <= left_edge
    return not is_title and not any(map(is_numeric, sheet.rows[index][1]))


def _is_merged_with_next(sheet: Sheet, index: int) -> bool:
    number, following = sheet.rows[index][0], sheet.rows[index + 1][0]
    return any(merge.top <= number and following <= merge.bottom for merge in sheet.merges)


def _continues_header(sheet: Sheet, first: int, at: int, index: int, namer: Namer) -> bool:
    """Whether the row under a header names its columns further. A site's row must never pass."""
    if index + 1 >= len(sheet.rows):
        return False
    cells = sheet.rows[index][1]
    before = _one_line(_stacks(sheet, first, at, index), namer)
    under_inputs = [text_at(cells, place) for place, text in enumerate(before) if text and namer(text)]
    if any(map(is_numeric, under_inputs)):
        return False
    if _is_merged_with_next(sheet, index - 1):
        return True
    if any(map(is_numeric, cells)):
        return False
    for place, text in enumerate(_one_line(_stacks(sheet, first, at, index + 1), namer)):
        cell = text_at(cells, place)
        if len(cell) > 1 and namer(text) and _has_numbers_under(sheet.rows, index, place):
            was_input = place < len(before) and before[place] and namer(before[place])
            if namer(cell) or not was_input or cell.casefold() in _VALUE_WORDS:
                return True
    return False


def _stacks(sheet: Sheet, first: int, at: int, past: int) -> list[_Stack]:
    width = max(len(cells) for _, cells in sheet.rows[at:past])
    if sheet.merges or first < at:
        width = max(width, *(len(cells) for _, cells in sheet.rows[first:past]))
    lines = [[text_at(cells, place) for place in range(width)] for _, cells in sheet.rows[first:past]]
    named = [any(column) for column in zip(*lines, strict=True)]
    for (number, _), line in zip(sheet.rows[first:past], lines, strict=True):
        spans = [(merge.left, merge.right) for merge in sheet.merges if merge.top <= number <= merge.bottom]
        if not sheet.merges and line is not lines[-1]:
            spans = _likely_spans(line, lines[-1])
        for left, right in spans:
            for place in range(left + 1, min(right + 1, width)):
                line[place] = line[left] if named[place] else ""
    main = at - first
    return [
        _Stack(list(cells[:main]), cells[main], list(cells[main + 1 :])) for cells in zip(*lines, strict=True)
    ]


def _likely_spans(line: list[str], lowest: list[str]) -> list[tuple[int, int]]:
    """Saved as text, a cell that was merged over a group of columns leaves blanks to its right."""
    spans = []
    for left, text in enumerate(line):
        right = left
        if text and lowest[left] and not _is_unit(text):
            while right + 1 < len(line) and not line[right + 1] and lowest[right + 1]:
                right += 1
        spans.append((left, right))
    return spans


def _one_line(stacks: list[_Stack], namer: Namer) -> list[str]:
    """Columns that would get one text, like the lengths of a main and a lateral, keep all their words."""
    uses = Counter(stack.own for stack in stacks)
    texts = [_text(stack, namer, is_shared=uses[stack.own] > 1) for stack in stacks]
    repeats = Counter(texts)
    return [
        _joined(stack.parts) if repeats[text] > 1 and namer(text) else text
        for stack, text in zip(stacks, texts, strict=True)
    ]


def _text(stack: _Stack, namer: Namer, is_shared: bool) -> str:
    parts = stack.parts
    if len(parts) < 2:
        return "".join(parts)
    endings = [_joined(parts[start:]) for start in range(len(parts))]
    meanings = {text: namer(text) for text in endings if len(text) > 1 or text == stack.own}
    sound = {text: m for text, m in meanings.items() if m and (not m.unit or fits(m.unit, m.name))}
    if sound:
        meaning = next(iter(sound.values()))
        # The fewest words that mean what the most words do: `Length (m)` under `Pipe`.
        text = [text for text in sound if sound[text] == meaning][-1]
        upper = parts[: endings.index(text)]
        if meaning.name in SLOPES and any(
            OF_THE_LAND.match(part) and len(part.split()) == 1 for part in upper
        ):
            return endings[0]
        return _with_unit_of(reversed(upper), text, meaning)
    own = namer(stack.own) if stack.own else None
    if own is None:
        return endings[0] if stack.below or not stack.own else stack.own
    if is_shared or _is_unit(parts[-1]) or parts[-1][0] in "([":
        return _joined(parts[parts.index(stack.own) :])
    return _with_unit_of(reversed(parts), stack.own, own)


def _joined(parts: list[str]) -> str:
    if len(parts) > 1 and _is_unit(parts[-1]):
        return f"{' '.join(parts[:-1])} ({bare_unit(parts[-1])})"
    return " ".join(parts)


def _is_unit(text: str) -> bool:
    return bool(_units.parse(bare_unit(text), mangled=True))


def _with_unit_of(parts: Iterable[str], text: str, meaning: Meaning) -> str:
    """`Length` under `Dimensions (ft)` is in feet."""
    units = (unit_at_end(part) for part in parts)
    unit = next((unit for unit in units if unit and fits(unit, meaning.name)), "")
    return f"{text} ({unit})" if unit and not meaning.unit else text


def unit_at_end(text: str) -> str:
    """The unit of `Dimensions (ft)`, `Sizes, mm`, `All lengths in feet` or just `ft`."""
    starts = [0, *(gap.start() for gap in re.finditer(r"[(\[,:]|\s(?:in|в|у)\s", text[:200]))]
    return next((bare_unit(text[start:]) for start in starts if _is_unit(text[start:])), "")
