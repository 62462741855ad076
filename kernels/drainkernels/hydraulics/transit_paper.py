"""The 2022 paper's limit on the transit flow, eq. (19): V = W (a⁻² − b⁻²).

As printed, a = 1 + Δ; rescaled, a = 1 + Δ/(2W). The difference cancels on short pipes, so it is
solved as V = W (b − a)(a + b) / (a b)², with b − a taken before the ones are added.
"""

import math

from ..numerics.elementary import cbrt, inverse_cbrt
from ..numerics.roots import newton
from ..numerics.rough import inverse_cbrt_single, polynomial
from ..simd.compile import inline, routine
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, any_lane, like, rough_inverse, rough_inverse_sqrt, to_double, to_single, where
from ..status import NO_SOLUTION, OK

Parameters = tuple[Lanes, Lanes, bool]


@inline
def _residual(V: Lanes, W: Lanes, m: Lanes, zeta: Lanes, rescaled: bool) -> tuple[Lanes, Lanes]:
    """Left side minus right side, and its slope in V, where m = 1 − V³/W³.

    Both are multiplied by (a b)³, which leaves Newton's step as it is and saves the divisions.
    """
    sixth = zeta * (1 / 6)
    over_b = sixth * W**2  # since x_k + Δ = W³ zeta/3
    over_a = sixth * V**3 / W if rescaled else (sixth + sixth) * V**3
    a, b = 1 + over_a, 1 + over_b
    ab = a * b
    value = ab * (V * ab**2 - W * (over_b - over_a) * (a + b))
    from_a = (2 + m) * b**3 if rescaled else 6 * W * b**3
    return value, m * ab**3 + (sixth + sixth) * V**2 * (from_a - (a**3 + a**3))


@inline
def _limit_residual(V: Lanes, parameters: Parameters) -> tuple[Lanes, Lanes]:
    zeta, x_k, rescaled = parameters
    W3_no_transit = 3 * x_k / zeta
    W3 = W3_no_transit + V**3
    W, m = cbrt(W3), W3_no_transit / W3
    value, slope = _residual(V, W, m, zeta, rescaled)
    # `_residual` takes the slope as it is at the root.
    return value, slope + value * V**2 / W3


_safeguarded_limit = newton(_limit_residual)


# Roughly, (19) is solved for s = V/W, which is below 0.78. With W₀ the W of no transit and c = x_k/(2 W₀),
# it needs no cube root but w = W/W₀ = (1 − s³)^(−1/3). Chebyshev fits give (w − 1)/s³, to 7e-4 and 4e-8 of w.
_COARSE_W = (0.3343, 0.1853, 0.3547)
_FINE_W = (0.33333328, 0.2222369, 0.17219522, 0.15462625, 0.04120937, 0.45690329, -0.64127224, 0.79059648)


@inline
def _first_guess(x_k: Lanes, c: Lanes, rescaled: bool) -> Lanes:
    """The s of the outlet without transit, reduced by a fitted factor: within 3% over the domain."""
    y = rough_inverse(1 + c)
    s = c * y * (1 + y)
    if rescaled:
        t = c * s**2
        fitted = 1 + t * (2.3 + 19.58 * s + t * (16.31 + 17.26 * y))
    else:
        t = x_k * s**2
        fitted = (
            1 - 2.087 * s**3 + t * (25.74 + s * (84.2 * s - 67.86) + t * (16.67 + y * (7.657 + 30.13 * y)))
        )
    return s * rough_inverse_sqrt(rough_inverse_sqrt(rough_inverse_sqrt(fitted)))


@inline
def _rough_step(s: Lanes, w: Lanes, x_k: Lanes, c: Lanes, rescaled: bool) -> Lanes:
    """Newton's step on s = a⁻² − b⁻²."""
    over_b = c * w**2
    if rescaled:
        over_a, a_rate = over_b * s**3, over_b * (1 - s**3 * (1 / 3))
    else:
        a_rate = x_k * w**3
        over_a = a_rate * s**3
    a, b = 1 + over_a, 1 + over_b
    ab = a * b
    value = s * ab**2 - (over_b - over_a) * (a + b)
    slope = ab**3 + s**2 * w**3 * (6 * a_rate * b**3 - 4 * over_b * a**3)
    return value * ab * rough_inverse(slope)


@inline
def _rough_root(x_k: Lanes, c: Lanes, rescaled: bool) -> tuple[Lanes, Lanes, Lanes]:
    """s and w to about 2e-7, and the steps taken."""
    s = _first_guess(x_k, c, rescaled)
    s -= _rough_step(s, 1 + s**3 * polynomial(_COARSE_W, s**3), x_k, c, rescaled)
    w = 1 + s**3 * polynomial(_FINE_W, s**3)
    step = _rough_step(s, w, x_k, c, rescaled)
    # So small a step moves w along its tangent, dw = s² w⁴ ds.
    s, w, steps = s - step, w - step * (s * w**2) ** 2, like(s, 2.0)
    far = abs(step) > 3.5e-4 * s
    if any_lane(far):
        s = where(far, s - _rough_step(s, 1 + s**3 * polynomial(_FINE_W, s**3), x_k, c, rescaled), s)
        w, steps = where(far, 1 + s**3 * polynomial(_FINE_W, s**3), w), where(far, 3.0, steps)
    return s, w, steps


@inline
def _limit(zeta: Lanes, A: Lanes, rescaled: bool) -> tuple[Lanes, Lanes]:
    """The root, and the steps taken. One step in double precision finishes the rough root."""
    sixth = zeta * (1 / 6)
    k = 4 * sixth * A  # 1 / W₀³
    W0 = inverse_cbrt_single(to_single(k))
    c = to_single(sixth) * W0**2
    s, w, steps = _rough_root((c + c) * W0, c, rescaled)
    V, W, m = to_double(s * (w * W0)), to_double(w * W0), to_double(1 - s**3)
    miss = (1 - k * (W**3 - V**3)) * m  # three times the relative error of W
    W += W * miss * (1 / 3 + miss * (2 / 9))
    value, slope = _residual(V, W, m, zeta, rescaled)
    per_slope = to_double(rough_inverse(to_single(slope)))
    step = value * per_slope * (2 - slope * per_slope)  # which squares the error of that inverse
    # From this close, the step leaves an error below 4e-13 in the domain.
    settled = (abs(step) < 6e-7 * V) & (abs(miss) < 4e-6) & (slope < 1e37)
    V -= step
    if any_lane(~settled):
        V = where(settled, V, _far_limit(V, where(settled, math.nan, zeta), A, rescaled))
    return V, to_double(steps) + 1


@routine
def _far_limit(guess: Lanes, zeta: Lanes, A: Lanes, rescaled: bool) -> Lanes:
    """For points that the fits miss."""
    x_k = 0.5 / A
    start = where(zeta > 0, where((guess > 0) & (guess < x_k), guess, x_k), math.nan)
    root = _safeguarded_limit(start, like(guess, math.inf), (zeta, x_k, rescaled))
    # Far outside the domain V comes so close to W that rounding hides the root.
    return where(root**3 < 3e4 * x_k / zeta, root, math.nan)


@kernel("V_tr_max", cost=4, width=64, spills=True)
def transit_limit(zeta: Lanes, A: Lanes) -> tuple[Lanes, int]:
    return _limit(zeta, A, False)[0], OK


@kernel("V_tr_max", cost=4, width=64, spills=True)
def transit_limit_rescaled(zeta: Lanes, A: Lanes) -> tuple[Lanes, int]:
    return _limit(zeta, A, True)[0], OK


@kernel("iterations")
def transit_limit_iterations(zeta: Lanes, A: Lanes) -> tuple[Lanes, int]:
    """For the benchmark."""
    return _limit(zeta, A, False)[1], OK


@inline
def _length_residual(x_k: Lanes, parameters: Parameters) -> tuple[Lanes, Lanes]:
    """Right side minus left side, and its slope in x_k."""
    zeta, V, rescaled = parameters
    W3 = 3 * x_k / zeta + V**3
    r = inverse_cbrt(W3)
    delta, W = zeta * (1 / 3) * V**3, W3 * r * r
    a, b = 1 + (0.5 * delta * r if rescaled else delta), 1 + zeta * (1 / 6) * (W3 * r)
    half_span = 0.5 * x_k if rescaled else 0.5 * x_k + delta * (0.5 - W)  # W (b − a)
    right, a3, b3 = half_span * (a + b) / (a * b) ** 2, 1 / a**3, 1 / b**3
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
