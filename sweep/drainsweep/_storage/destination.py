"""Checks a destination before any computing."""

import os
import shutil
import tempfile
from pathlib import Path

from .._errors import InputError, readable_size
from .._paths import replacing as replacing
from .workspace import workspace_of


def check_destination(target: Path, size: int) -> None:
    """Raise unless `size` bytes can be written to `target`. Leaves the disk as it was."""
    try:
        folder = next(parent for parent in target.absolute().parents if parent.exists())
        tempfile.TemporaryFile(dir=folder).close()
        is_folder = target.is_dir()
    except OSError as error:
        raise InputError(
            f"cannot write to {target.parent}: {error.strerror}. Choose another folder."
        ) from None
    is_zarr = is_folder and (
        any((target / name).exists() for name in ("zarr.json", ".zgroup")) or not os.listdir(target)
    )
    if (is_folder and not (is_zarr and target.suffix == ".zarr")) or (
        target.suffix == ".zarr" and target.is_file()
    ):
        raise InputError(
            f"{target} is in the way, and is not an earlier result. Move it, or choose another name."
        )
    free = shutil.disk_usage(folder).free
    if size > free:
        free += _space_used(workspace_of(target))
    if size > free:
        raise InputError(
            f"{target} needs {readable_size(size)}, but the disk has {readable_size(free)} free. "
            "Ask for fewer outputs or points, store float32, reduce the result, or choose another disk."
        )


def _space_used(folder: Path) -> int:
    stats = [path.stat() for path in folder.rglob("*") if path.is_file()]
    return sum(stat.st_blocks * 512 if hasattr(stat, "st_blocks") else stat.st_size for stat in stats)
