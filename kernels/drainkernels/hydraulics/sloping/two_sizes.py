"""The flow in a sloping drain of two sizes.

It is two reaches. The upper one's discharge is the lower one's transit flow, and the head at the joint
is moved until the lower one starts with the head that the upper one ends with.
"""

from typing import NamedTuple

from ...numerics.rising import secant
from ...numerics.rough import rough_log2
from ...simd.compile import inline, routine
from ...simd.kernel import kernel
from ...simd.lanes import Lanes, like, maximum, minimum, where
from ...status import BACKFLOW, OK
from .anchor import Solution, solve
from .flow import ANCHOR, ENDS, Ends, anchor_of, ends_of, head_at_start
from .reach import Reach, has_nan, water_table

_LEAST_JOINT_HEAD = 1e-8  # as a share of the highest


class Pipe(NamedTuple):
    whole: Reach  # with the lower size's losses
    upper_length: Lanes
    upper_friction: Lanes
    upper_momentum: Lanes


@inline
def _upper(pipe: Pipe, joint_head: Lanes) -> Reach:
    whole = pipe.whole
    joint_pressure = water_table(whole, whole.length - pipe.upper_length) - joint_head
    ends = pipe.upper_length, joint_head, joint_pressure, whole.transit
    field = whole.slope, whole.water_table_slope, whole.resistance
    return Reach(*ends, *field, pipe.upper_friction, pipe.upper_momentum)


@inline
def _lower(pipe: Pipe, joint_discharge: Lanes) -> Reach:
    whole = pipe.whole
    ends = whole.length - pipe.upper_length, whole.head_end, whole.outlet_head, joint_discharge
    field = whole.slope, whole.water_table_slope, whole.resistance
    return Reach(*ends, *field, whole.friction, whole.momentum)


@inline
def _highest_joint_head(pipe: Pipe) -> Lanes:
    whole = pipe.whole
    return water_table(whole, whole.length - pipe.upper_length) - minimum(whole.outlet_head, 0.0)


@routine
def _solve_both(pipe: Pipe, joint_head: Lanes) -> tuple[Solution, Reach, Solution]:
    above = solve(_upper(pipe, joint_head))
    lower = _lower(pipe, pipe.whole.transit + above.flow.collected)
    return above, lower, solve(lower)


@inline
def _mismatch(share: Lanes, pipe: Pipe) -> Lanes:
    highest = _highest_joint_head(pipe)
    _, lower, below = _solve_both(pipe, share * highest)
    return share - head_at_start(lower, below.flow.end) / highest


_find_share = secant(_mismatch, longest_step=0.6, tolerance=1e-12)


@inline
def _joined(upper: Ends, lower: Ends) -> Ends:
    _, head_start, upper_least, upper_peak, upper_pressurised = upper
    discharge, _, least, peak, pressurised = lower
    return (
        discharge,
        head_start,
        minimum(least, upper_least),
        maximum(peak, upper_peak),
        pressurised + upper_pressurised,
    )


@kernel("effort")
def upper_overload(
    length: Lanes,
    head_end: Lanes,
    transit: Lanes,
    slope: Lanes,
    resistance: Lanes,
    friction: Lanes,
    upper_length: Lanes,
    upper_friction: Lanes,
) -> tuple[Lanes, int]:
    """Low if the lower reach may run free, which settles the joint at once; and growing with the losses."""
    upper_loss = upper_friction * (transit + head_end * upper_length / resistance) ** 2
    loss = friction * (transit + head_end * length / resistance) ** 2
    grade = 3 * rough_log2(1 + 4 * (upper_loss * upper_length + loss * (length - upper_length)) / head_end)
    return minimum(grade, 63.0) + where(loss > slope, 64.0, 0.0), OK


_UPPER_ANCHOR = tuple(f"upper_{name}" for name in ANCHOR)


@kernel(
    *ENDS,
    "joint_head",
    "joint_discharge",
    *ANCHOR,
    *_UPPER_ANCHOR,
    cost=6000,
    width=16,
    effort=upper_overload,
)
def two_sizes(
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
) -> tuple[Lanes, ...]:
    whole = Reach(length, head_end, outlet_head, transit, slope, table_slope, resistance, friction, momentum)
    pipe = Pipe(whole, upper_length, upper_friction, upper_momentum)
    one = like(length, 1.0)
    joint_head = _highest_joint_head(pipe) * _find_share(one, one, _LEAST_JOINT_HEAD * one, one, pipe)
    above, lower, below = _solve_both(pipe, joint_head)
    # Water that the upper reach collects cannot cause backflow: too much of it only stops its own inflow.
    backflow = above.backflow | (below.backflow & (friction * transit**2 > table_slope))
    upper = _upper(pipe, joint_head)
    failed = backflow | has_nan(upper) | has_nan(lower)
    ends = _joined(ends_of(upper, above, failed), ends_of(lower, below, failed))
    anchors = anchor_of(below, failed) + anchor_of(above, failed)
    return *ends, joint_head, lower.transit, *anchors, where(backflow, BACKFLOW, OK)


# A profile is that of the reach in which its point lies. These kernels pick that reach's values.


@kernel("in_upper", "reach_x", "reach_length", "reach_head_end", "reach_outlet_head", "reach_transit")
def reach_at(
    x: Lanes,
    length: Lanes,
    upper_length: Lanes,
    head_end: Lanes,
    outlet_head: Lanes,
    transit: Lanes,
    slope: Lanes,
    table_slope: Lanes,
    joint_head: Lanes,
    joint_discharge: Lanes,
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, int]:
    distance, lower_length = x * length, length - upper_length
    in_upper = (distance < upper_length) | (lower_length <= 0)
    joint_pressure = head_end + outlet_head - (slope - table_slope) * lower_length - joint_head
    return (
        where(in_upper, 1.0, 0.0),
        where(in_upper, distance / upper_length, (distance - upper_length) / lower_length),
        where(in_upper, upper_length, lower_length),
        where(in_upper, joint_head, head_end),
        where(in_upper, joint_pressure, outlet_head),
        where(in_upper, transit, joint_discharge),
        OK,
    )


@kernel("picked", cost=1)
def pick(in_upper: Lanes, upper: Lanes, lower: Lanes) -> tuple[Lanes, int]:
    return where(in_upper > 0, upper, lower), OK
