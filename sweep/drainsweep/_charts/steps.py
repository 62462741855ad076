"""The map of an output that takes only a few values, like the size on sale: a named region for each.

Contours between those values would stand for sizes that do not exist.
"""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from numpy.typing import NDArray

from .._display import Shown, without_math
from .data import Drawn, Floats
from .regions import draw_region
from .scales import Ruler

_MOST_STEPS = 12


def steps_of(drawn: Drawn) -> Floats | None:
    """None if the output may be smooth: one that follows a short axis alone has few values too."""
    known = drawn.value[np.isfinite(drawn.value)]
    steps = np.unique(known)
    is_few = 2 * steps.size <= min(drawn.value.shape[-2:]) and 8 * steps.size <= known.size
    is_stepped = is_few or drawn.placement.value == "diameter_selected"
    if is_stepped and 1 < steps.size <= _MOST_STEPS and np.ptp(steps) > 1e-9 * np.abs(steps).max():
        return steps if drawn.placement.options.levels is None else None
    return None


def draw_steps(axes: Axes, across: Ruler, up: Ruler, value: Floats, steps: Floats, shown: Shown) -> None:
    """Each region lies on those of the smaller values, so that no gap opens between their edges."""
    for step, shade in zip(steps, np.linspace(0.05, 0.55, steps.size), strict=True):
        colour = colormaps["Blues"](shade)
        draw_region(axes, across, up, value >= step, facecolor=to_hex(colour), edgecolor="0.15", zorder=0.4)
        if (value == step).any():
            column, row = _middle(value == step)
            axes.text(
                across.values[column],
                up.values[row],
                without_math(shown.amount(step)),
                ha=_inward(column, value.shape[0], "left", "right"),
                va=_inward(row, value.shape[1], "bottom", "top"),
                size=9,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
                zorder=5,
            )


def step_at(across: Ruler, up: Ruler, value: Floats, x: float, y: float) -> float:
    """The value at the nearest point of the grid."""
    return float(value[np.abs(across.values - x).argmin(), np.abs(up.values - y).argmin()])


def _middle(inside: NDArray[np.bool_]) -> tuple[int, int]:
    """The point that is farthest from the region's edge."""
    from scipy.ndimage import distance_transform_edt

    depth = distance_transform_edt(np.pad(inside, 1), sampling=1 / np.array(inside.shape))[1:-1, 1:-1]
    column, row = np.unravel_index(depth.argmax(), inside.shape)
    return int(column), int(row)


def _inward(index: int, size: int, first: str, last: str) -> str:
    return first if index == 0 else last if index == size - 1 else "center"
