"""The folder in which a result is built, and the move that puts it in place."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._errors import InputError

_LOCK, _PREVIOUS = "lock", "previous"


def workspace_of(target: Path) -> Path:
    return target.with_name(target.name + ".partial")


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
