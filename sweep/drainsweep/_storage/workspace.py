"""The folder in which a result is built, and the move that puts it in place."""

import ctypes
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._errors import InputError
from .._paths import companion, keep_permissions

# Only these names are ever deleted from a workspace. Nobody else would choose one.
_SCRATCH = re.compile(r"unfinished-[0-9a-f]{24}\.(nc|zarr)|[0-9a-f]{24}\.journal")
_LOCK = "lock"
_SPARE, _LEAVING, _SET_ASIDE = (f"unfinished-{number:024}" for number in range(3))


def workspace_of(target: Path) -> Path:
    return companion(target, "", ".partial")


def scratch_in(folder: Path, suffix: str) -> Path:
    """A name in a workspace for a copy of the store that is being built."""
    return folder / f"{_SPARE}{suffix}"


def is_scratch(path: Path) -> bool:
    return _SCRATCH.fullmatch(path.name) is not None


def is_begun(target: Path) -> bool:
    folder = workspace_of(target)
    return os.path.isdir(folder) and any(is_scratch(path) or path.name == _LOCK for path in folder.iterdir())


def set_aside(target: Path) -> Path | None:
    """The earlier result, if a kill fell between the two moves of `publish`."""
    places = [workspace_of(target) / name for name in (f"{_SET_ASIDE}.zarr", "previous")]  # as 0.1 named it
    return next((place for place in places if os.path.exists(place / "zarr.json")), None)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def clear_workspace(folder: Path) -> None:
    for path in filter(is_scratch, folder.iterdir()):
        remove(path)


@contextmanager
def workspace(target: Path) -> Iterator[Path]:
    """The locked folder in which `target` is built. It stays after a failure, for the next run to resume."""
    from filelock import FileLock, Timeout

    folder = workspace_of(target)
    lock = FileLock(folder / _LOCK, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"another run is writing {target}. Wait for it, or choose another folder.") from None
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}. Choose another folder or name."
        ) from None
    try:
        if not target.exists() and (previous := set_aside(target)):
            os.replace(previous, target)
        yield folder
        clear_workspace(folder)
        with suppress(OSError):  # Windows cannot delete it while it is held, and filelock does so afterwards
            (folder / _LOCK).unlink()
    finally:
        lock.release()
        with suppress(OSError):
            folder.rmdir()


def publish(finished: Path, target: Path) -> None:
    """Move a result from its workspace into place. A folder that was there is left in the workspace."""
    keep_permissions(target, finished)
    if not target.is_dir():
        os.replace(finished, target)
        return
    # Under the name `finished`, the earlier result would be taken for one to resume.
    leaving, aside = (finished.with_stem(stem) for stem in (_LEAVING, _SET_ASIDE))
    remove(leaving)
    os.replace(finished, leaving)
    if _exchange(leaving, target):
        return
    remove(aside)
    os.replace(target, aside)
    try:
        os.replace(leaving, target)
    except BaseException:
        os.replace(aside, target)
        raise
    os.replace(aside, leaving)  # half deleted, it must not pass for a result


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system and the disk can. Python has no call for it."""
    one, other = os.fsencode(first), os.fsencode(second)
    here, swap = -100, 2  # AT_FDCWD; RENAME_EXCHANGE on Linux and RENAME_SWAP on macOS
    with suppress(AttributeError):
        if sys.platform == "linux":
            return bool(ctypes.CDLL(None).renameat2(here, one, here, other, swap) == 0)
        if sys.platform == "darwin":
            return bool(ctypes.CDLL(None).renamex_np(one, other, swap) == 0)
    return False
