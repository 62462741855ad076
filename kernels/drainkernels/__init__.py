"""The maths behind drainsweep. Internal: programs should import `drainsweep` instead.

The engine needs only these names, and `status`.
"""

from .simd.cache import on_compile, processor_hash, source_hash
from .simd.kernel import Kernel, copy
from .simd.program import Program, evaluate
from .simd.steps import ROUND_UP, Search, Step

__all__ = [
    "ROUND_UP",
    "Kernel",
    "Program",
    "Search",
    "Step",
    "copy",
    "evaluate",
    "on_compile",
    "processor_hash",
    "source_hash",
]
