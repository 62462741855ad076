"""What the page shows first: the user's choices, and sensible ones for the rest."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from .._charts.selection import position
from .._display import Display
from .._errors import InputError, quoted, unknown

_FEWEST_FOR_A_MAP, MOST_CURVES = 15, 12


@dataclass(frozen=True)
class View:
    """`second` is the axis of the curves, or the upright axis of a map."""

    output: str
    x: str | None
    second: str | None
    is_map: bool


def outputs_of(dataset: xr.Dataset) -> list[str]:
    return [
        str(name)
        for name, array in dataset.data_vars.items()
        if array.dtype.kind in "fiub" and "flag_meanings" not in array.attrs
    ]


def chosen_view(
    dataset: xr.Dataset, output: str | None, x: str | None, y: str | None, curves: str | None
) -> View:
    outputs = outputs_of(dataset)
    if not outputs or 0 in dataset.sizes.values():
        raise InputError("there is nothing to explore: the result holds no numbers.")
    if output is None:
        output = _likeliest_output(dataset, outputs, {x, y, curves} - {None})
    if not isinstance(output, str) or output not in outputs:
        raise unknown("output", output, outputs)
    if y is not None and curves is not None:
        raise InputError("give `y` for a map or `curves` for curves, not both.")
    axes = _axes_by_promise(dataset[output])
    for role, dim in (("x", x), ("y", y), ("curves", curves)):
        if dim is not None and dim not in axes:
            raise unknown(f"axis of {output} for {role}:", dim, axes)
    second = y or curves
    if second is not None and (second == x or len(axes) == 1):
        raise InputError(f"{second} cannot be both the x axis and {'y' if y else 'the curves'}.")
    if second is not None:
        return View(output, x or next(dim for dim in axes if dim != second), second, is_map=y is not None)
    return sensible_view(dataset, output, x)


def sensible_view(dataset: xr.Dataset, output: str, x: str | None = None) -> View:
    """A map of two long axes, or else curves along the longest."""
    axes = _axes_by_promise(dataset[output])
    if not axes:
        return View(output, None, None, is_map=False)
    x = x or axes[0]
    others = [dim for dim in axes if dim != x]
    long = [dim for dim in axes if _is_numeric(dataset[dim]) and dataset.sizes[dim] >= _FEWEST_FOR_A_MAP]
    if x in long and len(long) > 1:
        return View(output, x, next(dim for dim in long if dim != x), is_map=True)
    few = [dim for dim in others if dataset.sizes[dim] <= MOST_CURVES]
    return View(output, x, next(iter(few or others), None), is_map=False)


def starting_positions(dataset: xr.Dataset, select: object, display: Display) -> dict[str, int]:
    if select is None:
        return {}
    if not isinstance(select, Mapping):
        raise InputError(f"select takes a table like {{ E = '12 m' }}, not {quoted(select)}.")
    for dim in select:
        if dim not in dataset.dims:
            raise unknown("axis in select:", dim, dataset.dims)
    return {dim: position(dataset[dim], value, display) for dim, value in select.items()}


def _likeliest_output(dataset: xr.Dataset, outputs: list[str], axes: set[str | None]) -> str:
    """What a best choice was made by, or the answer of a design; then a threshold, then the most axes."""
    spec, rule = (json.loads(dataset.attrs.get(key, "{}")) for key in ("drainsweep_spec", "drainsweep_best"))
    asked = [rule.get("least"), rule.get("greatest"), spec.get("solve_for")]
    solved = next((name for name in asked if name in outputs), None)

    def promise(name: str) -> tuple[bool, bool, bool, bool, int]:
        array = dataset[name]
        return axes <= set(array.dims), array.size > 1, name == solved, "threshold" in array.attrs, array.ndim

    return max(outputs, key=promise)


def _axes_by_promise(array: xr.DataArray) -> list[str]:
    """Numbers before names, the methods last, and otherwise the longest first."""
    dims = [str(dim) for dim, size in array.sizes.items() if size > 1]
    return sorted(dims, key=lambda dim: (dim == "method", not _is_numeric(array[dim]), -array.sizes[dim]))


def _is_numeric(axis: xr.DataArray) -> bool:
    return Display().shown(axis).numeric and bool(np.isfinite(axis.values).all())
