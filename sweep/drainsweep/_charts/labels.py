"""Puts labels on lines, as a printed nomogram does, clear of each other and of other lines."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text
from numpy.typing import NDArray

Points = NDArray[np.float64]
_SPACING = 4.0  # pixels between the points that stand for a line
_BOX = {"facecolor": "white", "edgecolor": "none", "pad": 0.9}


@dataclass
class Label:
    text: str
    points: Points  # in data coordinates; NaN breaks the line
    colour: str = "black"
    bold: bool = False
    optional: bool = False  # left out, not led aside, if it does not fit on the line
    may_cross: bool = False  # stays on its line, though it hides others there


def place_labels(axes: Axes, labels: list[Label], size: float = 8.5) -> None:
    lines = [_even(axes.transData.transform(label.points), _frame(axes)) for label in labels]
    boxes: list[Points] = []
    centres: list[tuple[str, Points]] = []
    # Short lines have the fewest choices, so they choose first.
    order = sorted(range(len(labels)), key=lambda i: (not labels[i].bold, labels[i].optional, len(lines[i])))
    for index in order:
        label, line = labels[index], lines[index]
        # Lines of one name that run together, as two methods may, share a label.
        twins = [centre for text, centre in centres if text == label.text]
        if len(line) == 0 or any(np.hypot(*(line - centre).T).min() < 9 for centre in twins):
            continue
        others = np.concatenate([np.empty((0, 2)), *lines[:index], *lines[index + 1 :]])
        box = _place(axes, label, size, line, others[:: 1 + len(others) // 4000], boxes)
        if box is not None:
            boxes.append(box)
            centres.append((label.text, (box[:2] + box[2:]) / 2))


def _place(
    axes: Axes, label: Label, size: float, line: Points, others: Points, boxes: list[Points]
) -> Points | None:
    """Writes one label, and returns the box that it takes, in pixels."""
    text = _written(axes, label, size)
    half = np.array(text.get_window_extent().size) / 2 + 2
    spot = _on_line(line, half, others, boxes, _frame(axes), may_lead=not label.may_cross)
    if spot is None and label.optional:
        text.remove()
        return None
    if spot is None:
        spot = (
            _aside(axes, _clearest(line, others), half, np.vstack([others, line]), boxes, label.colour),
            0.0,
        )
    centre, angle = spot
    text.set(position=axes.transData.inverted().transform(centre), rotation=np.degrees(angle))
    reach = _reach(half, np.array([angle]))[0]
    return np.concatenate([centre - reach, centre + reach])


def _written(axes: Axes, label: Label, size: float) -> Text:
    return axes.text(
        0,
        0,
        label.text,
        color=label.colour,
        size=size,
        weight="bold" if label.bold else "normal",
        ha="center",
        va="center",
        rotation_mode="anchor",
        bbox=_BOX,
        zorder=6,
    )


def _frame(axes: Axes) -> Points:
    return np.array(axes.bbox.extents)


def _even(pixels: Points, frame: Points) -> Points:
    """Evenly spaced points on the visible parts of a line."""
    finite = np.asarray((np.abs(pixels) < 1e5).all(axis=1))
    parts = [np.empty((0, 2))]
    for run in np.split(np.arange(len(pixels)), np.flatnonzero(np.diff(finite)) + 1):
        if run.size and finite[run[0]]:
            travelled = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(pixels[run], axis=0).T))])
            stops = np.arange(0, travelled[-1] + 1e-9, max(_SPACING, travelled[-1] / 5000))
            parts.append(np.column_stack([np.interp(stops, travelled, pixels[run, k]) for k in (0, 1)]))
    points = np.concatenate(parts)
    return np.asarray(points[((points >= frame[:2] - 1) & (points <= frame[2:] + 1)).all(axis=1)])


def _reach(half: Points, angles: Points) -> Points:
    """Half the upright box around a turned label."""
    cos, sin = np.abs(np.cos(angles)), np.abs(np.sin(angles))
    return np.column_stack([half[0] * cos + half[1] * sin, half[0] * sin + half[1] * cos])


def _is_free(centres: Points, reach: Points, boxes: list[Points], frame: Points) -> NDArray[np.bool_]:
    low, high = centres - reach, centres + reach
    free = ((low >= frame[:2]) & (high <= frame[2:])).all(axis=1)
    for box in boxes:
        free &= ((high < box[:2]) | (low > box[2:])).any(axis=1)
    return np.asarray(free)


def _on_line(
    line: Points, half: Points, others: Points, boxes: list[Points], frame: Points, may_lead: bool
) -> tuple[Points, float] | None:
    arm = max(1, int(half[0] / _SPACING))
    at = np.arange(arm, len(line) - arm, max(1, len(line) // 70))
    if at.size == 0:
        return None
    chord = line[at + arm] - line[at - arm]
    angles = (np.arctan2(chord[:, 1], chord[:, 0]) + 1.56) % np.pi - 1.56  # upright ones read upwards
    unbroken = np.hypot(*chord.T) < 2.2 * arm * _SPACING
    free = unbroken & _is_free(line[at], _reach(half, angles), boxes, frame)
    if not free.any():
        return None
    offsets = others[None] - line[at][:, None]
    cos, sin = np.cos(angles)[:, None], np.sin(angles)[:, None]
    beside = np.abs(offsets[..., 0] * cos + offsets[..., 1] * sin) < half[0] + 2
    aside = offsets[..., 1] * cos - offsets[..., 0] * sin
    across = np.where(beside, np.abs(aside), np.inf)
    clearance = np.minimum(across.min(axis=1, initial=np.inf) / half[1], 2.0)
    bend = np.hypot(*(line[at] - (line[at + arm] + line[at - arm]) / 2).T) / half[1]
    score = 4 * clearance - 1.2 * bend - 0.8 * np.abs(angles) - np.abs(at / len(line) - 0.55)
    score -= 0.5 * (across < half[1]).sum(axis=1) / arm  # what the label would hide
    best = int(np.argmax(np.where(free, score, -np.inf)))
    hemmed_in = len(np.unique(np.sign(aside[best][across[best] < half[1]]))) > 1
    if may_lead and hemmed_in and np.hypot(*(others - _clearest(line, others)).T).min() > 2 * half[1]:
        return None  # a leader to where the line runs alone is clearer
    return line[at[best]], float(angles[best])


def _clearest(line: Points, others: Points) -> Points:
    """The point of the line that is farthest from the other lines, away from its very ends."""
    inner = line[len(line) // 20 : len(line) - len(line) // 20 : max(1, len(line) // 70)]
    distances = np.hypot(*(inner[:, None] - others[None]).T).min(axis=0, initial=np.inf)
    return np.asarray(inner[np.argmax(distances)])


def _aside(
    axes: Axes, anchor: Points, half: Points, others: Points, boxes: list[Points], colour: str
) -> Points:
    """A free place near the line that hides little of the others, with a leader to it."""
    frame = _frame(axes)
    steps = (np.linspace(frame[k], frame[k + 2], 45) for k in (0, 1))
    grid = np.stack(np.meshgrid(*steps), -1).reshape(-1, 2)
    free = _is_free(grid, half[None], boxes, frame) & (np.abs(grid - anchor) > half + 8).any(axis=1)
    hidden = np.array([(np.abs(others - centre) < half).all(axis=1).sum() for centre in grid])
    centre = grid[np.argmin(np.hypot(*(grid - anchor).T) + 3 * hidden + 1e6 * ~free)]
    ends = axes.transData.inverted().transform([anchor, centre])
    axes.annotate(
        "", ends[0], ends[1], arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.5}, zorder=5
    )
    return np.asarray(centre)
