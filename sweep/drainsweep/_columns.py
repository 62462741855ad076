"""Settles what the columns of tables are to one study: inputs, or labels.

`read_sites` cannot know the study. A column that drainsweep 0.1 took for a label is therefore only
*offered*: it comes both as an input and as that label, and its faults are held back in its attributes.
"""

from __future__ import annotations

import itertools
import json
from collections.abc import Callable, Collection, Iterator, KeysView, Mapping, Sequence, Set
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, TypeGuard, TypeVar, cast

from ._errors import InputError, MissingInput, listed, quoted, warn

if TYPE_CHECKING:
    import xarray as xr

Value = TypeVar("Value")

OFFER = "offered_column"  # the attribute that holds an `Offer`, as JSON
UNRECOGNISED = "unrecognised_columns"  # the attribute that lists the headers that name no input
_YIELDING = "offered "  # no input's name has a space
_MOST_TRIALS = 4096
_MOST_REPORTED = 10


@dataclass(frozen=True)
class Offer:
    """`label` is the coordinate with the cells' text. `faults` maps such a text to what is wrong with it."""

    label: str
    faults: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    error: str = ""
    path: str = ""

    def as_text(self) -> str:
        return json.dumps(asdict(self), ensure_ascii=False)


class YieldingColumns(dict[str, Value]):
    """A table's columns, of which the `yielding` ones give way to a keyword of the same name.

    A program may call `sweep(**columns, q_m=...)` on a table whose "DC" was a label in 0.1. Python would
    refuse the keyword twice, so `**`, which reads `keys`, sees such a column under another name.
    """

    def __init__(self, columns: Mapping[str, Value], yielding: Collection[str]) -> None:
        super().__init__(columns)
        self._yielding = yielding

    def __iter__(self) -> Iterator[str]:  # without its own, `**` would not ask `keys`
        return super().__iter__()

    def keys(self) -> KeysView[str]:  # type: ignore[override]
        return dict.fromkeys(_YIELDING + name if name in self._yielding else name for name in self).keys()

    def __missing__(self, name: str) -> Value:
        if isinstance(name, str) and name.startswith(_YIELDING):
            return self[name.removeprefix(_YIELDING)]
        raise KeyError(name)


def under_own_names(values: Mapping[str, Value]) -> dict[str, Value]:
    """Columns that came through `YieldingColumns` get their names back, unless those are taken."""
    return {
        name.removeprefix(_YIELDING): values.get(name.removeprefix(_YIELDING), values[name])
        for name in values
    }


def own_label(name: str, dim: str) -> str:
    """What `source_row` or `problem` is called in a table on this dimension."""
    return name if dim == "site" else f"{dim}_{name}"


def is_offered(value: object) -> bool:
    return _is_column(value) and OFFER in value.attrs


def settled(
    values: Mapping[str, Value], accepted: Collection[str], check: Callable[[Set[str]], object]
) -> dict[str, Value]:
    """The values of a study, with as many offered columns as it can take, and no two labels alike.

    `accepted` are the names that could be its inputs. `check` takes names, and raises an `InputError`
    if the study cannot run on just those.
    """
    columns = {name: value for name, value in values.items() if _is_column(value)}
    if not columns:
        return dict(values)
    offered = [name for name in columns if is_offered(columns[name])]
    firm = values.keys() - offered
    taken = _most_taken([name for name in offered if name in accepted], lambda names: check({*firm, *names}))
    arrays: dict[str, xr.DataArray] = {name: columns[name] for name in columns if name in {*firm, *taken}}
    for name in taken:
        arrays = _take(name, arrays)
    arrays = _with_distinct_labels(arrays)
    return {name: cast(Value, arrays.get(name, values[name])) for name in values if name in {*firm, *taken}}


@contextmanager
def listing_unrecognised(values: Mapping[str, object]) -> Iterator[None]:
    """Add the headers that name no input to the message of a `MissingInput`."""
    try:
        yield
    except MissingInput as error:
        tables = (value.attrs.get(UNRECOGNISED, ()) for value in values.values() if _is_column(value))
        headers = dict.fromkeys(itertools.chain.from_iterable(tables))
        if not headers:
            raise
        raise MissingInput(
            f"{error} These columns were not recognised: {listed(map(quoted, headers))}. "
            "If one of them holds it, rename it or map it with `columns`."
        ) from None


def warn_of_problems(path: object, problems: Sequence[str], rows: int, dim: str) -> None:
    shown = "\n  ".join(problems[:_MOST_REPORTED])
    more = len(problems) - _MOST_REPORTED
    rest = (
        f"\n  and {more:,} more: see the result's column `{own_label('problem', dim)}`." if more > 0 else ""
    )
    what = "sites" if dim == "site" else "rows"
    warn(f"{path}: {len(problems):,} of {rows:,} {what} have an unusable cell:\n  {shown}{rest}")


def problem_label(dim: str, texts: Sequence[str]) -> xr.Variable:  # type: ignore[type-arg, unused-ignore]
    import numpy as np
    import xarray as xr

    return xr.Variable(dim, np.array(texts, dtype=object), {"long_name": "cells that cannot be used"})


def _is_column(value: object) -> TypeGuard[xr.DataArray]:
    return hasattr(value, "coords") and "source_column" in getattr(value, "attrs", ())


def _most_taken(offered: Sequence[str], check: Callable[[Sequence[str]], object]) -> Sequence[str]:
    """If the study runs with none of the choices, the one whose only fault is that something is missing."""
    if not offered:
        return ()
    choices = (
        choice for size in range(len(offered), 0, -1) for choice in itertools.combinations(offered, size)
    )
    lacking: list[tuple[str, ...]] = []
    for choice in (*itertools.islice(choices, _MOST_TRIALS), ()):
        try:
            check(choice)
        except MissingInput:
            lacking.append(choice)
        except InputError:
            continue
        else:
            return choice
    return lacking[0] if lacking else ()


def _take(name: str, arrays: Mapping[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """The column becomes an input: its label goes, and what was held back is told."""
    column = arrays[name].copy(deep=False)
    offer = Offer(**json.loads(column.attrs.pop(OFFER)))
    if offer.error:
        raise InputError(f"{offer.path}: {offer.error}")
    for message in offer.warnings:
        warn(f"{offer.path}: {message}")
    problems = _problems_with(column, offer)
    changed = {**arrays, name: column}
    for other, array in changed.items():
        if array.dims == column.dims:
            is_name = offer.label in array.dims
            changed[other] = array.drop_vars([] if is_name else [offer.label], errors="ignore")
            changed[other] = changed[other].assign_coords(problems)
    return changed


def _problems_with(column: xr.DataArray, offer: Offer) -> dict[str, object]:
    """The table's `problem` label, if this column adds to it."""
    if not offer.faults or column.ndim != 1:
        return {}
    dim = str(column.dims[0])
    name, source_row = own_label("problem", dim), own_label("source_row", dim)
    if not {offer.label, source_row} <= set(column.coords):
        return {}
    problems = column.coords[name].values.tolist() if name in column.coords else [""] * column.size
    texts, rows = column.coords[offer.label].values, column.coords[source_row].values
    added = []
    for index in column.isnull().values.nonzero()[0]:
        if fault := offer.faults.get(texts[index]):
            added.append(f"row {rows[index]}, {fault}")
            problems[index] = f"{problems[index]}; {fault}" if problems[index] else added[-1]
    if not added:
        return {}
    warn_of_problems(offer.path, added, column.size, dim)
    return {name: problem_label(dim, problems)}


def _with_distinct_labels(arrays: Mapping[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """Where two tables have a label of one name, the sites keep it, and the other's gets its dimension."""
    homes = {dim: (dim,) for array in arrays.values() for dim in array.dims}
    renamed = dict(arrays)
    for name in sorted(arrays, key=lambda name: "site" not in arrays[name].dims):
        for key, label in arrays[name].coords.items():
            free = key
            while label.ndim == 1 and homes.setdefault(free, label.dims) != label.dims:
                free = f"{label.dims[0]}_{free}"
            if free != key:
                array = renamed[name]
                renamed[name] = array.drop_vars([key]).assign_coords({free: label.variable})
    return renamed
