"""Labelled contour maps, with the threshold drawn and failed regions hatched."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._display import without_math
from .._errors import warn
from . import contours, scales
from .contours import Surface
from .curves import MOST_MARKED
from .data import Drawn, Floats
from .guides import COLOUR, case_value, draw_guides, has_case
from .labels import Label, place_labels
from .layout import Frame, set_out
from .lettering import set_titles
from .regions import draw_region, grown
from .steps import draw_steps, step_at, steps_of

_HATCHES = ("", "xxx", "\\\\\\", "///", "+++", "..")  # by status code


def draw_map(drawn: Drawn, own_axes: list[Axes] | None) -> list[Axes]:
    placement, language = drawn.placement, drawn.display.language
    across = scales.Ruler(drawn.x[0, 0, 0, :, 0], placement.options.xscale)
    up = scales.Ruler(drawn.y[0, 0, 0, 0], placement.options.yscale)
    steps = steps_of(drawn)
    levels = contours.levels_of(drawn) if steps is None else steps
    panels = set_out(drawn, Frame(_legend(drawn), _notes(drawn, levels, steps is not None)), own_axes)
    for index, axes in enumerate(panels):
        scales.rule(axes, "x", across.scale, across.limits, language)
        scales.rule(axes, "y", up.scale, up.limits, language)
        set_titles(axes, placement.shown(placement.x).title, placement.shown(placement.y).title)
        place_labels(axes, _draw_panel(axes, drawn, index, across, up, levels, steps is not None), size=8)
    return panels


def _is_coarse(drawn: Drawn) -> bool:
    return bool(min(drawn.value.shape[-2:]) <= MOST_MARKED)


def _hatched_codes(drawn: Drawn) -> list[int]:
    return [int(code) for code in np.unique(drawn.status) if 0 < code < len(_HATCHES)]


def _legend(drawn: Drawn) -> list[Artist]:
    hatches = [
        Patch(facecolor="white", edgecolor="0.3", hatch=_HATCHES[code], label=drawn.status_words[code])
        for code in _hatched_codes(drawn)
    ]
    return [Line2D([], [], color="0.15", linewidth=0.8, label=drawn.shown.title), *hatches]


def _notes(drawn: Drawn, levels: Floats, stepped: bool) -> list[str]:
    display, notes = drawn.display, []
    if drawn.boundary:
        notes.append(display.text("Thick line: {equation}.", equation=drawn.boundary.shown.at_threshold))
    if levels.size and not stepped and contours.is_signed(drawn):
        notes.append(display.text("Orange is below zero, and blue above."))
    elif levels.size:
        notes.append(display.text("Darker is higher."))
    if _is_coarse(drawn):
        notes.append(display.text("Interpolated between the dots."))
    return notes


def _draw_panel(
    axes: Axes,
    drawn: Drawn,
    panel: int,
    across: scales.Ruler,
    up: scales.Ruler,
    levels: Floats,
    stepped: bool,
) -> list[Label]:
    value, status = drawn.value[panel, 0, 0], drawn.status[panel, 0, 0]
    surface, known = Surface.over(across, up, value), np.isfinite(value)
    labels = []
    if _is_coarse(drawn):
        axes.plot(
            *(grid.ravel() for grid in np.meshgrid(across.values, up.values)), "k.", markersize=2, zorder=3
        )
    if stepped and known.any():
        draw_steps(axes, across, up, value, levels, drawn.shown)
    elif levels.size and known.any():
        # The shading runs on under the edge of a region without values, and that region covers it.
        contours.shade(axes, Surface.over(across, up, grown(value)), levels, contours.is_signed(drawn))
        draw_region(axes, across, up, ~known, facecolor="white", edgecolor="none", zorder=0.5)
        labels += contours.draw_levels(axes, surface, levels, drawn.shown)
    else:
        _say_why_blank(axes, drawn, value[known])
    for code in _hatched_codes(drawn):
        draw_region(axes, across, up, status == code, hatch=_HATCHES[code])
    if boundary := drawn.boundary:
        judged = Surface.over(across, up, boundary.values[panel, 0, 0])
        words = without_math(boundary.shown.at_threshold)
        labels += contours.draw_threshold(axes, judged, boundary.threshold, words)
    if has_case(drawn, panel):
        labels += _draw_case(axes, drawn, partial(step_at, across, up, value) if stepped else surface.at)
    return labels


def _say_why_blank(axes: Axes, drawn: Drawn, known: Floats) -> None:
    words = drawn.display.text("no values")
    if known.size:
        words = drawn.display.text("{equation} throughout", equation=drawn.shown.equals(known[0]))
    axes.text(0.5, 0.5, words, transform=axes.transAxes, ha="center", bbox={"facecolor": "white"}, zorder=6)


def _draw_case(axes: Axes, drawn: Drawn, read: Callable[[float, float], float]) -> list[Label]:
    placement = drawn.placement
    x, y = case_value(drawn, placement.x), case_value(drawn, placement.y)
    found = read(x, y)
    if not np.isfinite(found):
        warn("the worked case is not drawn: it lies where the map has no value.")
        return []
    reading = Label(drawn.shown.equals(found, 3), np.array([(x, y)]), COLOUR, bold=True)
    across, up = placement.shown(placement.x), placement.shown(placement.y)
    return [reading, *draw_guides(axes, x, y, across.equals(x), up.equals(y))]
