"""Turns what users may have added to a result into what a file can hold, or says why it cannot."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from .._errors import InputError, quoted
from .._typing import Variable

_LONGEST_NAME = 200  # bytes; netCDF and file systems stop a little further on
_INDEXES_WITH_PARTS = (pd.MultiIndex, pd.IntervalIndex)


def with_plain_values(dataset: xr.Dataset) -> xr.Dataset:
    """Categorical, nullable and mixed pandas values become NumPy's numbers, times or text."""
    changed: dict[Hashable, Variable] = {}
    for name, variable in dataset.variables.items():
        is_plain = isinstance(variable.dtype, np.dtype) and variable.dtype.kind not in "OT"
        has_parts = isinstance(dataset.indexes.get(name), _INDEXES_WITH_PARTS)
        if not (is_plain or has_parts):
            values = _plain(np.asarray(variable.data, dtype=object).ravel())
            changed[name] = xr.Variable(variable.dims, values.reshape(variable.shape), variable.attrs)
    coordinates = {name: changed.pop(name) for name in dataset.coords if name in changed}
    return dataset.assign(changed).assign_coords(coordinates)


def _plain(values: NDArray[np.object_]) -> NDArray[np.generic]:
    """A missing number becomes NaN, and missing text is empty."""
    missing = pd.isna(values)
    kind = pd.api.types.infer_dtype(values[~missing])
    if kind in ("integer", "boolean") and not missing.any():
        whole = np.array(values.tolist())
        if whole.dtype.kind in "iub":
            return whole
    elif kind in ("integer", "floating", "mixed-integer-float"):
        numbers = np.where(missing, np.nan, values).astype(float)
        if kind == "floating" or (numbers[~missing] == values[~missing]).all():  # long IDs would lose digits
            return numbers
    elif kind == "string":
        return np.where(missing, "", values)
    return np.array(["" if gap else str(value) for value, gap in zip(values, missing, strict=True)], object)


def check_storable(dataset: xr.Dataset) -> None:
    """What netCDF and Zarr cannot hold."""
    for name, index in dataset.indexes.items():
        if isinstance(index, _INDEXES_WITH_PARTS):
            raise InputError(
                f"a file cannot hold the stacked or binned index {name!r}. Unstack or relabel it."
            )
    for name in (*dataset.variables, *dataset.dims):
        _check_name(name)
    for name, variable in dataset.variables.items():
        if variable.dtype.kind in "cV" or variable.dtype in (np.float16, np.longdouble):
            raise InputError(f"a file cannot hold {name}, of type {variable.dtype}. Make it float64.")
    for attributes in (dataset.attrs, *(variable.attrs for variable in dataset.variables.values())):
        for key, value in attributes.items():
            _check_name(key)
            if not _is_attribute(value):
                raise InputError(
                    f"a file cannot hold the attribute {key} = {quoted(value)}. Make it text or a number."
                )


def _check_name(name: Hashable) -> None:
    if not isinstance(name, str) or not name.isprintable() or not re.fullmatch(r"\w[^/\\]*(?<!\s)", name):
        raise InputError(f"a file cannot hold the name {name!r}. Rename it, without slashes.")
    if name in ("zarr.json", "_NCProperties"):
        raise InputError(f"the name {name} belongs to the file's format. Rename it.")
    if len(name.encode()) > _LONGEST_NAME:
        raise InputError(f"a file cannot hold so long a name as {quoted(name)}. Shorten it.")


def _is_attribute(value: object) -> bool:
    try:
        array = np.asarray(value)
    except ValueError:
        return False
    return array.dtype.kind in "fiuU" and array.ndim <= 1
