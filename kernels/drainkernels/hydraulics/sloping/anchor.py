"""Finds the flow in a reach, by marching both ways from an anchor: the least head under pressure.

Since dz/ds = j − S, an overloaded pipe has a long middle with S = j and almost no head. A march into
it loses as many digits as that head is small; a march out of it loses none. From a trial anchor, the
march downstream ends where z is the outlet's, and the march upstream where only the transit flow is
left. Together they give the length of the pipe that has this anchor, and the anchor is moved until
that is the reach's own.

The anchors lie on one path, which has a corner at the highest head that S = j can have:

    longer pipes    where S = j, or at the start if the transit flow alone makes S > j; the head falls
    shorter pipes   at the outlet, with less and less flow; or, if the pipe gets shallower upstream and
                    the corner runs free, at the end of a longer and longer free stretch
"""

import math
from typing import NamedTuple

from ...numerics.elementary import exp, expm1, log, log1p
from ...numerics.rising import crossing, secant
from ...simd.compile import inline, routine
from ...simd.lanes import Lanes, Mask, any_lane, like, maximum, minimum, nowhere, sqrt, where
from .marching import past_turn, to_free, to_outlet
from .reach import (
    Point,
    Reach,
    collected_at,
    either,
    energy_slope,
    energy_slope_change,
    free_length,
    free_point,
    placed,
    shallowing,
    water_table,
)

_STILL = 1e-5  # below this share of its scale, the head in an overloaded middle decays exponentially
_SAME_LENGTH = 1e-13
_FURTHEST_LOG_MOVE = 80.0


class Trace(NamedTuple):
    """The pipe that has a given anchor. Upstream of `end` it runs free."""

    collected: Lanes  # at the outlet
    anchor: Point
    middle: Lanes  # the length, upstream of the anchor, over which nothing changes
    turn: Point  # upstream of it, S does not rise through i
    free_below_turn: Lanes
    end: Point


class Solution(NamedTuple):
    """With `backflow`, the flow is that of the longest pipe that has none."""

    flow: Trace
    least_head: Lanes  # under pressure
    backflow: Mask


class Path(NamedTuple):
    """The anchors of a reach, by their `move` from the corner."""

    corner: Point
    corner_length: Lanes  # of the pipe that is anchored there
    longer: Mask
    on_free: Mask  # the anchor ends a free stretch
    free_from: Lanes  # the least and the greatest length of that stretch
    free_to: Lanes
    shortest: Lanes  # the length of the pipe at the path's short end
    transit_head: Lanes  # about what the transit flow alone loses; `move` is the logarithm of z plus this
    still_move: Lanes  # past this, the anchor stays and the middle grows
    decay: Lanes  # how much longer the middle gets as its head falls e times


@routine
def trace(reach: Reach, anchor: Point, middle: Lanes, on_free: Mask) -> Trace:
    outlet = to_outlet(reach, placed(anchor, like(middle, 0.0)), like(middle, math.inf))
    anchor = placed(anchor, -outlet.s)
    distance = where(on_free, 0.0, math.inf)
    turn, free = past_turn(reach, placed(anchor, anchor.s + middle), distance)
    return Trace(outlet.collected, anchor, middle, turn, free, to_free(reach, turn, distance))


@inline
def _length(reach: Reach, traced: Trace) -> Lanes:
    return traced.end.s + free_length(reach, traced.end.collected)


@inline
def _free_excess(distance: Lanes, parameters: tuple[Reach, Lanes]) -> tuple[Lanes, Lanes]:
    reach, level = parameters
    point = free_point(reach, distance)
    return energy_slope(reach, point) - level, energy_slope_change(reach, point, shallowing(reach))


_find_free_excess = crossing(_free_excess)


@routine
def _free_length_at(reach: Reach, level: Lanes, wanted: Mask) -> Lanes:
    """How far from the start S reaches `level` in a free pipe that gets shallower upstream."""
    most = free_length(reach, collected_at(reach, level, water_table(reach, reach.length)))
    most = minimum(most, reach.length)
    inside = wanted & (_free_excess(most, (reach, level))[0] > 0)
    return where(inside, _find_free_excess(where(inside, most, 0.0), most, (reach, level)), most)


@inline
def _ending_free(reach: Reach, free_to: Lanes, short_by: Lanes) -> Point:
    """The end of a free stretch `short_by` less than `free_to`.

    In a wide pipe under a submerged outlet, the head that is left to lose is far below the rounding
    of the heads, so it is counted from the place where the water table is at `head_end`.
    """
    point = free_point(reach, free_to - short_by)
    lost = shallowing(reach) * (_longest_free(reach) - free_to + short_by)
    return Point(point.s, point.collected, point.head, lost)


@inline
def _longest_free(reach: Reach) -> Lanes:
    """Further from the start, the water table is higher above the pipe than `head_end`."""
    return reach.length - reach.outlet_head / shallowing(reach)


@inline
def _corner(reach: Reach) -> tuple[Point, Mask, Lanes, Lanes]:
    """The corner, whether it ends a free stretch, and the shortest and longest that stretch can be."""
    whole = free_point(reach, reach.length)
    collected = minimum(collected_at(reach, reach.water_table_slope, reach.head_end), whole.collected)
    shallower = shallowing(reach) > 0
    all_free = shallower & (reach.outlet_head <= 0) & (energy_slope(reach, whole) <= reach.slope)
    zero = 0 * collected
    corner = Point(zero, where(all_free, whole.collected, collected), reach.head_end, zero)
    on_free = shallower & ~all_free
    if not any_lane(on_free):
        return corner, on_free, zero, zero
    free_from = _free_length_at(reach, reach.water_table_slope, on_free)
    free = _ending_free(reach, free_from, zero)
    on_free = on_free & (free.lost > 0)
    free_to = minimum(_free_length_at(reach, reach.slope, on_free), _longest_free(reach))
    return either(on_free, free, corner), on_free, free_from, free_to


@inline
def _path(reach: Reach) -> Path:
    corner, on_free, free_from, free_to = _corner(reach)
    zero = 0 * reach.length
    corner_length = _length(reach, trace(reach, corner, zero, nowhere(zero)))
    longer = reach.length * (1 - _SAME_LENGTH) > corner_length
    on_free, shortest = on_free & ~longer, zero
    if any_lane(on_free):
        last = either(on_free, _ending_free(reach, free_to, zero), corner)
        shortest = where(on_free, _length(reach, trace(reach, last, zero, on_free)), 0.0)

    # Near z = 0 the equations are linear, and z changes as exp(rate · h): rate² ∓ b Q rate = 2 a Q / Φ.
    discharge = maximum(reach.transit, sqrt(reach.water_table_slope / reach.friction))
    inertia, spring = 0.5 * reach.momentum * discharge, 2 * reach.friction * discharge / reach.resistance
    rate = inertia + sqrt(inertia**2 + spring)
    excess = reach.friction * reach.transit**2 - reach.water_table_slope * (1 + 1e-12)
    transit_head = maximum(excess, 0.0) * reach.length / (1 + rate * reach.length)
    still_head = _STILL * minimum(water_table(reach, zero), discharge * reach.resistance * spring / rate)
    has_middle = excess < 0
    return Path(
        corner,
        corner_length,
        longer,
        on_free,
        free_from,
        free_to,
        shortest,
        transit_head,
        where(has_middle, maximum(log(corner.head / still_head), 0.0), math.inf),
        where(has_middle, 1 / rate + rate / spring, 0.0),
    )


@routine
def _trace_moved(reach: Reach, path: Path, move: Lanes) -> Trace:
    corner = path.corner
    fall = minimum(move, path.still_move)
    drop = -(corner.head + path.transit_head) * expm1(-fall)
    head = where(path.transit_head > 0, maximum(corner.head - drop, 0.0), corner.head * exp(-fall))
    lower = Point(corner.s, collected_at(reach, reach.water_table_slope, head), head, corner.lost + drop)
    left = 1 / (1 + move)  # the share of the way to the short end
    at_outlet = Point(corner.s, corner.collected * left, corner.head, corner.lost)
    free = _ending_free(reach, path.free_to, (path.free_to - path.free_from) * left)
    anchor = either(path.longer, lower, either(path.on_free, free, at_outlet))
    still = where(path.longer, move - fall, 0.0)
    return trace(reach, anchor, still * path.decay, path.on_free)


@inline
def _overshoot(log_move: Lanes, parameters: tuple[Reach, Path]) -> Lanes:
    """ln of how far the length has come from the corner's, over how far it should.

    Towards the short end it is over the same ratio of what is left. Both make it nearly a straight line.
    """
    reach, path = parameters
    length = _length(reach, _trace_moved(reach, path, exp(log_move)))
    share = (length - path.corner_length) / (reach.length - path.corner_length)
    left = where(path.longer, 1.0, (length - path.shortest) / (reach.length - path.shortest))
    ratio = maximum(share, 1e-9) / maximum(left, 1e-9)
    return where(abs(length - reach.length) < _SAME_LENGTH * reach.length, 0.0, log(ratio))


_find_log_move = secant(_overshoot, longest_step=3.0, tolerance=2e-11)


@inline
def _guess_move(reach: Reach, path: Path) -> Lanes:
    """For a longer pipe: from the first terms of z's series, or from the decay in its middle."""
    corner, extra = path.corner, reach.length - path.corner_length
    rising = maximum(energy_slope(reach, corner) - reach.water_table_slope, 0.0)
    bending = 0.5 * energy_slope_change(reach, corner, rising)
    twisting = reach.friction * (corner.head / reach.resistance) ** 2 * (1 / 3)
    loss = extra * (rising + extra * (bending + extra * twisting))
    by_decay = where(path.decay > 0, extra / path.decay - 1, 0.0)
    damping = where(corner.collected > 0, 0.35, 0.9)  # a fit: the series overrates the loss as z falls
    longer = maximum(damping * log1p(loss / (damping * (corner.head + path.transit_head))), by_decay)
    return where(
        path.longer, longer, -extra / maximum(reach.length - path.shortest, _SAME_LENGTH * reach.length)
    )


@routine
def solve(reach: Reach) -> Solution:
    path = _path(reach)
    to_no_head = where(path.transit_head > 0, log(log1p(path.corner.head / path.transit_head)), math.inf)
    most = where(path.longer, to_no_head, _FURTHEST_LOG_MOVE)
    at_corner = ~path.longer & (path.corner_length <= reach.length * (1 + _SAME_LENGTH))
    guess = where(at_corner, math.nan, _guess_move(reach, path))
    slope = where(path.longer, 1 - 0.5 / (1 + guess), 1.0)
    log_move = _find_log_move(log(guess), slope, like(most, -_FURTHEST_LOG_MOVE), most, (reach, path))
    move = where(at_corner, 0.0, exp(log_move))
    traced = _trace_moved(reach, path, move)
    still = where(path.longer, maximum(move - path.still_move, 0.0), 0.0)
    backflow = path.longer & (log_move >= most) & (traced.end.s < reach.length * (1 - 1e-11))
    return Solution(traced, traced.anchor.head * exp(-still), backflow)
