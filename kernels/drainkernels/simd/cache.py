"""The cache of machine code. A file that is missing, cut short or damaged is compiled again."""

from __future__ import annotations

import gc
import hashlib
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import llvmlite

if TYPE_CHECKING:
    from .machine import Code, Module

_SOURCES = Path(__file__).parents[1]
_CHECKSUM_BYTES = 32
_LOCK = threading.RLock()
_loaded: dict[str, Code] = {}
_listeners: list[Callable[[], None]] = []


def hash_sources(folder: Path) -> str:
    digest = hashlib.sha256(llvmlite.__version__.encode())
    for path in sorted(folder.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))  # git may check out either
    return digest.hexdigest()[:16]


@cache
def source_hash() -> str:
    """Changes with any kernel source, and with the compiler."""
    return hash_sources(_SOURCES)


@cache
def processor_hash() -> str:
    """Changes with the instructions that kernels are compiled to, and so with their last bits."""
    from .machine import processor

    return hashlib.sha256(repr(processor()).encode()).hexdigest()[:8]


@contextmanager
def on_compile(listener: Callable[[], None]) -> Iterator[None]:
    """Call `listener` before each kernel that is not in the cache."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def address_of(name: str, build: Callable[[], Module]) -> int:
    """The entry of the code called `name`, which is built if the cache lacks it."""
    from .machine import Code, assemble

    with _LOCK:
        if name not in _loaded:
            assembled = _read(name)
            if assembled is None:
                for listener in _listeners:
                    listener()
                with _collector_paused():
                    assembled = assemble(build())
                _write(name, assembled)
            _loaded[name] = Code(assembled)
        return _loaded[name].address


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Numba makes millions of small objects, and collecting among them is a fifth of a compile."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _places(name: str) -> list[Path]:
    """In order of preference. Without a writable one, every process compiles afresh."""
    chosen = os.environ.get("DRAINSWEEP_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    roots = [chosen] if chosen else [str(_SOURCES / "__pycache__"), user_cache]
    folder = f"drainsweep-{source_hash()}-{processor_hash()}"
    return [Path(os.path.expanduser(root), folder, f"{name}.code") for root in roots]


def _checksum(name: str, assembled: bytes) -> bytes:
    return hashlib.sha256(name.encode() + assembled).digest()


def _read(name: str) -> bytes | None:
    for path in _places(name):
        with suppress(OSError):
            content = path.read_bytes()
            checksum, assembled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == _checksum(name, assembled):
                return assembled
    return None


def _write(name: str, assembled: bytes) -> None:
    # The checksum guards readers against a write that is under way, or was killed.
    for path in _places(name):
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(_checksum(name, assembled) + assembled)
            return
