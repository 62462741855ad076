"""Finds rows whose numbers can be read, but are not a site's own."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from .columns import Column
from .grid import Grid, second_header
from .header_rows import unit_at_end
from .headers import meaning_of
from .rows import Cell, is_blank, is_number, is_numeric, text_at, text_of

_SAMPLE = 1000  # rows that show what each column holds


def check_one_header(grid: Grid, columns: Sequence[Column], faulty: Iterable[int]) -> None:
    for index in sorted(faulty):
        number, cells = grid.rows[index]
        for column in columns:
            text = text_at(cells, column.place)
            meaning = meaning_of(text) if len(text) > 1 and text != column.header else None
            if meaning and (not meaning.is_new or meaning.name == column.name):
                raise second_header(number)


def false_sites(grid: Grid) -> dict[int, str]:
    """What is wrong with each, by its index."""
    faults = _out_of_line(grid) if grid.sheet.delimiter and not all_are_short(grid) else {}
    first = [text for text in map(text_of, grid.rows[0][1]) if text]
    if len(first) > 2 and first == [str(place + 1) for place in range(len(first))]:
        faults[0] = "these look like the numbers of the columns"
    return faults


def all_are_short(grid: Grid) -> bool:
    """Rows that agree with each other more likely leave off the same last numbers than lose one."""
    length = len(grid.rows[0][1])
    if not grid.sheet.delimiter or len(grid.rows) < 2 or length >= len(grid.header):
        return False
    return all(len(cells) == length for _, cells in grid.rows) and any(
        _holds_numbers(header, ()) for header in grid.header[length:]
    )


def _out_of_line(grid: Grid) -> dict[int, str]:
    """A stray separator moves values to the right, and a lost one moves them to the left."""
    width, delimiter = len(grid.header), grid.sheet.delimiter
    lengths = Counter(len(cells) for _, cells in grid.rows)
    if lengths.keys() == {width}:
        return {}
    named = max(place for place, text in enumerate(grid.header) if text) + 1
    whole = [cells for _, cells in grid.rows if named <= len(cells) <= width][:_SAMPLE]
    numeric = [
        _holds_numbers(grid.header[place], [cells[place] for cells in whole]) for place in range(named)
    ]
    faults = {}
    for index, (_, cells) in enumerate(grid.rows):
        if len(cells) > width and _has_moved_right(cells, width, numeric, delimiter, bool(whole)):
            faults[index] = f"{len(cells)} cells under {width} headers: a {delimiter!r} may need quotes"
        elif len(cells) < named and _may_have_moved_left(cells, numeric):
            faults[index] = (
                f"{len(cells)} cells under {named} headers: the row is short, and it is unclear which cell "
                f"is missing. Give an empty cell its {delimiter!r}"
            )
    return faults


def _holds_numbers(header: str, cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    if filled:
        return 2 * sum(map(is_numeric, filled)) >= len(filled)
    return bool(meaning_of(header) or unit_at_end(header))


def _has_moved_right(
    cells: Sequence[Cell], width: int, numeric: Sequence[bool], delimiter: str, others_fit: bool
) -> bool:
    """Past the header, or into a last column that is one of notes or was left empty."""
    if not all(map(is_blank, cells[width:])):
        return True
    if not others_fit:  # every row ends in a separator
        return False
    last = cells[width - 1]
    if is_number(last):
        return width > len(numeric) or not numeric[-1]
    is_split = re.search(r"(?:^|,)\d+,\d+,", ",".join(map(text_of, cells)))
    return is_blank(last) and delimiter == "," and bool(is_split) and not is_blank(cells[width - 2])


def _may_have_moved_left(cells: Sequence[Cell], numeric: Sequence[bool]) -> bool:
    """It is common, and harmless, to leave off the empty notes at the end of a row."""
    if not any(map(is_numeric, cells)):
        return False
    if is_numeric(cells[-1]) and any(numeric[len(cells) :]):
        return True
    pairs = zip(cells, numeric, strict=False)
    return any(wanted and not is_numeric(cell) and not is_blank(cell) for cell, wanted in pairs)
