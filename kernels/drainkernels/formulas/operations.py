"""What each operation of a formula means, in NumPy's terms.

Every value is a float. A comparison gives 1 or 0, and anything but 0 counts as true.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Operation: TypeAlias = Callable[..., ArrayLike]

ARITHMETIC: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "negative": np.negative,
}
COMPARISONS: dict[str, Operation] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
LOGIC: dict[str, Operation] = {"and": np.logical_and, "or": np.logical_or, "not": np.logical_not}
FUNCTIONS: dict[str, Operation] = {
    "sqrt": np.sqrt,
    "cbrt": np.cbrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "where": np.where,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asinh": np.arcsinh,
}
_OPERATIONS = ARITHMETIC | COMPARISONS | LOGIC | FUNCTIONS


def calculate(operation: str, *operands: ArrayLike) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(_OPERATIONS[operation](*operands), dtype=np.float64)
