"""Integrates a reach under pressure by Taylor series, up to the place where something happens.

With h the distance marched, and σ = 1 downstream and −1 upstream:

    z = σ Φ dQ/dh          d²Q/dh² = (a Q² − j) / Φ + σ b Q dQ/dh

A stop is a function of a point that is negative until the march is to end. It comes with its slope by h.
"""

import math
from collections.abc import Callable

from ...numerics.elementary import OCTAVE, ONE
from ...numerics.rising import crossing
from ...simd.compile import inline, routine, unrolled
from ...simd.lanes import Lanes, any_lane, bit_pattern, from_bit_pattern, like, maximum, minimum, where
from .reach import Point, Reach, either, energy_slope

Series = tuple[Lanes, ...]
Stop = tuple[Lanes, Lanes]
DOWNSTREAM, UPSTREAM = 1.0, -1.0
_ORDER = 16
_LOG_TOLERANCE = OCTAVE * math.log2(2.0**-38 / _ORDER)
LONGEST_STEP = 40 * OCTAVE
_MOST_STEPS = 2000


@unrolled
def _expand(order: int, friction: Lanes, momentum: Lanes, q0: Lanes, q1: Lanes, q2: Lanes) -> Series:
    """The Taylor coefficients of Q from its first three, where Q'' = friction Q² + momentum Q Q' + const."""
    q = [q0, q1, q2]
    half_square = q0 * q1  # coefficient n of Q²/2
    for n in range(2, order):
        by_friction = friction * half_square
        half_square = q[n // 2] * q[n // 2 + 1] if n % 2 else 0.5 * q[n // 2] * q[n // 2]
        for k in reversed(range(n // 2)):
            half_square += q[k] * q[n - k]
        q.append((by_friction * (2 / n) + momentum * half_square) * (1 / (n + 1)))
    return tuple(q)


@unrolled
def _changes(q: Series, h: Lanes) -> tuple[Lanes, Lanes]:
    """How much Q and dQ/dh grow over h."""
    value, slope = q[-1] * h + q[-2], q[-1]
    for coefficient in reversed(q[2:-2]):
        slope = slope * h + value
        value = value * h + coefficient
    return (value * h + q[1]) * h, (slope * h + 2 * value) * h


@inline
def _series(reach: Reach, point: Point, direction: float) -> Series:
    per_resistance = 1 / reach.resistance
    return _expand(
        _ORDER,
        reach.friction * per_resistance,
        direction * reach.momentum,
        reach.transit + point.collected,
        direction * point.head * per_resistance,
        0.5 * (energy_slope(reach, point) - reach.water_table_slope) * per_resistance,
    )


@inline
def _safe_step(q: Series) -> Lanes:
    """The longest step at which z's last three terms are negligible. Bit patterns serve as logarithms."""
    head, slope = bit_pattern(abs(q[1])) + _LOG_TOLERANCE, bit_pattern(abs(q[2])) + _LOG_TOLERANCE
    log_step = like(head, LONGEST_STEP)
    for n, coefficient in ((_ORDER - 2, q[-3]), (_ORDER - 1, q[-2]), (_ORDER, q[-1])):
        term = bit_pattern(abs(coefficient))
        log_step = minimum(log_step, maximum((head - term) * (1 / (n - 1)), (slope - term) * (1 / (n - 2))))
    return from_bit_pattern(ONE + log_step)


@inline
def _advance(reach: Reach, point: Point, q: Series, h: Lanes, direction: float) -> Point:
    inflow, steepening = _changes(q, h)
    rise = direction * reach.resistance * steepening
    return Point(point.s - direction * h, point.collected + inflow, point.head + rise, point.lost - rise)


def marcher(
    direction: float, stop: Callable[[Reach, Point], Stop], guess: Callable[[Reach, Point, Series], Lanes]
) -> Callable[[Reach, Point, Lanes], Point]:
    """A routine that goes from a point until `stop`, or for `distance`. `guess` is of how far the stop is."""

    @inline
    def stop_after(h: Lanes, step: tuple[Reach, Point, Series]) -> Stop:
        reach, point, q = step
        return stop(reach, _advance(reach, point, q, h, direction))

    find_stop = crossing(stop_after)

    @routine
    def march(reach: Reach, point: Point, distance: Lanes) -> Point:
        marching = going = (distance > 0) & (stop(reach, point)[0] < 0)
        if not any_lane(going):
            return point
        steps = 0
        while True:  # each lane waits before its last step, so all take that one together
            q = _series(reach, point, direction)
            h = minimum(_safe_step(q), distance)
            ahead = _advance(reach, point, q, h, direction)
            stopped = ~(stop(reach, ahead)[0] < 0)
            going = going & ~stopped & (h < distance)
            steps += 1
            if not any_lane(going) or steps == _MOST_STEPS:
                break
            point, distance = either(going, ahead, point), where(going, distance - h, distance)
        first = where(marching & stopped, minimum(h, guess(reach, point, q)), 0.0)
        h = where(stopped, find_stop(first, h, (reach, point, q)), where(going, math.nan, h))
        return either(marching, _advance(reach, point, q, h, direction), point)

    return march
