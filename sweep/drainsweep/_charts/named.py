"""Charts over things with names, such as sites: a ranking, and a grid of numbers."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from .._display import one_line
from . import scales
from .data import Drawn, Floats
from .layout import Frame, inches, panel_size, set_out
from .lettering import set_titles, width_of, wrapped
from .sheet import COLOURS, MARKERS

_MOST_NAMED = 50
_LINE = 0.15  # inches


def _names(drawn: Drawn, name: str, values: Iterable[object]) -> list[str]:
    shown = drawn.placement.shown(name)
    if shown.numeric:
        return [shown.plain(value) for value in values]
    return [drawn.placement.word(name, value) or "–" for value in values]


def _widest(names: list[str]) -> float:
    """In inches."""
    return max(width_of(name, 9, plain=True) for name in names) + 0.1


def _name_ticks(axis: Axis, names: list[str], rotation: float = 0) -> None:
    axis.set_ticks(range(len(names)), names, parse_math=False, rotation=rotation)
    axis.set_tick_params(length=0, pad=7)


def _marker(index: int) -> dict[str, Any]:
    """Keywords for Matplotlib's `plot`."""
    return {
        "marker": MARKERS[index % len(MARKERS)],
        "color": COLOURS[index % len(COLOURS)],
        "markerfacecolor": "none" if index else None,
        "markeredgewidth": 1.2,
        "linestyle": "none",
    }


def draw_ranking(drawn: Drawn, own_axes: list[Axes] | None) -> list[Axes]:
    """One row for each name, the lowest value on top."""
    options, order = drawn.placement.options, _ranked(drawn.value[0, 0, 0])
    names = _names(drawn, drawn.placement.x, drawn.x[0, 0, 0][order])
    frame = Frame(
        _ranking_legend(drawn),
        _ranking_notes(drawn),
        left=_widest(names) + 0.3,
        height=max(1.2, 0.24 * order.size + 0.1),
    )
    panels, threshold = set_out(drawn, frame, own_axes), drawn.shown.threshold
    spanned = np.append(drawn.value[..., order], [] if threshold is None else threshold)
    scale = scales.choose_scale(spanned, options.yscale or options.xscale)
    for panel, axes in enumerate(panels):
        scales.rule(axes, "x", scale, scales.roomy_limits(spanned, scale), drawn.display.language)
        set_titles(axes, drawn.shown.title)
        axes.set_ylim(order.size - 0.4, -0.6)
        _name_ticks(axes.yaxis, names)
        axes.yaxis.grid(visible=True, color="0.75", linewidth=0.5)
        if threshold is not None:
            axes.axvline(threshold, color="black", linewidth=2, zorder=2.5)
        _draw_rows(axes, drawn, panel, order)
    return panels


def _ranked(values: Floats) -> NDArray[np.intp]:
    """Rows without a value come first, unless they would crowd out the others."""
    place_of_missing = -np.inf if values.size <= _MOST_NAMED else np.inf
    return np.argsort(np.where(np.isnan(values), place_of_missing, values), kind="stable")[:_MOST_NAMED]


def _ranking_legend(drawn: Drawn) -> list[Line2D]:
    dims = (drawn.placement.roles.styles, drawn.placement.roles.curves)
    if not any(dims):
        return []
    series = enumerate(np.ndindex(drawn.value.shape[1:3]))
    return [Line2D([], [], label=drawn.series_label(dims, at), **_marker(index)) for index, at in series]


def _ranking_notes(drawn: Drawn) -> list[str]:
    values, display = drawn.value[0, 0, 0], drawn.display
    if values.size <= _MOST_NAMED:
        return []
    note = display.text(
        "The lowest {shown} of {total}; {missing} have no value.",
        shown=_MOST_NAMED,
        total=display.count(values.size),
        missing=display.count(np.isnan(values).sum()),
    )
    return [note]


def _draw_rows(axes: Axes, drawn: Drawn, panel: int, order: NDArray[np.intp]) -> None:
    values = drawn.value[panel][..., order]
    for index, at in enumerate(np.ndindex(values.shape[:2])):
        axes.plot(values[at], np.arange(order.size), zorder=3, clip_on=False, **_marker(index))
    for row, index in enumerate(order):
        if remark := _remark(drawn, panel, index):
            _write_beside(axes, remark, row, values[..., row])


def _remark(drawn: Drawn, panel: int, index: int) -> str:
    """A row's winners, and its statuses other than `ok`."""
    words = [
        word
        for name, winners in drawn.chosen.items()
        for word in _names(
            drawn, name, winners[panel, ..., index][np.isfinite(drawn.value[panel, ..., index])]
        )
    ]
    words += [drawn.status_words[code] for code in drawn.status[panel, ..., index].ravel() if code]
    if not words and np.isnan(drawn.value[panel, ..., index]).all():
        return drawn.display.text("no value")
    return one_line(drawn.display.language.separator.join(dict.fromkeys(words)), 60)


def _write_beside(axes: Axes, remark: str, row: int, values: Floats) -> None:
    """On the side of the row's points that has more room."""
    points = [(value, row) for value in values[np.isfinite(values)]]
    shares = [(axes.transData + axes.transAxes.inverted()).transform(point)[0] for point in points]
    left, right = np.clip([min(shares, default=0), max(shares, default=0)], 0, 1)
    is_before = left > 1 - right
    axes.annotate(
        remark,
        (left if is_before else right, row),
        xycoords=axes.get_yaxis_transform(),
        xytext=(-8 if is_before else 8, 0),
        textcoords="offset points",
        ha="right" if is_before else "left",
        va="center",
        size=8,
        style="italic",
        parse_math=False,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
    )


def draw_grid(drawn: Drawn, own_axes: list[Axes] | None) -> list[Axes]:
    """Every cell shows its number, so the shading is only a guide."""
    columns = _names(drawn, drawn.placement.x, drawn.x[0, 0, 0, :, 0])
    rows = _names(drawn, drawn.placement.y, drawn.y[0, 0, 0, 0])
    room = panel_size(len(drawn.value))[0] if own_axes is None else inches(own_axes[0])[0]
    headings, rotation, depth = _headings(columns, room / len(columns))
    frame = Frame(
        notes=_grid_notes(drawn),
        left=_widest(rows) + 0.3,
        below=0.25 + depth,
        height=max(0.8, 0.27 * len(rows)),
    )
    panels = set_out(drawn, frame, own_axes)
    for panel, axes in enumerate(panels):
        _draw_cells(axes, drawn, drawn.value[panel, 0, 0].T)
        _name_ticks(axes.xaxis, headings, rotation)
        _name_ticks(axes.yaxis, rows)
    return panels


def _headings(names: list[str], column_width: float) -> tuple[list[str], float, float]:
    """The names, wrapped; their rotation; and the inches that they take. They stand up only if they must."""
    level = [wrapped(name.split(), 9, column_width - 0.1, plain=True) for name in names]
    if _widest([line for lines in level for line in lines]) <= column_width:
        return ["\n".join(lines) for lines in level], 0, _LINE * max(map(len, level))
    length = max(1.2, 1.3 * _widest(names) / max(1, column_width // _LINE))
    upright = [wrapped(name.split(), 9, length, plain=True) for name in names]
    return ["\n".join(lines) for lines in upright], 90, _widest([line for lines in upright for line in lines])


def _grid_notes(drawn: Drawn) -> list[str]:
    placement, display = drawn.placement, drawn.display
    what = ", ".join(part for part in (drawn.shown.description, drawn.shown.unit_name) if part)
    notes = [display.text("Cells: {what}.", what=what)]
    if np.isnan(drawn.value).any():
        notes.append(display.text("A dash marks no value."))
    for dim in placement.roles.along:
        shown, total = drawn.dataset.sizes[dim], placement.dataset.sizes[dim]
        if total > shown:
            counts = {"shown": shown, "total": display.count(total), "axis": display.caption(dim)}
            notes.append(display.text("The first {shown} of {total} along {axis}.", **counts))
    return notes


def _draw_cells(axes: Axes, drawn: Drawn, cells: Floats) -> None:
    known, language = drawn.value[np.isfinite(drawn.value)], drawn.display.language
    low, high = known.min(initial=0), known.max(initial=0)
    largest = max(high, -low)
    reach = 1.6 * largest or 1  # the darkest shades would hide the numbers
    is_signed = -low > 0.1 * largest
    rows, columns = cells.shape
    axes.pcolormesh(
        np.arange(columns + 1) - 0.5,
        np.arange(rows + 1) - 0.5,
        cells,
        cmap="RdBu" if is_signed else "Blues",
        vmin=-reach if is_signed else 0,
        vmax=reach,
        edgecolors="white",
    )
    axes.set_ylim(rows - 0.5, -0.5)
    is_share = not drawn.shown.symbol and drawn.shown.unit == "1" and 0.1 <= largest < 10  # a Sobol index
    size = min(8.5, 24 * inches(axes)[0] / columns)
    for (row, column), cell in np.ndenumerate(cells):
        text = language.decimals(f"{cell:z.2f}").replace("-", "−") if is_share else language.number(cell, 3)
        axes.text(column, row, "–" if np.isnan(cell) else text, ha="center", va="center", size=size)
