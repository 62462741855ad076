"""Regions of a map, such as that of one status, with a smooth edge.

A region is known only at the grid's points, so its plain outline is a staircase. The outline is
smoothed, but each of its corners stays between the same two points: no point changes sides.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from numpy.typing import NDArray

from .data import Floats
from .scales import Ruler

_SMOOTHING = (32, 16, 16, 8, 8, 4)  # in corners to each side; long steps need the first, and bends the last
_PLAY = 0.48  # how far a corner may move from midway between its points, in steps of the grid
_MOST_SMOOTHED = 200  # outlines; more are speckle, not regions


def draw_region(
    axes: Axes,
    across: Ruler,
    up: Ruler,
    inside: NDArray[np.bool_],
    hatch: str = "",
    facecolor: str = "none",
    edgecolor: str = "0.3",
    zorder: float = 2,
) -> None:
    """`inside` runs by x and y."""
    if not inside.any():
        return
    columns, rows = (np.arange(size) for size in inside.shape)
    # The fill is given here, since Matplotlib maps it from `colors` again at every drawing.
    region = axes.contourf(
        columns, rows, inside.T, [0.5, 1.5], colors=facecolor, hatches=[hatch], zorder=zorder
    )
    (outline,) = region.get_paths()
    rings = np.split(np.asarray(outline.vertices), np.flatnonzero(outline.codes == Path.MOVETO)[1:])
    if len(rings) <= _MOST_SMOOTHED:
        rings = [_smoothed_ring(ring) for ring in rings]
    steps = np.concatenate(rings)
    region.set_paths([Path(np.column_stack([across.at(steps[:, 0]), up.at(steps[:, 1])]), outline.codes)])
    region.set(edgecolor=edgecolor, linewidth=0.5, antialiased=True)


def _smoothed_ring(ring: Floats) -> Floats:
    """In steps of the grid. A ring ends where it began; where it follows the map's frame, it stays."""
    corners = np.round(2 * ring[:-1]) / 2
    on_frame = (corners % 1 == 0).all(axis=1)
    if not on_frame.any():
        smooth = _smoothed(corners, closed=True)
    else:
        first = int(np.argmax(on_frame))
        corners, on_frame = np.roll(corners, -first, axis=0), np.roll(on_frame, -first)
        runs = np.split(corners, np.flatnonzero(np.diff(on_frame)) + 1)
        smooth = np.concatenate([_smoothed(run, closed=False) for run in runs])
    return np.concatenate([smooth, smooth[:1]])


def _smoothed(corners: Floats, closed: bool) -> Floats:
    """Each corner slides along its grid line, as far as it may, towards the averaged outline."""
    play = np.where(corners % 1 == 0, 0, _PLAY)
    smooth = corners
    for reach in (reach for reach in _SMOOTHING if reach < len(corners)):
        target = _averaged(smooth, reach, closed)
        target += _averaged(smooth - target, reach, closed)  # averaging only once would cut every bend
        along_x, along_y = np.gradient(target, axis=0).T
        normal = np.column_stack([along_y, -along_x])
        gap, rate = ((target - corners) * normal).sum(axis=1), (normal * (play > 0)).sum(axis=1)
        slide = gap / np.where(rate == 0, np.inf, rate)
        smooth = corners + np.clip(slide[:, None], -play, play)
    return smooth


def _averaged(points: Floats, reach: int, closed: bool) -> Floats:
    ends = ((reach, reach), (0, 0))
    longer = np.pad(points, ends, "wrap") if closed else np.pad(points, ends, "reflect", reflect_type="odd")
    weights = np.hanning(2 * reach + 1) / reach
    return np.column_stack([np.convolve(column, weights, "valid") for column in longer.T])


def grown(values: Floats) -> Floats:
    """Each missing value beside a known one takes the mean of its known neighbours."""
    known = np.isfinite(values)

    def sum_around(array: Floats) -> Floats:
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(array, 1), (3, 3))
        return np.asarray(windows.sum(axis=(2, 3)))

    if known.all():
        return values
    count = sum_around(known.astype(float))
    return np.where(known, values, sum_around(np.where(known, values, 0)) / np.where(count, count, np.nan))
