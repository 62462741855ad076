"""Turns what users may have added to a result into what a file can hold, or says why it cannot."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from .._errors import InputError, quoted, warn
from .._typing import Variable

_LONGEST_NAME = 200  # bytes; netCDF and file systems stop a little further on
_SURROGATE = re.compile("[\ud800-\udfff]")  # how Python holds a byte of a file's name that is not UTF-8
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
    return _encodable(_with_variables(dataset, changed))


def _with_variables(dataset: xr.Dataset, changed: Mapping[Hashable, Variable]) -> xr.Dataset:
    coordinates = {name: changed[name] for name in dataset.coords if name in changed}
    outputs = {name: variable for name, variable in changed.items() if name not in coordinates}
    return dataset.assign(outputs).assign_coords(coordinates)


def _encodable(dataset: xr.Dataset) -> xr.Dataset:
    """No file can hold a lone surrogate. Spelt out, it still tells one label from another."""
    changed: dict[Hashable, Variable] = {}
    for name, variable in dataset.variables.items():
        is_text = variable.dtype.kind in "OU" and variable.chunks is None
        if is_text and not isinstance(dataset.indexes.get(name), _INDEXES_WITH_PARTS):
            values = _spelt_out(variable.values, name)
            if values is not None:
                changed[name] = xr.Variable(variable.dims, values, variable.attrs)
    dataset = _with_variables(dataset, changed).copy()
    for variable in dataset.variables.values():
        variable.attrs = _encodable_attributes(variable.attrs)
    return dataset.assign_attrs(_encodable_attributes(dataset.attrs))


def _encodable_attributes(attributes: Mapping[Any, object]) -> dict[Any, object]:
    texts = {key: value for key, value in attributes.items() if isinstance(value, str | list | tuple)}
    spelt = {key: _spelt_out(np.array(value, object), key) for key, value in texts.items()}
    return {**attributes, **{key: values.tolist() for key, values in spelt.items() if values is not None}}


def _spelt_out(values: NDArray[Any], name: Hashable) -> NDArray[np.object_] | None:
    """None if there is no need."""
    texts = [str(value) for value in values.ravel().tolist()]
    if not _SURROGATE.search("".join(texts)):
        return None
    first = next(filter(_SURROGATE.search, texts))
    warn(f"{name} has text that is not valid Unicode. It is stored with escapes, as in {quoted(first)}.")
    spelt = [text.encode(errors="backslashreplace").decode() for text in texts]
    return np.array(spelt, object).reshape(values.shape)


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
