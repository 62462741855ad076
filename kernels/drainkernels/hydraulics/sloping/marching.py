"""The marches along a reach under pressure, each named after the place where it stops."""

import math

from ...numerics.elementary import ONE
from ...numerics.rising import crossing
from ...simd.compile import inline, routine
from ...simd.lanes import Lanes, any_lane, bit_pattern, from_bit_pattern, like, maximum, minimum, sqrt, where
from .reach import (
    Point,
    Reach,
    either,
    energy_slope,
    energy_slope_change,
    free_run,
    pressure,
    run_free,
    shallowing,
    water_table,
)
from .series import DOWNSTREAM, LONGEST_STEP, UPSTREAM, Series, Stop, marcher

_SAME_SLOPE = 1e-12  # S and i that differ by less than this share are equal


@inline
def _first(one: Stop, other: Stop) -> Stop:
    """The stop that ends a march at whichever of two comes first."""
    return maximum(one[0], other[0]), where(other[0] > one[0], other[1], one[1])


@inline
def _outlet(reach: Reach, point: Point) -> Stop:
    """Downstream, z has grown to the outlet's."""
    return -point.lost, energy_slope(reach, point) - reach.water_table_slope


@inline
def _start(reach: Reach, point: Point) -> Stop:
    """Upstream, only the transit flow is left."""
    return -point.collected * reach.resistance, point.head


@inline
def _spare_grade(reach: Reach, point: Point) -> Stop:
    """Upstream, S has fallen to i: the pressure is at its peak."""
    slope = energy_slope(reach, point)
    change = energy_slope_change(reach, point, slope - reach.water_table_slope)
    return (reach.slope * (1 + _SAME_SLOPE) - slope) * reach.length, change * reach.length


@inline
def _free_or_start(reach: Reach, point: Point) -> Stop:
    """Upstream, the pressure is gone and the grade carries the flow; or the pipe starts."""
    spare = reach.slope * (1 + _SAME_SLOPE) - energy_slope(reach, point)
    suction = -pressure(reach, point)
    free = where(spare < 0, minimum(suction, spare * reach.length), suction)
    return _first((free, where(spare > 0, spare, math.nan)), _start(reach, point))


@inline
def _free_start_or_no_head(reach: Reach, point: Point) -> Stop:
    """For a march upstream on which z may fall."""
    return _first(_free_or_start(reach, point), (-point.head, _outlet(reach, point)[1]))


@inline
def _free_from_start(reach: Reach, point: Point) -> Stop:
    """Upstream, z is that of a free pipe with this flow. Unlike p = 0, this needs no position."""
    free_squared = water_table(reach, reach.length) ** 2 + (
        2 * shallowing(reach) * reach.resistance * point.collected
    )
    change = 2 * point.head * (reach.slope - energy_slope(reach, point))
    return _first((point.head**2 - free_squared, change), _start(reach, point))


@inline
def _outlet_or_no_head(reach: Reach, point: Point) -> Stop:
    """For a march downstream on which z may fall first."""
    over, rising = _outlet(reach, point)
    risen = minimum(over, rising * reach.length), where(rising > 0, rising, math.nan)
    return _first(risen, (-point.head, -rising))


@inline
def _peak_or_start(reach: Reach, point: Point) -> Stop:
    return _first(_spare_grade(reach, point), _start(reach, point))


@inline
def _peak_or_outlet(reach: Reach, point: Point) -> Stop:
    """Downstream, S has grown to i, or z to the outlet's."""
    spare, change = _spare_grade(reach, point)
    return _first((2 * _SAME_SLOPE * reach.slope * reach.length - spare, change), _outlet(reach, point))


@inline
def _distance_to_outlet(reach: Reach, point: Point, q: Series) -> Lanes:
    """Downstream every term of z is positive, so the stop is near where one alone would reach it."""
    gap = bit_pattern(point.lost / reach.resistance)
    log_distance = like(gap, LONGEST_STEP)
    for n, coefficient in ((1, 2 * q[2]), (2, 3 * q[3]), (3, 4 * q[4])):
        log_distance = minimum(log_distance, (gap - bit_pattern(abs(coefficient))) * (1 / n))
    return from_bit_pattern(ONE + log_distance)


@inline
def _distance_to_start(reach: Reach, point: Point, _q: Series) -> Lanes:
    return point.collected * reach.resistance / point.head


@inline
def _no_guess(_reach: Reach, point: Point, _q: Series) -> Lanes:
    return like(point.s, math.inf)


@inline
def _distance_to_free(reach: Reach, point: Point, q: Series) -> Lanes:
    """Where the parabola of p reaches 0, or the flow runs out."""
    falling = reach.slope - energy_slope(reach, point)
    bending = -3 * reach.resistance * q[3]
    free = (sqrt(falling**2 + 4 * bending * pressure(reach, point)) - falling) / (2 * bending)
    return minimum(_distance_to_start(reach, point, q), where(free > 0, free, math.nan))


to_outlet = marcher(DOWNSTREAM, _outlet, _distance_to_outlet)
to_peak_downstream = marcher(DOWNSTREAM, _peak_or_outlet, _distance_to_outlet)
to_peak_upstream = marcher(UPSTREAM, _peak_or_start, _distance_to_free)
to_free = marcher(UPSTREAM, _free_or_start, _distance_to_free)
to_free_from_start = marcher(UPSTREAM, _free_from_start, _distance_to_start)
to_free_or_no_head = marcher(UPSTREAM, _free_start_or_no_head, _distance_to_free)
to_outlet_or_no_head = marcher(DOWNSTREAM, _outlet_or_no_head, _no_guess)


@inline
def downstream_by(reach: Reach, point: Point, distance: Lanes) -> Point:
    """Go this far from a point where z does not fall, whatever the outlet's head."""
    endless = Point(point.s, point.collected, point.head, like(distance, math.inf))
    end = to_outlet(reach, endless, distance)
    return Point(end.s, end.collected, end.head, reach.head_end - end.head)


# S nearly always falls upstream, with the flow. Under a water table steeper than the pipe, though, its
# momentum term can grow with z for a while, and a pipe with grade to spare can fill again further up.


@inline
def _turn(reach: Reach, point: Point) -> Lanes:
    """Not negative once S is past i, or can no longer rise towards it, or the pipe starts."""
    past = energy_slope(reach, point) - reach.slope * (1 + 1e3 * _SAME_SLOPE)
    return maximum(maximum(past, energy_slope_change(reach, point, shallowing(reach))), -point.collected)


@inline
def _turn_or_free(reach: Reach, point: Point) -> Stop:
    return maximum(_turn(reach, point), -pressure(reach, point)), like(point.s, math.nan)


@inline
def _turn_when_free(h: Lanes, step: tuple[Reach, Point]) -> Stop:
    reach, point = step
    return _turn(reach, run_free(reach, point, h)), like(h, math.nan)


@inline
def _dip(reach: Reach, point: Point) -> Stop:
    """Downstream, S has fallen through i: the pressure is at its least."""
    slope = energy_slope(reach, point)
    falling = -energy_slope_change(reach, point, slope - reach.water_table_slope)
    return minimum(reach.slope - slope, falling * reach.length), where(falling > 0, falling, math.nan)


to_dip = marcher(DOWNSTREAM, _dip, _no_guess)
_to_turn = marcher(UPSTREAM, _turn_or_free, _distance_to_free)
_find_free_turn = crossing(_turn_when_free)


@routine
def past_turn(reach: Reach, point: Point, distance: Lanes) -> tuple[Point, Lanes]:
    """Go upstream until S can no longer rise through i. Also gives the length that ran free on the way."""
    # S rises only while z is below this head.
    highest = -0.5 * shallowing(reach) * reach.resistance * reach.momentum / reach.friction
    within_reach = energy_slope(reach, Point(point.s, point.collected, highest, point.lost)) > reach.slope
    rising = within_reach & (_turn(reach, point) < 0) & (distance > 0)
    if not any_lane(rising):
        return point, like(distance, 0.0)
    reached = _to_turn(reach, point, where(rising, distance, 0.0))
    free = rising & (pressure(reach, reached) < 1e-11 * reached.head) & (_turn(reach, reached) < 0)
    rest = free_run(reach, reached.collected, reached.head, -shallowing(reach))
    rest = where(free, maximum(minimum(rest, distance - (reached.s - point.s)), 0.0), 0.0)
    run = _find_free_turn(rest, rest, (reach, reached))
    return either(free, run_free(reach, reached, run), reached), run
