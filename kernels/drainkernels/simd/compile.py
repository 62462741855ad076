"""The one place that sets compiler flags, and the cache of compiled code."""

import hashlib
import os
import tempfile
import threading
import types
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# No fastmath: it deletes NaN checks, and its flags leak between functions by compile order.
_FLAGS = {"error_model": "numpy", "_nrt": False}
_HELPER_FLAGS = {**_FLAGS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_LOCK = threading.RLock()


def inline(function: F) -> F:
    """Compile a short function into each of its callers."""
    return cast(F, numba.njit(forceinline=True, **_HELPER_FLAGS)(function))


def routine(function: F) -> F:
    """Compile a long function once, for its callers to call."""
    return cast(F, numba.njit(**_HELPER_FLAGS)(function))


def specialised(*parts: Any) -> Callable[[F], F]:
    """Name a closure after the functions it is built from, so that compiled symbols stay distinct."""

    def rename(function: F) -> F:
        function.__qualname__ = "_".join([function.__name__, *(part.__qualname__ for part in parts)])
        return function

    return rename


@cache
def source_hash() -> str:
    """Changes with any kernel source. Numba's own check misses edits to functions in other files."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def processor_hash() -> str:
    """Changes with the instructions that kernels are compiled to, and so with their last bits."""
    target = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
    return hashlib.sha256(repr(target).encode()).hexdigest()[:8]


@cache
def _cache_folder() -> str | None:
    """The first writable place for compiled code; without one, every process compiles afresh."""
    chosen = os.environ.get("DRAINSWEEP_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    beside_source = Path(__file__).parents[1] / "__pycache__"
    for root in [chosen] if chosen else [str(beside_source), os.path.expanduser(user_cache)]:
        folder = Path(root, f"drainsweep-{source_hash()}-{processor_hash()}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def entry_point(function: Callable[..., Any], signature: Any, name: str, **bound: Any) -> Any:
    """Compile `function` for C callers, or load it from the cache.

    `bound` supplies its free names as globals: Numba's cache never matches a closure.
    """
    copy = types.FunctionType(function.__code__, {**function.__globals__, **bound}, name)
    copy.__qualname__ = name
    folder = _cache_folder()
    with _LOCK:
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""
        try:
            return numba.cfunc(signature, cache=folder is not None, **_FLAGS)(copy)
        except OSError:  # a full disk must not stop the computation
            return numba.cfunc(signature, **_FLAGS)(copy)
        finally:
            numba.config.CACHE_DIR = users_folder
