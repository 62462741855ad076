"""Labelled contour maps, with the threshold drawn and failed regions hatched."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from .._errors import warn
from . import scales
from .curves import MOST_MARKED, fit_titles
from .data import Drawn
from .guides import COLOUR, case_index, case_value, draw_guides
from .labels import Label, place_labels
from .sheet import Sheet, inches, new_sheet
from .words import number

_HATCHES = ("", "xxx", "\\\\\\", "///", "+++", "..")  # by status code


def draw_map(drawn: Drawn) -> Sheet:
    placement, options = drawn.placement, drawn.placement.options
    x, y = drawn.x[0, 0, 0, :, 0], drawn.y[0, 0, 0, 0]
    codes = [int(code) for code in np.unique(drawn.status) if 0 < code < len(_HATCHES)]
    legend: list[Any] = [Line2D([], [], color="0.15", linewidth=0.8, label=drawn.shown.title)]
    legend += [
        Patch(facecolor="white", edgecolor="0.3", hatch=_HATCHES[c], label=drawn.status_words[c])
        for c in codes
    ]
    notes = [f"Thick line: {drawn.boundary.shown.at_threshold}. Darker is higher."] if drawn.boundary else []
    coarse = min(x.size, y.size) <= MOST_MARKED
    sheet, panels = new_sheet(drawn, legend, notes + ["Interpolated between the dots."] * coarse)
    levels = _levels(drawn)
    across, up = _Ruler(x, options.xscale), _Ruler(y, options.yscale)
    for index, axes in enumerate(panels):
        for which, ruler, size in zip("xy", (across, up), inches(axes), strict=True):
            scales.rule(axes, which, ruler.scale, scales.limits(ruler.values, ruler.scale, tight=True), size)
        axes.set(xlabel=placement.shown(placement.x).title, ylabel=placement.shown(placement.y).title)
        fit_titles(axes)
        if coarse:
            axes.plot(*(grid.ravel() for grid in np.meshgrid(x, y)), "k.", markersize=2, zorder=3)
        value = up.refine(across.refine(drawn.value[index, 0, 0]).T)
        labels = _contours(axes, across.fine, up.fine, value, levels, drawn)
        status = drawn.status[index, 0, 0].T
        for code in (code for code in codes if (status == code).any()):
            hatching = {"colors": "none", "hatches": [_HATCHES[code]], "zorder": 2}
            axes.contourf(x, y, status == code, [0.5, 1.5], **hatching).set(edgecolor="0.3", linewidth=0.5)
        if drawn.boundary:
            shown, values = drawn.boundary.shown, drawn.boundary.values
            judged = up.refine(across.refine(values[index, 0, 0]).T)
            for line in _lines(
                axes, across.fine, up.fine, judged, [shown.threshold], colors="k", linewidths=2.4
            ):
                labels.append(Label(shown.at_threshold, line, bold=True, optional=True))
        if options.case and case_index(drawn, placement.roles.panels) in (None, index):
            labels += _worked_case(axes, drawn, across.fine, up.fine, value)
        place_labels(axes, labels, 8)
    return sheet


class _Ruler:
    """An axis subdivided in the scale drawn: Matplotlib would interpolate a log axis linearly."""

    def __init__(self, values: Any, wanted: str | None) -> None:
        self.values, self.scale = values, scales.choose_scale(values, wanted, is_axis=True)
        steps = np.arange(values.size)
        self.at = np.linspace(0, steps[-1], steps[-1] * max(1, 120 // values.size) + 1)
        is_log = self.scale == "log" and values.min() > 0
        self.fine = (
            np.exp(np.interp(self.at, steps, np.log(values))) if is_log else np.interp(self.at, steps, values)
        )

    def refine(self, array: Any) -> Any:
        """Along the first dimension."""
        below, above = array[np.floor(self.at).astype(int)], array[np.ceil(self.at).astype(int)]
        return below + (above - below) * (self.at % 1)[:, None]


def _levels(drawn: Drawn) -> Any:
    finite = drawn.value[np.isfinite(drawn.value)]
    if (asked := drawn.placement.levels()) is not None:
        if finite.size and not ((asked > finite.min()) & (asked < finite.max())).any():
            span = f"{number(finite.min())} to {drawn.shown.amount(finite.max())}"
            warn(f"no level lies among the map's values, {span}. Bare numbers are SI.")
        return asked
    if finite.size == 0 or np.ptp(finite) <= 1e-9 * np.abs(finite).max():
        return np.array([])
    # Values that plunge at the edge of a failed region must not claim most of the levels.
    low, high = np.quantile(finite, [0.01, 0.995])
    low, high = (low, high) if low < high else (finite.min(), finite.max())
    return scales.round_values(low, high, scales.choose_scale(np.clip(finite, low, high), None), 16)


def _contours(axes: Any, x: Any, y: Any, value: Any, levels: Any, drawn: Drawn) -> list[Label]:
    if levels.size == 0 or not np.isfinite(value).any():
        finite = value[np.isfinite(value)]
        words = f"{drawn.shown.equals(finite[0])} throughout" if finite.size else "no values"
        axes.text(
            0.5, 0.5, words, transform=axes.transAxes, ha="center", bbox={"facecolor": "white"}, zorder=6
        )
        return []
    edges = [min(np.nanmin(value), levels[0]) - 1, *levels, max(np.nanmax(value), levels[-1]) + 1]
    axes.contourf(
        x, y, value, edges, colors=colormaps["Blues"](np.linspace(0.02, 0.55, len(edges) - 1)), zorder=0.4
    )
    levels = [
        level
        for level in levels
        if drawn.shown.threshold is None or not np.isclose(level, drawn.shown.threshold)
    ]
    return [
        Label(number(0.0 if abs(level) < 1e-12 * np.ptp(edges[1:-1]) else level), line, optional=True)
        for level in levels
        for line in _lines(axes, x, y, value, [level], colors="0.15", linewidths=0.8)
    ]


def _lines(axes: Any, x: Any, y: Any, value: Any, level: list[Any], **look: Any) -> list[Any]:
    """Draws one contour, and returns its separate lines."""
    if not (np.isfinite(value).any() and np.nanmin(value) < level[0] < np.nanmax(value)):
        return []
    path = axes.contour(x, y, value, level, linestyles="solid", zorder=3, **look).get_paths()[0]
    return (
        np.split(path.vertices, np.flatnonzero(path.codes == Path.MOVETO)[1:]) if len(path.vertices) else []
    )


def _worked_case(axes: Any, drawn: Drawn, x: Any, y: Any, value: Any) -> list[Label]:
    at_x, at_y = case_value(drawn, drawn.placement.x), case_value(drawn, drawn.placement.y)
    found = np.interp(at_y, y, [np.interp(at_x, x, row) for row in value])
    if not np.isfinite(found):
        warn("the worked case is not drawn: it lies where the map has no value.")
        return []
    across, up = drawn.placement.shown(drawn.placement.x), drawn.placement.shown(drawn.placement.y)
    reading = Label(drawn.shown.equals(found, 3), np.array([(at_x, at_y)]), COLOUR, bold=True)
    return [reading, *draw_guides(axes, at_x, at_y, across.equals(at_x), up.equals(at_y))]
