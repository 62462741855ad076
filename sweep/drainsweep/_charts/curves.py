"""Curve families and profiles."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.typing import LineStyleType

from .._display import Shown, without_math
from .._errors import warn
from . import scales
from .data import Drawn, Floats
from .guides import case_index, case_value, draw_guides, has_case
from .labels import Label, place_labels
from .layout import Frame, set_out
from .lettering import set_titles
from .several import OUTPUT
from .sheet import COLOURS, MARKERS, Sheet

LINE_STYLES: tuple[LineStyleType, ...] = ("-", (0, (5, 2)), (0, (1.2, 1.4)), (0, (6, 1.6, 1.2, 1.6)))
MOST_MARKED = 12  # with this few points, straight pieces must not pass for a computed curve


def draw_curves(drawn: Drawn, own_axes: list[Axes] | None) -> list[Axes]:
    placement, options, language = drawn.placement, drawn.placement.options, drawn.display.language
    is_axis = placement.x in placement.roles.along
    xscale = scales.choose_scale(drawn.x, options.xscale, is_axis)
    yscale = scales.choose_scale(drawn.y, options.yscale, beside_linear=xscale == "linear")
    panels = set_out(drawn, Frame(_legend(drawn), _notes(drawn)), own_axes)
    for index, axes in enumerate(panels):
        scales.rule(axes, "x", xscale, scales.limits(drawn.x, xscale, tight=is_axis), language)
        scales.rule(axes, "y", yscale, scales.limits(drawn.y, yscale, tight=False), language)
        set_titles(axes, placement.shown(placement.x).title, _shown_in(drawn, index).title)
        labels = [*_draw_lines(axes, drawn, index), *_draw_threshold(axes, drawn.shown)]
        if has_case(drawn, index):
            labels += _draw_case(axes, drawn, index)
        place_labels(axes, labels)
        if isinstance(axes.figure, Sheet):
            axes.figure.readout.append(_readout(axes, drawn, index))
    return panels


def _shown_in(drawn: Drawn, panel: int) -> Shown:
    """A panel that holds one of several outputs is named for it."""
    placement = drawn.placement
    if placement.several is None or placement.roles.panels != OUTPUT:
        return drawn.shown
    own = placement.shown(placement.several.names[panel])
    return replace(
        drawn.shown, caption=own.caption, symbol=own.symbol, description="" if own.symbol else own.caption
    )


def _is_joined(drawn: Drawn) -> bool:
    """Points along names, such as sites, are not."""
    return drawn.placement.shown(drawn.placement.roles.along[0]).numeric


def _look(drawn: Drawn, style: int, curve: int) -> dict[str, Any]:
    """Keywords for Matplotlib's `plot`."""
    colour = COLOURS[(curve if drawn.placement.roles.curves else style) % len(COLOURS)]
    if not _is_joined(drawn):
        marker = MARKERS[(style + curve * drawn.x.shape[1]) % len(MARKERS)]
        return {"color": colour, "linestyle": "none", "marker": marker, "markersize": 5}
    dot = MARKERS[style] if drawn.x.shape[-1] <= MOST_MARKED else None
    return {"color": colour, "linestyle": LINE_STYLES[style], "marker": dot, "markersize": 3.5}


def _legend(drawn: Drawn) -> list[Line2D]:
    """Lines are labelled in place, so only their styles need a key; loose points all need one."""
    roles, (_panels, styles, curves, _points) = drawn.placement.roles, drawn.x.shape
    dims = (roles.styles, None if _is_joined(drawn) else roles.curves)
    if not any(dims):
        return []
    series = np.ndindex(styles, curves if dims[1] else 1)
    return [Line2D([], [], label=drawn.series_label(dims, at), **_look(drawn, *at)) for at in series]


def _notes(drawn: Drawn) -> list[str]:
    missing, notes = ~np.isfinite(drawn.x + drawn.y), []
    if causes := [drawn.status_words[code] for code in np.unique(drawn.status[missing]) if code]:
        notes.append(drawn.display.text("Missing parts: {statuses}.", statuses=", ".join(causes)))
    if doubts := [drawn.status_words[code] for code in np.unique(drawn.status[~missing]) if code]:
        notes.append(drawn.display.text("Thin parts: {statuses}.", statuses=", ".join(doubts)))
    return notes


def _plain_name(drawn: Drawn, style: int, curve: int) -> str:
    roles = drawn.placement.roles
    return drawn.series_label((roles.curves, roles.styles), (curve, style), plain=True)


def _draw_lines(axes: Axes, drawn: Drawn, panel: int) -> list[Label]:
    roles, labels = drawn.placement.roles, []
    for style, curve in np.ndindex(drawn.x.shape[1:3]):
        at, look = (panel, style, curve), _look(drawn, style, curve)
        x, y, flagged = drawn.x[at], drawn.y[at], drawn.status[at] > 0
        if (flagged & np.isfinite(y)).any():
            axes.plot(x, y, linewidth=0.6, markerfacecolor="white", zorder=3, **look)
        name = _plain_name(drawn, style, curve)
        axes.plot(x, np.where(flagged, np.nan, y), linewidth=1.6, label=name, zorder=3, **look)
        dim, index = (roles.curves, curve) if roles.curves else (roles.styles, style)
        if dim and _is_joined(drawn):
            labels.append(Label(drawn.label(dim, index), np.column_stack([x, y]), look["color"]))
    return labels


def _draw_threshold(axes: Axes, shown: Shown) -> list[Label]:
    low, high = axes.get_ylim()
    if shown.threshold is None or not low < shown.threshold < high:
        return []
    line = np.array([(edge, shown.threshold) for edge in axes.get_xlim()])
    axes.plot(*line.T, color="0.35", linewidth=2.2, zorder=2.5)
    return [Label(without_math(shown.at_threshold), line, "0.2", bold=True)]


def _draw_case(axes: Axes, drawn: Drawn, panel: int) -> list[Label]:
    """Reads the value off the line as it is drawn."""
    placement = drawn.placement
    at = (
        panel,
        case_index(drawn, placement.roles.styles) or 0,
        case_index(drawn, placement.roles.curves) or 0,
    )
    x = case_value(drawn, placement.x)
    line = axes.transData.transform(np.column_stack([drawn.x[at], drawn.y[at]]))
    wanted = axes.transData.transform((x, 1))[0]
    (before, low), (after, high) = line[:-1].T, line[1:].T
    straddles = (before - wanted) * (after - wanted) <= 1e-9
    crossings = np.flatnonzero(straddles & np.isfinite(low + high) & (before != after))
    if crossings.size == 0:
        warn(f"the worked case is not drawn: the curve has no value at {placement.x} = {x:g}.")
        return []
    i = crossings[0]
    height = low[i] + (high[i] - low[i]) * (wanted - before[i]) / (after[i] - before[i])
    y = axes.transData.inverted().transform((wanted, height))[1]
    return draw_guides(axes, x, y, placement.shown(placement.x).equals(x), drawn.shown.equals(y, 3))


def _readout(axes: Axes, drawn: Drawn, panel: int) -> dict[str, object]:
    """What the report's script needs to read values under the pointer."""

    def scale(shown: Shown, kind: str, limits: tuple[float, float]) -> dict[str, object]:
        return {"name": shown.caption, "unit": shown.unit_name, "log": kind == "log", "limits": list(limits)}

    curves = [
        {
            "name": _plain_name(drawn, *at),
            "x": _rounded(drawn.x[panel][at]),
            "y": _rounded(drawn.y[panel][at]),
        }
        for at in np.ndindex(drawn.x.shape[1:3])
    ]
    return {
        "box": list(axes.get_position().extents),
        "curves": curves,
        "x": scale(drawn.placement.shown(drawn.placement.x), axes.get_xscale(), axes.get_xlim()),
        "y": scale(_shown_in(drawn, panel), axes.get_yscale(), axes.get_ylim()),
        "decimal": drawn.display.language.decimal_mark,
    }


def _rounded(values: Floats) -> list[float | None]:
    return [float(f"{value:.6g}") if np.isfinite(value) else None for value in values]
