"""A tree as a kernel."""

import functools
import hashlib
import math
import operator
import sys
from dataclasses import dataclass

from ..simd.kernel import Kernel
from ..simd.lanes import Lanes, where
from ..status import INVALID_INPUT, NO_SOLUTION, NOT_CONVERGED, OK
from .tree import Node, name
from .work import code_size, nanoseconds

Bounds = tuple[float, float]
ANY_VALUE = (-sys.float_info.max, sys.float_info.max)


def formula_kernel(tree: Node, output: str, valid: Bounds = ANY_VALUE) -> Kernel:
    """A kernel from the names that `tree` reads, in sorted order. One that reads none takes `nothing`.

    A value that is not finite is `NO_SOLUTION`, and one outside `valid` is `INVALID_INPUT`.
    """
    inputs = tuple(sorted(tree.reads)) or ("nothing",)
    content = hashlib.sha256(repr((tree.digest, valid)).encode()).hexdigest()[:32]
    # Wide kernels hide latency, but each doubling doubles the code to compile.
    size = code_size(tree)
    width = 32 if size < 1000 else 16 if size < 3000 else 8
    return Kernel(
        f"formula_{content}", _Formula(tree, inputs, valid), inputs, [output], nanoseconds(tree), width
    )


@dataclass(frozen=True)
class _Formula:
    """A kernel's function that can be pickled."""

    tree: Node
    inputs: tuple[str, ...]
    valid: Bounds

    def __call__(self, *arguments: Lanes) -> tuple[Lanes, Lanes]:
        from .emit import emit  # a cached kernel needs none of it

        value = emit(self.tree, dict(zip(map(name, self.inputs), arguments, strict=True)))
        failed_before = functools.reduce(operator.or_, [argument != argument for argument in arguments])
        good = (value >= self.valid[0]) & (value <= self.valid[1]) & ~failed_before
        # The mildest failure leaves the word to the stage where it began.
        failure = where(
            failed_before, NOT_CONVERGED, where(abs(value) < math.inf, INVALID_INPUT, NO_SOLUTION)
        )
        return where(good, value, math.nan), where(good, OK, failure)
