"""Makes labels of the columns that are not inputs, under names that netCDF and Zarr allow."""

import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from .._columns import own_label
from .._text import repair_text
from .._typing import Variable
from . import released
from .columns import Column
from .grid import Grid
from .headers import squashed
from .rows import text_at, text_of

_ID_HEADERS = (
    *("site", "sitename", "siteid", "name", "fieldname", "field", "fieldid"),
    *("ділянка", "назва", "поле", "uniqueid", "id", "plot", "location"),
)
_RESERVED = (*released.INPUTS, *released.OUTPUTS, "site", "source_row", "problem", "status", "method")
_LONGEST_NAME = 200  # bytes; netCDF allows 255


@dataclass(frozen=True)
class Labels:
    """`names` are the labels' names, by the place of their columns."""

    variables: dict[str, Variable]
    names: dict[int, str]


def label_places(grid: Grid, inputs: Sequence[Column]) -> list[int]:
    """An offered column is a label too. One with neither a header nor a cell is none."""
    firm = {column.place for column in inputs if not column.offered}
    width = max(len(grid.header), max(len(cells) for _, cells in grid.rows))
    others = (place for place in range(width) if place not in firm)
    return [place for place in others if _caption(grid, place) or any(map(text_of, grid.column(place)))]


def id_place(grid: Grid, places: Sequence[int], inputs: Sequence[Column], dim: str) -> int | None:
    """A column with a usual header for names, or else the first, if it is left of the inputs."""
    words = (squashed(dim), *_ID_HEADERS)
    usual = (place for word in words for place in places if squashed(_caption(grid, place)) == word)
    first_input = min(column.place for column in inputs if not column.offered)
    return next(itertools.chain(usual, (place for place in places if place < first_input)), None)


def make_labels(
    grid: Grid, places: Sequence[int], named: int | None, dim: str, inputs: Iterable[str]
) -> Labels:
    """`inputs` are the names of the firm inputs, which no label may have."""
    numbers = np.array([number for number, _ in grid.rows])
    ids = [str(count + 1) for count in range(numbers.size)] if named is None else _texts(grid, named)
    row_name = own_label("source_row", dim)
    row_words = "row in the table of sites" if dim == "site" else f"row in the table of each {dim}"
    variables: dict[str, Variable] = {
        dim: xr.Variable(dim, np.array(ids, dtype=object), {"long_name": dim}),
        row_name: xr.Variable(dim, numbers, {"long_name": row_words}),
    }
    names = {} if named is None else {named: dim}
    taken = {word.casefold() for word in (*_RESERVED, *variables, own_label("problem", dim))}
    for place in places:
        if place != named:
            caption = _caption(grid, place)
            name = names[place] = _free_name(
                _legal_name(caption) or f"column_{place + 1}", taken, set(inputs)
            )
            taken.add(name.casefold())
            texts = np.array(_texts(grid, place), dtype=object)
            variables[name] = xr.Variable(dim, texts, {"long_name": caption or name})
    return Labels(variables, names)


def _caption(grid: Grid, place: int) -> str:
    return text_at(grid.captions, place)


def _texts(grid: Grid, place: int) -> list[str]:
    texts = list(map(text_of, grid.column(place)))
    if grid.sheet.delimiter and grid.is_result:  # we put an apostrophe before what looks like a formula
        return [text[1:] if re.match(r"'\s*[=+\-@]", text) else text for text in texts]
    return texts


def _legal_name(caption: str) -> str:
    name = re.sub(r"\W+", "_", repair_text(caption)).strip("_")[:60]
    return name.encode()[:_LONGEST_NAME].decode(errors="ignore")


def _free_name(name: str, taken: set[str], inputs: set[str]) -> str:
    """Note, Note_label, Note_label_label, and from then on Note_4, Note_5."""
    suffixes = itertools.chain(("", "_label", "_label_label"), (f"_{count}" for count in itertools.count(4)))
    names = (name + suffix for suffix in suffixes)
    return next(free for free in names if free.casefold() not in taken and free not in inputs)
