"""Chooses scales and rules the paper finely enough to read a value to about 2%."""

import math
from collections.abc import Iterable
from typing import Literal

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from .._display import Language
from .._errors import InputError
from .data import Floats

_LARGEST = 1e300  # a margin beyond it would overflow
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_FINE = (*np.arange(1, 2, 0.1), *np.arange(2, 5, 0.2), *np.arange(5, 10, 0.5))
_MEDIUM = (*np.arange(1, 2, 0.2), *np.arange(2, 5, 0.5), *range(5, 10))
# Mantissas to rule, by the least inches to a decade; and to label, by the most decades.
_RULED = ((2.2, _FINE), (0.9, _MEDIUM), (0.15, tuple(range(1, 10))), (0.0, (1,)))
_LABELLED = ((0.9, (1, 1.5, 2, 3, 4, 5, 6, 8)), (1.8, (1, 2, 3, 5, 7)), (3.6, (1, 2, 5)), (math.inf, (1,)))


def choose_scale(
    values: Floats, wanted: str | None, is_axis: bool = False, beside_linear: bool = False
) -> str:
    """Logarithmic for values that span decades, unless they are an evenly spaced axis."""
    finite = np.unique(values[np.isfinite(values)])
    if finite.size and np.abs(finite).max() > _LARGEST:
        raise InputError(f"values beyond {_LARGEST:g} cannot be drawn. Select a part without them.")
    if wanted == "log" and finite.size and finite[-1] <= 0:
        raise InputError("a log scale needs values above 0. Use a linear scale.")
    if wanted or finite.size < 2 or finite[0] <= 0:
        return wanted or "linear"
    low_share = 0.08 if beside_linear else 0.3  # a profile that merely starts near zero stays linear
    low, middle, high = finite[0], np.median(finite), finite[-1]
    if is_axis and finite.size > 2:
        return "log" if high > 8 * low and middle < 0.35 * (low + high) else "linear"
    return "log" if high > 15 * low and middle < low_share * high else "linear"


def limits(values: Floats, scale: str, tight: bool) -> tuple[float, float]:
    finite = values[np.isfinite(values) & ((values > 1 / _LARGEST) | (scale == "linear"))]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (1.0, 10.0)
    if high - low <= 1e-9 * abs(high):
        low, high = (low - 0.1 * abs(low), high + 0.1 * abs(high)) if high else (-1.0, 1.0)
    if tight:
        return low, high
    if scale == "log":
        rounded = log_values(low / 3, high * 3, (1, 1.5, 2, 3, 4, 5, 6, 8))
        return float(rounded[rounded <= low].max()), float(rounded[rounded >= high].min())
    ticks = ticker.MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0 if 0 < low < 0.25 * high else low, high)
    return float(ticks[0]), float(ticks[-1])


def roomy_limits(values: Floats, scale: str) -> tuple[float, float]:
    """For loose points, which should not sit on the frame."""
    low, high = limits(values, scale, tight=False)
    if scale == "log":
        margin = 10 ** (0.02 * _decades(low, high))
        return low / margin, high * margin
    return low - 0.02 * (high - low), high + 0.02 * (high - low)


def _decades(low: float, high: float) -> float:
    return math.log10(high) - math.log10(low)


def log_values(low: float, high: float, mantissas: Iterable[float]) -> Floats:
    decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = np.outer(decades, list(mantissas)).ravel()
    return values[(values >= low * (1 - 1e-9)) & (values <= high * (1 + 1e-9))]


def round_values(low: float, high: float, scale: str, most: int = 10) -> Floats:
    """Values to label between two limits."""
    if scale == "log" and high > 2.5 * low:
        decades = _decades(low, high) * 10 / most
        values = log_values(low, high, next(mantissas for span, mantissas in _LABELLED if decades <= span))
        return values[:: math.ceil(values.size / (most + 2))]
    values = np.asarray(ticker.MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high))
    return values[(values >= low - 1e-9 * (high - low)) & (values <= high + 1e-9 * (high - low))]


def rule(
    axes: Axes, which: Literal["x", "y"], scale: str, span: tuple[float, float], language: Language
) -> None:
    """Set an axis's scale, limits, ticks and grid."""
    low, high = span
    axis, pixels = (axes.xaxis, axes.bbox.width) if which == "x" else (axes.yaxis, axes.bbox.height)
    inches = pixels / axes.figure.dpi
    major = round_values(low, high, scale, _most_numbers(which, inches))
    sizes = np.abs(major[np.abs(major) > (0 if scale == "log" else 1e-12 * (high - low))])
    has_long_numbers = bool(((sizes >= 1e6) | (sizes < 0.99e-4)).any())

    def tick_label(value: float, _position: object) -> str:
        is_zero = scale == "linear" and abs(value) < 1e-12 * (high - low)
        if is_zero or not has_long_numbers or 0.01 <= abs(value) < 1000:
            return language.number(0.0 if is_zero else value, 9)
        return _with_power_of_ten(value, language)

    axes.set(**{f"{which}scale": scale})
    axis.set_major_locator(ticker.FixedLocator(major.tolist()))
    axis.set_major_formatter(ticker.FuncFormatter(tick_label))
    axis.set_minor_locator(ticker.NullLocator())
    axes.set(**{f"{which}lim": span})
    axis.grid(visible=True, color="0.0", alpha=0.33, linewidth=0.5)
    # One collection of lines draws many times faster than as many minor ticks.
    minor = _minor_values(low, high, scale, major, inches)
    if which == "x":
        lines = axes.vlines(minor, 0, 1, transform=axes.get_xaxis_transform())
    else:
        lines = axes.hlines(minor, 0, 1, transform=axes.get_yaxis_transform())
    lines.set(color="0.0", alpha=0.13, linewidth=0.35, zorder=1.4, gid="minor-grid")


def _with_power_of_ten(value: float, language: Language) -> str:
    mantissa, exponent = f"{value:.8e}".split("e")
    power = "10" + str(int(exponent)).translate(_RAISED)
    return power if float(mantissa) == 1 else f"{language.number(float(mantissa), 9)}×{power}"


def _most_numbers(which: str, inches: float) -> int:
    if which == "y":
        return 10 if inches > 2 else 5
    return 10 if inches > 3.9 else 7 if inches > 2.5 else 4


def _minor_values(low: float, high: float, scale: str, major: Floats, inches: float) -> Floats:
    if scale == "log" and high > 2.5 * low:
        per_decade = inches / _decades(low, high)
        return log_values(low, high, next(mantissas for least, mantissas in _RULED if per_decade > least))
    if major.size < 2:
        return major
    step = major[1] - major[0]
    if major.size > 8 and f"{step:.0e}".startswith("2"):
        step /= 4
    else:
        step /= 5 if major.size > 6 else 10
    return np.asarray(np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step)


class Ruler:
    """A map's axis, subdivided in the scale drawn: Matplotlib would interpolate a log axis linearly."""

    def __init__(self, values: Floats, wanted: str | None) -> None:
        self.values, self.scale = values, choose_scale(values, wanted, is_axis=True)
        self.limits = limits(values, self.scale, tight=True)
        last = values.size - 1
        self._steps = np.linspace(0, last, last * max(1, 120 // values.size) + 1)
        self.fine = self.at(self._steps)

    def at(self, steps: Floats) -> Floats:
        """The values at fractional indices."""
        whole = np.arange(self.values.size)
        if self.scale == "log" and self.values.min() > 0:
            return np.asarray(np.exp(np.interp(steps, whole, np.log(self.values))))
        return np.asarray(np.interp(steps, whole, self.values))

    def refine(self, array: Floats) -> Floats:
        """Values at `fine`, along the first dimension."""
        below, above = array[np.floor(self._steps).astype(int)], array[np.ceil(self._steps).astype(int)]
        return np.asarray(below + (above - below) * (self._steps % 1)[:, None])
