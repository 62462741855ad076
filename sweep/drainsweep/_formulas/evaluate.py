"""A formula's value by NumPy, for a condition on results: nothing is compiled."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from drainkernels.formulas.operations import Floats, calculate
from drainkernels.formulas.tree import Node, walk


def evaluate(tree: Node, values: Mapping[str, ArrayLike]) -> Floats:
    """`values` broadcast together, and hold every name that is read. True is 1, and false is 0."""
    nodes = list(walk(tree))
    uses_left = Counter(operand for node in nodes for operand in node.operands)
    found: dict[Node, Floats] = {}
    for node in nodes:
        if node.operation == "name":
            found[node] = np.asarray(values[node.label], dtype=np.float64)
        elif node.operation == "number":
            found[node] = np.array(node.constant)
        else:
            found[node] = calculate(node.operation, *(found[operand] for operand in node.operands))
        for operand in node.operands:
            uses_left[operand] -= 1
            if not uses_left[operand]:
                del found[operand]  # a long formula must not hold a block for each of its steps
    return found[tree]
