"""A drain whose diameter grows so that the velocity stays constant.

2025: doi:10.32347/2524-0021.2025.52.39-45. 2026: doi:10.32347/2524-0021.2026.53.49-55.
"""

import math
from typing import Any

from ..numerics.elementary import cbrt, depressed_cubic_root
from ..numerics.roots import newton
from ..simd.compile import inline
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, like, maximum, minimum, sqrt, where
from ..status import NO_SOLUTION, OK
from .pipe import G, area

_ROUNDING = 1e-12  # a length this little above `length_max` is `length_max`, printed and read back


@kernel("x_end", "zeta", "A")
def relative_ends(V: Lanes, D_start: Lanes) -> tuple[Lanes, Lanes, Lanes, int]:
    x_end = 4 * V * (1 - D_start) * (1 + 2 * D_start) / 3
    A = 0.5 / x_end
    return x_end, 1 / (4 * A * V**3 * (1 - D_start)), A, OK


@kernel("D", "z", cost=8)
def relative_profile(D_start: Lanes, x: Lanes) -> tuple[Lanes, Lanes, int]:
    """2026 (19). V cancels from its right side, 3 x x_end / (4 V √(1 − D_start))."""
    root = sqrt(1 - D_start)
    phi = depressed_cubic_root(D_start, 0.5 * x * root * (1 + 2 * D_start))
    return D_start + phi**2, phi / root, OK


@kernel("x_scaled", cost=1)
def scaled_position(x: Lanes, x_end: Lanes) -> tuple[Lanes, int]:
    return x * x_end, OK


@kernel("diameter_start")
def start_diameter(velocity: Lanes, transit: Lanes) -> tuple[Lanes, int]:
    return sqrt(4 * transit / (math.pi * velocity)), OK


@kernel("kappa", "loss")
def coefficients(velocity: Lanes, resistance: Lanes, friction_factor: Lanes) -> tuple[Lanes, Lanes, int]:
    """κ, and `loss` = λ V² / (2g). Below, `reach` is a length times `loss`."""
    loss = friction_factor * velocity**2 / (2 * G)
    return loss * math.pi * resistance * velocity, loss, OK


@inline
def _longest_reach(head_end: Lanes, diameter_start: Lanes, kappa: Lanes) -> Lanes:
    return diameter_start * head_end + head_end**3 / (3 * kappa)


@kernel("length_max")
def longest(head_end: Lanes, diameter_start: Lanes, kappa: Lanes, loss: Lanes) -> tuple[Lanes, int]:
    return _longest_reach(head_end, diameter_start, kappa) / loss, OK


@inline
def _cubic(t: Lanes, coefficients: Any) -> tuple[Lanes, Lanes]:
    linear, square, cube, target = coefficients
    return t * (linear + t * (square + t * cube)) - target, linear + t * (2 * square + 3 * t * cube)


_solve_cubic = newton(_cubic)


@kernel("head_start", "diameter_end", "discharge_end")
def longest_ends(
    velocity: Lanes, head_end: Lanes, diameter_start: Lanes, kappa: Lanes
) -> tuple[Lanes, Lanes, Lanes, int]:
    """2026 (12): the papers' pipe, whose start head is zero."""
    diameter_end = diameter_start + head_end**2 / kappa
    return 0 * diameter_end, diameter_end, velocity * area(diameter_end), OK


@kernel("head_start", "diameter_end", "discharge_end", cost=15, width=16)
def shorter_ends(
    velocity: Lanes, head_end: Lanes, length: Lanes, diameter_start: Lanes, kappa: Lanes, loss: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """With F(t) = D_n t + t² (3 z_k − 2t) / (3κ), the reach is F(z_k − z_n) and what is left is F(z_n).

    The smaller of the two arguments is solved for, so that neither cancels.
    """
    reach, most = length * loss, _longest_reach(head_end, diameter_start, kappa)
    left = most - reach
    left = where(left < 2e-15 * most, 0.0, left)  # mere rounding, which the root would magnify
    target = minimum(reach, left)
    guess = minimum(minimum(sqrt(kappa * target / head_end), target / diameter_start), 0.5 * head_end)
    smaller = _solve_cubic(guess, head_end, (diameter_start, head_end / kappa, -2 / (3 * kappa), target))
    smaller = where(reach <= most * (1 + _ROUNDING), smaller, math.nan)
    rise = where(reach < left, smaller, head_end - smaller)
    head_start = where(reach < left, head_end - smaller, smaller)
    diameter_end = diameter_start + rise * (head_end + head_start) / kappa
    status = where(reach > most * (1 + _ROUNDING), NO_SOLUTION, OK)
    return head_start, diameter_end, velocity * area(diameter_end), status


@kernel("diameter", "head", cost=15, width=16)
def profile(
    x: Lanes, length: Lanes, head_start: Lanes, diameter_start: Lanes, kappa: Lanes, loss: Lanes
) -> tuple[Lanes, Lanes, int]:
    """The formulas for the ends, applied to the part of the pipe before x."""
    reach = x * length * loss
    above = minimum(
        minimum(cbrt(3 * kappa * reach), reach / diameter_start), sqrt(kappa * reach / head_start)
    )
    rise = _solve_cubic(above, 2 * above, (diameter_start, head_start / kappa, 1 / (3 * kappa), reach))
    return diameter_start + rise * (rise + 2 * head_start) / kappa, head_start + rise, OK


@kernel("head_end")
def head_of_longest(diameter_end: Lanes, diameter_start: Lanes, kappa: Lanes) -> tuple[Lanes, Lanes]:
    """2026 (13)."""
    grows = diameter_end > diameter_start
    return where(grows, sqrt(kappa * (diameter_end - diameter_start)), math.nan), where(
        grows, OK, NO_SOLUTION
    )


@kernel("head_end", cost=15, width=16)
def head_of_shorter(
    diameter_end: Lanes, length: Lanes, diameter_start: Lanes, kappa: Lanes, loss: Lanes
) -> tuple[Lanes, Lanes]:
    """With S = z_k² − z_n² known from the diameters, reach = D_n t + t (3S − t²) / (6κ) for t = z_k − z_n."""
    S = kappa * (diameter_end - diameter_start)
    reach, most = length * loss, _longest_reach(sqrt(S), diameter_start, kappa)
    possible = (S > 0) & (reach <= most * (1 + _ROUNDING))
    at_limit = reach >= most * (1 - 1e-13)  # a double root without transit, where the head is flat
    linear = diameter_start + S / (2 * kappa)
    guess = where(possible & ~at_limit, reach / linear, math.nan)
    rise = _solve_cubic(guess, sqrt(S), (linear, like(S, 0.0), -1 / (6 * kappa), reach))
    head_end = where(at_limit, sqrt(S), maximum(0.5 * (S / rise + rise), sqrt(S)))
    return where(possible, head_end, math.nan), where(possible, OK, NO_SOLUTION)


@kernel("reachable_length", cost=1)
def reachable_length(length: Lanes, length_max: Lanes) -> tuple[Lanes, int]:
    return minimum(length, length_max), OK
