"""How far a sloping drain is from a margin of 1, without solving for its flow.

At margin 1 the least head is known: it is q_m E Φ. So the anchor is known too, and one march each way
gives the longest pipe in which friction leaves that head. A `surplus` is positive where it does. The
head must also be there to begin with, at the outlet and at the start: `limits` sees to that.
"""

import math

from ...numerics.elementary import log
from ...simd.compile import inline
from ...simd.kernel import kernel
from ...simd.lanes import Lanes, like, maximum, minimum, where
from ...status import OK
from ..design import MET
from .marching import (
    downstream_by,
    past_turn,
    to_dip,
    to_free,
    to_free_from_start,
    to_free_or_no_head,
    to_outlet,
    to_outlet_or_no_head,
)
from .reach import (
    Point,
    Reach,
    collected_at,
    energy_slope,
    free_length,
    free_run,
    placed,
    pressure,
    resized,
    run_free,
    shallowing,
    water_table,
)

_AMPLE = 1.0  # the surplus of a reach that has no least head of its own


@inline
def _anchor(reach: Reach, head: Lanes) -> Point:
    """Where S = j under this head, or the start. With no head to spare, none may be lost."""
    lost = where(reach.head_end - head > MET * head, reach.head_end - head, 0.0)
    collected = collected_at(reach, reach.water_table_slope, head)
    return Point(like(head, 0.0), collected, head, lost)


@inline
def _anchor_from_outlet(reach: Reach, head: Lanes) -> Point:
    anchor = _anchor(reach, head)
    return placed(anchor, -to_outlet(reach, anchor, like(head, math.inf)).s)


@inline
def _free_rest(reach: Reach, point: Point) -> Lanes:
    """The length of free pipe upstream of a point that collects its flow."""
    return free_run(reach, point.collected, point.head, -shallowing(reach))


@kernel("longest", cost=200, width=16)
def longest(
    head_required: Lanes,
    head_end: Lanes,
    outlet_head: Lanes,
    transit: Lanes,
    slope: Lanes,
    table_slope: Lanes,
    resistance: Lanes,
    friction: Lanes,
    momentum: Lanes,
) -> tuple[Lanes, int]:
    """The greatest length of one size, in m, in which the head under pressure is `head_required` or more."""
    metre, far = like(slope, 1.0), like(slope, math.inf)  # a reach's length only scales the stops here
    reach = Reach(metre, head_end, outlet_head, transit, slope, table_slope, resistance, friction, momentum)
    end = to_free(reach, _anchor_from_outlet(reach, minimum(head_required, head_end)), far)
    return end.s + _free_rest(reach, end), OK


@inline
def _lower_surplus(lower: Reach, upper: Reach, upper_length: Lanes, head: Lanes) -> Lanes:
    """With the least head in the lower size: march up through the joint, and compare the length."""
    joint, far = lower.length - upper_length, like(head, math.inf)
    anchor = _anchor_from_outlet(lower, head)
    point = to_free(lower, downstream_by(lower, anchor, anchor.s - joint), joint - anchor.s)
    point = run_free(lower, point, maximum(minimum(joint - point.s, _free_rest(lower, point)), 0.0))
    end = to_free_or_no_head(upper, past_turn(upper, point, far)[0], far)
    surplus = log((end.s + free_length(upper, end.collected)) / lower.length)
    return where(end.head < 1e-3 * head, _AMPLE, minimum(surplus, _AMPLE))


@inline
def _onward_surplus(lower: Reach, joint: Point, distance: Lanes) -> Lanes:
    """March down from the joint: the surplus is by how much the pressure outlasts the pipe."""
    end = to_outlet_or_no_head(lower, joint, distance)
    scale = water_table(lower, 0 * distance)
    rising = energy_slope(lower, end) - lower.water_table_slope
    left = end.lost / where((end.lost > 0) & (rising > 0), rising * lower.length, scale)
    surplus = where(end.head < 1e-3 * joint.head, _AMPLE, left - end.s / lower.length)
    may_dip = (shallowing(lower) < 0) & (lower.momentum > 0)
    dip = to_dip(lower, joint, where(may_dip, joint.s - end.s, 0.0))
    dips = may_dip & (dip.s < joint.s) & (dip.s > end.s + MET * joint.s) & (pressure(lower, dip) < 0)
    return where(dips, minimum(surplus, pressure(lower, dip) / scale), surplus)


@inline
def _upper_surplus(lower: Reach, upper: Reach, upper_length: Lanes, head: Lanes) -> Lanes:
    """With the least head in the upper size: the pressure must last to the joint, then to the outlet."""
    joint, far = lower.length - upper_length, like(head, math.inf)
    anchor = _anchor(upper, head)
    top = to_free_from_start(upper, anchor, far)
    to_anchor = top.s + free_length(upper, top.collected)
    anchor = placed(anchor, lower.length - to_anchor)
    joint_head = water_table(upper, joint) - minimum(lower.outlet_head, 0.0)
    spare = where(joint_head - head > MET * head, joint_head - head, 0.0)
    unpressed = to_outlet(upper, Point(anchor.s, anchor.collected, head, spare), far)
    to_joint = where(upper_length > 0, log((lower.length - unpressed.s) / upper_length), _AMPLE)

    # If the pressure is gone before the joint, go on from where it ends: the surplus then has no jump.
    onward = to_anchor < upper_length
    reached = downstream_by(upper, anchor, where(onward, anchor.s - maximum(unpressed.s, joint), 0.0))
    beyond = _onward_surplus(lower, placed(reached, joint), where(onward, joint, 0.0))
    return minimum(minimum(to_joint, _AMPLE), where(onward, beyond, _AMPLE))


@kernel("pipe_surplus", "upper_surplus", cost=500, width=16)
def two_sizes_surplus(
    head_required: Lanes,
    length: Lanes,
    head_end: Lanes,
    outlet_head: Lanes,
    transit: Lanes,
    slope: Lanes,
    table_slope: Lanes,
    resistance: Lanes,
    friction: Lanes,
    momentum: Lanes,
    upper_length: Lanes,
    upper_friction: Lanes,
    upper_momentum: Lanes,
) -> tuple[Lanes, Lanes, int]:
    """Of the whole pipe, and of its upper reach alone."""
    lower = Reach(length, head_end, outlet_head, transit, slope, table_slope, resistance, friction, momentum)
    upper = resized(lower, upper_friction, upper_momentum)
    head = minimum(head_required, head_end)
    above = _upper_surplus(lower, upper, upper_length, head)
    below = _lower_surplus(lower, upper, upper_length, head)
    return minimum(below + 0 * above, above), above, OK  # NaN if either is
