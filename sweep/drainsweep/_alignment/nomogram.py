"""Finds the three scales of an output over two axes, measures them with a ruler, or says why none fit."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from .._display import Shown
from .._errors import InputError
from .fit import Curves, Samples, bent_curves, parallel_curves
from .scales import Floats, Parameter, Scale, Spacing

MOST_ERROR = 0.02
_GOOD_ERROR = 0.005  # above this, other ways to graduate the axes are tried
_FINE_ERROR = 0.003  # above this, the curves may bend more
_DEGREES = (3, 7, 11)
_FEWEST_VALUES, _MOST_STEPS, _MOST_LINES_FITTED = 5, 12, 24
_OVERHANG = 0.03  # so that a ruler at the corners still crosses the answer's scale
_INSTEAD = "Narrow the ranges, or draw curves or a map."


@dataclass(frozen=True)
class Axis:
    """A variable and its values, in the unit shown."""

    shown: Shown
    values: Floats


@dataclass(frozen=True)
class Nomogram:
    """`errors` has the reading error at each point of the grid: NaN where the output has no value."""

    scales: tuple[Scale, Scale, Scale]
    errors: Floats
    fitted_points: int

    @property
    def error(self) -> float:
        return float(np.nanmax(self.errors))

    @property
    def checked_points(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.errors)))

    @property
    def is_relative(self) -> bool:
        """An output that reaches zero has no relative error; its error is a share of its range."""
        return self.scales[2].parameter.spacing == "log"


def find_nomogram(x: Axis, y: Axis, z: Axis) -> Nomogram:
    """`x` and `y` ascend, and `z` is their grid."""
    _check_grid(x, y, z)
    found: list[Nomogram] = []
    # The matrices are small. On a busy machine, threads that wait for each other take 20 times as long.
    with threadpool_limits(1, "blas"):
        for across, up in _parameters(x.values, y.values):
            found.append(_best_fit(across, up, z.values))
            if found[-1].error <= _GOOD_ERROR:
                break
    best = min(found, key=lambda nomogram: nomogram.error)
    if best.error > MOST_ERROR:
        raise _misfit(best, x, y, z)
    _check_legible(best, x, y, z)
    return best


def _check_grid(x: Axis, y: Axis, z: Axis) -> None:
    name, known = z.shown.name, np.isfinite(z.values)
    fewer, more = sorted((x, y), key=lambda axis: axis.values.size)
    if fewer.values.size < 2 or more.values.size < _FEWEST_VALUES:
        raise InputError(
            f"an alignment chart needs {_FEWEST_VALUES} values or more on one axis and 2 on the other, to "
            f"check its fit. {more.shown.name} has {more.values.size}, and {fewer.shown.name} "
            f"{fewer.values.size}."
        )
    if known.mean() < 0.5:
        raise InputError(f"{name} has no value at {1 - known.mean():.0%} of the points. {_INSTEAD}")
    for index, axis in enumerate((x, y)):
        if not (np.diff(axis.values) > 0).all():
            raise InputError(f"the values of {axis.shown.name} repeat, so they cannot make a scale.")
        steps = np.abs(np.diff(z.values, axis=index))
        if not (steps > 1e-12 * np.abs(z.values[known]).max()).any():
            raise InputError(f"{name} does not change with {axis.shown.name}. Draw curves instead.")


def _parameters(x: Floats, y: Floats) -> Iterator[tuple[Parameter, Parameter]]:
    """Ways to run along the axes, the likeliest first. The last graduates a short axis only at its values."""
    across, up = _smooth_parameters(x), _smooth_parameters(y)
    yield from itertools.product(across, up)
    if y.size <= min(x.size, _MOST_STEPS):
        yield from itertools.product(across, [Parameter(y, "steps")])
    elif x.size <= _MOST_STEPS:
        yield from itertools.product([Parameter(x, "steps")], up)


def _smooth_parameters(values: Floats) -> list[Parameter]:
    if values.size < _FEWEST_VALUES:
        return []
    if values[0] <= 0:
        return [Parameter(values, "linear")]
    log, linear = Parameter(values, "log"), Parameter(values, "linear")
    more_even = np.diff(linear.of(values)).max() < np.diff(log.of(values)).max()
    return [log, linear] if more_even else [log]


def _lines_to_fit(parameter: Parameter) -> NDArray[np.intp]:
    """Indices along an axis. Whole lines of the grid are left out, to test the scale between its values."""
    size = parameter.values.size
    if parameter.spacing == "steps":
        return np.arange(size)
    if size <= _MOST_STEPS:
        places = parameter.of(parameter.values)
        hardest = 1 + np.argmax(np.round(places[2:] - places[:-2], 6))  # it leaves the widest gap
        return np.delete(np.arange(size), hardest)
    count = min(_MOST_LINES_FITTED, 2 * size // 3)
    wanted = -np.cos(np.linspace(0, np.pi, count))
    return np.unique(np.abs(parameter.of(parameter.values) - wanted[:, None]).argmin(axis=1))


def _highest_degree(parameter: Parameter, lines: NDArray[np.intp]) -> int:
    """One that cannot swing between the values fitted."""
    if parameter.spacing == "steps":
        return lines.size - 1
    angles = np.arccos(np.clip(parameter.of(parameter.values[lines]), -1, 1))
    return min(lines.size - 1, max(2, round(1.5 * np.pi / np.abs(np.diff(angles)).max())))


def _best_fit(across: Parameter, up: Parameter, z: Floats) -> Nomogram:
    """Straight scales if they will do, and otherwise curves that bend no more than they must."""
    limits = np.array([np.nanmin(z), np.nanmax(z)])
    spacing: Spacing = "log" if limits[0] > 0 or limits[1] < 0 else "linear"
    answer = Parameter(limits, spacing)
    rows, columns = _lines_to_fit(across), _lines_to_fit(up)
    x, y = np.meshgrid(across.values[rows], up.values[columns], indexing="ij")
    fitted = z[np.ix_(rows, columns)]
    known = np.isfinite(fitted)
    samples = Samples(across.of(x[known]), up.of(y[known]), answer.of(fitted[known]), answer.error_per_unit)
    highest = [_highest_degree(across, rows), _highest_degree(up, columns), max(2, samples.w.size // 5)]

    def degrees(most: int) -> list[int]:
        spacings = (across.spacing, up.spacing, spacing)
        return [n if kind == "steps" else min(n, most) for n, kind in zip(highest, spacings, strict=True)]

    def measured(curves: Curves) -> Nomogram:
        view = np.eye(3)
        scales = (
            Scale(across, curves[0], view),
            Scale(up, curves[1], view),
            Scale(answer, curves[2], view, _OVERHANG),
        )
        return Nomogram(scales, _reading_errors(scales, z), samples.w.size)

    found = [measured(parallel_curves(samples, degrees(_DEGREES[1])))]
    curves = parallel_curves(samples, [*degrees(_DEGREES[0])[:2], 1])
    for most in _DEGREES:
        if found[-1].error <= _FINE_ERROR:
            break
        curves = bent_curves(samples, curves, degrees(most))
        found.append(measured(curves))
    return min(found, key=lambda nomogram: nomogram.error)


def _readings(scales: tuple[Scale, Scale, Scale], where: NDArray[np.bool_]) -> Floats:
    rows, columns = np.nonzero(where)
    first, second = (scale.points(scale.parameter.values) for scale in scales[:2])
    return scales[2].read(first[rows], second[columns])


def _reading_errors(scales: tuple[Scale, Scale, Scale], z: Floats) -> Floats:
    """A ruler that crosses twice counts at its worse crossing, and one that misses is infinitely wrong."""
    known, answer = np.isfinite(z), scales[2].parameter
    missed = np.abs(_readings(scales, known) - z[known][:, None]).max(axis=1)
    size = np.abs(z[known]) if answer.spacing == "log" else np.ptp(answer.values)
    errors = np.full(z.shape, np.nan)
    errors[known] = np.where(np.isnan(missed), np.inf, missed / size)
    return errors


def _misfit(best: Nomogram, x: Axis, y: Axis, z: Axis) -> InputError:
    row, column = np.unravel_index(np.nanargmax(best.errors), best.errors.shape)
    place = f"{x.shown.name} = {x.values[row]:.4g} and {y.shown.name} = {y.values[column]:.4g}"
    fault = f"is {best.error:.1%} off" if best.error < 1 else "misses the answer"
    turning = [axis.shown.name for index, axis in enumerate((x, y)) if _turns(z.values, index)]
    cause = f" It both rises and falls along {' and '.join(turning)}." if turning else ""
    return InputError(
        f"{z.shown.name} does not fit an alignment chart within {MOST_ERROR:.0%}: on the best scales found, "
        f"a ruler {fault} at {place}.{cause} {_INSTEAD}"
    )


def _turns(z: Floats, axis: int) -> bool:
    steps, noise = np.diff(z, axis=axis), 1e-9 * np.nanmax(np.abs(z))
    return bool((steps > noise).any() and (steps < -noise).any())


def _check_legible(nomogram: Nomogram, x: Axis, y: Axis, z: Axis) -> None:
    failed = ~np.isfinite(z.values)
    if failed.any() and np.isfinite(_readings(nomogram.scales, failed)).any():
        raise InputError(
            f"{z.shown.name} has no value at {failed.sum():,} of {failed.size:,} points, yet a ruler would "
            f"read one there. {_INSTEAD}"
        )
    for scale, axis in zip(nomogram.scales, (x, y, z), strict=True):
        if _doubles_back(scale.line()):
            raise InputError(
                f"the scale of {axis.shown.name} would double back on itself, since {z.shown.name} both "
                f"rises and falls along it. {_INSTEAD}"
            )


def _doubles_back(line: Floats) -> bool:
    """Whether two points that are far apart along the line lie close together on the page."""
    travelled = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])
    along = np.abs(travelled - travelled[:, None])
    apart = np.linalg.norm(line - line[:, None], axis=2)
    return bool(((along > 0.04 * travelled[-1]) & (apart < 0.1 * along)).any())
