"""`drainsweep.report`: the page, which cannot run a model, with the reasons for failures added."""

import functools
from pathlib import Path
from typing import Any

import xarray as xr

from .._display import Display
from .._paths import PathArgument, as_path, check_writable
from .._report import page
from .._storage.read import opened
from .results import find_reasons


@functools.wraps(page.report)
def report(
    result: xr.Dataset | xr.DataArray | PathArgument, path: PathArgument, *charts: Any, **options: Any
) -> Path:
    display = Display(options.get("units"), options.get("language"), options.get("labels"))
    check_writable(as_path(path))
    with opened(result) as dataset:
        display.check(dataset)
        return page.report(find_reasons(dataset, display).added_to(dataset), path, *charts, **options)
