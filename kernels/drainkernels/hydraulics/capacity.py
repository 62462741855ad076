"""The design guides' rule: a pipe without holes that runs just full at its grade. In SI."""

import math

from ..simd.kernel import kernel
from ..simd.lanes import Lanes, sqrt, where
from ..status import NO_SOLUTION, OK
from . import pipe


@kernel("velocity_full", "discharge_full")
def just_full(diameter: Lanes, slope: Lanes, friction_factor: Lanes) -> tuple[Lanes, Lanes, int]:
    """Darcy and Weisbach, with the head falling as the pipe does: V = √(2 g D i / λ)."""
    velocity = sqrt(2 * pipe.G * diameter * slope / friction_factor)
    return velocity, velocity * pipe.area(diameter), OK


@kernel("area_max", cost=1)
def greatest_area(discharge_full: Lanes, transit: Lanes, q_m: Lanes) -> tuple[Lanes, Lanes]:
    """There is none if the transit flow alone is more than the pipe carries."""
    overloaded = transit > discharge_full
    return where(overloaded, math.nan, (discharge_full - transit) / q_m), where(overloaded, NO_SOLUTION, OK)


@kernel("margin", cost=1)
def margin(discharge_full: Lanes, transit: Lanes, q_m: Lanes, area: Lanes) -> tuple[Lanes, int]:
    return discharge_full / (q_m * area + transit), OK
