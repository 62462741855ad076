"""Solves the drain's boundary-value problem: finds the start that gives z = 1 at the outlet.

Newton's method works on z^(−1/3) at the outlet, against the unknown to the same power. That relation
is nearly a straight line for short pipes, where the head hardly changes, and for long ones, where
z ∝ (distance to the pole)⁻³. Cheap rough shots come first, and exact ones finish.
"""

import math

from ..numerics.elementary import cbrt, inverse_cbrt, log1p
from ..simd.compile import inline, routine, unrolled
from ..simd.lanes import Lanes, any_lane, like, maximum, minimum, sqrt, where
from ..status import BACKFLOW, NOT_CONVERGED, OK
from .taylor import ORDER, TOLERANCE, Shot, shooter

_rough_shot = shooter(10, 7, 2.0**-19)
_exact_shot = shooter(ORDER, 10, TOLERANCE)
plain_shot = shooter(ORDER, 0, TOLERANCE)

# A last miss this small is removed by linear correction, which leaves about 1e-11.
_LAST_MISS = 3e-6


@unrolled
def _newton_change(momentum: Lanes, k: Lanes, shot: Shot, scale: Lanes) -> Lanes:
    """The change in the unknown, where `scale` is the unknown plus its offset."""
    V, z, _, dz, left = shot
    # A shot that overshot is continued to the outlet along the tangent of z^(−1/3).
    miss = z - z * z * inverse_cbrt(z) ** 2 - left * (2 * momentum * z + k * V) * V * (1 / 3)
    stretch = maximum(-miss / (scale * dz), -0.8)
    return -scale * stretch * (3 + stretch * (3 + stretch)) / (1 + stretch) ** 3


@routine
def _match_outlet(
    momentum: Lanes, k: Lanes, x_k: Lanes, V_start: Lanes, z_start: Lanes, offset: Lanes, on_head: bool
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Adjust the guess `z_start` if `on_head`, else `V_start`.

    Returns it, V at the outlet, a status and the number of shots.

    Lanes whose `x_k` is negative are skipped, and reported as backflow.
    """
    unknown = z_start if on_head else V_start
    dV, dz = like(k, 0.0 if on_head else 1.0), like(k, 1.0 if on_head else 0.0)
    backflow, moving = x_k < 0, x_k > 0
    shots = like(k, 0.0)
    for _ in range(8):
        shots += where(moving, 1.0, 0.0)
        V, z = (V_start, unknown) if on_head else (unknown, z_start)
        shot = _rough_shot(momentum, k, where(moving, x_k, 0.0), V, z, dV, dz)
        change = _newton_change(momentum, k, shot, unknown + offset)
        backflow = backflow | (moving & (unknown <= 0) & (change < -0.05 * offset))
        moving_on = moving & ~backflow & (abs(change) > 1e-3 * (unknown + offset))
        unknown = where(moving, maximum(unknown + change, 0.0), unknown)
        moving = moving_on
        if not any_lane(moving):
            break

    V_end = like(k, math.nan)
    low, high = like(k, -1.0), like(k, math.inf)
    moving = ~backflow & (unknown >= 0) & (x_k > 0)
    for _ in range(60):
        if not any_lane(moving):
            break
        V, z = (V_start, unknown) if on_head else (unknown, z_start)
        shots += where(moving, 1.0, 0.0)
        shot = _exact_shot(momentum, k, where(moving, x_k, 0.0), V, z, dV, dz)
        V, z, dV_end, dz_end, left = shot
        improved = unknown + _newton_change(momentum, k, shot, unknown + offset)
        settled = moving & (abs(z - 1) < _LAST_MISS) & (left <= 0)
        # A start head that is negative only by the solver's own error counts as zero.
        negative = improved < -minimum(2e-9 / dz_end, 5e-12)
        backflow = backflow | (settled & negative) | (moving & ~settled & (unknown <= 0) & (z > 1))
        V_end = where(settled & ~backflow, V - (z - 1) * dV_end / dz_end, V_end)
        low, high = where(z < 1, unknown, low), where(z < 1, high, unknown)
        improved = maximum(improved, 0.0)
        inside = (improved > low) & (improved < high)
        unknown = where(moving, where(settled | inside, improved, 0.5 * (maximum(low, 0.0) + high)), unknown)
        moving = moving & ~settled & ~backflow & (unknown < math.inf)
    solved = V_end >= 0
    status = where(backflow, BACKFLOW, where(solved, OK, NOT_CONVERGED))
    return where(solved, unknown, math.nan), V_end, status, shots


@unrolled
def _head_loss_guess(momentum: Lanes, k: Lanes, x_k: Lanes) -> tuple[Lanes, Lanes]:
    """The friction and momentum parts of 1/z_start − 1 without transit: both limits, joined by a fit."""
    cubed = k * x_k**3 * (2 / 3)
    span = cbrt(cubed)
    friction = cubed * (1 + span * (0.4611 + 0.07437 * span)) / (2 + span * (0.2671 + 1.6406 * span))
    return friction, momentum * x_k**2 * (1.216 + 0.405 * x_k) / (1.216 + x_k)


@inline
def start_head(momentum: Lanes, k: Lanes, x_k: Lanes, V_tr: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """z_start, V_end, a status and the number of shots."""
    friction, inertia = _head_loss_guess(momentum, k, x_k)
    plain_loss = k * V_tr**2 * x_k  # of the transit flow alone
    growth = momentum * V_tr * x_k
    spare = 1 - plain_loss * (1 + 0.42 * (friction + inertia))
    guess = spare / ((1 + friction + inertia) * (1 + 2 * growth * (1 + growth)) + k * V_tr * x_k**2)
    # The head that the transit flow builds up by itself shifts the unknown's natural zero.
    offset = plain_loss / (1 + 2 * growth + sqrt(k * V_tr) * x_k)
    x_k = where(plain_loss >= 1, -1.0, x_k)
    z_start, V_end, status, shots = _match_outlet(momentum, k, x_k, V_tr, maximum(guess, 0.0), offset, True)
    return minimum(z_start, 1.0), V_end, status, shots


@inline
def largest_transit(momentum: Lanes, k: Lanes, x_k: Lanes) -> Lanes:
    """The V_tr at which z_start = 0."""
    friction, _ = _head_loss_guess(momentum, k, x_k)
    guess = 1 / sqrt(k * x_k * (1 + 0.42 * friction))
    guess = where(momentum > 0, log1p(guess * x_k) / x_k, guess)  # momentum makes the head grow exponentially
    zero = like(k, 0.0)
    return _match_outlet(momentum, k, x_k, guess, zero, zero, False)[0]
