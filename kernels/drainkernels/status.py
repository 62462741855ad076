"""Status codes. They are stored in result files, so their values never change."""

from typing import Any

import numpy as np

OK = 0
INVALID_INPUT = 1
NO_SOLUTION = 2
BACKFLOW = 3
NOT_CONVERGED = 4
EXTRAPOLATED = 5

MEANINGS = ("ok", "invalid_input", "no_solution", "backflow", "not_converged", "extrapolated")


def gravest(codes: Any, axis: Any = None, keepdims: Any = False) -> Any:
    """The lowest code that is not `ok`, if any: it is the cause, and the higher ones its effects."""
    one = np.uint8(1)  # taking it away wraps `ok` round to 255
    return np.add(np.min(codes - one, axis=axis, keepdims=keepdims), one)
