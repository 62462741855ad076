"""Finds where any output of a model meets a target, with no knowledge of its shape.

The search moves u, where the unknown is `unit` · sinh u: a logarithm far from zero, and a line through it.
"""

import math
from typing import NamedTuple

from ..simd.compile import inline, routine
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, Mask, Stages, any_lane, like, maximum, minimum, residual_at, where
from ..status import NO_SOLUTION, OK
from .elementary import expm1, log
from .roots import climber, narrower

_EVEN_STEPS = 64  # a scan's step is at most the interval over this,
_LOG_STEP = 0.2  # and at most this in u,
_MOST_LOG_STEPS = 200  # unless that would take more steps than this
_EDGE_HALVINGS = 45
_CLOSE_BY = 1e-5  # in u


class _Line(NamedTuple):
    """The interval that is searched. Residuals are multiplied by `factor`."""

    stages: Stages
    low: Lanes
    high: Lanes
    unit: Lanes
    factor: Lanes


class _Pair(NamedTuple):
    """Two positions and their residuals. A lane whose `a` is NaN has none."""

    a: Lanes
    fa: Lanes
    b: Lanes
    fb: Lanes


@kernel("mismatch")
def mismatch(value: Lanes, target: Lanes) -> tuple[Lanes, int]:
    """ln(value / target), which makes a power law a straight line; the value itself for a target of 0."""
    ratio = value / target
    distance = minimum(maximum(log(minimum(maximum(ratio, 1e-300), 1e300)), -10.0), 10.0)
    return where(target == 0, value, where(abs(distance) < 1e-14, 0.0, distance)), OK


@routine
def _unknown_at(u: Lanes, line: _Line) -> Lanes:
    grown = expm1(abs(u))
    size = 0.5 * line.unit * grown * (1 + 1 / (1 + grown))
    return minimum(maximum(where(u < 0, -size, size), line.low), line.high)


@inline
def _beyond(x: Lanes, unit: Lanes) -> Lanes:
    """A |u| whose unknown is a little further from zero than `x`."""
    return log(1 + 2.000001 * abs(x) / unit)


@inline
def _residual(u: Lanes, line: _Line) -> Lanes:
    value = line.factor * residual_at(_unknown_at(u, line), line.stages)
    return where(abs(value) < math.inf, value, math.nan)


_narrow, _climb = narrower(_residual), climber(_residual)


@inline
def _straddle(fa: Lanes, fb: Lanes) -> Mask:
    return ((fa <= 0) & (fb >= 0)) | ((fa >= 0) & (fb <= 0))


@inline
def _size_inside(u: Lanes, line: _Line) -> Lanes:
    """The size of the residual; NaN at the interval's ends, and beyond them."""
    x = _unknown_at(u, line)
    return abs(_residual(where((x > line.low) & (x < line.high), u, math.nan), line))


@inline
def _vanishes(u: Lanes, scale: Lanes, line: _Line) -> Mask:
    """Whether the residual is negligible at `u`, or much larger close by, as it is at no pole or jump."""
    size = abs(_residual(u, line))
    vanishes = size <= 1e-7 * minimum(scale, 1.0)
    doubtful = (size == size) & ~vanishes
    if any_lane(doubtful):
        u = where(doubtful, u, math.nan)
        step = minimum(0.25 * (line.high - line.low) / (abs(_unknown_at(u, line)) + line.unit), _CLOSE_BY)
        below, above = _size_inside(u - step, line), _size_inside(u + step, line)
        vanishes = vanishes | (20 * size <= where((below < above) | (above != above), below, above))
    return vanishes


@routine
def _root_in(pair: _Pair, line: _Line) -> Lanes:
    """NaN where the signs do not differ, or differ by a pole or a jump."""
    a, fa, b, fb = pair
    crosses = _straddle(fa, fb) & (a == a)
    exact = (fa == 0) | (fb == 0)
    root = _narrow(where(crosses & ~exact, a, math.nan), fa, b, fb, line)
    continuous = _vanishes(root, maximum(abs(fa), abs(fb)), line)
    return where(crosses & exact, where(fa == 0, a, b), where(continuous, root, math.nan))


@routine
def _towards_edge(at_edge: Mask, pair: _Pair, line: _Line) -> _Pair:
    """Where the model fails at one end, a crossing can hide just before the failure: close in on that."""
    a, fa, b, fb = pair
    for _ in range(_EDGE_HALVINGS):
        if not any_lane(at_edge):
            break
        middle = 0.5 * (a + b)
        value = _residual(where(at_edge, middle, math.nan), line)
        crossed = _straddle(value, where(fa == fa, fa, fb))
        like_a = (value == value) ^ (fa != fa)
        moves_a = like_a ^ crossed
        a, fa = where(at_edge & moves_a, middle, a), where(at_edge & moves_a, value, fa)
        b, fb = where(at_edge & ~moves_a, middle, b), where(at_edge & ~moves_a, value, fb)
        at_edge = at_edge & ~crossed
    return _Pair(a, fa, b, fb)


@inline
def _over_dip(dips: Mask, before: Lanes, f_before: Lanes, pair: _Pair, line: _Line) -> _Pair:
    """Where the residual turns back at `pair.a`, two close roots can hide there: look for the upper one."""
    depth = -0.01  # the climb is told that it starts this far below zero
    upright = _Line(line.stages, line.low, line.high, line.unit, depth / pair.fa)
    top, value = _climb(before, where(dips, pair.a, math.nan), like(before, depth), pair.b, upright)
    return _Pair(
        where(dips, before, pair.a),
        where(dips, f_before, pair.fa),
        where(dips, top, pair.b),
        where(dips, value / upright.factor, pair.fb),
    )


@inline
def _scan(wanted: Mask, ends: _Pair, line: _Line) -> Lanes:
    """The largest root, looked for in steps from the top of the interval."""
    u, value, bottom, _ = ends
    root, before, f_before = like(u, math.nan), u, value
    log_step = maximum((u - bottom) / _MOST_LOG_STEPS, _LOG_STEP)
    even_step = (line.high - line.low) / _EVEN_STEPS
    for _ in range(4 * (_EVEN_STEPS + _MOST_LOG_STEPS)):
        if not any_lane(wanted):
            break
        step = minimum(even_step / (abs(_unknown_at(u, line)) + line.unit), log_step)
        ahead = where(wanted, maximum(u - step, bottom), math.nan)
        found = _residual(ahead, line)
        at_edge = wanted & ((value == value) ^ (found == found))
        crosses = wanted & _straddle(value, found)
        dips = wanted & (f_before / value > 1 + 1e-9) & (found / value > 1)
        if any_lane(at_edge | crosses | dips):
            pair = _Pair(where(at_edge | crosses | dips, u, math.nan), value, ahead, found)
            pair = _over_dip(dips, before, f_before, _towards_edge(at_edge, pair, line), line)
            root = where(wanted, _root_in(pair, line), root)
        before, f_before, u, value = u, value, ahead, found
        wanted = wanted & (root != root) & (ahead > bottom)
    return root


@kernel("root", cost=15)
def crossing(stages: Stages, low: Lanes, high: Lanes) -> tuple[Lanes, Lanes]:
    """A root between `low` and `high`: the one that they bracket, or else the largest."""
    low, high = minimum(low, high), maximum(high, low)
    size = maximum(abs(low), abs(high))
    unit = where(low * high > 0, maximum(1e-9 * minimum(abs(low), abs(high)), 1e-200 * size), 1e-9 * size)
    line = _Line(stages, low, high, unit, like(low, 1.0))
    # Both ends lie a little outside, so that they are clipped to exactly `low` and `high`.
    top = where(high < 0, 1e-6 - _beyond(high, unit), _beyond(high, unit))
    bottom = where(low > 0, _beyond(low, unit) - 1e-6, -_beyond(low, unit))
    ends = _Pair(top, _residual(top, line), bottom, _residual(bottom, line))
    root = _root_in(ends, line)
    # A root right at the bottom brackets nothing: the scan comes to it last.
    unsolved = ((root != root) | ((ends.fb == 0) & (ends.fa != 0))) & (low < high)
    if any_lane(unsolved):
        root = where(unsolved, _scan(unsolved, ends, line), root)
    return _unknown_at(root, line), where(root == root, OK, NO_SOLUTION)
