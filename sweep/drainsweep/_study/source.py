"""A study with its values ready, and how a config gives one."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from .._columns import is_offered
from .._engine.request import check_points
from .._errors import InputError
from .._paths import as_path
from .entries import count_values, make_values, words_in
from .schema import Config, Sites, validated
from .toml_file import FORWARD_SLASHES, read_toml


@dataclass(frozen=True)
class Source:
    """`inputs`, `sizes`, `target` and `between` are ready for `sweep`, the columns of tables included."""

    path: Path
    config: Config
    inputs: dict[str, object]
    sizes: object = None
    target: object = None
    between: object = None
    text: str | None = None
    files: tuple[Path, ...] = ()  # those that were read
    stored: Mapping[Hashable, tuple[Hashable, ...]] | None = None  # a result's variables and their dimensions


def from_config(path: Path) -> Source:
    text, table = read_toml(path)
    config = validated(table)
    entries = dict(config.inputs)
    sizes = entries.pop("sizes", config.sizes)
    _check_not_settings(entries, config)
    aims = config.target if isinstance(config.target, dict) else {}
    check_points(math.prod(count_values(*pair) for pair in (*entries.items(), *aims.items())))
    inputs = {name: make_values(name, entry) for name, entry in entries.items()}

    sections = {"sites": config.sites, "catalogue": config.catalogue}
    tables = {key: section for key, section in sections.items() if section}
    files = {key: _table_file(path.parent, key, section) for key, section in tables.items()}
    columns = _joined({key: _read_table(files[key], section) for key, section in tables.items()}, inputs)
    return Source(
        path,
        config,
        inputs={**columns, **inputs},
        sizes=make_values("sizes", sizes),
        target={name: make_values(name, entry) for name, entry in aims.items()} or config.target,
        between=make_values("between", config.between),
        text=text,
        files=(path, *files.values()),
    )


def _check_not_settings(entries: Mapping[str, object], config: Config) -> None:
    """In TOML, a key that is added at the end of a file falls into its last section."""
    in_formulas = words_in(config.formulas)
    for key in entries:
        if key in Config.model_fields and key not in in_formulas:
            raise InputError(
                f"{key} is under [inputs], but belongs at the top of the file, before any [section]."
            )


def _table_file(folder: Path, key: str, section: Sites) -> Path:
    if not section.file.isprintable():  # TOML has read \n or \t in a Windows path
        raise InputError(f"[{key}] file is {section.file!r}. {FORWARD_SLASHES}")
    return folder / as_path(section.file.replace("\\", "/"))


def _read_table(path: Path, section: Sites) -> dict[str, xr.DataArray]:
    from .._sites.read import read_sites

    return read_sites(path, **section.model_dump(exclude={"file"}))


def _joined(
    tables: Mapping[str, Mapping[str, xr.DataArray]], inputs: Mapping[str, object]
) -> dict[str, xr.DataArray]:
    """The columns of all tables. One that is only offered as an input gives way, and stays a label."""
    columns: dict[str, xr.DataArray] = {}
    for key, table in tables.items():
        for name, column in table.items():
            if name in inputs:
                rival = "in [inputs]"
            elif name in columns and not is_offered(columns[name]):
                rival = f"by the sites' column {columns[name].attrs['source_column']!r}"
            else:
                columns[name] = column
                continue
            if not is_offered(column):
                header = column.attrs["source_column"]
                raise InputError(
                    f"{name} is given both {rival} and by the column {header!r}. Remove the first, "
                    f"or set columns = {{ {header!r} = 'label' }} under [{key}]."
                )
    return columns
