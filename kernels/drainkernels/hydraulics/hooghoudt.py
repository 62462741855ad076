"""Hooghoudt's drainage resistance, with the equivalent depth of van der Molen and Wesseling. In SI."""

import math

from ..numerics.elementary import exp, log
from ..simd.compile import inline
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, maximum, minimum, where
from ..status import INVALID_INPUT, OK

_SHALLOW = 0.3  # below this y, F is π²/(4y) + ln(y/2π) to rounding
_DEEP = 19.0  # above it, F is 0 to rounding


@inline
def _theta(t: Lanes) -> Lanes:
    """Jacobi's θ₄ = 1 − 2t + 2t⁴ − 2t⁹ + …, whose eight terms reach rounding for t up to e^−0.6."""
    t2 = t * t
    t3 = t * t2
    t5 = t3 * t2
    t7 = t5 * t2
    t9 = t7 * t2
    t11 = t9 * t2
    t13 = t11 * t2
    return 1 - 2 * t * (1 - t3 * (1 - t5 * (1 - t7 * (1 - t9 * (1 - t11 * (1 - t13 * (1 - t13 * t2)))))))


@kernel("equivalent_depth", cost=5)
def depth(E: Lanes, barrier_depth: Lanes, drain_radius: Lanes) -> tuple[Lanes, Lanes]:
    """d = (π E / 8) / (ln(E / (π r)) + F(y)), with y = 2π barrier_depth / E.

    F = Σ 4 tⁿ / (n (1 − tⁿ)) over odd n, with t = e^(−2y), sums to −2 ln θ₄(t). E must exceed π r, where
    the drains would all but touch.
    """
    y = 2 * math.pi * barrier_depth / E
    shallow = y < _SHALLOW
    theta = _theta(exp(-2 * minimum(maximum(y, _SHALLOW), _DEEP)))
    ratio = where(shallow, barrier_depth, E) / (math.pi * drain_radius * where(shallow, 1.0, theta**2))
    d = E * barrier_depth / (where(shallow, E, 0.0) + (8 / math.pi) * barrier_depth * log(ratio))
    d = where(barrier_depth <= 0, 0.0, where(E > math.pi * drain_radius, d, math.nan))
    # A NaN that came from an earlier stage keeps that stage's status.
    return d, where(~(d >= 0) & (E + drain_radius > 0), INVALID_INPUT, OK)


@kernel("resistance")
def resistance(
    E: Lanes, conductivity: Lanes, conductivity_above: Lanes, equivalent_depth: Lanes, head_end: Lanes
) -> tuple[Lanes, int]:
    """Φ = E / (8 k d + 4 k_above z_k), at the outlet's head."""
    return E / (8 * conductivity * equivalent_depth + 4 * conductivity_above * head_end), OK


@kernel("water_table", cost=1)
def water_table_of_depths(drain_depth: Lanes, water_table_depth: Lanes) -> tuple[Lanes, Lanes]:
    above_drain = drain_depth > water_table_depth
    return where(above_drain, drain_depth - water_table_depth, math.nan), where(
        above_drain, OK, INVALID_INPUT
    )


@kernel("barrier_depth", cost=1)
def barrier_of_depths(drain_depth: Lanes, depth_to_barrier: Lanes) -> tuple[Lanes, Lanes]:
    below_drain = depth_to_barrier >= drain_depth
    return where(below_drain, depth_to_barrier - drain_depth, math.nan), where(below_drain, OK, INVALID_INPUT)
