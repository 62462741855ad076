"""The configs that ship with the package."""

import os
import shutil
import tomllib
from pathlib import Path
from typing import Any

from .._errors import InputError, unknown
from .._paths import check_writable, replacing

_PACKAGE = Path(__file__).parents[1]


def bundled_configs() -> dict[str, Path]:
    """An editable install reads them from the checkout."""
    folder = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parents[1] / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def copy_config(name: str, folder: Path) -> list[Path]:
    """Copy a bundled config, or the first one of a model, with its tables. Overwrites nothing."""
    name = name.removesuffix(".toml")
    config = _config_for(name)
    copies = {folder / f"{name}.toml": config}
    for key in ("sites", "catalogue"):
        if section := _read(config).get(key):
            copies[folder / section["file"]] = config.parent / section["file"]
    for target, original in copies.items():
        check_writable(target)
        is_same_table = (
            original != config and target.is_file() and target.read_bytes() == original.read_bytes()
        )
        if os.path.lexists(target) and not is_same_table:
            raise InputError(f"{target} exists already. Move it, or choose another folder with --out.")
    for target, original in copies.items():
        with replacing(target) as temporary:
            shutil.copyfile(original, temporary)
    return list(copies)


def _config_for(name: str) -> Path:
    choices = bundled_configs()
    for path in list(choices.values()):
        choices.setdefault(_read(path)["model"], path)
    if name not in choices:
        raise unknown("config or model", name, sorted(choices))
    return choices[name]


def _read(config: Path) -> dict[str, Any]:
    return tomllib.loads(config.read_text(encoding="utf-8"))
