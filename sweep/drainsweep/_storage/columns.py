"""Lays a result out as the columns of a table: their order, their headers and their units."""

import itertools
import json
import math
from collections.abc import Hashable, Iterator, Mapping

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from .._display import Display, Shown
from .._lazy.compute import compute
from .._quantities import QUANTITIES
from .read import status_codes, status_words

_DIGITS = 6
_VERDICT = ("status", "why", "problem")
Column = tuple[str, NDArray[np.generic]]


def row_dims(dataset: xr.Dataset) -> list[Hashable]:
    """A result over sites has a row for each site, and any other has one for each point."""
    if "site" in dataset.dims:
        return ["site"]
    arrays = sorted(dataset.data_vars.values(), key=lambda array: -array.ndim)
    return list(dict.fromkeys(dim for array in arrays for dim in array.dims))


def table_shape(dataset: xr.Dataset) -> tuple[int, int]:
    dims = row_dims(dataset)
    widths = (
        math.prod(size for dim, size in array.sizes.items() if dim not in dims)
        for array in dataset.data_vars.values()
    )
    return math.prod(dataset.sizes[dim] for dim in dims), sum(widths) + len(dataset.coords)


def to_frame(dataset: xr.Dataset, display: Display | None = None) -> pd.DataFrame:
    """Dimensions that are not the rows' are spread over columns: `length [m] (method=full)`.

    With a choice of units, the answers come first, and numbers are rounded.
    """
    table = _Table(compute(dataset), display or Display())
    columns: dict[str, NDArray[np.generic]] = {}
    for name in table.names():
        for title, values in table.columns(name):
            while title in columns:
                title += "_"
            columns[title] = values
    return pd.DataFrame(columns)


class _Table:
    def __init__(self, dataset: xr.Dataset, display: Display) -> None:
        self.dataset, self.converts = dataset, display.has_units
        self.display = display.starting_from("si")
        self.is_plain = not (self.converts or display.labels) and display.language.code == "en"
        self.rows = {dim: dataset.sizes[dim] for dim in row_dims(dataset)}

    def names(self) -> list[Hashable]:
        coordinates = self.dataset.coords
        given = [
            name
            for name, array in coordinates.items()
            if set(array.dims) <= set(self.rows) and name not in self.rows
        ]
        given.sort(key=lambda name: coordinates[name].ndim == 0)
        answers = answers_first(self.dataset) if self.converts else []
        return list(dict.fromkeys([*self.rows, *answers, *given, *self.dataset.data_vars]))

    def columns(self, name: Hashable) -> Iterator[Column]:
        array = self.dataset[name]
        across = [dim for dim in array.dims if dim not in self.rows]
        for index in itertools.product(*(range(array.sizes[dim]) for dim in across)):
            at = dict(zip(across, index, strict=True))
            values = array.variable.isel(at).set_dims(self.rows).values.reshape(-1)
            where = self.display.language.separator.join(self._place(dim, i) for dim, i in at.items())
            if self.converts and name == "quantiles" and "output" in array.dims:
                columns = self._quantiles(values, at)
            else:
                columns = [(self._header(array), self._cells(array, values))]
            for header, cells in columns:
                yield f"{header} ({where})" if at else header, cells

    def _header(self, array: xr.DataArray) -> str:
        if not self.is_plain:
            return self.display.shown(array).header
        unit = array.attrs.get("units", "1")
        return str(array.name) if unit == "1" else f"{array.name} [{unit}]"

    def _cells(self, array: xr.DataArray, values: NDArray[np.generic]) -> NDArray[np.generic]:
        if "flag_meanings" in array.attrs:
            words = status_words(array)
            return np.array([*words, ""], dtype=object).take(status_codes(values, len(words), len(words)))
        if self.converts and self._is_measured(array):
            return _converted(self.display.shown(array), values)
        return values

    def _is_measured(self, array: xr.DataArray) -> bool:
        """Counts, IDs and the users' own labels, like a map coordinate, keep every digit."""
        if array.dtype.kind in "iu":
            return bool(array.attrs.get("units", "1") != "1")
        return array.dtype.kind == "f" and ("units" in array.attrs or array.name in self.dataset.data_vars)

    def _place(self, dim: Hashable, position: int) -> str:
        label = self.dataset[dim][position]
        if self.is_plain:
            unit = label.attrs.get("units", "1")
            return f"{dim}={label.values}" if unit == "1" else f"{dim}={label.values} {unit}"
        shown, value = self.display.shown(label), label.values
        if self._is_measured(label):
            number = self.display.language.decimals(f"{shown.convert(value):.{_DIGITS}g}")
            unit = shown.header.removeprefix(shown.caption).strip(" []")
            return f"{shown.caption}={number} {unit}".strip()
        if dim in ("output", "parameter"):
            return f"{shown.caption}={self.display.caption(str(value))}"
        return f"{shown.caption}={self.display.term(str(value)) if dim == 'method' else value}"

    def _quantiles(self, values: NDArray[np.generic], at: Mapping[Hashable, int]) -> list[Column]:
        """Each output's are in that output's unit. Where outputs share a column, another names the unit."""
        caption = self.display.caption("quantiles")
        shown = [self._output(str(name)) for name in self.dataset["output"].values]
        if "output" in at:
            own = shown[at["output"]]
            return [(caption + own.header.removeprefix(own.caption), _converted(own, values))]
        owner = xr.Variable("output", np.arange(len(shown))).set_dims(self.rows).values.reshape(-1)
        cells = np.empty(values.shape)
        for number, own in enumerate(shown):
            cells[owner == number] = _converted(own, values[owner == number])
        units = np.array([own.unit_name for own in shown], dtype=object)[owner]
        return [(caption, cells), (self.display.text("unit of {name}", name=caption), units)]

    def _output(self, name: str) -> Shown:
        if name in self.dataset:
            return self.display.shown(self.dataset[name])
        return self.display.quantity(name) if name in QUANTITIES else self.display.described(name, {})


def answers_first(dataset: xr.Dataset) -> list[Hashable]:
    """What was chosen, solved for or typed as a formula; the other physical values; the verdict; the rest.

    A choice by `best` is ordered from, so its table goes on with the site's own values instead of the rest.
    """
    outputs = {name: array for name, array in dataset.data_vars.items() if name not in _VERDICT}
    spec = json.loads(dataset.attrs.get("drainsweep_spec", "{}"))
    unknown, chosen = spec.get("solve_for"), _chosen(outputs)
    asked = [f"{unknown}_selected", unknown, *(spec.get("formulas") or ())]
    physical = [name for name in outputs if not _is_relative(name) and not str(name).endswith("source_row")]
    verdict = [name for name in _VERDICT if name in dataset.data_vars or _is_site_label(dataset, name)]
    names = [*chosen, *(name for name in asked if name in outputs), *physical, *verdict]
    return list(dict.fromkeys(names if chosen else [*names, *outputs]))


def _chosen(outputs: Mapping[Hashable, xr.DataArray]) -> list[Hashable]:
    """`best` puts the winner's name before any number."""
    return list(itertools.takewhile(lambda name: outputs[name].dtype.kind in "OU", outputs))


def _is_site_label(dataset: xr.Dataset, name: str) -> bool:
    return name in dataset.coords and dataset[name].dims == ("site",)


def _is_relative(name: Hashable) -> bool:
    quantity = QUANTITIES.get(str(name))
    if quantity is None or str(name).endswith("_selected"):
        return False
    return quantity.display_unit == "1" and quantity.threshold is None


def _converted(shown: Shown, values: NDArray[np.generic]) -> NDArray[np.float64]:
    return rounded(shown.convert(values))


def rounded(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """The floats nearest to the values' first six digits, so that they print as six."""
    with np.errstate(all="ignore"):
        places = _DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        scale = 10.0 ** np.abs(places)
        result: NDArray[np.float64] = np.where(
            places >= 0, np.rint(values * scale) / scale, np.rint(values / scale) * scale
        )
    inexact = ~(np.abs(places) <= 22)  # 1e22 is the last power of ten that a float holds exactly
    result[inexact] = [float(f"{value:.{_DIGITS}g}") for value in values[inexact]]
    return result
