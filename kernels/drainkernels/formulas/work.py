"""What working out a tree involves: which nodes come before which, and how much code and time they take."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from .slopes import slope
from .tree import Node, walk

_LARGEST_MULTIPLIED_OUT = 16
# Roughly the instructions that an operation becomes.
_INSTRUCTIONS = {
    **dict.fromkeys(["name", "number"], 0),
    **dict.fromkeys(["cbrt", "exp", "log", "atan", "cosh"], 40),
    **dict.fromkeys(["log10", "sin", "cos", "tan", "sinh", "tanh"], 80),
    **dict.fromkeys(["**", "asinh"], 140),
}
_INSTRUCTIONS_TO_STEP = 80
_TRIALS_COMPILED, _TRIALS_RUN = 3, 9
_INSTRUCTIONS_PER_NANOSECOND = 40


def whole_exponent(node: Node) -> int | None:
    """The exponent of a power that is multiplied out."""
    exponent = node.operands[1].constant if node.operation == "**" else None
    if exponent and exponent.is_integer() and abs(exponent) <= _LARGEST_MULTIPLIED_OUT:
        return int(exponent)
    return None


def needs(node: Node) -> Sequence[Node]:
    """What is worked out before `node`. A root needs its ends, and all that its trials have in common."""
    if node.operation != "root":
        return node.operands
    return [*node.operands[1:], *(part for part in _trial(node) if node.label not in part.reads)]


@lru_cache(maxsize=256)
def _trial(root: Node) -> tuple[Node, ...]:
    """The nodes of the residual and its slope that follow the unknown, and the others that those take."""

    def below(node: Node) -> Sequence[Node]:
        return needs(node) if root.label in node.reads else ()

    residual = root.operands[0]
    return tuple(dict.fromkeys([*walk(residual, below), *walk(slope(residual, root.label), below)]))


def code_size(tree: Node) -> int:
    """Roughly the instructions of the tree's kernel."""
    return _instructions(walk(tree, needs), _TRIALS_COMPILED)


def nanoseconds(tree: Node) -> float:
    """Roughly the time for a point."""
    return 1 + _instructions(walk(tree, needs), _TRIALS_RUN) / _INSTRUCTIONS_PER_NANOSECOND


def _instructions(nodes: Iterable[Node], trials: int) -> int:
    total = 0
    for node in nodes:
        if node.operation == "root":
            repeated = (part for part in _trial(node) if node.label in part.reads)
            total += trials * (_instructions(repeated, trials) + _INSTRUCTIONS_TO_STEP)
        else:
            total += 3 if whole_exponent(node) else _INSTRUCTIONS.get(node.operation, 1)
    return total
