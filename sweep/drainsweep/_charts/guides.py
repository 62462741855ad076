"""The worked case: guide lines from the axes to a point, and its value."""

from typing import Any

import numpy as np

from .data import Drawn
from .placement import position


def case_index(drawn: Drawn, dim: str | None) -> int | None:
    """Which curve, style or panel the case names, if it names one."""
    case = drawn.placement.options.case or {}
    return position(drawn.dataset[dim], case[dim], {}) if dim in case and dim else None


def case_value(drawn: Drawn, name: str) -> float:
    shown = drawn.placement.shown(name)
    return float(shown.convert(np.array(shown.read((drawn.placement.options.case or {})[name]))))


def draw_guides(axes: Any, x: float, y: float, text: str) -> tuple[Any, Any]:
    """Returns the lines' points and the text, for labels to keep clear of."""
    points = np.array([(x, axes.get_ylim()[0]), (x, y), (axes.get_xlim()[0], y)])
    axes.plot(*points.T, color="#B2182B", linewidth=1.1, linestyle=(0, (4, 2)), zorder=5, gid="worked-case")
    axes.plot(x, y, "o", color="#B2182B", markerfacecolor="white", markersize=5.5, zorder=7, clip_on=False)
    across, up = axes.transAxes.inverted().transform(axes.transData.transform((x, y)))
    right, above = across < 0.6, up < 0.85
    note = axes.annotate(
        text, (x, y), (9 if right else -9, 9 if above else -9), textcoords="offset points",
        ha="left" if right else "right", va="bottom" if above else "top", color="#B2182B", size=9, zorder=7,
        bbox={"facecolor": "white", "edgecolor": "#B2182B", "linewidth": 0.6, "pad": 2},
    )  # fmt: skip
    return points, note
