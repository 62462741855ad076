"""Keeps the C allocator from handing every freed block back to the system."""

import numpy as np


def reuse_freed_blocks() -> None:
    """Call before work that makes and frees many arrays of a few megabytes.

    A fresh page costs more than a kernel does. Once glibc has freed one large array, it keeps up
    to twice that size for reuse. Elsewhere this does nothing.
    """
    np.empty(31 * 2**20, np.uint8)
