"""The flow in a sloping drain of one size, and the profiles of any reach."""

import math

from ...numerics.rough import rough_log2
from ...simd.compile import inline, routine
from ...simd.kernel import kernel
from ...simd.lanes import Lanes, Mask, any_lane, like, maximum, minimum, where
from ...status import BACKFLOW, OK
from .anchor import Solution, solve
from .marching import downstream_by, past_turn, to_free, to_outlet, to_peak_downstream, to_peak_upstream
from .reach import Point, Reach, either, energy_slope, free_point, has_nan, placed, pressure, water_table

_NEGLIGIBLE = 1e-9  # as a share of a head, a slope or a length: the solver's own error is less
# The first two are Q at the outlet and z at the start.
ENDS = ("outflow", "first_head", "head_min", "pressure_max", "length_pressurised")
ANCHOR = ("anchor_s", "anchor_collected", "anchor_head", "anchor_middle")  # what profiles start from
Ends = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]
Anchor = tuple[Lanes, Lanes, Lanes, Lanes]


@inline
def _runs_free(reach: Reach, point: Point) -> Mask:
    unpressed = pressure(reach, point) < _NEGLIGIBLE * point.head
    return unpressed & (reach.slope > 0) & (energy_slope(reach, point) < reach.slope * (1 + _NEGLIGIBLE))


@inline
def head_at_start(reach: Reach, end: Point) -> Lanes:
    """z at the start, from the place where the march upstream ended."""
    highest = water_table(reach, reach.length)
    return where(_runs_free(reach, end) | ((reach.slope > 0) & (end.head > highest)), highest, end.head)


@routine
def ends_of(reach: Reach, solution: Solution, failed: Mask) -> Ends:
    """The quantities of `ENDS`; NaN where it has `failed`."""
    flow, far = solution.flow, like(reach.length, math.inf)
    below = pressure(reach, to_peak_downstream(reach, flow.anchor, far))
    above = pressure(reach, to_peak_upstream(reach, flow.turn, far))
    pressurised = minimum(flow.end.s - flow.free_below_turn, reach.length)
    sucked = reach.outlet_head < 0  # only a horizontal pipe can be, and its anchor is its start
    if any_lane(sucked):
        start = Point(like(far, 0.0), flow.anchor.collected, flow.anchor.head, pressure(reach, flow.anchor))
        pressurised = where(sucked, 0 - to_outlet(reach, start, far).s, pressurised)
    peak = where((pressurised > 0) | sucked, maximum(below, above), 0.0)
    head_start, blank = head_at_start(reach, flow.end), where(failed, math.nan, 0.0)
    return (
        blank + reach.transit + flow.collected,
        blank + head_start,
        blank + minimum(solution.least_head, head_start),
        blank + maximum(peak, reach.outlet_head),
        blank + pressurised,
    )


@inline
def anchor_of(solution: Solution, failed: Mask) -> Anchor:
    anchor = solution.flow.anchor
    return where(failed, math.nan, anchor.s), anchor.collected, anchor.head, solution.flow.middle


@routine
def _flow_at(reach: Reach, anchor: Point, middle: Lanes, s: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Q, z and p at `s` upstream of the reach's outlet."""
    above = placed(anchor, anchor.s + middle)
    above, _ = past_turn(reach, above, s - above.s)
    above = to_free(reach, above, s - above.s)
    point = either(s < anchor.s, downstream_by(reach, anchor, anchor.s - s), above)
    beyond = s > point.s + _NEGLIGIBLE * reach.length
    collected = where(beyond, free_point(reach, reach.length - s).collected, maximum(point.collected, 0.0))
    table = water_table(reach, s)
    free = _runs_free(reach, point) | ((reach.slope > 0) & (point.head > table))
    head = where(s <= 0, reach.head_end, where(free, table, point.head))
    blank = where(anchor.s + s < math.inf, 0.0, math.nan)
    discharge = reach.transit + where(s >= reach.length, 0.0, collected)
    return blank + discharge, blank + head, blank + where(s <= 0, reach.outlet_head, table - head)


@kernel("effort")
def overload(
    length: Lanes,
    head_end: Lanes,
    outlet_head: Lanes,
    transit: Lanes,
    slope: Lanes,
    table_slope: Lanes,
    resistance: Lanes,
    friction: Lanes,
) -> tuple[Lanes, int]:
    """Grows as the Taylor steps do: with the head that the free pipe's flow would lose. 0 if it runs free."""
    loss = friction * (transit + head_end * length / resistance) ** 2
    parallel = slope == table_slope
    grade = where(loss > table_slope, 8 + 3 * rough_log2(1 + 4 * loss * length / head_end), 4.0)
    grade = where((loss < slope) & (outlet_head <= 0), 0.0, minimum(grade, 63.0))
    return where(parallel | (grade <= 0), grade, 64 + grade), OK


@kernel(*ENDS, *ANCHOR, cost=700, width=16, effort=overload)
def one_size(
    length: Lanes,
    head_end: Lanes,
    outlet_head: Lanes,
    transit: Lanes,
    slope: Lanes,
    table_slope: Lanes,
    resistance: Lanes,
    friction: Lanes,
    momentum: Lanes,
) -> tuple[Lanes, ...]:
    reach = Reach(length, head_end, outlet_head, transit, slope, table_slope, resistance, friction, momentum)
    solution = solve(reach)
    failed = solution.backflow | has_nan(reach)
    ends, anchor = ends_of(reach, solution, failed), anchor_of(solution, failed)
    return *ends, *anchor, where(solution.backflow, BACKFLOW, OK)


@kernel("discharge", "head", "pressure", cost=150, width=16)
def profile(
    x: Lanes,
    length: Lanes,
    head_end: Lanes,
    outlet_head: Lanes,
    transit: Lanes,
    slope: Lanes,
    table_slope: Lanes,
    resistance: Lanes,
    friction: Lanes,
    momentum: Lanes,
    anchor_s: Lanes,
    anchor_collected: Lanes,
    anchor_head: Lanes,
    anchor_middle: Lanes,
) -> tuple[Lanes, Lanes, Lanes, int]:
    reach = Reach(length, head_end, outlet_head, transit, slope, table_slope, resistance, friction, momentum)
    anchor = Point(anchor_s, anchor_collected, anchor_head, head_end - anchor_head)
    return *_flow_at(reach, anchor, anchor_middle, (1 - x) * length), OK
