"""Checks a destination before any computing, and replaces what is there only with a finished result."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._errors import InputError, readable_size
from .._paths import replacing as replacing

_LOCK, _PREVIOUS = "lock", "previous"


def workspace_of(target: Path) -> Path:
    return target.with_name(target.name + ".partial")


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


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def clear_workspace(folder: Path) -> None:
    for path in folder.iterdir():
        if path.name != _LOCK:
            remove(path)


@contextmanager
def workspace(target: Path) -> Iterator[Path]:
    """The locked folder in which `target` is built. It stays after a failure, for the next run to resume."""
    from filelock import FileLock, Timeout

    folder = workspace_of(target).absolute()
    lock = FileLock(folder / _LOCK, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"another run is writing {target}. Wait for it, or choose another folder.") from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}. Choose another folder.") from None
    try:
        if (folder / _PREVIOUS).exists() and not target.exists():  # killed between the two moves of `publish`
            os.replace(folder / _PREVIOUS, target)
        yield folder
        clear_workspace(folder)
        with suppress(OSError):  # Windows cannot delete it while it is held, and filelock does so afterwards
            (folder / _LOCK).unlink()
    finally:
        lock.release()
        with suppress(OSError):
            folder.rmdir()


def publish(finished: Path, target: Path) -> None:
    """Move a result from its workspace into place."""
    if not target.is_dir():
        os.replace(finished, target)
        return
    previous = finished.with_name(_PREVIOUS)
    remove(previous)
    os.replace(target, previous)
    try:
        os.replace(finished, target)
    except BaseException:
        os.replace(previous, target)
        raise
