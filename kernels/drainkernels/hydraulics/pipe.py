"""Between a real pipe and the papers' relative quantities.

Each formula is a kernel of its own, so that its output spans only the axes of its own inputs.
"""

import math

from ..numerics.elementary import inverse_cbrt
from ..simd.compile import inline
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, sqrt, where
from ..status import INVALID_INPUT, NO_SOLUTION, OK

G = 9.81  # m/s², as in the papers


@inline
def area(diameter: Lanes) -> Lanes:
    return (math.pi / 4) * diameter**2


@inline
def darcy_of_manning(manning_n: Lanes, diameter: Lanes) -> Lanes:
    """λ = 8 g n² / (D/4)^(1/3)."""
    return 8 * G * manning_n**2 * inverse_cbrt(0.25 * diameter)


@kernel("zeta")
def friction_number(friction_factor: Lanes, length: Lanes, diameter: Lanes) -> tuple[Lanes, int]:
    return friction_factor * length / diameter, OK


@kernel("A")
def wall_number(diameter: Lanes, length: Lanes, head_end: Lanes, resistance: Lanes) -> tuple[Lanes, int]:
    return area(diameter) * resistance / (2 * length) * sqrt(G / head_end), OK


@kernel("V_tr")
def relative_transit(transit: Lanes, diameter: Lanes, head_end: Lanes) -> tuple[Lanes, int]:
    return transit / (area(diameter) * sqrt(G * head_end)), OK


@kernel("velocity_end", "discharge_end", "head_start")
def ends(V_end: Lanes, z_start: Lanes, diameter: Lanes, head_end: Lanes) -> tuple[Lanes, Lanes, Lanes, int]:
    velocity = V_end * sqrt(G * head_end)
    return velocity, velocity * area(diameter), z_start * head_end, OK


@kernel("velocity", "discharge", "head", "inflow")
def along(
    V: Lanes, z: Lanes, diameter: Lanes, head_end: Lanes, resistance: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes, int]:
    velocity = V * sqrt(G * head_end)
    return velocity, velocity * area(diameter), z * head_end, z * head_end / resistance, OK


@kernel("z_required", cost=1)
def required_head(q_m: Lanes, E: Lanes, resistance: Lanes, head_end: Lanes) -> tuple[Lanes, int]:
    """2023 (10): the head at which a metre of pipe takes the water of its strip of land."""
    return q_m * E * resistance / head_end, OK


@kernel("margin", cost=1)
def margin(z_start: Lanes, z_required: Lanes) -> tuple[Lanes, int]:
    """2023 (11)."""
    return z_start / z_required, OK


@kernel("allowed")
def allowed_load(z_start: Lanes, head_end: Lanes, resistance: Lanes, other: Lanes) -> tuple[Lanes, Lanes]:
    """The E that makes the margin 1 if `other` is q_m, and the q_m if it is E."""
    possible = z_start > 0
    allowed = z_start * head_end / (resistance * other)
    return where(possible, allowed, math.nan), where(possible, OK, NO_SOLUTION)


@kernel("head_end")
def head_of_water_table(water_table: Lanes, outlet_head: Lanes) -> tuple[Lanes, Lanes]:
    drains = water_table > outlet_head
    return where(drains, water_table - outlet_head, math.nan), where(drains, OK, INVALID_INPUT)


@kernel("resistance")
def resistance_of_soil(relative_resistance: Lanes, conductivity: Lanes) -> tuple[Lanes, int]:
    return relative_resistance / conductivity, OK


@kernel("friction_factor")
def manning(manning_n: Lanes, diameter: Lanes) -> tuple[Lanes, int]:
    return darcy_of_manning(manning_n, diameter), OK


@kernel("drain_radius")
def pipe_radius(diameter: Lanes) -> tuple[Lanes, int]:
    return 0.5 * diameter, OK
