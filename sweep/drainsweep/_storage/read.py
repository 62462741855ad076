"""Opens stored results, and counts their statuses."""

import math
import os
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._typing import Variable
from .._version import FORMAT_VERSION
from .workspace import workspace_of

_COUNTED_AT_ONCE = 2**24


def open_result(path: str | os.PathLike[str], chunks: Any = None) -> xr.Dataset:
    """Open a stored result without loading it. `chunks="auto"` gives dask arrays.

    Plain `xarray.open_dataset` reads the same files; this also checks the format version.
    """
    source = Path(path).expanduser()
    if source.name.startswith("unfinished-") or source.suffix == ".partial" or not source.exists():
        if source.exists() or workspace_of(source).exists():
            raise InputError(f"{source} is unfinished. Run the same command again to finish it.")
        raise InputError(f"there is no result at {source}.")
    try:
        dataset = xr.open_dataset(source, engine="zarr" if source.is_dir() else "netcdf4", chunks=chunks)
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            f"{source} is not a netCDF or Zarr result: {getattr(error, 'strerror', error)}."
        ) from None
    version = dataset.attrs.get("drainsweep_format_version", FORMAT_VERSION)
    if not isinstance(version, int | np.integer) or version > FORMAT_VERSION:
        dataset.close()
        raise InputError(
            f"{source} has format version {version}, which is newer than this drainsweep. Upgrade it."
        )
    return dataset


def as_dataset(result: xr.Dataset | xr.DataArray) -> xr.Dataset:
    return result.to_dataset(name=result.name or "value") if isinstance(result, xr.DataArray) else result


def opened(result: xr.Dataset | xr.DataArray | str | os.PathLike[str]) -> AbstractContextManager[xr.Dataset]:
    """A result, fresh or stored. Only a file opened here is closed afterwards."""
    if isinstance(result, xr.Dataset | xr.DataArray):
        return nullcontext(as_dataset(result))
    return open_result(result)


def status_words(status: xr.DataArray) -> list[str]:
    """The meaning of each code, from the result's own CF attributes."""
    return str(status.attrs.get("flag_meanings", "ok")).split()


def status_codes(values: Any, known: int, otherwise: int) -> Any:
    """Bytes again, after xarray's `where` or `mean` made them floats. A non-code becomes `otherwise`."""
    return np.where(np.isin(values, range(known)), values, otherwise).astype(np.min_scalar_type(known))


def count_statuses(dataset: xr.Dataset) -> dict[str, int]:
    """The number of points with each status that occurs, read a piece at a time."""
    if "status" not in dataset:
        return {}
    words = status_words(dataset["status"])
    return {
        word: int(count)
        for word, count in zip(words, _count(dataset["status"].variable, len(words)), strict=True)
        if count
    }


def _count(status: Variable, codes: int) -> Any:
    if status.size <= _COUNTED_AT_ONCE:
        values = status.values
        return np.array([np.count_nonzero(values == code) for code in range(codes)])
    dim, length = next((dim, length) for dim, length in status.sizes.items() if length > 1)
    step = max(1, _COUNTED_AT_ONCE // math.ceil(status.size / length))
    return sum(
        _count(status.isel({dim: slice(first, first + step)}), codes) for first in range(0, length, step)
    )
