"""The configs that ship with the package."""

import tomllib
from pathlib import Path

from .._errors import InputError, unknown

_PACKAGE = Path(__file__).parents[1]


def bundled_configs() -> dict[str, Path]:
    """An editable install reads them from the checkout."""
    folder = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parents[1] / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def copy_config(name: str, folder: Path) -> list[Path]:
    """Copy a bundled config, or the first one of a model, with its table of sites. Overwrites nothing."""
    configs = bundled_configs()
    tables = {key: tomllib.loads(path.read_text(encoding="utf-8")) for key, path in configs.items()}
    names = {table["model"]: key for key, table in reversed(tables.items())} | {key: key for key in configs}
    name = name.removesuffix(".toml")
    if name not in names:
        raise unknown("config or model", name, sorted(names))
    source = configs[names[name]]
    copies = {folder / f"{name}.toml": source}
    for key in ("sites", "catalogue"):
        if section := tables[names[name]].get(key):
            copies[folder / section["file"]] = source.parent / section["file"]
    try:
        for target, original in copies.items():
            if target.exists() and (original == source or target.read_bytes() != original.read_bytes()):
                raise InputError(f"{target} exists already. Move it, or choose another folder with --out.")
        folder.mkdir(parents=True, exist_ok=True)
        for target, original in copies.items():
            target.write_bytes(original.read_bytes())
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}. Choose another folder.") from None
    return list(copies)
