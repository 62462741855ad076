"""The 2022 paper's limit on the transit flow, eq. (19): V = W (a⁻² − b⁻²).

As printed, a = 1 + Δ; rescaled, a = 1 + Δ/(2W). The difference cancels on short pipes, so it is
solved as V = span · (a + b) / (2 a² b²), where span = 2W (b − a).
"""

import math
from typing import Any

from ._compile import inline
from ._elementary import cbrt, inverse_cbrt, refine_inverse_cbrt, rough_inverse_cbrt_single
from ._kernel import kernel
from ._lanes import Lanes, any_lane, like, sqrt, to_double, to_single, where
from ._roots import newton
from ._status import NO_SOLUTION, OK


@inline
def _right_side(
    x_k: Lanes, delta: Lanes, W: Lanes, per_2W: Lanes, rescaled: bool
) -> tuple[Lanes, Lanes, Lanes]:
    """The right side of (19), with a⁻³ and b⁻³ for its slopes."""
    a = 1 + (delta * per_2W if rescaled else delta)
    b = 1 + (x_k + delta) * per_2W
    span = x_k if rescaled else x_k + delta * (1 - 2 * W)
    inverse_ab = 1 / (a * b)
    inverse_a, inverse_b = inverse_ab * b, inverse_ab * a
    return 0.5 * span * inverse_ab * (inverse_a + inverse_b), inverse_a**3, inverse_b**3


@inline
def _velocity_residual(
    V: Lanes, zeta: Lanes, x_k: Lanes, W3: Lanes, r: Lanes, rescaled: bool
) -> tuple[Lanes, Lanes]:
    """Left side minus right side, and its slope in V, given W³ and r = 1/W."""
    delta_slope = zeta * (V * V)
    delta, W = delta_slope * (V * (1 / 3)), W3 * (r * r)
    right, a3, b3 = _right_side(x_k, delta, W, 0.5 * r, rescaled)
    log_W_slope = (V * V) * r**3
    from_a = a3 * (delta_slope - delta * log_W_slope if rescaled else 2 * W * delta_slope)
    return V - right, 1 - right * log_W_slope + from_a - b3 * (2 / 3) * delta_slope


@inline
def _limit_residual(V: Lanes, parameters: Any) -> tuple[Lanes, Lanes]:
    zeta, x_k, rescaled = parameters
    W3 = 3 * x_k / zeta + V**3
    return _velocity_residual(V, zeta, x_k, W3, inverse_cbrt(W3), rescaled)


_safeguarded_limit = newton(_limit_residual)


@inline
def _first_guess(zeta: Lanes, x_k: Lanes, W3: Lanes, rescaled: bool) -> Lanes:
    """The outlet velocity without transit, reduced by a fitted factor: within 30% over the domain."""
    r = rough_inverse_cbrt_single(W3)
    inverse_b = 1 / (1 + 0.5 * x_k * r)
    V = 0.5 * x_k * inverse_b * (1 + inverse_b)
    t = zeta * V**3
    fitted = 1 + t * r * (4.6 + 0.36 * t * r) if rescaled else 1 + t * (6.2 + 0.96 * t)
    return V / sqrt(sqrt(sqrt(fitted)))


@inline
def _limit(zeta: Lanes, A: Lanes, rescaled: bool) -> tuple[Lanes, Lanes]:
    """The root and the steps taken: in single precision while that gains digits, then one in double."""
    x_k = 0.5 / A
    W3_no_transit = 3 * x_k / zeta
    zeta32, x_k32, W3_32 = to_single(zeta), to_single(x_k), to_single(W3_no_transit)
    V32 = _first_guess(zeta32, x_k32, W3_32, rescaled)
    moving = V32 > 0
    steps = like(A, 1.0)
    for _ in range(5):
        steps += where(moving, 1.0, 0.0)
        W3 = W3_32 + V32**3
        r32 = refine_inverse_cbrt(W3, rough_inverse_cbrt_single(W3))
        value, slope = _velocity_residual(V32, zeta32, x_k32, W3, r32, rescaled)
        V32 = where(moving, V32 - value / slope, V32)
        moving = moving & (abs(value) > 5e-4 * V32 * slope)
        if not any_lane(moving):
            break
    V = to_double(V32)
    W3 = W3_no_transit + V**3
    r = refine_inverse_cbrt(W3, to_double(rough_inverse_cbrt_single(to_single(W3))))
    value, slope = _velocity_residual(V, zeta, x_k, W3, r, rescaled)
    step = value / slope
    # A step this small leaves an error below 3e-13. The range keeps single precision meaningful.
    settled = (abs(step) < 6e-7 * V) & (W3 > 1e-30) & (W3 < 1e30)
    if any_lane(~settled):
        start = where(settled | ~(W3_no_transit > 0), math.nan, where((V > 0) & (V < x_k), V, x_k))
        return where(settled, V - step, _safeguarded_limit(start, like(V, math.inf), (zeta, x_k, rescaled))), steps
    return V - step, steps


@kernel("V_tr_max", cost=8, width=32)
def transit_limit(zeta: Lanes, A: Lanes) -> tuple[Lanes, int]:
    return _limit(zeta, A, False)[0], OK


@kernel("V_tr_max", cost=8, width=32)
def transit_limit_rescaled(zeta: Lanes, A: Lanes) -> tuple[Lanes, int]:
    return _limit(zeta, A, True)[0], OK


@kernel("iterations")
def transit_limit_iterations(zeta: Lanes, A: Lanes) -> tuple[Lanes, int]:
    """For the benchmark."""
    return _limit(zeta, A, False)[1], OK


@inline
def _length_residual(x_k: Lanes, parameters: Any) -> tuple[Lanes, Lanes]:
    """Right side minus left side, and its slope in x_k."""
    zeta, V, rescaled = parameters
    delta = zeta * V**3 * (1 / 3)
    W3 = 3 * x_k / zeta + V**3
    r = inverse_cbrt(W3)
    right, a3, b3 = _right_side(x_k, delta, W3 * r * r, 0.5 * r, rescaled)
    log_W_slope = r**3 / zeta
    return right - V, (right + a3 * delta if rescaled else right) * log_W_slope + b3 * (2 / 3)


_solve_length = newton(_length_residual)


@inline
def _parameter(zeta: Lanes, V_tr: Lanes, rescaled: bool) -> tuple[Lanes, Lanes]:
    delta = zeta * V_tr**3 * (1 / 3)
    a = cbrt(1 + 1.5 * delta / V_tr) if rescaled else 1 + delta
    guess = V_tr + delta * (a**6 - 1)  # the limits of short and of long pipes, added
    x_k = _solve_length(guess, like(guess, math.inf), (zeta, V_tr, rescaled))
    # Without transit every A will do, so none is the limit.
    return where(V_tr > 0, 0.5 / x_k, math.nan), where(V_tr > 0, OK, NO_SOLUTION)


@kernel("A_min", cost=30)
def transit_parameter(zeta: Lanes, V_tr: Lanes) -> tuple[Lanes, Lanes]:
    return _parameter(zeta, V_tr, False)


@kernel("A_min", cost=30)
def transit_parameter_rescaled(zeta: Lanes, V_tr: Lanes) -> tuple[Lanes, Lanes]:
    return _parameter(zeta, V_tr, True)
