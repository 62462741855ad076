"""A scale is a curve in the plane with a value at each point. A ruler is a line through two of them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Spacing = Literal["linear", "log", "steps"]
_SAMPLES = 301  # straight pieces of this many points stand for a curve, as drawn and as read
_RULERS_AT_ONCE = 4096


@dataclass(frozen=True)
class Parameter:
    """Runs from -1 to 1 over the ascending `values`. With `steps`, only those values have a meaning."""

    values: Floats
    spacing: Spacing

    def of(self, values: Floats) -> Floats:
        if self.spacing == "steps":
            return np.interp(values, self.values, np.linspace(-1, 1, self.values.size))
        low, high = self._straightened(self.values[[0, -1]])
        return np.asarray(2 * (self._straightened(values) - low) / (high - low) - 1)

    def value_at(self, parameter: Floats) -> Floats:
        low, high = self._straightened(self.values[[0, -1]])
        straight = low + (parameter + 1) / 2 * (high - low)
        return np.asarray(np.sign(self.values[0]) * np.exp(straight) if self.spacing == "log" else straight)

    def _straightened(self, values: Floats) -> Floats:
        return np.log(np.abs(values)) if self.spacing == "log" else values

    @property
    def error_per_unit(self) -> float:
        """The error of one unit of the parameter: relative if logarithmic, or else a share of the range."""
        low, high = self._straightened(self.values[[0, -1]])
        return abs(high - low) / 2 if self.spacing == "log" else 0.5


@dataclass(frozen=True)
class Scale:
    """A Chebyshev series of points, seen through `view`: a projective map, which keeps lines straight.

    The scale runs on for `overhang` of its parameter past each end.
    """

    parameter: Parameter
    coefficients: Floats
    view: Floats
    overhang: float = 0.0

    def points(self, values: Floats) -> Floats:
        return self._at(self.parameter.of(values))

    def line(self) -> Floats:
        return self._at(self._samples())

    def limits(self) -> tuple[float, float]:
        """The values to graduate. The overhang suggests no sign that the values never take."""
        if not self.overhang:
            return float(self.parameter.values[0]), float(self.parameter.values[-1])
        low, high = self.parameter.value_at(self._samples()[[0, -1]])
        first, last = self.parameter.values[[0, -1]]
        return float(max(low, 0) if first >= 0 else low), float(min(high, 0) if last <= 0 else high)

    def read(self, first: Floats, second: Floats) -> Floats:
        """Where each ruler crosses this scale: its first and last crossing, which are NaN if it misses."""
        starts = range(0, len(first), _RULERS_AT_ONCE)
        parts = (slice(start, start + _RULERS_AT_ONCE) for start in starts)
        return np.concatenate([self._read(first[part], second[part]) for part in parts])

    def _read(self, first: Floats, second: Floats) -> Floats:
        samples, along = self._samples(), second - first
        normal = np.column_stack([-along[:, 1], along[:, 0]])
        side = normal @ self.line().T - (normal * first).sum(axis=1, keepdims=True)
        crosses = np.diff(side > 0, axis=1)
        last = crosses.shape[1] - 1
        piece = np.column_stack([crosses.argmax(axis=1), last - crosses[:, ::-1].argmax(axis=1)])
        before, after = (np.take_along_axis(side, piece + step, axis=1) for step in (0, 1))
        crossed = crosses.any(axis=1, keepdims=True)
        share = np.divide(before, before - after, out=np.full_like(before, np.nan), where=crossed)
        return self.parameter.value_at(samples[piece] + share * (samples[1] - samples[0]))

    def _samples(self) -> Floats:
        count = self.parameter.values.size if self.parameter.spacing == "steps" else _SAMPLES
        return np.linspace(-1 - self.overhang, 1 + self.overhang, count)

    def _at(self, parameter: Floats) -> Floats:
        inside = np.clip(parameter, -1, 1)
        straight_on = (parameter - inside) * chebyshev.chebval(inside, chebyshev.chebder(self.coefficients))
        return projected((chebyshev.chebval(inside, self.coefficients) + straight_on).T, self.view)


def projected(points: Floats, view: Floats) -> Floats:
    image = points @ view[:, :2].T + view[:, 2]
    return np.asarray(image[:, :2] / image[:, 2:])


def cross(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])


def distances(points: Floats, line: Floats) -> Floats:
    """From each point to the nearest of a line's points."""
    return np.asarray(np.linalg.norm(line - points[:, None], axis=2).min(axis=1))


def length_of(line: Floats) -> float:
    return float(np.hypot(*np.diff(line, axis=0).T).sum())
