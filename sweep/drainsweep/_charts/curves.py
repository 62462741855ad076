"""Curve families and profiles."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from .._errors import listed, warn
from .._units import pretty
from . import scales
from .data import Drawn
from .guides import case_index, case_value, draw_guides
from .labels import Label, place_labels
from .sheet import COLOURS, MARKERS, Sheet, inches, new_sheet

LINE_STYLES: tuple[Any, ...] = ("-", (0, (5, 2)), (0, (1.2, 1.4)), (0, (6, 1.6, 1.2, 1.6)))
MOST_MARKED = 12  # with this few points, straight pieces must not pass for a computed curve


def draw_curves(drawn: Drawn) -> Sheet:
    placement, options = drawn.placement, drawn.placement.options
    across = placement.shown(placement.x)
    sheet, panels = new_sheet(drawn, _legend(drawn), _notes(drawn))
    is_axis = placement.x in placement.roles.along
    xscale = scales.choose_scale(drawn.x, options.xscale, is_axis)
    yscale = scales.choose_scale(drawn.y, options.yscale, beside_linear=xscale == "linear")
    for index, axes in enumerate(panels):
        scales.rule(axes, "x", xscale, scales.limits(drawn.x, xscale, is_axis), inches(axes)[0])
        scales.rule(axes, "y", yscale, scales.limits(drawn.y, yscale, False), inches(axes)[1])
        axes.set(xlabel=across.title, ylabel=drawn.shown.title)
        fit_titles(axes)
        _draw_panel(sheet, axes, drawn, index)
    return sheet


def _look(drawn: Drawn, style: int, curve: int) -> dict[str, Any]:
    """Points along names, such as sites, are not joined."""
    placement = drawn.placement
    joined = placement.shown(placement.roles.along[0]).numeric
    marked = not joined or drawn.x.shape[-1] <= MOST_MARKED
    marker = MARKERS[(style if joined else style + curve * drawn.x.shape[1]) % len(MARKERS)]
    return {
        "color": COLOURS[(curve if placement.roles.curves else style) % len(COLOURS)],
        "linestyle": LINE_STYLES[style] if joined else "none",
        "marker": marker if marked else None,
        "markersize": 3.5 if joined else 5,
        "zorder": 3,
    }


def _legend(drawn: Drawn) -> list[Any]:
    """Lines are labelled in place, so only their styles need a key; loose points all need one."""
    placement = drawn.placement
    dims = (
        placement.roles.styles,
        None if placement.shown(placement.roles.along[0]).numeric else placement.roles.curves,
    )
    return [
        Line2D([], [], label=drawn.series_label(dims, at), **_look(drawn, *at))
        for at in np.ndindex(drawn.x.shape[1], drawn.x.shape[2] if dims[1] else 1)
        if any(dims)
    ]


def fit_titles(axes: Any) -> None:
    renderer = axes.figure.canvas.get_renderer()
    for side, label in enumerate((axes.xaxis.label, axes.yaxis.label)):
        excess = label.get_window_extent(renderer).size[side] / axes.bbox.size[side]
        label.set_fontsize(label.get_fontsize() / max(1, excess))


def _notes(drawn: Drawn) -> list[str]:
    missing = ~np.isfinite(drawn.x + drawn.y)
    causes = [drawn.status_words[code] for code in np.unique(drawn.status[missing]) if code]
    kept = [drawn.status_words[code] for code in np.unique(drawn.status[~missing]) if code]
    return [
        *([f"Missing parts: {listed(causes)}."] if causes else []),
        *([f"Thin parts: {listed(kept)}."] if kept else []),
    ]


def _draw_panel(sheet: Sheet, axes: Any, drawn: Drawn, panel: int) -> None:
    placement = drawn.placement
    labels, readout = [], []
    for style, curve in np.ndindex(drawn.x.shape[1:3]):
        x, y, flagged = (array[panel, style, curve] for array in (drawn.x, drawn.y, drawn.status > 0))
        look = _look(drawn, style, curve)
        names = [
            (dim, i) for dim, i in ((placement.roles.curves, curve), (placement.roles.styles, style)) if dim
        ]
        plain = ", ".join(drawn.label(dim, i, plain=True) for dim, i in names)
        if (flagged & np.isfinite(y)).any():
            axes.plot(x, y, linewidth=0.6, markerfacecolor="white", **look)
        axes.plot(x, np.where(flagged, np.nan, y), linewidth=1.6, label=plain, **look)
        if names and look["linestyle"] != "none":
            labels.append(Label(drawn.label(*names[0]), np.column_stack([x, y]), look["color"]))
        readout.append({"name": plain, "x": _rounded(x), "y": _rounded(y)})
    threshold = drawn.shown.threshold
    if threshold is not None and axes.get_ylim()[0] < threshold < axes.get_ylim()[1]:
        line = np.array([(edge, threshold) for edge in axes.get_xlim()])
        axes.plot(*line.T, color="0.35", linewidth=2.2, zorder=2.5)
        labels.append(Label(drawn.shown.at_threshold, line, "0.2", bold=True))
    if placement.options.case and case_index(drawn, placement.roles.panels) in (None, panel):
        labels += _worked_case(axes, drawn, panel)
    place_labels(axes, labels)
    sheet.readout.append({
        "box": axes.get_position().extents.tolist(),
        "curves": readout,
        **{
            key: {"name": shown.name, "unit": pretty(shown.unit), "log": scale == "log", "limits": span}
            for key, shown, scale, span in (
                ("x", placement.shown(placement.x), axes.get_xscale(), list(axes.get_xlim())),
                ("y", drawn.shown, axes.get_yscale(), list(axes.get_ylim())),
            )
        },
    })  # fmt: skip


def _rounded(values: Any) -> list[float | None]:
    return [float(f"{value:.6g}") if np.isfinite(value) else None for value in values]


def _worked_case(axes: Any, drawn: Drawn, panel: int) -> list[Label]:
    """Reads the value off the line as it is drawn."""
    placement = drawn.placement
    at = (
        panel,
        case_index(drawn, placement.roles.styles) or 0,
        case_index(drawn, placement.roles.curves) or 0,
    )
    x = case_value(drawn, placement.x)
    line, wanted = (
        axes.transData.transform(np.column_stack([drawn.x[at], drawn.y[at]])),
        axes.transData.transform((x, 1))[0],
    )
    (before, low), (after, high) = line[:-1].T, line[1:].T
    crossings = np.flatnonzero(
        ((before - wanted) * (after - wanted) <= 1e-9) & np.isfinite(low + high) & (before != after)
    )
    if crossings.size == 0:
        warn(f"the worked case is not drawn: the curve has no value at {placement.x} = {x:g}.")
        return []
    i = crossings[0]
    height = low[i] + (high[i] - low[i]) * (wanted - before[i]) / (after[i] - before[i])
    y = axes.transData.inverted().transform((wanted, height))[1]
    return draw_guides(axes, x, y, placement.shown(placement.x).equals(x), drawn.shown.equals(y, 3))
