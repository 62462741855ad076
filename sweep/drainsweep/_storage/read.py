"""Opens stored results, and counts their statuses."""

import math
import os
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._errors import InputError
from .._paths import PathArgument, as_path, real
from .._typing import Variable
from .._version import FORMAT_VERSION
from .netcdf_file import netcdf_reader
from .workspace import is_begun, is_scratch, set_aside

Chunks = int | str | dict[str, int] | None
_COUNTED_AT_ONCE = 2**24


def open_result(path: PathArgument, chunks: Chunks = None) -> xr.Dataset:
    """Open a stored result without loading it. `chunks="auto"` gives dask arrays.

    Plain `xarray.open_dataset` reads the same files; this also checks the format version.
    """
    source = as_path(path)
    dataset = open_stored(_finished(source), chunks)
    version = dataset.attrs.get("drainsweep_format_version", FORMAT_VERSION)
    if not isinstance(version, int | np.integer) or version > FORMAT_VERSION:
        dataset.close()
        raise InputError(
            f"{source} has format version {version}, which is newer than this drainsweep. Upgrade it."
        )
    return dataset


def _finished(source: Path) -> Path:
    """Where the finished result of this name is."""
    if not os.path.exists(source):
        if previous := set_aside(real(source)):
            return previous
        if not is_begun(real(source)):
            raise InputError(f"there is no result at {source}.")
    elif not (is_scratch(source) or source.suffix == ".partial"):
        return source
    raise InputError(f"{source} is unfinished. Run the same command again to finish it.")


def open_stored(source: Path, chunks: Chunks = None) -> xr.Dataset:
    path = real(source)
    try:
        if path.is_dir():
            from .zarr_folder import ZarrReader

            dataset = xr.open_dataset(ZarrReader(path), engine="zarr", chunks=chunks)  # type: ignore[arg-type, unused-ignore]
        else:
            dataset = xr.open_dataset(netcdf_reader(path), engine="store", chunks=chunks)
    except PermissionError as error:
        raise InputError(f"cannot read {source}: {error.strerror}.") from None
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        cause = "it is a folder with no Zarr store in it" if isinstance(error, FileNotFoundError) else error
        raise InputError(
            f"{source} is not a netCDF or Zarr result: {getattr(cause, 'strerror', cause)}."
        ) from None
    dataset.encoding["source"] = str(path)
    return dataset


def as_dataset(result: xr.Dataset | xr.DataArray) -> xr.Dataset:
    return result.to_dataset(name=result.name or "value") if isinstance(result, xr.DataArray) else result


def opened(result: xr.Dataset | xr.DataArray | PathArgument) -> AbstractContextManager[xr.Dataset]:
    """A result, fresh or stored. Only a file opened here is closed afterwards."""
    if isinstance(result, xr.Dataset | xr.DataArray):
        return nullcontext(as_dataset(result))
    if not isinstance(result, str | os.PathLike):
        kind = type(result).__name__
        raise InputError(f"result must be a Dataset, or the name of a stored result, not a {kind}.")
    return open_result(result)


def status_words(status: xr.DataArray) -> list[str]:
    """The meaning of each code, from the result's own CF attributes."""
    return str(status.attrs.get("flag_meanings", "ok")).split()


def status_codes(values: NDArray[np.generic], known: int, otherwise: int) -> NDArray[np.unsignedinteger]:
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


def _count(status: Variable, codes: int) -> NDArray[np.int64]:
    if status.size <= _COUNTED_AT_ONCE:
        values = status.values
        return np.array([np.count_nonzero(values == code) for code in range(codes)])
    dim, length = next((dim, length) for dim, length in status.sizes.items() if length > 1)
    step = max(1, _COUNTED_AT_ONCE // math.ceil(status.size / length))
    counts = np.zeros(codes, np.int64)
    for first in range(0, length, step):
        counts += _count(status.isel({dim: slice(first, first + step)}), codes)
    return counts
