"""Loads a study from a config, a bundled name or a stored result."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .._engine.recipe import check_names
from .._engine.request import check_points
from .._errors import InputError, about, unknown
from .._models import model_named
from .._paths import as_path
from .._quantities import QUANTITIES
from .._storage.read import open_result
from .bundled import bundled_configs
from .entries import count_values, make_values
from .schema import Config, validated
from .toml_file import FORWARD_SLASHES, read_toml


@dataclass(frozen=True)
class Source:
    """`inputs` and `sizes` are ready for `sweep`, the columns of tables included.

    `files` are those that were read.
    """

    path: Path
    config: Config
    inputs: dict[str, Any]
    sizes: Any = None
    text: str | None = None
    files: tuple[Path, ...] = ()
    stored: dict[Any, Any] | None = None  # the dimensions of each variable, if the source is a result


def load_source(given: Path) -> Source:
    if given.suffix.lower() in (".nc", ".nc4", ".zarr"):
        with open_result(given) as result, about(given):
            return _from_result(given, result)
    path = _config_file(given)
    with about(path):
        return _from_config(path)


def _config_file(given: Path) -> Path:
    for path in (given, Path(f"{given}.toml")):
        if os.path.isfile(path):  # unlike Path.is_file, it does not raise for a name that is too long
            return path
    bundled = bundled_configs()
    if str(given) in bundled:
        return bundled[str(given)]
    if os.path.isdir(given):
        raise InputError(f"{given} is a folder. Name a config or a stored result in it.")
    raise InputError(f"{given} is not a file, and is an {unknown('config', str(given), bundled)}")


def _from_config(path: Path) -> Source:
    text, table = read_toml(path)
    config = validated(table)
    entries = dict(config.inputs)
    sizes = entries.pop("sizes", config.sizes)
    for key in (key for key in entries if key in Config.model_fields):
        raise InputError(
            f"{key} is under [inputs], but belongs at the top of the file, before any [section]."
        )
    check_names(model_named(config.model), entries, config.solve_for)
    lengths = []
    for name, entry in entries.items():
        with about(name):
            lengths.append(count_values(entry))
    check_points(math.prod(lengths))
    inputs = {name: make_values(name, entry, QUANTITIES[name].unit) for name, entry in entries.items()}
    sites_file = None
    if config.sites:
        from .._sites.read import read_sites

        if not config.sites.file.isprintable():  # TOML has read \n or \t in a Windows path
            raise InputError(f"[sites] file is {config.sites.file!r}. {FORWARD_SLASHES}")
        sites_file = path.parent / as_path(config.sites.file.replace("\\", "/"))
        columns = read_sites(sites_file, **config.sites.model_dump(exclude={"file"}))
        for name in columns.keys() & inputs.keys():
            header = columns[name].attrs["source_column"]
            raise InputError(
                f"{name} is given both in [inputs] and by the column {header!r}. Remove it from [inputs], "
                f"or set columns = {{ {header!r} = 'label' }} under [sites]."
            )
        inputs = {**columns, **inputs}
    with about("sizes"):
        count_values(sizes)
    return Source(
        path, config, inputs, make_values("sizes", sizes, "m"), text, tuple(filter(None, [path, sites_file]))
    )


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


def _from_result(path: Path, result: xr.Dataset) -> Source:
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
