"""Sets the scales on the page by a projective map, which changes no reading."""

import itertools
from dataclasses import replace

import numpy as np

from .scales import Floats, Scale, distances, length_of, projected

Box = tuple[float, float, float, float]  # left, bottom, right and top
_LEANS = np.linspace(-0.9, 0.9, 13)
_ROOM = 0.25  # of the width: enough between the answer's scale and the others


def laid_out(scales: tuple[Scale, Scale, Scale], box: Box) -> list[Scale]:
    """Fills the box, with scales that are long, evenly divided and clear of each other."""
    lines = [scale.line() for scale in scales]
    lines = [line[:: max(1, len(line) // 30)] for line in lines]
    points = np.concatenate(lines)
    centred = _onto(points, (-1, -1, 1, 1))
    views = [
        np.array([[1, 0, 0], [0, 1, 0], [across, up, 1]]) @ centred
        for across, up in itertools.product(_LEANS, _LEANS)
        if abs(across) + abs(up) < 0.95  # the horizon stays off the page
    ]
    best = max(views, key=lambda view: _merit(lines, _onto(projected(points, view), (0, 0, 1, 1)) @ view))
    whole = np.concatenate([scale.line() for scale in scales])
    view = _onto(projected(whole, best), box) @ best
    return [replace(scale, view=view) for scale in scales]


def _onto(points: Floats, box: Box) -> Floats:
    """The map that stretches the points to fill the box."""
    low, (left, bottom, right, top) = points.min(axis=0), box
    wide, high = np.array([right - left, top - bottom]) / np.ptp(points, axis=0)
    return np.array([[wide, 0, left - wide * low[0]], [0, high, bottom - high * low[1]], [0, 0, 1]])


def _merit(lines: list[Floats], view: Floats) -> float:
    first, second, answer = drawn = [projected(line, view) for line in lines]
    # The mean logarithm of a step is greatest on a long scale that is evenly divided.
    legible = sum(np.log(np.hypot(*np.diff(line, axis=0).T) + 0.1 / len(line)).mean() for line in drawn)
    gaps = [np.median(distances(line, answer)) for line in (first, second)]
    upright = sum(np.ptp(line[:, 1]) / length_of(line) for line in drawn)
    return float(legible + upright + np.log(min(*gaps, _ROOM) + 1e-9))
