"""Makes a study of a stored result, to run it again."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .._best.record import with_candidates
from .._errors import InputError
from .._inputs import Input, Measured
from .._models import model_named
from .schema import Config, validated
from .source import Source

_IN_THE_SPEC = ("model", "method", "solve_for", "target", "between", "outputs", "sizes", "formulas", "inputs")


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
    spec = _stored_table(result, "drainsweep_spec")
    if not spec.keys() >= {"model", "method", "inputs"}:
        raise InputError("this file was not made by drainsweep, or has lost its attributes.")
    table = kept_config(result) | {key: spec.get(key) for key in _IN_THE_SPEC}
    if "method" in result.coords:
        table["method"] = result["method"].values.tolist()
    if study := spec.get("sensitivity"):
        if None in (*study["uncertain"].values(), *study["factors"].values()):
            raise InputError(
                "the study used a distribution of your own, which a file cannot hold. Run your script."
            )
        table["sensitivity"] = study
    if choice := _stored_table(result, "drainsweep_best"):
        table["best"] = choice
    if "reduce" in table:
        del table["outputs"]
    return validated(table)


def from_result(path: Path, result: xr.Dataset) -> Source:
    form = {name: variable.dims for name, variable in result.variables.items()}
    if "drainsweep_best" in result.attrs:
        result = with_candidates(result)
    config = stored_config(result)
    if not kept_config(result):
        is_single = any(array.dtype == np.float32 for array in result.data_vars.values())
        config.format = "zarr" if path.is_dir() else "netcdf"
        config.dtype = "float32" if is_single else "float64"
    inputs = {name: _stored_input(result, name, config) for name in config.inputs}
    return Source(path, config, inputs, config.sizes, config.target, _between(result, config), stored=form)


def _between(result: xr.Dataset, config: Config) -> object:
    """An unknown that only formulas read takes its unit from these ends."""
    unknown = config.solve_for
    if (
        config.between is None
        or unknown not in result.variables
        or unknown in model_named(config.model).inputs
    ):
        return config.between
    unit = result[unknown].attrs.get("units", "1")
    return config.between if unit == "1" else Measured(config.between, unit)


def _stored_input(result: xr.Dataset, name: str, config: Config) -> object:
    if name not in result.coords:
        raise InputError(f"the values of {name} were removed from this result, so it cannot be run again.")
    others = [other for other in (*config.inputs, "method") if other != name]
    array, entry = result[name].drop_vars(others, errors="ignore"), config.inputs[name]
    if (isinstance(entry, Mapping) and entry["kind"] == "array") or array.dims not in ((), (name,)):
        return array.compute().drop_encoding()
    if name in model_named(config.model).inputs:
        return array.values
    # Only its attributes tell the unit of a formula's input.
    return Input(array.values.astype(float), (name,) * array.ndim, attributes=array.attrs)
