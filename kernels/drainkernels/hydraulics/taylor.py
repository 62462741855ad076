"""Integrates the drain's equations from the start of the pipe, by Taylor series.

    dV/dX = z        dz/dX = momentum · 2 V z + k V²        k = zeta · A

`momentum` is 1 for the method `full` and 0 for `friction`. From the outlet the problem is
ill-conditioned on long pipes. From the start, with V, z ≥ 0, every Taylor coefficient is positive:
nothing cancels, and the last coefficients bound the error of a step.
"""

import math
from collections.abc import Callable

from ..numerics.elementary import OCTAVE, ONE
from ..simd.compile import inline, routine, unrolled
from ..simd.lanes import Lanes, any_lane, bit_pattern, from_bit_pattern, like, maximum, minimum, where

ORDER, TOLERANCE = 18, 2.0**-42
_MOST_STEPS = 1000
_OVERSHOT = 2.0  # a shot whose head gets this high is heading for the solution's pole


Series = tuple[Lanes, ...]


@unrolled
def _expand(order: int, momentum: Lanes, k: Lanes, V: Lanes, z: Lanes) -> Series:
    """The Taylor coefficients of V, from V'' = momentum · (V²)' + k V²."""
    v = [V, z]
    half_square = 0.5 * V * V  # coefficient n of V²/2
    for n in range(1, order):
        friction = k * half_square
        half_square = v[n // 2] * v[n // 2 + 1] if n % 2 else 0.5 * v[n // 2] * v[n // 2]
        for j in reversed(range(n // 2)):  # the newest coefficient last: it is ready last
            half_square += v[j] * v[n - j]
        v.append(friction * (2 / (n * (n + 1))) + half_square * (momentum * (2 / (n + 1))))
    return tuple(v)


@unrolled
def _expand_change(order: int, momentum: Lanes, k: Lanes, v: Series, dV: Lanes, dz: Lanes) -> Series:
    """The same for a small change dv of the solution, in which V²/2 becomes V dv."""
    dv = [dV, dz]
    product = v[0] * dV
    for n in range(1, order):
        friction = k * product
        product = v[n] * dV
        for j in range(1, n + 1):
            product += v[n - j] * dv[j]
        dv.append(friction * (2 / (n * (n + 1))) + product * (momentum * (2 / (n + 1))))
    return tuple(dv)


@unrolled
def _evaluate(v: Series, h: Lanes) -> tuple[Lanes, Lanes]:
    """A series and its derivative at h."""
    value, slope = v[-1] * h + v[-2], v[-1]
    for coefficient in reversed(v[:-2]):
        slope = slope * h + value
        value = value * h + coefficient
    return value, slope


@unrolled
def _head_above_one(v: Series) -> Series:
    """The series of z − 1."""
    return (v[1] - 1, *(n * v[n] for n in range(2, len(v))))


@inline
def _safe_step(v: Series, tolerance: float) -> Lanes:
    """The longest step at which each of the last terms of z is below `tolerance` of a first term.

    Three are needed since, from rest, only every third coefficient is non-zero. Bit patterns stand
    in for logarithms.
    """
    order = len(v) - 1
    allowed = OCTAVE * math.log2(tolerance / order)
    head, slope = bit_pattern(v[1]) + allowed, bit_pattern(v[2]) + allowed
    log_step = like(head, 50 * OCTAVE)
    for n, coefficient in ((order - 2, v[-3]), (order - 1, v[-2]), (order, v[-1])):
        term = bit_pattern(coefficient)
        log_step = minimum(log_step, maximum((head - term) * (1 / (n - 1)), (slope - term) * (1 / (n - 2))))
    return from_bit_pattern(ONE + log_step)


Shot = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]


def shooter(order: int, change_order: int, tolerance: float) -> Callable[..., Shot]:
    """A routine that carries V, z and a small change (dV, dz) of them over `distance`.

    It also returns the distance left, which is zero unless the head overshot.
    """

    def shoot(momentum: Lanes, k: Lanes, distance: Lanes, V: Lanes, z: Lanes, dV: Lanes, dz: Lanes) -> Shot:
        for _ in range(_MOST_STEPS):
            going = (distance > 0) & (z < _OVERSHOT)
            if not any_lane(going):
                break
            v = _expand(order, momentum, k, V, z)
            h = minimum(_safe_step(v, tolerance), distance)
            V_next, z_next = _evaluate(v, h)
            V, z = where(going, V_next, V), where(going, z_next, z)
            distance = where(going, distance - h, distance)
            if change_order:
                dv = _expand_change(change_order, momentum, k, v, dV, dz)
                dV_next, dz_next = _evaluate(dv, h)
                dV, dz = where(going, dV_next, dV), where(going, dz_next, dz)
        return V, z, dV, dz, distance

    return routine(shoot)


@routine
def reach_outlet(momentum: Lanes, k: Lanes, V: Lanes, z: Lanes) -> tuple[Lanes, Lanes]:
    """The distance at which a head z < 1 has grown to 1, and V there. NaN for other z."""
    distance, going, steps = like(z, 0.0), z < 1, 0
    while True:
        v = _expand(ORDER, momentum, k, V, z)
        h = _safe_step(v, TOLERANCE)
        V_next, z_next = _evaluate(v, h)
        going = going & (z_next < 1)
        steps += 1
        if not any_lane(going) or steps == _MOST_STEPS:
            break
        V, z = where(going, V_next, V), where(going, z_next, z)
        distance = where(going, distance + h, distance)

    # The last step passes z = 1. Its polynomial is convex, and no one term can exceed the gap, so
    # Newton's method starts close above the crossing and cannot fail.
    gap, rise = 1 - z, _head_above_one(v)
    for n, coefficient in ((1, rise[1]), (2, rise[2]), (3, rise[3])):
        log_bound = (bit_pattern(gap) - bit_pattern(coefficient)) * (1 / n)
        h = minimum(h, from_bit_pattern(ONE + minimum(log_bound, 50 * OCTAVE)))
    moving = (gap > 0) & ~going
    h = where(moving, h, math.nan)
    for _ in range(50):
        value, slope = _evaluate(rise, h)
        step = value / slope
        h = where(moving, h - step, h)
        moving = moving & (abs(step) > 1e-8 * h)
        if not any_lane(moving):
            break
    h = where(moving, math.nan, h)
    return distance + h, _evaluate(v, h)[0]
