"""Chooses scales and rules the paper finely enough to read a value to about 2%."""

import math
from typing import Any

import numpy as np
from matplotlib import ticker
from numpy.typing import NDArray

from .._errors import InputError
from .words import number

_FINE = (*np.arange(1, 2, 0.1), *np.arange(2, 5, 0.2), *np.arange(5, 10, 0.5))
_MEDIUM = (*np.arange(1, 2, 0.2), *np.arange(2, 5, 0.5), *range(5, 10))
_LABELLED = ((0.9, (1, 1.5, 2, 3, 4, 5, 6, 8)), (1.7, (1, 2, 3, 5, 7)), (3.6, (1, 2, 5)), (math.inf, (1,)))


def choose_scale(
    values: NDArray[Any], wanted: str | None, is_axis: bool = False, beside_linear: bool = False
) -> str:
    """Logarithmic for values that span decades, unless they are an evenly spaced axis."""
    finite = np.unique(values[np.isfinite(values)])
    if wanted == "log" and finite.size and finite[-1] <= 0:
        raise InputError("a log scale needs values above 0. Use a linear scale.")
    if wanted or finite.size < 2 or finite[0] <= 0:
        return wanted or "linear"
    low_share = 0.08 if beside_linear else 0.3  # a profile that merely starts near zero stays linear
    if is_axis and finite.size > 2:
        return (
            "log"
            if finite[-1] > 8 * finite[0] and np.median(finite) < 0.7 * finite[[0, -1]].mean()
            else "linear"
        )
    return "log" if finite[-1] > 15 * finite[0] and np.median(finite) < low_share * finite[-1] else "linear"


def limits(values: NDArray[Any], scale: str, tight: bool) -> tuple[float, float]:
    finite = values[np.isfinite(values) & ((values > 0) | (scale == "linear"))]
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


def log_values(low: float, high: float, mantissas: Any) -> NDArray[np.float64]:
    decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = np.outer(decades, mantissas).ravel()
    return values[(values >= low * (1 - 1e-9)) & (values <= high * (1 + 1e-9))]


def round_values(low: float, high: float, scale: str, most: int = 10) -> NDArray[np.float64]:
    """Values to label between two limits."""
    if scale == "log" and high > 2.5 * low:
        decades = math.log10(high / low) * 10 / most
        values = log_values(low, high, next(mantissas for span, mantissas in _LABELLED if decades <= span))
        return values[:: math.ceil(values.size / (most + 2))]
    values = np.asarray(ticker.MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high))
    return values[(values >= low - 1e-9 * (high - low)) & (values <= high + 1e-9 * (high - low))]


def rule(axes: Any, which: str, scale: str, span: tuple[float, float], inches: float) -> None:
    """Set an axis's scale, limits, ticks and grid."""
    axis, (low, high) = getattr(axes, f"{which}axis"), span
    getattr(axes, f"set_{which}scale")(scale)
    major = round_values(low, high, scale, 10 if inches > 3.9 or which == "y" else 7)
    if scale == "log" and high > 2.5 * low:
        per_decade = inches / math.log10(high / low)
        minor = log_values(
            low, high, _FINE if per_decade > 2.2 else _MEDIUM if per_decade > 0.9 else range(1, 10)
        )
    else:
        step = major[1] - major[0]
        step /= 4 if f"{step:.0e}"[0] == "2" and major.size > 8 else 5 if major.size > 6 else 10
        minor = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
    axis.set_major_locator(ticker.FixedLocator(major.tolist()))
    axis.set_major_formatter(
        ticker.FuncFormatter(
            lambda value, _: number(0.0 if abs(value) < 1e-12 * (high - low) and scale != "log" else value, 9)
        )
    )
    axis.set_minor_locator(ticker.NullLocator())
    getattr(axes, f"set_{which}lim")(low, high)
    # One collection of lines draws many times faster than as many minor ticks.
    lines, across = (
        (axes.vlines, axes.get_xaxis_transform())
        if which == "x"
        else (axes.hlines, axes.get_yaxis_transform())
    )
    lines(
        minor, 0, 1, transform=across, colors="0.0", alpha=0.13, linewidth=0.35, zorder=1.4, gid="minor-grid"
    )
    axis.grid(True, color="0.0", alpha=0.33, linewidth=0.5)
