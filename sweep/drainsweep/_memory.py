"""Allocates large arrays cheaply, and refuses those that the machine cannot hold."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import readable_size

_ALWAYS_FITS, _LEAST_FREE = 2**29, 2**28  # bytes
_HUGE_PAGE = 2**21
_REMEDY = "Select or reduce it first, or stream it to disk with drainsweep.save."


@functools.cache
def reuse_freed_blocks() -> None:
    """Call before work that makes and frees many arrays of a few megabytes.

    A fresh page costs more than a kernel does. Once glibc has freed one large array, it keeps up
    to twice that size for reuse. Elsewhere this does nothing.
    """
    np.empty(31 * 2**20, np.uint8)


def aligned_empty(shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Like `np.empty`, but a large array lies on whole huge pages, which are far cheaper to touch."""
    size = math.prod(shape) * dtype.itemsize
    if size < _HUGE_PAGE:
        return np.empty(shape, dtype)
    room = np.empty(size + 2 * _HUGE_PAGE, np.uint8)
    start = -room.ctypes.data % _HUGE_PAGE
    return room[start : start + size].view(dtype).reshape(shape)


def fits_in_memory(size: int) -> bool:
    if size <= _ALWAYS_FITS:
        return True
    import psutil

    return bool(size <= psutil.virtual_memory().total)


def check_memory(size: int, remedy: str = _REMEDY) -> None:
    if not fits_in_memory(size):
        raise MemoryError(
            f"this result takes {readable_size(size)}, more than the machine's memory. {remedy}"
        )


def check_free_memory() -> None:
    """Stop with a message just before the system would kill the process."""
    import psutil

    if psutil.virtual_memory().available + psutil.swap_memory().free < _LEAST_FREE:
        raise MemoryError(f"this result has filled the machine's memory. {_REMEDY}")
