"""Makes a study of a stored result, to run it again."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .schema import Config, validated
from .source import Source


def kept_config(result: xr.Dataset) -> dict[str, Any]:
    """What a result holds of its run's config; nothing, if it was saved from Python."""
    return _stored_table(result, "drainsweep_config")


def _stored_table(result: xr.Dataset, attribute: str) -> dict[str, Any]:
    try:
        return dict(json.loads(result.attrs.get(attribute, "{}")))
    except (ValueError, TypeError, RecursionError):
        raise InputError(f"the attribute {attribute} of this file is damaged.") from None


def stored_config(result: xr.Dataset) -> Config:
    """The config of the run that made a result, or the least one that gives the same result."""
    try:
        spec = json.loads(result.attrs["drainsweep_spec"])
        table = json.loads(result.attrs.get("drainsweep_config", "{}"))
        table |= {key: spec[key] for key in ("model", "solve_for", "outputs", "sizes")}
    except (KeyError, ValueError):
        raise InputError("this file was not made by drainsweep, or has lost its attributes.") from None
    table["method"] = result["method"].values.tolist() if "method" in result.coords else spec["method"]
    table["inputs"] = spec["inputs"]
    if study := spec.get("sensitivity"):
        if None in (*study["uncertain"].values(), *study["factors"].values()):
            raise InputError(
                "the study used a distribution of your own, which a file cannot hold. Run your script."
            )
        table["sensitivity"] = study
    if "reduce" in table:
        del table["outputs"]
    return validated(table)


def from_result(path: Path, result: xr.Dataset) -> Source:
    config = stored_config(result)
    if "drainsweep_config" not in result.attrs:
        single = any(array.dtype == np.float32 for array in result.data_vars.values())
        config.format, config.dtype = (
            "zarr" if path.is_dir() else "netcdf",
            "float32" if single else "float64",
        )
    inputs: dict[str, Any] = {}
    for name, entry in config.inputs.items():
        if name not in result.coords:
            raise InputError(
                f"the values of {name} were removed from this result, so it cannot be run again."
            )
        array = result[name].drop_vars(
            [*(other for other in config.inputs if other != name), "method"], errors="ignore"
        )
        is_array = isinstance(entry, Mapping) and entry["kind"] == "array"
        inputs[name] = (
            array.compute().drop_encoding() if is_array or array.dims not in ((), (name,)) else array.values
        )
    return Source(path, config, inputs, config.sizes, stored={n: v.dims for n, v in result.variables.items()})
