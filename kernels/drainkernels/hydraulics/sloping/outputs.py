"""The outputs that follow from a sloping drain's flow, and the same ones of a horizontal drain. In SI."""

from ...numerics.elementary import inverse_cbrt
from ...simd.kernel import kernel
from ...simd.lanes import Lanes, maximum, minimum, sqrt, where
from ...status import OK
from ..pipe import G, area


@kernel("velocity", cost=1)
def velocity(discharge: Lanes, diameter: Lanes) -> tuple[Lanes, int]:
    """Over the whole section. A free stretch is part full, and runs faster."""
    return discharge / area(diameter), OK


@kernel("inflow", cost=1)
def inflow(head: Lanes, resistance: Lanes) -> tuple[Lanes, int]:
    return head / resistance, OK


@kernel("discharge_end", "velocity_end", "V_end", "head_start", "z_start")
def at_ends(
    outflow: Lanes, first_head: Lanes, diameter: Lanes, head_end: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes, int]:
    """The outlet's discharge and the start's head, also as the papers' relative quantities."""
    velocity_end = outflow / area(diameter)
    return outflow, velocity_end, velocity_end / sqrt(G * head_end), first_head, first_head / head_end, OK


@kernel("head_required", cost=1)
def required_head(q_m: Lanes, E: Lanes, resistance: Lanes) -> tuple[Lanes, int]:
    """2023 (10): the head at which a metre of pipe takes the water of its strip of land."""
    return q_m * E * resistance, OK


@kernel("margin", cost=1)
def margin(head_min: Lanes, head_required: Lanes) -> tuple[Lanes, int]:
    return head_min / head_required, OK


@kernel("pressure", cost=1)
def level_pressure(head: Lanes, head_end: Lanes, outlet_head: Lanes) -> tuple[Lanes, int]:
    return outlet_head + (head_end - head), OK


@kernel("length_pressurised")
def paper_length_pressurised(
    length: Lanes, head_end: Lanes, outlet_head: Lanes, A: Lanes, V_inf: Lanes
) -> tuple[Lanes, int]:
    """Under suction, p = 0 where the head of 2022 (12), c⁻³, is the water table's."""
    sucked_share = 4 * A * V_inf * (inverse_cbrt(1 + outlet_head / head_end) - 1)
    return length * where(outlet_head >= 0, 1 + 0 * V_inf, 1 - minimum(maximum(sucked_share, 0.0), 1.0)), OK
