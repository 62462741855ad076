"""Decides which columns are inputs."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from .._errors import InputError, listed, quoted, unknown
from .grid import Grid
from .header_rows import Namer
from .headers import INPUTS, Meaning, meaning_of, squashed, unit_of
from .rows import text_of

_LABEL = "label"  # in `columns`, keeps a column from being an input
_UNIT_WORD = r"(?:units?|uom|од(?:иниц[іяь])?\.?(?:\s*вим(?:іру|ірювання)?\.?)?)"
_UNIT_HEADERS = (
    re.compile(rf"(?i){_UNIT_WORD}[\W\d_]*()"),
    re.compile(rf"(?i)(.+?)[\W_]*{_UNIT_WORD}\W*"),
    re.compile(rf"(?i){_UNIT_WORD}[\W_]+(?:(?:of|for)[\W_]+)?(.+?)\W*"),
)
# A table of results holds these both as they were given and as they were worked out.
_WORKED_OUT_FROM = {"head_end": "water_table", "resistance": "conductivity", "friction_factor": "manning_n"}


@dataclass(frozen=True)
class Column:
    """An `offered` column stays a label unless a study can take it: see `_columns`.

    `rival` is another offered column with the same meaning.
    """

    name: str
    place: int
    header: str
    offered: bool = False
    rival: str | None = None


@dataclass(frozen=True)
class Choice:
    """`kept_out` are the places that `id` or `columns` made labels."""

    inputs: list[Column]
    kept_out: set[int]


def find_column(word: str, header: Sequence[str]) -> list[int]:
    """An exact header; failing that, any case and punctuation; failing that, without its unit."""
    for spelling in (str.strip, squashed, _without_unit):
        wanted = spelling(word)
        if found := [place for place, text in enumerate(header) if wanted and spelling(text) == wanted]:
            return found
    return []


def _without_unit(text: str) -> str:
    return squashed(re.split(r"[(\[,]", text)[0])


def column_called(word: str, grid: Grid, option: str) -> int:
    found = find_column(str(word), grid.header) or find_column(str(word), grid.captions)
    if len(found) > 1:
        raise InputError(f"{option}: {len(found)} columns are called {word!r}. Rename all but one.")
    if not found:
        raise unknown(f"column in `{option}`:", word, filter(None, grid.header))
    return found[0]


def namer_for(columns: Mapping[str, str]) -> Namer:
    """Before the header is found, either word of a pair in `columns` may be the column's."""

    def namer(text: str) -> Meaning | None:
        for pair in columns.items():
            if any(find_column(word, [text]) for word in pair):
                name = next((word for word in pair if word in INPUTS), "")
                return Meaning(name, unit_of(text, name) if name else "")
        return meaning_of(text)

    return namer


def units_subject(header: str) -> str | None:
    """What a column like `spacing_unit` holds the units of. Empty for just `Units`, else None."""
    found = (pattern.fullmatch(header) for pattern in _UNIT_HEADERS if len(header) <= 120)
    return next((match[1] for match in found if match), None)


def choose_columns(grid: Grid, mapping: Mapping[str, str], named: int | None) -> Choice:
    kept_out = set() if named is None else {named}
    mapped: dict[str, Column] = {}
    for key, value in mapping.items():
        name, word = _name_and_header(key, value, grid.header)
        place = column_called(word, grid, "columns")
        if name == _LABEL:
            kept_out.add(place)
        elif mapped.setdefault(name, Column(name, place, grid.header[place])).place != place:
            raise InputError(f"`columns` gives {name} twice.")
    recognised = _recognised(grid, kept_out | {column.place for column in mapped.values()}, mapped)
    for name, source in _WORKED_OUT_FROM.items():
        if grid.is_result and name in recognised and source in recognised:
            recognised[name] = replace(recognised[name], offered=True)
    inputs = sorted([*mapped.values(), *recognised.values()], key=lambda column: column.place)
    if not inputs:
        raise InputError(
            "no column is an input. The header seems to be "
            f"{listed(map(quoted, filter(None, grid.header)), most=15)}. "
            "Name columns like the inputs (diameter, length, spacing, ...), or map them with `columns`."
        )
    if all(column.offered for column in inputs):  # 0.1 refused such a table, so nothing relies on its labels
        inputs = [replace(column, offered=False) for column in inputs]
    return Choice(inputs, kept_out)


def _name_and_header(key: str, value: str, header: Sequence[str]) -> tuple[str, str]:
    """`input = header` is the documented order; the reverse is as natural to write."""
    if key in INPUTS and (find_column(value, header) or value not in (*INPUTS, _LABEL)):
        return key, value
    if value in (*INPUTS, _LABEL):
        return value, key
    is_reversed = value not in header and (key in header or not key.isidentifier()) and value.isidentifier()
    name, word = (value, key) if is_reversed else (key, value)
    if not name.isidentifier() or _is_misspelt(name):
        raise unknown("input in `columns`:", name, INPUTS)
    return name, word


def _is_misspelt(name: str) -> bool:
    """Any other name may be a formula's. If it is not, the study says so."""
    if len(name) < 5 or not name.isalpha():
        return False
    is_jumbled = any(sorted(name.lower()) == sorted(known) for known in INPUTS)
    return is_jumbled or bool(difflib.get_close_matches(name, INPUTS, cutoff=0.9))


def _recognised(grid: Grid, settled: set[int], mapped: Mapping[str, Column]) -> dict[str, Column]:
    found: dict[str, list[Column]] = {}
    for place, text in enumerate(grid.header):
        meaning = None if place in settled or meaning_of(units_subject(text) or "") else meaning_of(text)
        if meaning and meaning.name not in mapped and not _is_of_words(grid, place, meaning):
            found.setdefault(meaning.name, []).append(Column(meaning.name, place, text, meaning.is_new))
    chosen = {}
    for name, columns in found.items():
        first, *others = [column for column in columns if not column.offered] or columns
        chosen[name] = replace(first, rival=others[0].header) if others else first
    return chosen


def _is_of_words(grid: Grid, place: int, meaning: Meaning) -> bool:
    """An `Area` of names, a `Grade` of letters or an empty column is the label that it always was."""
    if not meaning.is_new:
        return False
    sign = re.compile(r"\S" if meaning.unit else r"^=|(?<![^\W\d])\d|[¼-¾⅐-⅞]")
    return not any(sign.search(text_of(cell)) for cell in grid.column(place))


def check_no_rival(column: Column) -> None:
    if column.rival is not None:
        raise InputError(
            f"the columns {column.header!r} and {column.rival!r} both mean {column.name}. "
            f"Choose one, with columns = {{ {column.name} = {column.header!r} }}, or rename the other."
        )
