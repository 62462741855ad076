"""Finds what a run was given: a config, a bundled name or a stored result."""

import os
from pathlib import Path

from .._errors import InputError, about, unknown
from .._storage.read import open_result
from .bundled import bundled_configs
from .source import Source, from_config
from .stored import from_result


def load_source(given: Path) -> Source:
    if given.suffix.lower() in (".nc", ".nc4", ".zarr"):
        with open_result(given) as result, about(given):
            return from_result(given, result)
    path = _config_file(given)
    with about(path):
        return from_config(path)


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
