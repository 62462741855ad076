"""Checks a destination before any computing."""

import json
import os
import shutil
from pathlib import Path

from .._errors import InputError, listed, readable_size
from .._paths import check_writable, real
from .workspace import workspace_of

_FILE_BROWSERS_OWN = {".DS_Store", "Thumbs.db", "desktop.ini"}


def check_destination(target: Path, size: int) -> None:
    """Raise unless `size` bytes can be written to `target`. Leaves the disk as it was."""
    folder = check_writable(target)
    check_replaceable(target)
    free = shutil.disk_usage(folder).free
    if size > free:
        free += _space_used(workspace_of(real(target)))
    if size > free:
        raise InputError(
            f"{target} needs {readable_size(size)}, but the disk has {readable_size(free)} free. "
            "Ask for fewer outputs or points, store float32, reduce the result, or choose another disk."
        )


def _space_used(folder: Path) -> int:
    stats = [path.stat() for path in folder.rglob("*") if path.is_file()]
    return sum(stat.st_blocks * 512 if hasattr(stat, "st_blocks") else stat.st_size for stat in stats)


def in_the_way(target: Path) -> InputError:
    return InputError(
        f"{target} is in the way, and is not an earlier result. Move it, or choose another name."
    )


def check_replaceable(target: Path) -> None:
    """A folder is replaced only if it is a Zarr result of ours, with nothing else in it."""
    if target.exists() and target.is_dir() != (target.suffix.lower() == ".zarr"):
        raise in_the_way(target)
    if not target.is_dir() or set(os.listdir(target)) <= _FILE_BROWSERS_OWN:
        return
    arrays = _arrays_of_result(target)
    if arrays is None:
        raise in_the_way(target)
    if strangers := _strangers(target, arrays):
        raise InputError(
            f"{target} holds {listed(strangers, most=5)}, which drainsweep did not put there, and replacing "
            "the result would delete. Move that out, or choose another name."
        )


def _arrays_of_result(folder: Path) -> set[str] | None:
    """The arrays that a result of ours lists; None for any other folder."""
    try:
        root = json.loads((folder / "zarr.json").read_bytes())
        if "drainsweep_format_version" not in root["attributes"]:
            return None
        nodes = root["consolidated_metadata"]["metadata"]
        return {name for name, node in nodes.items() if node["node_type"] == "array"}
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _strangers(folder: Path, arrays: set[str]) -> list[str]:
    """Whatever is not an array's metadata, or a chunk like margin/c/0/12."""
    found = []
    for parent, _, files in os.walk(folder):
        place = Path(parent).relative_to(folder).parts
        for name in set(files) - _FILE_BROWSERS_OWN:
            array, *inside = (*place, name)
            is_chunk = inside[:1] == ["c"] and all(map(str.isdecimal, inside[1:]))
            if array != "zarr.json" and not (array in arrays and (is_chunk or inside == ["zarr.json"])):
                found.append("/".join((*place, name)))
    return sorted(found)
