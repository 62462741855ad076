"""Searches for a positive unknown. Each runs a model's own stages at every trial.

Their residuals are logarithms, with slopes of a few against the logarithm of the unknown.
"""

import math

from ..simd.compile import inline
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, Mask, Stages, any_lane, like, maximum, minimum, residual_at, where
from ..status import NO_SOLUTION, OK
from .elementary import exp, log
from .roots import first_root

HOPELESS = -700.0  # a residual that is the logarithm of zero
_AT_LIMIT = 34.0  # e to minus this is lost in rounding
_FAR = 30.0  # the searches end at e to this power times their start

# The stages, and three numbers that turn the position u of a march into the unknown.
Scale = tuple[Stages, Lanes, Lanes, Lanes]


@inline
def unknown_at(u: Lanes, scale: Scale) -> Lanes:
    _, start, rise, damping = scale
    grown = exp(u)
    return (start + rise * grown) / (1 + damping * grown)


@inline
def residual_on(u: Lanes, scale: Scale) -> Lanes:
    return residual_at(unknown_at(u, scale), scale[0])


march = first_root(residual_on)


@inline
def limit_or_root(at_limit: Mask, limit: Lanes, root: Lanes, status: Lanes) -> tuple[Lanes, Lanes]:
    """A search that reaches its limit has its answer there, though it found no root."""
    return where(at_limit, limit, root), where(at_limit, OK, status)


@kernel("root", cost=7)
def near_guess(
    stages: Stages, guess: Lanes, reach: Lanes, longest: Lanes, growth: Lanes
) -> tuple[Lanes, Lanes]:
    """The first root on the way from `guess`; there is none where the guess is NaN.

    The first step, in the logarithm, is `reach` for each unit of the residual, and at most `longest`.
    `reach` is negative for a residual that falls. Later steps grow by the factor `growth`.
    """
    scale = (stages, like(guess, 0.0), guess, like(guess, 0.0))
    start = 0 * guess
    value = residual_on(start, scale)
    direction = where((value < 0) ^ (reach < 0), 1.0, -1.0)
    step = direction * minimum(abs(reach * value) + 1e-6, longest)
    u, status = march(start, value, step, growth, direction * _FAR, scale)
    return unknown_at(u, scale), where(guess > 0, status, NO_SOLUTION)


@kernel("root", cost=9)
def largest_below(stages: Stages, limit: Lanes) -> tuple[Lanes, Lanes]:
    """The largest root below `limit`, of a residual that is hopeless there and peaks below half of it.

    If the residual stays positive to within rounding of the limit, that is the answer.
    """
    scale = (stages, like(limit, 0.0), limit, like(limit, 1.0))
    start = 2 + 0 * limit
    value = residual_on(start, scale)
    step, stop = where(value < 0, -1.0, 1.0), where(value < 0, -28.0, _AT_LIMIT)
    u, status = march(start, value, step, like(limit, 1.5), stop, scale)
    at_limit = (value >= 0) & (status == NO_SOLUTION)
    return limit_or_root(at_limit, limit, unknown_at(u, scale), where(limit > 0, status, NO_SOLUTION))


@kernel("root", cost=12)
def above(stages: Stages, limit: Lanes, likely_most: Lanes, may_fall: Lanes) -> tuple[Lanes, Lanes]:
    """A root above `limit`, of a residual that is hopeless there and rises.

    If it `may_fall` again, the largest root up to `likely_most` comes before any higher one.
    """
    scale = (stages, limit, limit, like(limit, 0.0))
    start = log(maximum(likely_most / limit - 1, 0.01))
    value = residual_on(start, scale)
    step, growth = like(start, 0.2), like(start, 1.8)
    downward = where((may_fall > 0) | (value >= 0), start, math.nan)
    u, status = march(downward, value, -step, growth, like(start, -_AT_LIMIT), scale)
    at_limit = (value >= 0) & (status == NO_SOLUTION)
    upward = (value < 0) & ~(abs(u) < math.inf)
    if any_lane(upward):
        higher, found = march(where(upward, start, math.nan), value, step, growth, start + _FAR, scale)
        u, status = where(upward, higher, u), where(upward, found, status)
    return limit_or_root(at_limit, limit, unknown_at(u, scale), where(limit > 0, status, NO_SOLUTION))
