"""Roots of rising functions, in few evaluations, for solvers that run inside other solvers.

Both stop on an estimate of the next error, so they bear a function whose last digits are noise.
A lane that has finished is frozen, so its answer does not depend on the others.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from ..simd.compile import inline, routine
from ..simd.lanes import Lanes, any_lane, like, maximum, minimum, where

P = TypeVar("P")
_MOST_ITERATIONS = 120
_PATIENCE = 10  # after this many secant steps, every second one bisects


def crossing(
    value_and_slope: Callable[[Lanes, P], tuple[Lanes, Lanes]],
) -> Callable[[Lanes, Lanes, P], Lanes]:
    """Newton's method from `x`, for a function that is negative at 0 and not at `high`.

    It bisects where a step would leave the bracket, or the slope is NaN. Lanes whose `x` is 0 stay there.
    """

    @inline
    def solve(x: Lanes, high: Lanes, parameters: P) -> Lanes:
        low = like(x, 0.0)
        moving = x > 0
        for _ in range(_MOST_ITERATIONS):
            if not any_lane(moving):
                break
            value, slope = value_and_slope(x, parameters)
            low, high = where(value < 0, x, low), where(value < 0, high, x)
            step = value / slope
            settled = abs(step) <= 3e-7 * x
            inside = (x - step > low) & (x - step < high)
            x = where(moving, where(settled | inside, x - step, 0.5 * (low + high)), x)
            moving = moving & ~settled & (high - low > 1e-14 * high)
        return x

    return solve


def secant(
    residual: Callable[[Lanes, P], Lanes], longest_step: float, tolerance: float
) -> Callable[[Lanes, Lanes, Lanes, Lanes, P], Lanes]:
    """The secant method from `x`, with a guess of the `slope` there, kept inside a bracket.

    The unknown and the residual should both be of order 1. The answer is good to about `tolerance`.
    It is `least` or `most` itself if the root lies beyond, and NaN if `x` is NaN or the search fails.
    """

    @routine
    def solve(x: Lanes, slope: Lanes, least: Lanes, most: Lanes, parameters: P) -> Lanes:
        x = minimum(maximum(x, least), most)
        low, high = like(x, -math.inf), like(x, math.inf)
        last_x = last_value = like(x, math.nan)
        last_error = like(x, math.inf)
        moving = abs(x) < math.inf
        for iteration in range(_MOST_ITERATIONS):
            if not any_lane(moving):
                break
            value = residual(where(moving, x, math.nan), parameters)
            low, high = where(value < 0, x, low), where(value < 0, high, x)
            chord = (value - last_value) / (x - last_x)
            slope = where(chord > 0, chord, where(chord <= 0, 0.25 * slope, slope))
            step = minimum(maximum(value / slope, -longest_step), longest_step)
            error = maximum(abs(step), abs(value))
            # The secant's next error is about the product of its last two.
            settled = ((error * last_error < tolerance) & (error < 3e4 * tolerance)) | (error < tolerance)
            trusted = (x - step > low) & (x - step < high)
            if iteration > _PATIENCE and iteration % 2:
                trusted = trusted & ~(high - low < math.inf)
            trial = minimum(maximum(where(settled | trusted, x - step, 0.5 * (low + high)), least), most)
            last_x, last_value, last_error = x, value, error
            x = where(moving, where(abs(value) < math.inf, trial, math.nan), x)
            moving = moving & ~settled & (abs(x - last_x) > 0) & (high - low > 0.01 * tolerance)
        return where(moving, math.nan, x)

    return solve
