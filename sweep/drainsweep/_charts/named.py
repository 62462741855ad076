"""Charts over things with names, such as sites: a ranking, and a grid of numbers."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.textpath import TextPath

from . import scales
from .curves import fit_titles
from .data import Drawn
from .sheet import COLOURS, MARKERS, Sheet, inches, new_sheet
from .words import number, one_line, without_math

_MOST_NAMED = 50


def _names(drawn: Drawn, name: str, values: Any) -> list[str]:
    shown = drawn.placement.shown(name)
    return [shown.plain(value) if shown.numeric else one_line(value, 40) for value in values]


def _widest(names: list[str]) -> float:
    """In inches."""
    longest = sorted(names, key=len)[-5:]
    return (
        max(
            float(TextPath((0, 0), without_math(f"[{name}]"), size=9).get_extents().width) for name in longest
        )
        / 72
    )


def _name_ticks(axis: Any, names: list[str], **look: Any) -> None:
    axis.set_ticks(range(len(names)), names, parse_math=False, **look)
    axis.set_tick_params(length=0, pad=7)


def _marker(index: int) -> dict[str, Any]:
    return {
        "marker": MARKERS[index % len(MARKERS)],
        "color": COLOURS[index % len(COLOURS)],
        "markerfacecolor": "none" if index else None,
        "markeredgewidth": 1.2,
        "linestyle": "none",
    }


def draw_ranking(drawn: Drawn) -> Sheet:
    """One row for each name, the lowest value on top. Rows without a value come first, with their status."""
    placement = drawn.placement
    count = drawn.value.shape[-1]
    key = drawn.value[0, 0, 0]
    order = np.argsort(
        np.where(np.isnan(key), -np.inf if count <= _MOST_NAMED else np.inf, key), kind="stable"
    )
    order = order[:_MOST_NAMED]
    names = _names(drawn, placement.x, drawn.x[0, 0, 0][order])
    series = list(np.ndindex(drawn.value.shape[1:3]))
    looks = [_marker(index) for index in range(len(series))]
    dims = (placement.roles.styles, placement.roles.curves)
    legend = [
        Line2D([], [], label=drawn.series_label(dims, at), **look)
        for at, look in zip(series, looks, strict=True)
        if any(dims)
    ]
    notes = [f"The lowest {order.size} of {count:,}; {np.isnan(key).sum():,} have no value."] * (
        count > order.size
    )
    sheet, panels = new_sheet(
        drawn, legend, notes, left=_widest(names) + 0.3, height=max(1.2, 0.24 * order.size + 0.1)
    )
    values, threshold = drawn.value[..., order], drawn.shown.threshold
    spanned = np.append(values, [] if threshold is None else threshold)
    scale = scales.choose_scale(spanned, placement.options.yscale or placement.options.xscale)
    for panel, axes in enumerate(panels):
        scales.rule(axes, "x", scale, scales.limits(spanned, scale, False), inches(axes)[0])
        axes.set(ylim=(order.size - 0.4, -0.6), xlabel=drawn.shown.title)
        fit_titles(axes)
        _name_ticks(axes.yaxis, names)
        axes.yaxis.grid(True, color="0.75", linewidth=0.5)
        if threshold is not None:
            axes.axvline(threshold, color="black", linewidth=2, zorder=2.5)
        for at, look in zip(series, looks, strict=True):
            axes.plot(values[panel][at], np.arange(order.size), zorder=3, clip_on=False, **look)
        for row in np.flatnonzero(np.isnan(values[panel]).all(axis=(0, 1))):
            word = drawn.status_words[drawn.status[panel, 0, 0, order[row]]]
            text = axes.text(0.01, row, word, size=8, style="italic", va="center")
            text.set(transform=axes.get_yaxis_transform(), backgroundcolor="white")
    return sheet


def draw_grid(drawn: Drawn) -> Sheet:
    """Every cell shows its number, so the shading is only a guide."""
    placement = drawn.placement
    columns = _names(drawn, placement.x, drawn.x[0, 0, 0, :, 0])
    rows = _names(drawn, placement.y, drawn.y[0, 0, 0, 0])
    unit = "" if drawn.shown.unit == "1" else f", {drawn.shown.unit}"
    notes = [
        f"Cells: {drawn.shown.description}{unit}."
        + (" A dash marks no value." if np.isnan(drawn.value).any() else "")
    ]
    for dim, names in ((placement.x, columns), (placement.y, rows)):
        if (size := placement.dataset.sizes[dim]) > len(names):
            notes.append(f"The first {len(names)} of {size:,} along {dim}.")
    crowded = len(columns) * _widest(columns) > (6.2 if len(drawn.value) == 1 else 3.5)
    below = 0.3 + _widest(columns) if crowded else 0.4
    sheet, panels = new_sheet(drawn, [], notes, _widest(rows) + 0.3, max(0.8, 0.27 * len(rows)), below)
    finite = drawn.value[np.isfinite(drawn.value)]
    low, high = (min(finite.min(), 0), finite.max()) if finite.size else (0, 1)
    is_share = not drawn.shown.symbol and 0.1 <= max(high, -low) < 10  # such as a Sobol index
    for panel, axes in enumerate(panels):
        value = drawn.value[panel, 0, 0].T
        edges = (np.arange(len(names) + 1) - 0.5 for names in (columns, rows))
        axes.pcolormesh(
            *edges, value, cmap="Blues", vmin=low, vmax=low + 1.6 * (high - low), edgecolors="white"
        )
        axes.invert_yaxis()
        _name_ticks(axes.xaxis, columns, rotation=90 if crowded else 0)
        _name_ticks(axes.yaxis, rows)
        font = min(8.5, 24 * inches(axes)[0] / len(columns))
        for (row, column), cell in np.ndenumerate(value):
            text = "–" if np.isnan(cell) else f"{cell:z.2f}" if is_share else number(cell, 3)
            axes.text(column, row, text.replace("-", "−"), ha="center", va="center", size=font)
    return sheet
