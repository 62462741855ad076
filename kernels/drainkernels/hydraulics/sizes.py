"""Rounds a diameter up to one that is on sale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..simd.walk import Bounds
from ..status import NO_SOLUTION, OK


@dataclass(frozen=True)
class NextSize:
    """Called like a `Kernel`. NumPy's binary search costs little beside solving for the diameter."""

    sizes: tuple[float, ...]
    inputs = ("diameter",)
    outputs = ("diameter_selected",)
    cost = 15.0

    def compile(self) -> None:
        """There is nothing to compile."""

    def __call__(
        self,
        inputs: Sequence[NDArray[np.float64]],
        outputs: Sequence[NDArray[np.float64] | None],
        status: NDArray[np.uint8],
        bounds: Sequence[Bounds | None] = (),
    ) -> None:
        sizes = np.array([*sorted(self.sizes), np.nan])
        # A size that equals the diameter to the solver's accuracy is large enough.
        selected = sizes[np.searchsorted(sizes[:-1], inputs[0] * (1 - 1e-10))]
        status[...] = np.where(np.isnan(selected) & ~np.isnan(inputs[0]), NO_SOLUTION, OK)
        if outputs[0] is not None:
            outputs[0][...] = selected
