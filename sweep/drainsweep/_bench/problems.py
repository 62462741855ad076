"""The records of the benchmark: a case, its entrants and their answers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._memory import aligned_empty

Floats = NDArray[np.float64]
Arrays = dict[str, Floats]
OURS = "drainsweep"
SIZES = {"full": 1.0, "quick": 1 / 8, "tiny": 0.0}


@dataclass(frozen=True)
class Answer:
    outputs: tuple[Floats, ...]
    iterations: float = math.nan


Solver = Callable[[Arrays], Answer]


@dataclass(frozen=True)
class Entrant:
    """`maker` is "module.function" in this package; it takes the number of threads and returns a `Solver`.

    A slow peer runs on every n-th value of the same inputs, `most` points in all. A yardstick does
    other work than the case, so its answers are not checked.
    """

    maker: str
    needs: str = "numpy"
    most: float = math.inf
    yardstick: bool = False


@dataclass(frozen=True)
class Check:
    """Answers meet the reference at so many `points`. `tolerance` is relative, unless `absolute`."""

    reference: Callable[..., tuple[float, ...]]
    tolerance: float
    points: int
    absolute: bool = False


@dataclass(frozen=True)
class Case:
    title: str
    points: int
    inputs: Callable[[int], Arrays]
    check: Check
    entrants: Mapping[str, Entrant]

    def points_at(self, size: str) -> int:
        return max(int(self.points * SIZES[size]), min(self.points // 2500, 64))


def fresh(shape: tuple[int, ...]) -> Floats:
    """An array for a peer's answers, on huge pages like drainsweep's own."""
    return aligned_empty(shape, np.dtype(np.float64))


def shape_of(inputs: Arrays) -> tuple[int, ...]:
    return np.broadcast_shapes(*(values.shape for values in inputs.values()))


def thinned(inputs: Arrays, most: float) -> Arrays:
    shape = shape_of(inputs)
    step = math.ceil((math.prod(shape) / most) ** (1 / len(shape)) - 1e-9)
    every = (slice(None, None, step),) * len(shape)
    return {name: values[every].copy() for name, values in inputs.items()} if step > 1 else inputs
