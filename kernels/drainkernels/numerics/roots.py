"""Root finders on lanes.

Each builder takes a function `f(x, parameters)` and returns a compiled solver for it. A lane that
has finished is frozen while the others go on, so its answer does not depend on them.
"""

import math
from collections.abc import Callable
from typing import Any

from ..simd.compile import routine
from ..simd.lanes import Lanes, Mask, any_lane, like, maximum, minimum, nowhere, sqrt, where
from ..status import NO_SOLUTION, NOT_CONVERGED, OK

Residual = Callable[[Lanes, Any], Lanes]
_MOST_ITERATIONS = 200
_GOLDEN = (3 - math.sqrt(5)) / 2


def newton(
    value_and_slope: Callable[[Lanes, Any], tuple[Lanes, Lanes]],
) -> Callable[[Lanes, Lanes, Any], Lanes]:
    """Safeguarded Newton for the one root in (0, high) of a function that is negative below it.

    A step that leaves the bracket is replaced by bisection. Stops after a step below 1e-9 of the
    root, which leaves about its square. NaN if that is never reached.
    """

    @routine
    def solve(x: Lanes, high: Lanes, parameters: Any) -> Lanes:
        low = like(x, 0.0)
        moving = x > 0
        for _ in range(_MOST_ITERATIONS):
            value, slope = value_and_slope(x, parameters)
            low, high = where(value < 0, x, low), where(value < 0, high, x)
            step = value / slope
            settled = (abs(step) <= 1e-9 * x) & (abs(slope) < math.inf)
            inside = (x - step > low) & (x - step < high)
            bisected = where(low > 0, minimum(sqrt(low) * sqrt(high), 8 * low), high / 8)
            x = where(moving, where(settled | inside, x - step, bisected), x)
            moving = moving & ~settled
            if not any_lane(moving):
                break
        return where(moving, math.nan, x)

    return solve


def first_root(
    residual: Residual,
) -> Callable[[Lanes, Lanes, Lanes, Lanes | float, Lanes, Any], tuple[Lanes, Lanes]]:
    """The first root met on a march from `x`, where the residual is `value`, towards `stop`.

    Steps start at `step` and grow by the factor `growth`. Returns the root and a status.
    Lanes whose `x` is NaN are left out, at no cost to the others.
    """
    climb, narrow = climber(residual), narrower(residual)

    @routine
    def march(
        x: Lanes, value: Lanes, step: Lanes, growth: Lanes | float, stop: Lanes, parameters: Any
    ) -> tuple[Lanes, Lanes]:
        behind, value_behind = x, value
        ahead, value_ahead = x, value
        marching = abs(x + value) < math.inf
        crossed = peaked = nowhere(x)
        ended = crossed
        for _ in range(_MOST_ITERATIONS):
            if not any_lane(marching):
                break
            trial = where(step > 0, minimum(x + step, stop), maximum(x + step, stop))
            found = residual(where(marching, trial, math.nan), parameters)
            ahead, value_ahead = where(marching, trial, ahead), where(marching, found, value_ahead)
            crossed = crossed | (marching & (found * value <= 0))
            # Two close roots can hide between samples, under a peak that the samples straddle.
            rose = value > value_behind + 1e-9
            peaked = peaked | (marching & (value < 0) & rose & (found < value))
            ended = ended | (marching & (found * value > 0) & (abs(trial - stop) <= 0))
            marching = marching & ~(crossed | peaked | ended) & (abs(found) < math.inf)
            behind, value_behind = where(marching, x, behind), where(marching, value, value_behind)
            x, value = where(marching, trial, x), where(marching, found, value)
            step *= growth
        if any_lane(peaked):
            top, value_top = climb(behind, where(peaked, x, math.nan), value, ahead, parameters)
            ahead, value_ahead = where(peaked, top, ahead), where(peaked, value_top, value_ahead)
            x, value = where(peaked, behind, x), where(peaked, value_behind, value)
            crossed = crossed | (peaked & (value_top >= 0))
        root = narrow(where(crossed, x, math.nan), value, ahead, value_ahead, parameters)
        failure = where(~crossed & (peaked | ended), NO_SOLUTION, NOT_CONVERGED)
        return root, where(abs(root) < math.inf, OK, failure)

    return march


def climber(residual: Residual) -> Callable[[Lanes, Lanes, Lanes, Lanes, Any], tuple[Lanes, Lanes]]:
    """Golden-section search for a peak between `a` and `b`; it stops early on any value above zero."""

    @routine
    def climb(a: Lanes, best: Lanes, value: Lanes, b: Lanes, parameters: Any) -> tuple[Lanes, Lanes]:
        for _ in range(_MOST_ITERATIONS):
            # Within 1e-7 of the peak, the residual is within about 1e-14 of its top.
            climbing = (value < 0) & (abs(a - best) + abs(b - best) > 1e-7)
            # Our residuals are logarithms with slopes of a few: from this far down, zero is out of reach.
            climbing = climbing & (value > -10 * abs(b - a))
            if not any_lane(climbing):
                break
            swap: Mask = abs(a - best) > abs(b - best)
            near, far = where(swap, b, a), where(swap, a, b)
            trial = best + _GOLDEN * (far - best)
            found = residual(where(climbing, trial, math.nan), parameters)
            better = climbing & (found > value)
            a = where(better, best, where(climbing, near, a))
            b = where(better, far, where(climbing, trial, b))
            best, value = where(better, trial, best), where(better, found, value)
        return best, value

    return climb


def narrower(residual: Residual) -> Callable[[Lanes, Lanes, Lanes, Lanes, Any], Lanes]:
    """Chandrupatla's method (doi:10.1016/S0965-9978(96)00051-8) on a bracket, with a secant first step.

    The unknown is a logarithm, so tolerances are absolute: it stops when the bracket, or the next
    interpolated step, is below 2e-14.
    """

    @routine
    def narrow(a: Lanes, fa: Lanes, b: Lanes, fb: Lanes, parameters: Any) -> Lanes:
        root = like(a, math.nan)
        moving = abs(a) < math.inf
        share = minimum(maximum(fa / (fa - fb), 0.01), 0.99)
        for _ in range(_MOST_ITERATIONS):
            if not any_lane(moving):
                break
            x = a + share * (b - a)
            fx = residual(where(moving, x, math.nan), parameters)
            same_side = (fx < 0) ^ (fa >= 0)
            c, fc = where(same_side, a, b), where(same_side, fa, fb)
            b, fb = where(same_side, b, a), where(same_side, fb, fa)
            a, fa = x, fx
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            smooth = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
            interpolated = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (
                fc - fb
            )
            share = where(smooth, interpolated, 0.5)
            least = maximum(4e-16 * abs(a), 2e-14) / abs(b - a)
            settled = moving & ((least >= 0.5) | (abs(fa) <= 0) | ((share < least) & (abs(fa) < 1e-9)))
            root = where(settled, where(abs(fa) <= 0, a, a + share * (b - a)), root)
            share = minimum(maximum(share, least), 1 - least)
            moving = moving & ~settled & (abs(fx) < math.inf)
        return root

    return narrow
