"""Hooghoudt's drainage resistance, with the equivalent depth of van der Molen and Wesseling."""

import math

from ..numerics.elementary import exp, log
from ..simd.compile import routine
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, maximum, where
from ..status import INVALID_INPUT, OK


@routine
def equivalent_depth(E: Lanes, barrier_depth: Lanes, drain_radius: Lanes) -> Lanes:
    """d = (π E / 8) / (ln(E / (π r)) + F(y)); NaN unless E > π r: drains would all but touch."""
    y = 2 * math.pi * barrier_depth / E
    # F is a sum over odd n of 4 t / (n (1 − t)), t = e^(−2ny). From y = 0.3 on, 32 terms reach rounding.
    t = exp(-2 * maximum(y, 0.3))
    ratio, series = t * t, 0 * t
    for n in range(1, 65, 2):
        series += 4 * t / (n * (1 - t))
        t = where(t > 1e-20, t * ratio, 0.0)  # subnormal numbers are slow
    F = where(y < 0.3, math.pi**2 / (4 * y) + log(y / (2 * math.pi)), series)
    divisor = log(E / (math.pi * drain_radius)) + F
    return where(
        barrier_depth <= 0, 0.0, where(E > math.pi * drain_radius, (math.pi / 8) * E / divisor, math.nan)
    )


@kernel("equivalent_depth", cost=25)
def depth(E: Lanes, barrier_depth: Lanes, drain_radius: Lanes) -> tuple[Lanes, Lanes]:
    d = equivalent_depth(E, barrier_depth, drain_radius)
    # A NaN that came from an earlier stage keeps that stage's status.
    return d, where(~(d >= 0) & (E + drain_radius > 0), INVALID_INPUT, OK)


@kernel("resistance")
def resistance(E: Lanes, conductivity: Lanes, equivalent_depth: Lanes, head_end: Lanes) -> tuple[Lanes, int]:
    """Φ at the outlet's head."""
    return E / (conductivity * (8 * equivalent_depth + 4 * head_end)), OK
