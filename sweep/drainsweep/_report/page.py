"""`drainsweep.report`."""

import json
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import xarray as xr

from drainkernels.status import gravest

from .._charts.words import Shown, number
from .._errors import InputError
from .._paths import PathArgument, as_path, check_writable, real, replacing
from .._storage.read import count_statuses, opened
from .._storage.table import to_frame
from .._units import pretty
from .pictures import Chart, pictures

_MOST_ROWS, _MOST_COLUMNS = 500, 60
_MOST_PER_SITE = 8  # columns that one output may spread over
Table = dict[str, Any]


def report(
    result: xr.Dataset | xr.DataArray | PathArgument,
    path: PathArgument,
    charts: Chart | Iterable[Chart] = (),
    *,
    title: str | None = None,
) -> Path:
    """Write one HTML file that opens offline: inputs, `charts`, statuses, sites and how to reproduce it."""
    target = as_path(path)
    check_writable(target)
    with opened(result) as dataset:
        if "source" in dataset.encoding and real(Path(dataset.encoding["source"])) == real(target):
            raise InputError(f"the report would replace its own result, {target}. End its name in .html.")
        write_report(dataset, target, charts, title, count_statuses(dataset), None)
    return target


def write_report(
    dataset: xr.Dataset,
    path: Path,
    charts: Chart | Iterable[Chart],
    title: str | None,
    statuses: dict[str, int],
    config_text: str | None,
) -> None:
    spec = json.loads(dataset.attrs.get("drainsweep_spec", "{}"))
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("drainsweep", "_report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("page.html").render(
        title=title or dataset.attrs.get("title", "drainsweep"),
        attributes=dataset.attrs,
        spec=spec,
        methods=", ".join(np.ravel(spec.get("method", []))),
        inputs=[
            _input_row(dataset[name], spec.get("sensitivity", {}))
            for name in spec.get("inputs", ())
            if name in dataset.coords
        ],
        charts=pictures(charts),
        statuses=statuses,
        sites=_site_table(dataset),
        ranking=_ranking(dataset),
        stored=shlex.quote(Path(dataset.encoding.get("source", "RESULT.nc")).name),
        config_text=config_text,
    )
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="replace")  # a file name may not be UTF-8


def _input_row(array: xr.DataArray, study: dict[str, Any]) -> list[str]:
    shown = Shown.of(array, {})
    values = shown.convert(array.values.ravel())
    known = values[np.isfinite(values)]
    if values.size <= 8 or known.size == 0:
        text = ", ".join(map(_cell, values[:8].tolist()))
    else:
        text = f"{values.size:,} values from {number(known.min())} to {number(known.max())}"
    if shown.name in study.get("uncertain", ()):
        text = f"{_distribution(study['uncertain'][shown.name])} in SI; own value {text}"
    elif shown.name in study.get("factors", ()):
        text += f", times {_distribution(study['factors'][shown.name])}"
    source = f"column “{array.attrs['source_column']}”" if "source_column" in array.attrs else ""
    return [shown.name, shown.description, pretty(shown.unit), text, source]


def _distribution(record: dict[str, Any] | None) -> str:
    if record is None:
        return "a distribution of the user's own"
    arguments = [
        *map(number, record["args"]),
        *(f"{key}={number(value)}" for key, value in record["kwds"].items()),
    ]
    return f"scipy.stats.{record['scipy']}({', '.join(arguments)})"


def _cell(value: Any) -> str:
    return ("–" if np.isnan(value) else number(value)) if isinstance(value, float) else str(value)


def _site_table(dataset: xr.Dataset) -> Table | None:
    """In engineers' units, with the outputs next to the names. The whole table is in the CSV or workbook."""
    if "site" not in dataset.dims:
        return None
    part = dataset.drop_dims({"output", "parameter", "quantile"} & set(dataset.dims)).isel(
        site=slice(_MOST_ROWS)
    )
    largest = _MOST_PER_SITE * part.sizes["site"]
    if "status" in part and part["status"].size > largest:  # then each site's gravest
        others = [dim for dim in part["status"].dims if dim != "site"]
        part["status"] = part["status"].reduce(gravest, others, keep_attrs=True)
    narrow = [name for name, array in part.data_vars.items() if array.size <= largest]
    part = part[narrow].drop_vars([name for name, array in part[narrow].coords.items() if array.ndim == 0])
    if "site" not in part.dims:
        return None
    for name in [
        name for name in part.variables if "display_units" in part[name].attrs and name not in part.dims
    ]:
        shown = Shown.of(part[name], {})
        part[name] = (part[name].dims, shown.convert(part[name].values), {"units": pretty(shown.unit) or "1"})
    frame = to_frame(part)
    first = [column for column in frame if column.startswith(("status", "problem"))]
    outputs = [column for column in frame if column.split(" ")[0] in part.data_vars]
    frame = frame[list(dict.fromkeys([frame.columns[0], *first, *outputs, *frame.columns]))[:_MOST_COLUMNS]]
    rows = [[_cell(value) for value in row] for row in frame.itertuples(index=False, name=None)]
    return {"headers": list(frame.columns), "rows": rows, "total": dataset.sizes["site"]}


def _ranking(dataset: xr.Dataset) -> Table | None:
    """For each case and output, the parameters in the order of their total index."""
    needed = ["total_order", "total_order_high", "constant", "unranked"]
    if not set(needed) <= set(dataset) or "parameter" not in dataset.dims:
        return None
    dataset = dataset[needed] if "output" in dataset.dims else dataset[needed].expand_dims("output")
    total = dataset["total_order"].transpose(..., "output", "parameter")
    dims, rows = total.dims[:-1], []
    for _, index in zip(range(_MOST_ROWS), np.ndindex(total.shape[:-1]), strict=False):
        case = dataset.isel(dict(zip(dims, index, strict=True)))
        values, errors = case["total_order"].values, (case["total_order_high"] - case["total_order"]).values
        ranked = [
            f"{case['parameter'].values[i]} {values[i]:.2f} ± {errors[i]:.2f}" for i in np.argsort(-values)
        ]
        if np.isnan(values).any():
            ranked, note = ["–"] * len(values), "does not vary" if case["constant"] else "samples failed"
        else:
            note = "too close to rank" if case["unranked"] else ""
        names = [_cell(dataset[dim].values[i]) for dim, i in zip(dims, index, strict=True)]
        rows.append([*names, *ranked, note])
    places = [f"rank {place + 1}" for place in range(total.shape[-1])]
    return {"headers": [*dims, *places, "note"], "rows": rows, "total": total.size // total.shape[-1]}
