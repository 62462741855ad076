"""Reads path arguments, replaces a file only with a whole one, and says why a write failed."""

import errno
import hashlib
import os
import re
import shutil
import stat
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ._errors import InputError, quoted

PathArgument = str | os.PathLike[str]

# Nobody else gives a file such a name, so the name is the proof that we made it.
_SCRATCH = re.compile(r"\.drainsweep-[0-9a-f]{32}\.(tmp|lock)")
_LONGEST_NAME = 255  # bytes
_DISK_ERRORS = {
    errno.ENOSPC: "The disk is full: free some space, or choose another disk.",
    errno.EDQUOT: "Your share of the disk is full: free some space, or choose another disk.",
    errno.EFBIG: "The disk or your account does not allow so large a file: choose another disk.",
}


def as_path(value: object, argument: str = "path") -> Path:
    """What a user gave as a path, with `~` expanded. No other character means anything special."""
    if not isinstance(value, str | bytes | os.PathLike):
        shown = quoted(value) if isinstance(value, int | float | None) else f"a {type(value).__name__}"
        raise InputError(f"{argument} must be the name of a file or folder, not {shown}.")
    text = os.fsdecode(value)
    if "\0" in text:
        raise InputError(f"{argument} {quoted(text)} holds a null character, which no file name can.")
    path = Path(os.path.expanduser(text))
    # Path drops the dot of "./~", and a second reading would then take it for the home folder.
    return path.absolute() if path.parts[:1] == ("~",) else path


def check_writable(target: Path) -> Path:
    """Raise unless something can be made at `target`. Gives its nearest folder that exists."""
    try:
        with suppress(FileNotFoundError):
            target.lstat()  # refuses a name that is too long
        folder = next((parent for parent in real(target).parents if parent.exists()), target)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        advice = _DISK_ERRORS.get(error.errno or 0, "Choose another folder or name.")
        raise InputError(f"cannot write to {target}: {error.strerror}. {advice}") from None
    return folder


def real(path: Path) -> Path:
    """Where `path` leads. Writing there keeps a link that the user made."""
    return Path(os.path.realpath(path))


def companion(path: Path, prefix: str, suffix: str) -> Path:
    """A name beside `path` for something that belongs to it, short enough for any disk."""
    name = os.fsencode(path.name)
    fits = len(name) + len(prefix) + len(suffix) <= _LONGEST_NAME
    return path.parent / f"{prefix}{path.name if fits else hashlib.sha256(name).hexdigest()}{suffix}"


class WriteError(OSError):
    """A failed write, whose message already names the file and the cause."""


@contextmanager
def writing(target: Path, note: str = "") -> Iterator[None]:
    """Reword an `OSError` to name `target`. The disk is blamed only if the system blames it."""
    try:
        yield
    except WriteError:
        raise
    except UnicodeEncodeError as error:
        text = str(error.object)[max(error.start - 30, 0) : error.end + 10]
        raise InputError(
            f"cannot write {target}: the text {quoted(text)} is not valid Unicode, "
            "like a file's name that is not UTF-8. Rename it."
        ) from None
    except OSError as error:
        cause = f"could not write {target}: {str(error.strerror or error).rstrip('.')}."
        message = " ".join(part for part in (cause, _DISK_ERRORS.get(error.errno or 0), note) if part)
        raise (WriteError(error.errno, message) if error.errno else WriteError(message)) from error


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write a file to, with `target`'s name; it replaces `target` if no error follows.

    It lies in a folder of its own, which a writer may use for its scratch files.
    """
    check_writable(target)
    if target.is_dir():
        raise InputError(f"{target} is a folder, and is in the way. Move it, or choose another name.")
    destination = real(target)
    with writing(target), _scratch_folder(destination.parent) as folder:
        yield folder / target.name
        keep_permissions(destination, folder / target.name)
        os.replace(folder / target.name, destination)


def keep_permissions(earlier: Path, new: Path) -> None:
    """A file that its owner made private stays so when it is replaced."""
    with suppress(OSError):  # there may be no earlier one, and some disks have no permissions
        if earlier.is_dir() == new.is_dir():
            new.chmod((earlier.stat().st_mode & 0o777) | stat.S_IRUSR | stat.S_IWUSR)


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """It is locked while in use, which tells it from one whose writer was killed."""
    from filelock import FileLock

    parent.mkdir(parents=True, exist_ok=True)
    remove_abandoned(parent)
    folder = parent / f".drainsweep-{uuid.uuid4().hex}.tmp"
    with FileLock(folder.with_suffix(".lock")):
        try:
            folder.mkdir()
            yield folder
        finally:
            _remove_scratch(folder)


def remove_abandoned(parent: Path) -> None:
    """Delete the temporaries that killed writers left in a folder."""
    from filelock import FileLock

    with suppress(OSError):
        for name in filter(_SCRATCH.fullmatch, os.listdir(parent)):
            folder = (parent / name).with_suffix(".tmp")
            with suppress(OSError), FileLock(folder.with_suffix(".lock"), timeout=0):
                _remove_scratch(folder)


def _remove_scratch(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):  # Windows cannot delete a lock that is held, and filelock does so afterwards
        folder.with_suffix(".lock").unlink()
