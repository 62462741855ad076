"""Searches for a residual that may rise and fall several times, so that it has three roots or more."""

import math

from ..simd.compile import inline, routine
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, Stages, any_lane, like, maximum, minimum, nowhere, residual_at, where
from ..status import NO_SOLUTION, NOT_CONVERGED, OK
from .elementary import log
from .limited import FAR, NEAR, NEGLIGIBLE
from .roots import climber, narrower
from .searches import Scale, limit_or_root, residual_on, unknown_at

_SHORTEST, _LONGEST = 0.5, 2.0  # steps in u, where the residual may be wavy
_GENTLE = 1.5  # the step for each unit that the residual lies from zero
_GROWTH = 2.5  # of each step, beyond the waves
_MOST_STEPS = 200
_HIDDEN = 4.0  # a turn between samples may pass the nearest by this many times their difference
_WAVY_SPAN = 10.0  # of u, from where `least` starts


@inline
def _signed(u: Lanes, parameters: tuple[Scale, Lanes]) -> Lanes:
    scale, sign = parameters
    return sign * residual_on(u, scale)


_climb, _narrow = climber(_signed), narrower(_signed)


@routine
def _walk(u: Lanes, value: Lanes, wavy_to: Lanes, stop: Lanes, scale: Scale) -> tuple[Lanes, Lanes]:
    """The first root from `u`, where the residual is `value`, towards `stop`; and a status.

    Steps are short as far as `wavy_to`, and then grow. Each turn towards zero is searched, and passed.
    """
    sign, direction = where(value < 0, 1.0, -1.0), where(stop < u, -1.0, 1.0)
    parameters, value, step = (scale, sign), sign * value, like(u, _SHORTEST)
    behind, value_behind = u, value - 1e-8  # so that a turn within the first step is searched too
    ahead, value_ahead = u, value
    walking = abs(u + value) < math.inf
    crossed = ended = nowhere(u)
    for _ in range(_MOST_STEPS):
        if not any_lane(walking):
            break
        # Far from zero, the waves are too gentle to reach it in a longer step.
        careful = minimum(maximum(-_GENTLE * value, _SHORTEST), _LONGEST)
        step = where(direction * (u - wavy_to) >= 0, _GROWTH * step, careful)
        is_last = step >= abs(stop - u)
        trial = where(is_last, stop, u + direction * step)
        found = _signed(where(walking, trial, math.nan), parameters)
        turned = walking & (value > value_behind + 1e-9) & (found < value)
        turned = turned & (value + _HIDDEN * (value - minimum(value_behind, found)) > 0)
        if any_lane(turned):
            top, value_top = _climb(behind, where(turned, u, math.nan), value, trial, parameters)
            over = turned & (value_top >= 0)
            trial, found = where(over, top, trial), where(over, value_top, found)
            u, value = where(over, behind, u), where(over, value_behind, value)
        ahead, value_ahead = where(walking, trial, ahead), where(walking, found, value_ahead)
        crossed = crossed | (walking & (found >= 0))
        ended = ended | (walking & (found < 0) & is_last)
        walking = walking & (found < 0) & ~is_last
        behind, value_behind = where(walking, u, behind), where(walking, value, value_behind)
        u, value = where(walking, trial, u), where(walking, found, value)
    root = _narrow(where(crossed, u, math.nan), value, ahead, value_ahead, parameters)
    return root, where(abs(root) < math.inf, OK, where(ended, NO_SOLUTION, NOT_CONVERGED))


@kernel("root", cost=15)
def least(stages: Stages, limit: Lanes, rise: Lanes) -> tuple[Lanes, Lanes]:
    """The least value from `limit` on whose residual is not negative. It only rises up to limit + `rise`."""
    scale = (stages, limit, rise, like(limit, 0.0))
    at_limit = residual_at(limit, stages) >= -NEGLIGIBLE
    start = where(at_limit, math.nan, 0 * limit)
    value = residual_on(start, scale)
    wavy_to, stop = where(value < 0, _WAVY_SPAN, 0.0), where(value < 0, FAR, NEAR)
    u, status = _walk(start, value, wavy_to, stop, scale)
    at_limit = at_limit | ((value >= 0) & (status == NO_SOLUTION))
    return limit_or_root(at_limit, limit, unknown_at(u, scale), where(limit >= 0, status, NO_SOLUTION))


@kernel("effort")
def nearness(at_most: Lanes) -> tuple[Lanes, int]:
    """A residual that starts near zero, or below it, takes short steps."""
    return 64 - 16 * at_most, OK


@kernel("root", cost=14, effort=nearness)
def largest(stages: Stages, limit: Lanes, likely_most: Lanes, at_most: Lanes) -> tuple[Lanes, Lanes]:
    """The largest root from `limit` to `likely_most`, or else the first above. Below `limit` is no hope.

    `at_most` is the residual at `likely_most`.
    """
    scale = (stages, limit, limit, like(limit, 0.0))
    room = likely_most / limit - 1
    start, value = log(maximum(room, 0.01)), at_most
    if any_lane(room < 0.01):
        value = where(room < 0.01, residual_on(where(room < 0.01, start, math.nan), scale), value)
    u, status = _walk(start, value, minimum(start, -1.0), like(start, NEAR), scale)
    at_limit = (value >= 0) & (status == NO_SOLUTION)
    upward = (value < 0) & (status != OK)
    if any_lane(upward):
        higher, found = _walk(where(upward, start, math.nan), value, start, start + FAR, scale)
        u, status = where(upward, higher, u), where(upward, found, status)
    return limit_or_root(at_limit, limit, unknown_at(u, scale), where(limit > 0, status, NO_SOLUTION))
