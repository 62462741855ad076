"""What the commands that take a stored result share."""

from pathlib import Path

import xarray as xr

from .._errors import InputError, listed
from .._storage.read import open_result
from .._study.look import Look
from .._study.stored import kept_config


def open_named(path: Path) -> xr.Dataset:
    """A run's folder is easily given in place of the result in it."""
    if path.is_dir() and not (path / "zarr.json").exists() and path.suffix not in (".zarr", ".partial"):
        results = sorted(str(inside) for inside in path.iterdir() if inside.suffix in (".nc", ".zarr"))
        remedy = f"Name one in it: {listed(results, 'or', most=8)}" if results else "It holds none"
        raise InputError(f"{path} is a folder, not a result. {remedy}.")
    return open_result(path)


def stored_look(result: xr.Dataset) -> Look:
    """A run's units, language and labels hold for all that is drawn from its result."""
    kept = kept_config(result)
    return Look(kept.get("units"), kept.get("language"), kept.get("labels"))
