"""The worked case: guide lines from the axes to a point, and its value."""

import numpy as np
from matplotlib.axes import Axes

from .data import Drawn
from .labels import Label
from .selection import position

COLOUR = "#B2182B"


def case_index(drawn: Drawn, dim: str | None) -> int | None:
    """Which curve, style or panel the case names, if it names one."""
    case = drawn.placement.options.case or {}
    return position(drawn.dataset[dim], case[dim], drawn.placement.display) if dim in case and dim else None


def has_case(drawn: Drawn, panel: int) -> bool:
    return bool(drawn.placement.options.case) and case_index(drawn, drawn.placement.roles.panels) in (
        None,
        panel,
    )


def case_value(drawn: Drawn, name: str) -> float:
    shown = drawn.placement.shown(name)
    return float(shown.convert(shown.read((drawn.placement.options.case or {})[name])))


def draw_guides(axes: Axes, x: float, y: float, x_text: str, y_text: str) -> list[Label]:
    """Returns the labels of the two lines."""
    points = np.array([(x, axes.get_ylim()[0]), (x, y), (axes.get_xlim()[0], y)])
    axes.plot(*points.T, color=COLOUR, linewidth=1.1, linestyle=(0, (4, 2)), zorder=5, gid="worked-case")
    axes.plot(x, y, "o", color=COLOUR, markerfacecolor="white", markersize=5.5, zorder=7, clip_on=False)
    return [Label(x_text, points[:2], COLOUR, bold=True), Label(y_text, points[1:], COLOUR, bold=True)]
