"""A map's levels, the shades between them, and their lines."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.path import Path

from .._display import Shown
from .._errors import warn
from . import scales
from .data import Drawn, Floats
from .labels import Label

_MOST_LABELLED = 30  # levels; with more, only some get their number
_MOST_LABELS = 4  # on one level, whose contour may fall into many pieces


@dataclass(frozen=True)
class Surface:
    """Values by y and x, on a grid that is fine enough to interpolate linearly."""

    x: Floats
    y: Floats
    values: Floats

    @classmethod
    def over(cls, across: scales.Ruler, up: scales.Ruler, values: Floats) -> "Surface":
        """From values by x and y."""
        known = np.where(np.isfinite(values), values, np.nan)
        return cls(across.fine, up.fine, up.refine(across.refine(known).T))

    def at(self, x: float, y: float) -> float:
        return float(np.interp(y, self.y, [np.interp(x, self.x, row) for row in self.values]))


def levels_of(drawn: Drawn) -> Floats:
    """Those asked for, or round ones. A flat map has none."""
    known = drawn.value[np.isfinite(drawn.value)]
    if (asked := drawn.placement.levels()) is not None:
        if known.size and not ((asked > known.min()) & (asked < known.max())).any():
            span = f"{known.min():.4g} to {drawn.shown.amount(known.max())}"
            warn(f"no level lies among the map's values, {span}. Bare numbers are SI.")
        return asked
    if known.size == 0 or np.ptp(known) <= 1e-9 * np.abs(known).max():
        return np.array([])
    # Values that plunge at the edge of a failed region must not claim most of the levels.
    low, high = np.quantile(known, [0.01, 0.995])
    if high - low <= 1e-9 * abs(high):
        low, high = known.min(), known.max()
    return scales.round_values(low, high, scales.choose_scale(np.clip(known, low, high), None), most=16)


def is_signed(drawn: Drawn) -> bool:
    """Whether zero is the middle of the scale."""
    rounding = 1e-9 * np.abs(drawn.value[np.isfinite(drawn.value)]).max(initial=0)
    has_both_signs = (drawn.value < -rounding).any() and (drawn.value > rounding).any()
    return bool(has_both_signs) or drawn.placement.options.difference is not None


def shade(axes: Axes, surface: Surface, levels: Floats, signed: bool) -> None:
    """One step darker for each level. A signed scale starts from zero, in orange and in blue."""
    if signed:
        levels = np.union1d(levels, [0.0])
        below, above = np.count_nonzero(levels <= 0), np.count_nonzero(levels >= 0)
        depths = np.linspace(0.08, 0.5, max(below, above))
        colours = np.vstack([colormaps["Oranges"](depths[:below])[::-1], colormaps["Blues"](depths[:above])])
    else:
        colours = colormaps["Blues"](np.linspace(0.02, 0.55, levels.size + 1))
    beyond = 2 * np.nanmax(np.abs(np.append(surface.values, levels))) + 1
    edges = [-beyond, *levels, beyond]
    axes.contourf(surface.x, surface.y, surface.values, edges, colors=colours, zorder=0.4)


def draw_levels(axes: Axes, surface: Surface, levels: Floats, shown: Shown) -> list[Label]:
    """The threshold is left out, since it gets a line of its own."""
    if shown.threshold is not None:
        levels = levels[~np.isclose(levels, shown.threshold)]
    lines = _draw_lines(axes, surface, levels, colour="0.15", width=0.8)
    labels = []
    for level in list(lines)[:: 1 + len(lines) // (_MOST_LABELLED + 1)]:
        text = shown.language.number(0.0 if abs(level) < 1e-12 * np.ptp(levels) else level)
        longest = sorted(lines[level], key=len, reverse=True)[:_MOST_LABELS]
        labels += _labels(text, [part for line in longest for part in _stretches(axes, line)], bold=False)
    return labels


def draw_threshold(axes: Axes, surface: Surface, threshold: float, text: str) -> list[Label]:
    lines = _draw_lines(axes, surface, np.array([threshold]), colour="black", width=2.4)
    return _labels(text, lines.get(threshold, []), bold=True)


def _draw_lines(
    axes: Axes, surface: Surface, levels: Floats, colour: str, width: float
) -> dict[float, list[Floats]]:
    """Returns the separate lines of each level that has any."""
    known = surface.values[np.isfinite(surface.values)]
    levels = levels[(levels > known.min(initial=np.inf)) & (levels < known.max(initial=-np.inf))]
    if levels.size == 0:
        return {}
    drawing = axes.contour(
        surface.x,
        surface.y,
        surface.values,
        levels,
        colors=colour,
        linewidths=width,
        linestyles="solid",
        zorder=3,
    )
    return {
        float(level): np.split(np.asarray(path.vertices), np.flatnonzero(path.codes == Path.MOVETO)[1:])
        for level, path in zip(levels, drawing.get_paths(), strict=True)
        if len(path)
    }


def _labels(text: str, lines: list[Floats], bold: bool) -> list[Label]:
    """Every level is named once at least, by a leader if need be."""
    return [
        Label(text, line, bold=bold, may_cross=True, optional=index > 0)
        for index, line in enumerate(sorted(lines, key=len, reverse=True)[:_MOST_LABELS])
    ]


def _stretches(axes: Axes, line: Floats) -> list[Floats]:
    """Equal parts of a line, so that one much longer than the panel is wide is named again."""
    steps = np.hypot(*np.diff(axes.transData.transform(line), axis=0).T)
    travelled = np.concatenate([[0], np.cumsum(np.nan_to_num(steps, posinf=0))])
    count = min(_MOST_LABELS, math.ceil(travelled[-1] / (1.15 * axes.bbox.width)))
    return np.split(line, np.searchsorted(travelled, np.linspace(0, travelled[-1], count + 1)[1:-1]))
