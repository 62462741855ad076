"""The tables of what was given: the inputs, the formulas, and the rows of the users' own tables."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from .._display import Display
from .._quantities import QUANTITIES
from .distributions import distribution_in_words
from .tables import MOST_ROWS, Column, Table, cells_of, column_of, cut_short

Json = Mapping[str, Any]
_MOST_LISTED = 8


def input_tables(dataset: xr.Dataset, display: Display) -> list[Table]:
    spec = json.loads(dataset.attrs.get("drainsweep_spec", "{}"))
    tables = [
        _summary(dataset, spec, display),
        _formulas(spec.get("formulas") or {}, display),
        *(_rows_along(dataset, str(dim), display) for dim in dataset.dims),
    ]
    return [table for table in tables if table.columns]


def _summary(dataset: xr.Dataset, spec: Json, display: Display) -> Table:
    targets = [name for name in dataset.coords if str(name).endswith("_target")]
    names = dict.fromkeys([*spec.get("inputs", ()), *targets])
    given = {str(name): dataset[name] for name in names if name in dataset.coords}
    meanings = [display.shown(array).description for array in given.values()]
    if spec.get("sizes") and (unknown := spec.get("solve_for")) in QUANTITIES:
        given["sizes"] = xr.DataArray(spec["sizes"], name=unknown, attrs=QUANTITIES[unknown].attributes())
        meanings.append(display.text("diameters on sale"))
    arrays = given.values()
    columns = [
        Column(display.text("meaning"), meanings),
        Column(display.text("unit"), [display.shown(array).unit_name for array in arrays]),
        Column(
            display.text("values"), [_values(array, spec.get("sensitivity", {}), display) for array in arrays]
        ),
        Column(
            display.text("from the column"), [str(array.attrs.get("source_column", "")) for array in arrays]
        ),
    ]
    keys = [Column(display.text("name"), list(given))]
    return Table(display.text("Inputs"), keys, [column for column in columns if any(column.cells)])


def _values(array: xr.DataArray, study: Json, display: Display) -> str:
    values = array.values.ravel()
    known = values[np.isfinite(values)]
    if values.size <= _MOST_LISTED or known.size == 0:
        own = display.language.separator.join(cells_of(array, values[:_MOST_LISTED], display))
    else:
        low, high = cells_of(array, [known.min(), known.max()], display)
        own = display.plural(
            "{count} value from {low} to {high}",
            "{count} values from {low} to {high}",
            values.size,
            low=low,
            high=high,
        )
    name = str(array.name)
    if name in study.get("uncertain", ()):
        drawn_from = distribution_in_words(study["uncertain"][name], display.shown(array).convert, display)
        return display.text("{distribution}; own value {own}", distribution=drawn_from, own=own)
    if name in study.get("factors", ()):
        factor = distribution_in_words(study["factors"][name], float, display)
        return display.text("{own}, times {distribution}", own=own, distribution=factor)
    return own


def _formulas(formulas: Json, display: Display) -> Table:
    texts = [_formula(given, display) for given in formulas.values()]
    columns = [Column(display.text("formula, in SI"), texts)] if texts else []
    return Table(display.text("Formulas"), [Column(display.text("name"), list(formulas))], columns)


def _formula(given: str | Json, display: Display) -> str:
    if not isinstance(given, Mapping):
        return str(given)
    if not given.get("root_of"):
        return str(given.get("formula", ""))
    low, high = (end if isinstance(end, str) else display.number(end, 15) for end in given["between"])
    return display.text(
        "root of {formula}, between {low} and {high}", formula=given["root_of"], low=low, high=high
    )


def _rows_along(dataset: xr.Dataset, dim: str, display: Display) -> Table:
    """The inputs and labels of the sites, or of a catalogue."""
    names = [name for name, array in dataset.coords.items() if array.dims == (dim,)]
    rows = {dim: min(dataset.sizes[dim], MOST_ROWS)}
    columns = [
        column_of(dataset[name][:MOST_ROWS], rows, display) for name in names if name not in (dim, "problem")
    ]
    return Table(
        display.text("Inputs by {axis}", axis=display.caption(dim)),
        [column_of(dataset[dim][:MOST_ROWS], rows, display)] if columns else [],
        [column for column in columns if any(column.cells)],
        cut_short(rows[dim], dataset.sizes[dim], display),
    )
