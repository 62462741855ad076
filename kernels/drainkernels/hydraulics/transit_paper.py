"""The 2022 paper's limit on the transit flow, eq. (19): V = W (a⁻² − b⁻²).

As printed, a = 1 + Δ; rescaled, a = 1 + Δ/(2W). The difference cancels on short pipes, so it is
solved as V = span · (a + b) / (2 a² b²), where span = 2W (b − a).
"""

import math
from typing import Any

from ..numerics.elementary import cbrt, inverse_cbrt, refine_inverse_cbrt, rough_inverse_cbrt_single
from ..numerics.roots import newton
from ..simd.compile import inline
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, any_lane, like, sqrt, to_double, to_single, where
from ..status import NO_SOLUTION, OK


@inline
def _terms(third: Lanes, x_k: Lanes, V: Lanes, W3: Lanes, r: Lanes, rescaled: bool) -> tuple[Lanes, ...]:
    """Δ, W, a, b, and the right side of (19) times (a b)², given zeta/3, W³ and r = 1/W."""
    delta, W2 = third * V**3, W3 * r
    W = W2 * r
    a = 1 + (0.5 * delta * r if rescaled else delta)
    b = 1 + 0.5 * third * W2  # since x_k + Δ = W³ zeta/3
    half_span = 0.5 * x_k if rescaled else 0.5 * x_k + delta * (0.5 - W)
    return delta, W, a, b, half_span * (a + b)


@inline
def _velocity_residual(
    V: Lanes, zeta: Lanes, x_k: Lanes, W3: Lanes, r: Lanes, rescaled: bool
) -> tuple[Lanes, Lanes]:
    """Left side minus right side, and its slope in V.

    Both are multiplied by (a b)³, which leaves Newton's step as it is and saves a division.
    """
    third = zeta * (1 / 3)
    delta, W, a, b, right = _terms(third, x_k, V, W3, r, rescaled)
    ab = a * b
    from_a = b**3 * (zeta - delta * r**3 if rescaled else (zeta + zeta) * W)
    bend = from_a - (third + third) * a**3 - ab * right * r**3
    return ab * (V * ab**2 - right), ab**3 + V**2 * bend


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
def _rough_limit(zeta: Lanes, x_k: Lanes, W3_no_transit: Lanes, rescaled: bool) -> tuple[Lanes, Lanes, Lanes]:
    """Newton's method in single precision: the root to about 1e-7, 1/W near it, and the steps taken."""
    V = _first_guess(zeta, x_k, W3_no_transit, rescaled)
    W3 = W3_no_transit + V**3
    r = rough_inverse_cbrt_single(W3)
    value, slope = _velocity_residual(V, zeta, x_k, W3, r, rescaled)
    V -= value / slope
    moving, steps = V > 0, like(V, 1.0)
    for _ in range(5):
        W3 = W3_no_transit + V**3
        r = where(moving, refine_inverse_cbrt(W3, r), r)  # W has hardly moved
        value, slope = _velocity_residual(V, zeta, x_k, W3, r, rescaled)
        V, steps = where(moving, V - value / slope, V), where(moving, steps + 1, steps)
        moving = moving & (abs(value) > 4e-4 * V * slope)
        if not any_lane(moving):
            break
    return V, r, steps


@inline
def _limit(zeta: Lanes, A: Lanes, rescaled: bool) -> tuple[Lanes, Lanes]:
    """The root, and the steps taken. One step in double precision finishes the rough root."""
    per_zeta_A = 1 / (zeta * A)
    x_k, W3_no_transit = 0.5 * zeta * per_zeta_A, 1.5 * per_zeta_A
    V32, r32, steps = _rough_limit(to_single(zeta), to_single(x_k), to_single(W3_no_transit), rescaled)
    V, r = to_double(V32), to_double(r32)
    W3 = W3_no_transit + V**3
    value, slope = _velocity_residual(V, zeta, x_k, W3, refine_inverse_cbrt(W3, r), rescaled)
    step = value / slope
    # From this close, both the step and the refined cube root leave errors below 3e-13.
    settled = (abs(step) < 6e-7 * V) & (abs(1 - (W3 * r) * (r * r)) < 1e-3) & (slope < 1e300)
    V -= step
    if any_lane(~settled):
        start = where(settled | ~(W3_no_transit > 0), math.nan, where((V > 0) & (V < x_k), V, x_k))
        root = _safeguarded_limit(start, like(V, math.inf), (zeta, x_k, rescaled))
        # Far outside the domain V comes so close to W that rounding hides the root.
        V = where(settled, V, where(root**3 < 1e4 * W3_no_transit, root, math.nan))
    return V, to_double(steps) + 1


@kernel("V_tr_max", cost=4, width=64)
def transit_limit(zeta: Lanes, A: Lanes) -> tuple[Lanes, int]:
    return _limit(zeta, A, False)[0], OK


@kernel("V_tr_max", cost=4, width=64)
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
    W3 = 3 * x_k / zeta + V**3
    r = inverse_cbrt(W3)
    delta, _, a, b, right = _terms(zeta * (1 / 3), x_k, V, W3, r, rescaled)
    right, a3, b3 = right / (a * b) ** 2, 1 / a**3, 1 / b**3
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


@kernel("A_min", cost=30, width=16)
def transit_parameter(zeta: Lanes, V_tr: Lanes) -> tuple[Lanes, Lanes]:
    return _parameter(zeta, V_tr, False)


@kernel("A_min", cost=30, width=16)
def transit_parameter_rescaled(zeta: Lanes, V_tr: Lanes) -> tuple[Lanes, Lanes]:
    return _parameter(zeta, V_tr, True)
