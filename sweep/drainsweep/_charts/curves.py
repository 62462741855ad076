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
from .sheet import COLOURS, Sheet, inches, new_sheet

LINE_STYLES: tuple[Any, ...] = ("-", (0, (5, 2)), (0, (1.2, 1.4)), (0, (6, 1.6, 1.2, 1.6)))
_MOST_MARKED = 12  # with this few points, straight pieces must not pass for a computed curve


def draw_curves(drawn: Drawn) -> Sheet:
    placement, options = drawn.placement, drawn.placement.options
    across = placement.shown(placement.x)
    legend = [
        Line2D([], [], color=colour, linestyle=style, label=drawn.label(placement.styles, index))
        for index, style, colour in zip(
            range(drawn.x.shape[1]), LINE_STYLES, ["black"] * 4 if placement.curves else COLOURS, strict=False
        )
        if placement.styles
    ]
    sheet, panels = new_sheet(drawn, legend, _notes(drawn))
    is_axis = placement.x in placement.along
    xscale = scales.choose_scale(drawn.x, options.xscale, is_axis)
    yscale = scales.choose_scale(drawn.y, options.yscale, beside_linear=xscale == "linear")
    for index, axes in enumerate(panels):
        scales.rule(axes, "x", xscale, scales.limits(drawn.x, xscale, is_axis), inches(axes)[0])
        scales.rule(axes, "y", yscale, scales.limits(drawn.y, yscale, False), inches(axes)[1])
        axes.set(xlabel=across.title, ylabel=drawn.shown.title)
        fit_titles(axes)
        _draw_panel(sheet, axes, drawn, index)
    return sheet


def fit_titles(axes: Any) -> None:
    renderer = axes.figure.canvas.get_renderer()
    for side, label in enumerate((axes.xaxis.label, axes.yaxis.label)):
        excess = label.get_window_extent(renderer).size[side] / axes.bbox.size[side]
        label.set_fontsize(label.get_fontsize() / max(1, excess))


def _notes(drawn: Drawn) -> list[str]:
    missing = ~np.isfinite(drawn.value)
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
        colour = COLOURS[(curve if placement.curves else style) % len(COLOURS)]
        names = [(dim, i) for dim, i in ((placement.curves, curve), (placement.styles, style)) if dim]
        plain = ", ".join(drawn.label(dim, i, plain=True) for dim, i in names)
        joined = "none" if drawn.dataset[placement.along[0]].dtype.kind not in "fiu" else LINE_STYLES[style]
        marker = "osD^"[style] if x.size <= _MOST_MARKED or joined == "none" else None
        look = {"color": colour, "linestyle": joined, "marker": marker, "markersize": 3.5, "zorder": 3}
        if (flagged & np.isfinite(y)).any():
            axes.plot(x, y, linewidth=0.6, markerfacecolor="white", **look)
        axes.plot(x, np.where(flagged, np.nan, y), linewidth=1.6, label=plain, **look)
        if names:
            labels.append(Label(drawn.label(*names[0]), np.column_stack([x, y]), colour))
        readout.append({"name": plain, "x": _rounded(x), "y": _rounded(y)})
    threshold = drawn.shown.threshold
    if threshold is not None and axes.get_ylim()[0] < threshold < axes.get_ylim()[1]:
        line = np.array([(edge, threshold) for edge in axes.get_xlim()])
        axes.plot(*line.T, color="0.35", linewidth=2.2, zorder=2.5)
        labels.append(Label(f"{drawn.shown.name} = {threshold:g}", line, "0.2", bold=True))
    if placement.options.case and case_index(drawn, placement.panels) in (None, panel):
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
    at = (panel, case_index(drawn, placement.styles) or 0, case_index(drawn, placement.curves) or 0)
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
