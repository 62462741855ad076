"""`drainsweep.save`."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._errors import InputError
from .._paths import PathArgument, as_path, real, writing
from .._version import FORMAT_VERSION, __version__
from .destination import check_destination, check_replaceable
from .layout import Layout
from .read import as_dataset, open_stored
from .stores import Store
from .stream import Progress, fill_store
from .table import TABLE_SUFFIXES, write_table
from .workspace import publish, remove, scratch_in, workspace


def save(
    dataset: xr.Dataset | xr.DataArray,
    path: PathArgument,
    *,
    dtype: Any = "float64",
    compress: bool = False,
    progress: Progress | None = None,
) -> Path:
    """Store a result as netCDF (.nc) or Zarr (.zarr), or export it as a table (.csv, .xlsx).

    A lazy result streams to disk block by block, on dask's current scheduler. What is at `path`
    is replaced only by a finished result, and after an interruption the same call computes only
    the missing blocks. `dtype="float32"` halves the outputs' size. `progress` is called with the
    number of blocks finished and the number in all.
    """
    dataset = as_dataset(dataset)
    if not isinstance(dataset, xr.Dataset):
        raise InputError(f"save takes a Dataset and then a path, not a {type(dataset).__name__}.")
    target = as_path(path)
    if target.suffix.lower() in TABLE_SUFFIXES:
        write_table(prepared(dataset, dtype), target)
    else:
        store(dataset, target, dtype, compress, progress)
    return target


def prepared(dataset: xr.Dataset, dtype: Any) -> xr.Dataset:
    if not any(dtype is kind or str(dtype) == kind.__name__ for kind in (np.float64, np.float32)):
        raise InputError(f"dtype must be 'float64' or 'float32', not {dtype!r}.")
    stamp = {"drainsweep_version": __version__, "drainsweep_format_version": FORMAT_VERSION}
    dataset = dataset.drop_encoding().assign_attrs({**stamp, **dataset.attrs})
    wide = [name for name, array in dataset.data_vars.items() if array.dtype == np.float64 != np.dtype(dtype)]
    return dataset.assign({name: dataset.variables[name].astype(dtype) for name in wide})


def _check_storable(dataset: xr.Dataset) -> None:
    """What users may have added to a result, and the formats cannot hold."""
    for name in (*dataset.variables, *dataset.dims):
        if not isinstance(name, str) or not re.fullmatch(r"\w[^/\\]*(?<!\s)", name):
            raise InputError(f"a file cannot hold the name {name!r}. Rename it, without slashes.")
    for name, index in dataset.indexes.items():
        if isinstance(index, pd.MultiIndex | pd.IntervalIndex):
            raise InputError(
                f"a file cannot hold the stacked or binned index {name!r}. Unstack or relabel it."
            )
    for attributes in (dataset.attrs, *(variable.attrs for variable in dataset.variables.values())):
        for key, value in attributes.items():
            if np.asarray(value).dtype.kind not in "fiuU":
                raise InputError(
                    f"a file cannot hold the attribute {key} = {value!r}. Make it text or a number."
                )


def space_needed(dataset: xr.Dataset, target: Path, dtype: Any, compress: bool) -> int:
    """An upper bound in bytes. Compressed netCDF is made as a copy of a plain file."""
    copies = 2 if compress and target.suffix.lower() != ".zarr" else 1
    return copies * int(prepared(dataset, dtype).nbytes)


def store(
    dataset: xr.Dataset,
    target: Path,
    dtype: Any,
    compress: bool,
    progress: Progress | None,
    combine: Callable[[xr.Dataset], xr.Dataset] | None = None,
) -> None:
    """With `combine`, `dataset` holds partial results: they are resumed, and their combination is stored."""
    kind = _store_for(target)
    _check_storable(dataset)
    check_destination(target, space_needed(dataset, target, dtype, compress))
    layout = Layout(dataset if combine else prepared(dataset, dtype))
    destination = real(target)
    with workspace(destination) as folder, writing(target, "The same call resumes from the finished blocks."):
        finished = fill_store(folder, kind, layout, compress and not combine, progress or (lambda *_: None))
        if combine:
            with open_stored(finished) as parts:
                whole = Layout(prepared(combine(parts.load()), dtype))
            final = kind(scratch_in(folder, kind.suffix), whole, compress)
            remove(final.path)
            final.create()
            finished = final.finish()
        check_replaceable(target)  # again, since a run can take hours
        publish(finished, destination)


def _store_for(target: Path) -> type[Store]:
    """Imported late: each library takes a while to load."""
    if target.suffix.lower() in (".nc", ".nc4"):
        from .netcdf_store import NetcdfStore

        return NetcdfStore
    if target.suffix.lower() == ".zarr":
        from .zarr_store import ZarrStore

        return ZarrStore
    raise InputError(f"cannot tell the format of {target}: end the name in .nc, .zarr, .csv or .xlsx.")
