"""`drainsweep.save`."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import DTypeLike

from .._display import Display, Units
from .._errors import InputError
from .._lazy.select import narrowed
from .._paths import PathArgument, as_path, real, writing
from .._version import FORMAT_VERSION, __version__
from .conventions import without_false_claim
from .destination import check_destination, check_replaceable
from .layout import Layout
from .read import as_dataset, open_stored
from .storable import check_storable, with_plain_values
from .stores import Store
from .stream import Progress, fill_store
from .table import TABLE_SUFFIXES, write_table
from .workspace import publish, remove, scratch_in, workspace


def save(
    dataset: xr.Dataset | xr.DataArray,
    path: PathArgument,
    *,
    dtype: DTypeLike = "float64",
    compress: bool = False,
    progress: Progress | None = None,
    units: Units = None,
    language: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> Path:
    """Store a result as netCDF (.nc) or Zarr (.zarr), or export it as a table (.csv, .xlsx).

    A lazy result streams to disk block by block, on dask's current scheduler. What is at `path`
    is replaced only by a finished result, and after an interruption the same call computes only
    the missing blocks. `dtype="float32"` halves the outputs' size. `progress` is called with the
    number of blocks finished and the number in all.

    A table is SI unless `units` is "us", "metric", "si" or a table by name; it then has its answers
    first, rounded to six digits. `language` and `labels` word its headers. netCDF and Zarr are always SI.
    """
    dataset = as_dataset(dataset)
    if not isinstance(dataset, xr.Dataset):
        raise InputError(f"save takes a Dataset and then a path, not a {type(dataset).__name__}.")
    target, display = as_path(path), Display(units, language, labels)
    display.check(dataset)
    dataset = narrowed(dataset)
    if target.suffix.lower() in TABLE_SUFFIXES:
        write_table(prepared(dataset, dtype), target, display)
    else:
        store(dataset, target, dtype, compress, progress)
    return target


def prepared(dataset: xr.Dataset, dtype: DTypeLike) -> xr.Dataset:
    if not any(dtype is kind or str(dtype) == kind.__name__ for kind in (np.float64, np.float32)):
        raise InputError(f"dtype must be 'float64' or 'float32', not {dtype!r}.")
    stamp = {"drainsweep_version": __version__, "drainsweep_format_version": FORMAT_VERSION}
    dataset = without_false_claim(dataset.drop_encoding().assign_attrs({**stamp, **dataset.attrs}))
    if np.dtype(dtype) == np.float64:
        return dataset
    wide = [name for name, array in dataset.data_vars.items() if array.dtype == np.float64]
    return dataset.assign({name: dataset.variables[name].astype(dtype) for name in wide})


def space_needed(dataset: xr.Dataset, target: Path, dtype: DTypeLike, compress: bool) -> int:
    """An upper bound in bytes. Compressed netCDF is made as a copy of a plain file."""
    copies = 2 if compress and target.suffix.lower() != ".zarr" else 1
    return copies * int(prepared(dataset, dtype).nbytes)


def store(
    dataset: xr.Dataset,
    target: Path,
    dtype: DTypeLike,
    compress: bool,
    progress: Progress | None,
    combine: Callable[[xr.Dataset], xr.Dataset] | None = None,
) -> None:
    """With `combine`, `dataset` holds partial results: they are resumed, and their combination is stored."""
    kind = _store_for(target)
    check_storable(dataset)
    dataset = with_plain_values(dataset)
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
