"""Reads `target` and `between`, with which any input can be the unknown."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from .._errors import InputError, about, quoted, unknown
from .._inputs import in_unit
from .._models.records import Model
from .._quantities import FINITE, Quantity


@dataclass(frozen=True)
class Target:
    """The unknown is sought `between` two values, so that `output` equals the input called `name`."""

    output: str
    between: tuple[float, float]

    @property
    def name(self) -> str:
        return f"{self.output}_target"


def read_target(
    model: Model, solve_for: str | None, target: object, between: object
) -> tuple[Target | None, dict[str, object]]:
    """The target, and its value as an input. A bare name has its value among the inputs already."""
    if target is None:
        if between is not None:
            raise InputError("between bounds the search for a target. Give a target, or leave between out.")
        return None, {}
    if solve_for is None:
        raise InputError("target needs solve_for: the input to change until the target is met.")
    if isinstance(target, str):
        target = {target: None}
    if not isinstance(target, Mapping) or len(target) != 1:
        raise InputError(f"target takes one output and its value, as {{name: value}}, not {quoted(target)}.")
    ((output, value),) = target.items()
    if output not in model.outputs:
        raise unknown("output in target:", output, model.outputs)
    with about("between"):
        goal = Target(output, _read_interval(model.quantity(solve_for), between))
    return goal, {} if value is None else {goal.name: value}


def with_target(model: Model, target: Target | None) -> Model:
    if target is None:
        return model
    output = model.quantity(target.output)
    quantity = replace(
        output,
        name=target.name,
        description=f"target {output.description}",
        valid=FINITE,
        synonyms=(),
        threshold=None,
    )
    return replace(
        model, optional=(*model.optional, target.name), quantities={**model.quantities, target.name: quantity}
    )


def _read_interval(quantity: Quantity, between: object) -> tuple[float, float]:
    if between is None:
        if quantity.plausible is None:
            raise InputError(f"{quantity.name} has no usual range to search. Give between = [low, high].")
        between = quantity.plausible
    ends, _ = in_unit(between, quantity.unit)
    if ends.shape != (2,) or not all(map(math.isfinite, ends)):
        raise InputError(f"expected two finite values, the lowest and the highest, not {quoted(between)}.")
    low, high = sorted(ends.tolist())
    if low == high:
        raise InputError(f"both ends are {low:g}. Give two different values.")
    # An end may lie on a limit that the quantity itself only approaches, such as a length of 0.
    if low == 0 < quantity.valid.low:
        low = 1e-12 * high
    if high == math.nextafter(quantity.valid.high, math.inf):
        high = quantity.valid.high
    for end in (low, high):
        if not quantity.valid.low <= end <= quantity.valid.high:
            raise InputError(f"{end:g} is impossible: {quantity.name} must be {quantity.valid.words}.")
    return low, high
