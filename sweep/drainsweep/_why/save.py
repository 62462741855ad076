"""`drainsweep.save`: storage, which cannot run a model, with the reasons for failed sites added."""

import functools
from pathlib import Path
from typing import Any

import xarray as xr

from .._display import Display
from .._paths import PathArgument, as_path
from .._storage import save as storage
from .._storage.table import TABLE_SUFFIXES, check_table


@functools.wraps(storage.save)
def save(dataset: xr.Dataset | xr.DataArray, path: PathArgument, **options: Any) -> Path:
    if (
        isinstance(dataset, xr.Dataset)
        and "site" in dataset.dims
        and as_path(path).suffix.lower() in TABLE_SUFFIXES
    ):
        from .results import find_reasons

        display = Display(options.get("units"), options.get("language"), options.get("labels"))
        display.check(dataset)
        check_table(dataset, as_path(path))
        dataset = find_reasons(dataset, display).added_to(dataset)
    return storage.save(dataset, path, **options)
