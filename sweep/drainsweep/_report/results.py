"""The tables of answers: by site or by point, and a sensitivity study's ranking."""

import itertools
import math
from collections.abc import Hashable

import numpy as np
import xarray as xr

from drainkernels.status import gravest

from .._display import Display
from .._lazy.compute import compute
from .._lazy.select import select
from .._storage.columns import answers_first
from .tables import MOST_ROWS, Column, Table, cells_of, column_of, cut_short

_MOST_PER_SITE = 8  # rows
_MOST_POINTS = 100  # a result without sites is left to its charts if it has more
_STUDY_DIMS = {"output", "parameter", "quantile"}
_VERDICT = ("status", "why", "problem")


def result_table(dataset: xr.Dataset, display: Display) -> Table | None:
    """A row for each site and method, with its status and the reason for a failure beside its name."""
    dataset = dataset.drop_dims(_STUDY_DIMS & set(dataset.dims))
    dims = _row_dims(dataset)
    if dims is None or not dataset.data_vars:
        return None
    first_sites = select(dataset, {"site": slice(MOST_ROWS)}) if "site" in dims else dataset
    part = _with_own_verdict(first_sites, dims)
    names = [name for name in _in_order(part) if set(part[name].dims) <= set(dims)]
    rows = {dim: part.sizes[dim] for dim in dims}
    values = compute(part[names])
    columns = [column_of(values[name], rows, display) for name in names]
    notes = cut_short(math.prod(rows.values()), math.prod(dataset.sizes[dim] for dim in dims), display)
    if wider := [display.caption(str(name)) for name in part.data_vars if name not in names]:
        notes.append(
            display.text("Only in the stored result, over more axes: {names}.", names=", ".join(wider))
        )
    return Table(
        display.text("Sites") if "site" in dims else display.text("Results"),
        [column_of(part[dim], rows, display) for dim in dims],
        [column for column in columns if any(column.cells)],
        notes,
    )


def _row_dims(dataset: xr.Dataset) -> list[str] | None:
    dims = list(dict.fromkeys(str(dim) for array in dataset.data_vars.values() for dim in array.dims))
    others = [dim for dim in dims if dim != "site"]
    count = math.prod(dataset.sizes[dim] for dim in others)
    if "site" not in dims:
        return dims if count <= _MOST_POINTS else None
    if count > _MOST_PER_SITE:
        others = [dim for dim in others if dim == "method"]
    return ["site", *others]


def _with_own_verdict(dataset: xr.Dataset, dims: list[str]) -> xr.Dataset:
    """A row that stands for many points gets their gravest status, and the first reason given for it."""
    wider = [dim for dim in dataset["status"].dims if dim not in dims] if "status" in dataset else []
    if not wider:
        return dataset
    status = dataset["status"].reduce(gravest, wider, keep_attrs=True).compute()
    if "why" not in dataset:
        return dataset.assign(status=status)
    reasons = dataset["why"].where(dataset["status"] == status, "").transpose(*status.dims, ...)
    first = [
        next((reason for reason in row if reason), "") for row in reasons.values.reshape(status.size, -1)
    ]
    why = xr.Variable(status.dims, np.array(first, dtype=object).reshape(status.shape), dataset["why"].attrs)
    return dataset.assign(status=status, why=why)


def _in_order(dataset: xr.Dataset) -> list[Hashable]:
    verdict = [name for name in _VERDICT if name in dataset.variables]
    return list(dict.fromkeys([*verdict, *answers_first(dataset), *dataset.data_vars]))


def ranking_table(dataset: xr.Dataset, display: Display) -> Table | None:
    """For each case and output, the parameters in the order of their total index."""
    needed = ["total_order", "total_order_high", "constant", "unranked"]
    if not set(needed) <= set(dataset) or "parameter" not in dataset.dims:
        return None
    dataset = dataset[needed] if "output" in dataset.dims else dataset[needed].expand_dims("output")
    total = dataset["total_order"].transpose(..., "output", "parameter")
    dims, shape = total.dims[:-1], total.shape[:-1]
    indices = list(itertools.islice(np.ndindex(shape), MOST_ROWS))
    cases = [dataset.isel(dict(zip(dims, index, strict=True))).compute() for index in indices]
    keys = [
        Column(
            display.shown(dataset[dim]).header, cells_of(dataset[dim], dataset[dim].values[list(at)], display)
        )
        for dim, at in zip(dims, zip(*indices, strict=True), strict=True)
    ]
    places = zip(*(_ranked(case, display) for case in cases), strict=True)
    columns = [
        Column(display.text("rank {place}", place=n), list(cells)) for n, cells in enumerate(places, 1)
    ]
    doubts = Column(display.text("note"), [_doubt(case, display) for case in cases])
    notes = [
        display.text("Total Sobol indices, largest first, with their confidence intervals."),
        *cut_short(len(cases), math.prod(shape), display),
    ]
    return Table(
        display.text("Sensitivity ranking"), keys, [doubts, *columns] if any(doubts.cells) else columns, notes
    )


def _ranked(case: xr.Dataset, display: Display) -> list[str]:
    indices, errors = case["total_order"].values, (case["total_order_high"] - case["total_order"]).values
    if np.isnan(indices).any():
        return ["–"] * len(indices)
    names = [display.caption(str(name)) for name in case["parameter"].values]
    amounts = [
        display.language.decimals(f"{one:z.2f} ± {error:.2f}")
        for one, error in zip(indices, errors, strict=True)
    ]
    return [f"{names[i]} {amounts[i]}" for i in np.argsort(-indices)]


def _doubt(case: xr.Dataset, display: Display) -> str:
    if case["total_order"].isnull().any():
        return display.text("does not vary") if case["constant"] else display.text("samples failed")
    return display.text("too close to rank") if case["unranked"] else ""
