"""Integrates the drain's equations from the start of the pipe, by Taylor series.

    dV/dX = z        dz/dX = momentum · 2 V z + k V²        k = zeta · A

`momentum` is 1 for the method `full` and 0 for `friction`. From the outlet the problem is
ill-conditioned on long pipes. From the start, with V, z ≥ 0, every Taylor coefficient is positive:
nothing cancels, and the last coefficients bound the error of a step.
"""

import math
from collections.abc import Callable

from ._compile import inline, routine
from ._elementary import OCTAVE, ONE
from ._lanes import Lanes, any_lane, bit_pattern, from_bit_pattern, like, maximum, minimum, new_series, where

ORDER, TOLERANCE = 18, 2.0**-42
_MOST_STEPS = 1000
_OVERSHOT = 2.0  # a shot whose head gets this high is heading for the solution's pole


@inline
def _expand(v: list[Lanes], order: int, momentum: float, k: Lanes) -> None:
    """Given v[0] = V and v[1] = z, fill in the series of V. The equation is V'' = momentum (V²)' + k V²."""
    square = v[0] * v[0]
    for n in range(1, order):
        friction = k * square
        square = v[n // 2] * v[n // 2] * 0.5 if n % 2 == 0 else v[n // 2] * v[n // 2 + 1]
        for j in range(n // 2 - 1, -1, -1):
            square += v[j] * v[n - j]
        square += square
        v[n + 1] = square * (momentum * (1 / (n + 1))) + friction * (1 / (n * (n + 1)))


@inline
def _expand_change(dv: list[Lanes], v: list[Lanes], order: int, momentum: float, k: Lanes) -> None:
    """The same for a small change dv of the solution, in which V² becomes 2 V dv."""
    product = v[0] * dv[0]
    for n in range(1, order):
        friction = k * product
        product = v[n] * dv[0]
        for j in range(1, n + 1):
            product += v[n - j] * dv[j]
        dv[n + 1] = product * (momentum * (2 / (n + 1))) + friction * (2 / (n * (n + 1)))


@inline
def _evaluate(v: list[Lanes], order: int, h: Lanes) -> tuple[Lanes, Lanes]:
    """A series and its derivative at h."""
    value, slope = v[order] * h + v[order - 1], v[order]
    for n in range(order - 2, -1, -1):
        slope = slope * h + value
        value = value * h + v[n]
    return value, slope


@inline
def _safe_step(v: list[Lanes], order: int, tolerance: float) -> Lanes:
    """The longest step at which each of the last terms of z is below `tolerance` of a first term.

    Three are needed since, from rest, only every third coefficient is non-zero. Bit patterns stand
    in for logarithms.
    """
    allowed = OCTAVE * math.log2(tolerance / order)
    head, slope = bit_pattern(v[1]) + allowed, bit_pattern(v[2]) + allowed
    log_step = like(head, 50 * OCTAVE)
    for n in range(order - 2, order + 1):
        term = bit_pattern(v[n])
        log_step = minimum(log_step, maximum((head - term) * (1 / (n - 1)), (slope - term) * (1 / (n - 2))))
    return from_bit_pattern(ONE + log_step)


Shot = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]


def shooter(order: int, change_order: int, tolerance: float) -> Callable[..., Shot]:
    """A routine that carries V, z and a small change (dV, dz) of them over `distance`.

    It also returns the distance left, which is zero unless the head overshot.
    """

    def shoot(momentum: float, k: Lanes, distance: Lanes, V: Lanes, z: Lanes, dV: Lanes, dz: Lanes) -> Shot:
        v, dv = new_series(k), new_series(k)
        for _ in range(_MOST_STEPS):
            going = (distance > 0) & (z < _OVERSHOT)
            if not any_lane(going):
                break
            v[0], v[1] = V, z
            _expand(v, order, momentum, k)
            h = minimum(_safe_step(v, order, tolerance), distance)
            V_next, z_next = _evaluate(v, order, h)
            V, z = where(going, V_next, V), where(going, z_next, z)
            distance = where(going, distance - h, distance)
            if change_order:
                dv[0], dv[1] = dV, dz
                _expand_change(dv, v, change_order, momentum, k)
                dV_next, dz_next = _evaluate(dv, change_order, h)
                dV, dz = where(going, dV_next, dV), where(going, dz_next, dz)
        return V, z, dV, dz, distance

    shoot.__qualname__ = f"shoot_{order}_{change_order}"
    return routine(shoot)


@routine
def reach_outlet(momentum: float, k: Lanes, V: Lanes, z: Lanes) -> tuple[Lanes, Lanes]:
    """The distance at which a head z < 1 has grown to 1, and V there. NaN for other z."""
    v = new_series(k)
    distance = h = like(z, 0.0)
    going = z < 1
    for _ in range(_MOST_STEPS):
        v[0], v[1] = V, z
        _expand(v, ORDER, momentum, k)
        h = _safe_step(v, ORDER, TOLERANCE)
        V_next, z_next = _evaluate(v, ORDER, h)
        going = going & (z_next < 1)
        if not any_lane(going):
            break
        V, z = where(going, V_next, V), where(going, z_next, z)
        distance = where(going, distance + h, distance)

    # The last step passes z = 1. Its polynomial is convex, and no one term can exceed the gap, so
    # Newton's method starts close above the crossing and cannot fail.
    gap = 1 - z
    rise = new_series(k)
    rise[0] = -gap
    for n in range(1, ORDER):
        rise[n] = (n + 1) * v[n + 1]
    for n in range(1, 4):
        log_bound = (bit_pattern(gap) - bit_pattern(rise[n])) * (1 / n)
        h = minimum(h, from_bit_pattern(ONE + minimum(log_bound, 50 * OCTAVE)))
    moving = (gap > 0) & ~going
    h = where(moving, h, math.nan)
    for _ in range(50):
        value, slope = _evaluate(rise, ORDER - 1, h)
        step = value / slope
        h = where(moving, h - step, h)
        moving = moving & (abs(step) > 1e-8 * h)
        if not any_lane(moving):
            break
    h = where(moving, math.nan, h)
    return distance + h, _evaluate(v, ORDER, h)[0]
