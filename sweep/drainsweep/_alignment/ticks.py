"""Graduates a scale as a slide rule is: at round values, as finely as each stretch has room for."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from .scales import Scale

_TICK_GAP, _LABEL_GAP = 0.036, 0.2  # inches
_DEEPEST = Decimal("1e-9")  # of a stretch's own values


@dataclass(frozen=True)
class Tick:
    """`step` is that of the coarsest graduation that has this tick: labels go to the coarsest first."""

    value: float
    step: float
    labelled: bool
    halfway: bool = False


def graduate(scale: Scale) -> list[Tick]:
    """The scale's coordinates are inches."""
    if scale.parameter.spacing == "steps":
        return [Tick(float(value), 1.0, labelled=True) for value in scale.parameter.values]
    low, high = scale.limits()
    ticks = [Tick(0.0, math.inf, labelled=True)] if low <= 0 <= high else []
    if high > 0:
        ticks += _Side(scale, 1, max(low, 0), high).ticks()
    if low < 0:
        ticks += _Side(scale, -1, max(-high, 0), -low).ticks()
    return sorted(ticks, key=lambda tick: tick.value)


@dataclass(frozen=True)
class _Side:
    """The part of a scale on one side of zero, by the sizes of its values."""

    scale: Scale
    sign: int
    low: float
    high: float

    def ticks(self) -> Iterator[Tick]:
        return self._divide(Decimal(0), Decimal(10) ** (math.floor(math.log10(self.high)) + 2))

    def _divide(self, start: Decimal, width: Decimal) -> Iterator[Tick]:
        """The ticks inside a stretch whose width is a power of ten."""
        if not self._shows(start, start + width) or width < _DEEPEST * start:
            return
        edges = [start + width * index / 10 for index in range(11)]
        tenths = self._tenths(edges)
        every = next((every for every in (1, 2, 5) if self._room(edges[::every]) >= _LABEL_GAP), 10)
        # A logarithmic decade crowds towards its top, so each of its numbers takes its chance.
        is_decade = start == 0 and self.scale.parameter.spacing == "log" and self.high > 3 * self.low
        if is_decade and self._room([edges[1], edges[10]]) >= _TICK_GAP:
            tenths = sorted({1, *tenths})
        for index in tenths:
            if self._holds(edges[index]):
                is_roundest = index == 5 or (is_decade and index == 1)
                step = float(width) / 10 * (5 if is_roundest else 2 if index % 2 == 0 else 1)
                labelled = is_decade or index % every == 0 or self._is_roomy(edges[index - 1 : index + 2])
                halfway = index == 5 and len(tenths) > 1
                yield Tick(self.sign * float(edges[index]), step, labelled, halfway)
        for index in range(10):
            reaches_down = index == 0 and start == 0 and self._room(edges[:2]) >= _TICK_GAP
            if {index, index + 1} <= {0, *tenths, 10} or reaches_down:
                yield from self._divide(edges[index], width / 10)

    def _tenths(self, edges: list[Decimal]) -> list[int]:
        """Which of the nine inner edges have room: all, every second, or the middle and a half's."""
        if self._room(edges) >= _TICK_GAP:
            return list(range(1, 10))
        halves = [first for first in (0, 5) if self._room(edges[first : first + 6]) >= _TICK_GAP]
        is_long = self._room(edges[::5]) >= _LABEL_GAP
        if not (halves and is_long) and self._room(edges[::2]) >= _TICK_GAP:
            return [2, 4, 6, 8]
        if self._room(edges[::5]) < _TICK_GAP:
            return []
        return sorted([5, *(first + index for first in halves for index in range(1, 5))])

    def _is_roomy(self, edges: list[Decimal]) -> bool:
        """Whether a stretch beside the middle edge will have numbers of its own."""
        return any(2 * _LABEL_GAP <= self._room(side) < math.inf for side in (edges[:2], edges[1:]))

    def _room(self, edges: list[Decimal]) -> float:
        """The least distance between neighbouring edges. One past the scale's end counts in proportion."""
        seen = np.clip([float(edge) for edge in edges], self.low, self.high)
        points = self.scale.points(self.sign * seen)
        distances = (
            math.dist(points[n], points[n + 1]) * float(end - start) / (seen[n + 1] - seen[n])
            for n, (start, end) in enumerate(itertools.pairwise(edges))
            if self._shows(start, end)
        )
        return min(distances, default=math.inf)

    def _shows(self, start: Decimal, end: Decimal) -> bool:
        return float(end) > self.low * (1 + 1e-12) and float(start) < self.high * (1 - 1e-12)

    def _holds(self, value: Decimal) -> bool:
        """An end that was converted from another unit may miss its round value by a rounding error."""
        return self.low * (1 - 1e-12) <= float(value) <= self.high * (1 + 1e-12)
