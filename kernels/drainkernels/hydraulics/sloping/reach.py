"""A reach: a length of sloping drain of one size. All values are in SI.

With s the distance upstream from the reach's outlet, i the pipe's slope, j the water table's,
H the water table and p the pressure head above the pipe's axis, and z = H − p:

    H = water_table − (i − j) s         dQ/ds = −z / Φ
    S = a Q² + b Q z                    a = λ / (2 g D Ω²),  b = 2 / (g Φ Ω²), or 0 without momentum
    dp/ds = S − i   where p > 0 or S > i;   elsewhere p = 0 and the pipe runs free

At i = j = 0 these are the equations of the 2022 paper (doi:10.32347/2524-0021.2022.41.52-58).
"""

from typing import NamedTuple

from ...simd.compile import inline
from ...simd.lanes import Lanes, Mask, maximum, sqrt, where


class Reach(NamedTuple):
    length: Lanes
    head_end: Lanes  # z at the outlet
    outlet_head: Lanes  # p at the outlet
    transit: Lanes  # Q at the start
    slope: Lanes
    water_table_slope: Lanes
    resistance: Lanes
    friction: Lanes  # a
    momentum: Lanes  # b


class Point(NamedTuple):
    """The flow at one place. `collected` and `lost` are kept apart, since they can be tiny beside Q and z."""

    s: Lanes
    collected: Lanes  # Q − transit
    head: Lanes  # z
    lost: Lanes  # head_end − z


@inline
def resized(reach: Reach, friction: Lanes, momentum: Lanes) -> Reach:
    ends = reach.length, reach.head_end, reach.outlet_head, reach.transit
    slopes = reach.slope, reach.water_table_slope
    return Reach(*ends, *slopes, reach.resistance, friction, momentum)


@inline
def has_nan(reach: Reach) -> Mask:
    """Comparisons would take such a reach for one in which nothing flows."""
    heads = reach.head_end + reach.outlet_head + reach.slope + reach.water_table_slope
    total = heads + reach.length + reach.transit + reach.resistance + reach.friction + reach.momentum
    return total != total


@inline
def either(mask: Mask, if_true: Point, if_false: Point) -> Point:
    return Point(
        where(mask, if_true.s, if_false.s),
        where(mask, if_true.collected, if_false.collected),
        where(mask, if_true.head, if_false.head),
        where(mask, if_true.lost, if_false.lost),
    )


@inline
def placed(point: Point, s: Lanes) -> Point:
    return Point(s, point.collected, point.head, point.lost)


@inline
def shallowing(reach: Reach) -> Lanes:
    """i − j: how much nearer the water table the pipe comes with each metre upstream."""
    return reach.slope - reach.water_table_slope


@inline
def water_table(reach: Reach, s: Lanes) -> Lanes:
    return reach.head_end + reach.outlet_head - shallowing(reach) * s


@inline
def pressure(reach: Reach, point: Point) -> Lanes:
    return reach.outlet_head + point.lost - shallowing(reach) * point.s


@inline
def energy_slope(reach: Reach, point: Point) -> Lanes:
    """S, the head that the full pipe loses in a metre."""
    discharge = reach.transit + point.collected
    return discharge * (reach.friction * discharge + reach.momentum * point.head)


@inline
def energy_slope_change(reach: Reach, point: Point, head_change: Lanes) -> Lanes:
    """How much S grows in a metre downstream, where z grows by `head_change`."""
    discharge = reach.transit + point.collected
    by_inflow = (2 * reach.friction * discharge + reach.momentum * point.head) * point.head / reach.resistance
    return by_inflow + reach.momentum * discharge * head_change


@inline
def collected_at(reach: Reach, level: Lanes, head: Lanes) -> Lanes:
    """Q − transit at which S = `level` under this head, or 0 if the transit flow alone exceeds it."""
    inertia = reach.momentum * head
    discharge = 2 * level / (inertia + sqrt(inertia**2 + 4 * reach.friction * level))
    return where(discharge > reach.transit, discharge - reach.transit, 0.0)


@inline
def free_point(reach: Reach, distance: Lanes) -> Point:
    """The flow at `distance` from the start, if the pipe runs free all that way."""
    s = reach.length - distance
    head = water_table(reach, s)
    collected = distance * (head - 0.5 * shallowing(reach) * distance) / reach.resistance
    return Point(s, collected, head, shallowing(reach) * s - reach.outlet_head)


@inline
def free_run(reach: Reach, collected: Lanes, head: Lanes, head_change: Lanes) -> Lanes:
    """The length of free pipe that collects this flow, from `head` on, with `head_change` in each metre."""
    area = collected * reach.resistance
    return 2 * area / (head + sqrt(maximum(head**2 + 2 * head_change * area, 0.0)))


@inline
def free_length(reach: Reach, collected: Lanes) -> Lanes:
    """The length of free pipe, from the start on, that collects this flow."""
    return free_run(reach, collected, water_table(reach, reach.length), shallowing(reach))


@inline
def run_free(reach: Reach, point: Point, h: Lanes) -> Point:
    """The flow `h` further upstream, in a free stretch."""
    rise = -shallowing(reach) * h
    inflow = h * (point.head + 0.5 * rise) / reach.resistance
    return Point(point.s + h, point.collected - inflow, point.head + rise, point.lost - rise)
