"""What limits a design on a slope, apart from friction: the head that is there to begin with. In SI.

No pipe has more than `head_end` at its outlet, or more than the water table's height at its start.
"""

import math

from ...numerics.elementary import exp, log
from ...numerics.searches import HOPELESS
from ...simd.compile import inline
from ...simd.kernel import kernel
from ...simd.lanes import Lanes, maximum, minimum, where
from ...status import NO_SOLUTION, OK
from ..design import MET
from ..pipe import G


@kernel("z_required", cost=1)
def share_required(
    head_required: Lanes, head_end: Lanes, outlet_head: Lanes, length: Lanes, slope: Lanes, table_slope: Lanes
) -> tuple[Lanes, int]:
    """The soil's share of the lesser of the two."""
    return head_required / minimum(head_end, head_end + outlet_head - (slope - table_slope) * length), OK


@kernel("z_required", cost=1)
def share_of_free_outlet(
    head_required: Lanes, head_end: Lanes, length: Lanes, slope: Lanes, table_slope: Lanes
) -> tuple[Lanes, int]:
    """The share of `head_end` that the soil and the pipe's rise take. It is 1 where the share above is."""
    return (head_required + maximum(slope - table_slope, 0.0) * length) / head_end, OK


@kernel("pipe_surplus", cost=2)
def length_surplus(longest: Lanes, length: Lanes) -> tuple[Lanes, int]:
    return log(longest / length), OK


@kernel("surplus", cost=2)
def surplus(pipe_surplus: Lanes, z_required: Lanes, soil_moves: Lanes) -> tuple[Lanes, int]:
    """Positive where the drain is effective. Where the unknown moves `z_required`, a root can be at its 1."""
    if_fixed = where(z_required <= 1 + MET, pipe_surplus, HOPELESS)
    found = where(soil_moves > 0, minimum(pipe_surplus, -10 * log(z_required)), if_fixed)
    return where((found > HOPELESS) & (z_required > 0), found, HOPELESS), OK


@inline
def _spare_at_outlet(head_required: Lanes, head_end: Lanes, outlet_head: Lanes) -> Lanes:
    """The water table's height there, less the head required; NaN if `head_end` is too little."""
    spare = head_end + outlet_head - head_required
    spare = where(spare > MET * head_required, spare, 0.0)
    return where(head_required <= head_end * (1 + MET), spare, math.nan)


@kernel("length", cost=1)
def greatest_length(
    longest: Lanes,
    shortest: Lanes,
    head_required: Lanes,
    head_end: Lanes,
    outlet_head: Lanes,
    slope: Lanes,
    table_slope: Lanes,
) -> tuple[Lanes, Lanes]:
    """`longest`, or less if the pipe would rise too near the water table; but at least `shortest`."""
    spare = _spare_at_outlet(head_required, head_end, outlet_head)
    length = minimum(where(slope > table_slope, spare / (slope - table_slope), math.inf + 0 * spare), longest)
    possible = (length > 0) & (length >= shortest) & (longest > 0)
    return where(possible, length, math.nan), where(possible, OK, NO_SOLUTION)


@kernel("steepest", cost=1)
def steepest(
    head_required: Lanes, head_end: Lanes, outlet_head: Lanes, length: Lanes, table_slope: Lanes
) -> tuple[Lanes, Lanes]:
    """The slope that leaves the start just the head required."""
    slope = table_slope + _spare_at_outlet(head_required, head_end, outlet_head) / length
    return slope, where(slope >= 0, OK, NO_SOLUTION)


@kernel("gentle_slope", cost=1)
def gentle_slope(head_required: Lanes, length: Lanes) -> tuple[Lanes, int]:
    """Up to this, more slope raises the margin.

    From about five times this it can lower it: the start then takes in more than the middle can carry.
    """
    return head_required / length, OK


@kernel("first", cost=2)
def first_length(limit: Lanes, shortest: Lanes) -> tuple[Lanes, int]:
    """Where a search from `limit` down to `shortest` starts: at half of the way, or 30 km from its end."""
    return log(maximum((limit - shortest) / 3e4, 1.0)), OK


@kernel("allowed")
def allowed_load(head_min: Lanes, resistance: Lanes, other: Lanes) -> tuple[Lanes, Lanes]:
    """The E that makes the margin 1 if `other` is q_m, and the q_m if it is E."""
    possible = head_min > 1e-200
    allowed = where(possible, head_min / (resistance * other), math.nan)
    return allowed, where(possible, OK, NO_SOLUTION)


@kernel("diameter_guess", cost=5)
def diameter_guess(
    length: Lanes,
    head_end: Lanes,
    head_required: Lanes,
    resistance: Lanes,
    friction_factor: Lanes,
    transit: Lanes,
    table_slope: Lanes,
) -> tuple[Lanes, int]:
    """The plain pipe that carries the flow on the water table's slope and the head that is to spare."""
    spare = maximum(head_end - head_required, 1e-3 * head_end)
    discharge = transit + length * (minimum(head_required, head_end) + 0.3 * spare) / resistance
    gradient = table_slope + 3 * spare / length
    return exp(0.2 * log(8 / (math.pi**2 * G) * friction_factor * discharge**2 / gradient)), OK
