"""A study with its values ready, and how a config gives one."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._engine.recipe import check_names
from .._engine.request import check_points
from .._errors import InputError, about
from .._models import model_named
from .._paths import as_path
from .._quantities import QUANTITIES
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


def from_config(path: Path) -> Source:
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
