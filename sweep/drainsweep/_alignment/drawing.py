"""Draws an alignment chart into a set of Matplotlib axes, whose coordinates become inches."""

import math
import textwrap
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.transforms import Bbox

from .._display import Shown
from .._errors import InputError
from .layout import laid_out
from .nomogram import Axis, Nomogram, find_nomogram
from .scales import Floats, Scale, distances
from .ticks import Tick, graduate

SIZE = (7.0, 8.2)  # inches
_LONG, _MEDIUM, _SHORT = 0.11, 0.08, 0.05  # ticks, in inches
_MARGINS = (1.05, 0.55, 1.05, 0.65)  # left, bottom, right and top
_LABEL_SIZE, _TITLE_SIZE = 8, 10
_WORKED = "#C1272D"


def draw_alignment(
    axes: Axes, x: Axis, y: Axis, z: Axis, case: tuple[float, float] | None = None
) -> list[str]:
    """Draw `z` over the ascending `x` and `y`, with a worked line. Returns sentences for the footer."""
    z = replace(z, values=np.where(np.isfinite(z.values), z.values, np.nan))
    nomogram = find_nomogram(x, y, z)
    width, height = axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi
    axes.set(xlim=(0, width), ylim=(0, height))
    axes.set_axis_off()
    left, bottom, right, top = np.array(_MARGINS) * min(1, width / 4, height / 3)
    scales = laid_out(nomogram.scales, (left, bottom, width - right, height - top))
    ticks = [graduate(scale) for scale in scales]
    inputs = case or _round_case(scales, ticks, x, y, z)
    _draw_worked_line(axes, scales, inputs, [x.shown, y.shown, z.shown])
    taken = _draw_symbols(axes, scales, [x.shown, y.shown, z.shown])
    taken += [Bbox([point, point]).padded(0.01) for scale in scales for point in scale.line()[::3]]
    for scale, own, axis, side in zip(scales, ticks, (x, y, z), (-1, 1, _roomier_side(scales)), strict=True):
        _draw_scale(axes, scale, own, axis.shown, side, taken)
    _draw_titles(axes, scales, [x.shown, y.shown, z.shown])
    return _notes(nomogram, x, y, z)


def _draw_scale(
    axes: Axes, scale: Scale, ticks: list[Tick], shown: Shown, side: int, taken: list[Bbox]
) -> None:
    """`side` is 1 for ticks to the right, and -1 to the left. `taken` gains the places of the labels."""
    line = scale.line()
    dashes = ":" if scale.parameter.spacing == "steps" else "-"
    axes.plot(*line.T, color="black", linewidth=1.0, linestyle=dashes, gid=f"scale-{shown.name}")
    feet = scale.points(np.array([tick.value for tick in ticks]))
    outward = side * _normals(line, feet)
    lengths = np.array([_MEDIUM if tick.halfway else _SHORT for tick in ticks])
    for index in sorted(range(len(ticks)), key=lambda index: -ticks[index].step):
        if not ticks[index].labelled:
            continue
        text = shown.language.number(ticks[index].value, _digits(scale, ticks[index].value))
        if _label(axes, text, feet[index], outward[index], taken, f"label-{shown.name}-{index}"):
            lengths[index] = _LONG
    strokes = np.stack([feet, feet + lengths[:, None] * outward], axis=1)
    widths = np.where(lengths == _LONG, 0.8, 0.5)
    axes.add_collection(
        LineCollection(list(strokes), colors="black", linewidths=widths, gid=f"ticks-{shown.name}")
    )


def _digits(scale: Scale, value: float) -> int:
    """All of a round value's digits; of any other, enough to place it on the scale."""
    low, high = scale.limits()
    enough = 3 + max(0, math.ceil(math.log10(max(-low, high) / (high - low)) - 0.5))
    exact = (digits for digits in range(1, enough + 3) if float(f"{value:.{digits}g}") == value)
    return next(exact, enough + (scale.parameter.spacing == "steps"))


def _roomier_side(scales: list[Scale]) -> int:
    """The side of the answer's scale for its numbers: the right, unless the next scale comes close there."""
    first, second, answer = (scale.line() for scale in scales)
    left, right = (np.quantile(distances(answer, line), 0.1) for line in (first, second))
    return 1 if right >= min(left, 0.9) else -1


def _normals(line: Floats, feet: Floats) -> Floats:
    """Unit vectors across the line, to the right of one who walks up it."""
    nearest = np.linalg.norm(line - feet[:, None], axis=2).argmin(axis=1)
    reach = max(1, len(line) // 60)
    along = line[np.minimum(nearest + reach, len(line) - 1)] - line[np.maximum(nearest - reach, 0)]
    along *= 1 if line[-1, 1] >= line[0, 1] else -1
    across = np.column_stack([along[:, 1], -along[:, 0]])
    return np.asarray(across / np.maximum(np.hypot(*across.T), 1e-12)[:, None])


def _label(axes: Axes, text: str, foot: Floats, outward: Floats, taken: list[Bbox], gid: str) -> bool:
    """Write a number in line with its tick, unless another is in the way."""
    half = np.array([0.32 * len(text), 0.5]) * _LABEL_SIZE / 72
    reach = 1 / np.max(np.abs(outward) / half)  # from the middle of the text to its edge
    centre = foot + (_LONG + 0.035 + reach) * outward
    place = Bbox([centre - half, centre + half]).padded(0.012)
    if place.count_overlaps(taken):
        return False
    taken.append(place)
    axes.annotate(
        text,
        tuple(foot),
        tuple(centre),
        size=_LABEL_SIZE,
        ha="center",
        va="center_baseline",
        gid=gid,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.3, "alpha": 0.8},
    )
    return True


def _top(scale: Scale) -> Floats:
    line = scale.line()
    return np.asarray(line[line[:, 1].argmax()])


def _draw_symbols(axes: Axes, scales: list[Scale], variables: list[Shown]) -> list[Bbox]:
    """Heads each scale, and returns the places taken."""
    places = []
    for scale, shown, outward in zip(scales, variables, (-1, 1, 0), strict=True):
        if shown.symbol:
            across, up = _top(scale)
            across += outward * max(0, 0.45 - math.dist(_top(scale), _top(scales[2])))
            text = axes.text(across, up + 0.12, shown.math, size=_TITLE_SIZE + 1, ha="center", va="bottom")
            places.append(text.get_window_extent().transformed(axes.transData.inverted()))
    return places


def _draw_titles(axes: Axes, scales: list[Scale], variables: list[Shown]) -> None:
    """The inputs' titles run up the margins, and the answer's stands above the scales."""
    width, height = axes.get_xlim()[1], axes.get_ylim()[1]
    for scale, shown, across, edge in zip(
        scales, variables, (0.1, width - 0.1), ("left", "right"), strict=False
    ):
        middle = float(np.clip(scale.line()[:, 1].mean(), 0.4 * height, 0.6 * height))
        title = _wrapped(shown, 9 * height)
        axes.text(across, middle, title, size=_TITLE_SIZE, rotation=90, ha=edge, va="center", ma="center")
    title = _wrapped(variables[2], 8 * width)
    reach = min(0.045 * len(variables[2].plain_title) + 0.3, width / 2)
    across = float(np.clip(_top(scales[2])[0], reach, width - reach))
    axes.text(across, height - 0.24, title, size=_TITLE_SIZE, ha="center", va="bottom")


def _wrapped(shown: Shown, letters: float) -> str:
    return replace(shown, description=textwrap.fill(shown.description, max(12, int(letters)))).title


def _round_case(
    scales: list[Scale], ticks: list[list[Tick]], x: Axis, y: Axis, z: Axis
) -> tuple[float, float]:
    """Round inputs near a point of the grid that has a value, for a ruler that slants."""
    heights = [scale.points(axis.values)[:, 1] for scale, axis in zip(scales, (x, y), strict=False)]
    first, second = (
        np.abs((own - own.min()) / np.ptp(own) - share)
        for own, share in zip(heights, (0.65, 0.4), strict=True)
    )
    distance = np.where(np.isnan(z.values), np.inf, first[:, None] + second)
    row, column = np.unravel_index(distance.argmin(), distance.shape)
    return _round_near(scales[0], ticks[0], x.values[row]), _round_near(scales[1], ticks[1], y.values[column])


def _round_near(scale: Scale, ticks: list[Tick], value: float) -> float:
    here = scale.points(np.array([value]))[0]
    near = [tick for tick in ticks if math.dist(scale.points(np.array([tick.value]))[0], here) < 0.5]
    return max(near, key=lambda tick: tick.step).value if near else float(value)


def _draw_worked_line(
    axes: Axes, scales: list[Scale], case: tuple[float, float], variables: list[Shown]
) -> None:
    for scale, shown, value in zip(scales, variables, case, strict=False):
        _check_on_scale(scale, shown, value)
    first, second = (scale.points(np.array([value])) for scale, value in zip(scales, case, strict=False))
    answer = scales[2].read(first, second)[:, 0]
    if np.isnan(answer[0]):
        raise InputError(f"case: {variables[2].name} has no value there. Choose another case.")
    dots = np.concatenate([first, scales[2].points(answer), second])
    axes.plot(*dots.T, "o--", color=_WORKED, linewidth=0.9, markersize=5, mfc="none", gid="worked-case")
    x, y, z = variables
    words = z.language.text(
        "Example: a ruler through {first} and {second} reads {answer}.",
        first=x.equals(case[0], _digits(scales[0], case[0])),
        second=y.equals(case[1], _digits(scales[1], case[1])),
        answer=z.equals(answer[0], _digits(scales[2], answer[0])),
    )
    caption = axes.text(axes.get_xlim()[1] / 2, 0.1, words, color=_WORKED, size=9.5, ha="center")
    caption.set_fontsize(9.5 * min(1, 0.97 * axes.bbox.width / caption.get_window_extent().width))


def _check_on_scale(scale: Scale, shown: Shown, value: float) -> None:
    values = scale.parameter.values
    if np.isclose(values, value, rtol=1e-9, atol=0).any():
        return
    if scale.parameter.spacing == "steps":
        raise InputError(f"case: the scale of {shown.name} has only the values swept. Choose one of them.")
    if not values[0] <= value <= values[-1]:
        raise InputError(
            f"case: {shown.name} = {shown.amount(value)} is off its scale, which runs from "
            f"{shown.amount(values[0])} to {shown.amount(values[-1])}."
        )


def _notes(nomogram: Nomogram, x: Axis, y: Axis, z: Axis) -> list[str]:
    language = z.shown.language
    error = language.number(max(1, math.ceil(nomogram.error * 1e4)) / 100)  # percent, rounded up
    if nomogram.is_relative:
        notes = [language.text("Worst reading error: {error}%.", error=error)]
    else:
        notes = [language.text("Worst reading error: {error}% of the answer's range.", error=error)]
    notes.append(
        language.text(
            "Points checked: {checked}, of which the fit did not use {unused}.",
            checked=language.count(nomogram.checked_points),
            unused=language.count(nomogram.checked_points - nomogram.fitted_points),
        )
    )
    for scale, axis in zip(nomogram.scales, (x, y), strict=False):
        if scale.parameter.spacing == "steps":
            notes.append(language.text("Use the scale of {name} only at its ticks.", name=axis.shown.caption))
    if nomogram.checked_points < z.values.size:
        notes.append(language.text("Where the ruler misses the answer's scale, there is no answer."))
    return notes
