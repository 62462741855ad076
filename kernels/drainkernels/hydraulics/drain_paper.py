"""The published closed forms for a drain of constant diameter.

2022: doi:10.32347/2524-0021.2022.41.52-58. 2023: doi:10.32347/2522-4182.13.2023.149-159.
"""

from ..numerics.elementary import inverse_cbrt
from ..simd.compile import inline, unrolled
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, where
from ..status import EXTRAPOLATED, OK


@unrolled
def fictitious_pipe(zeta: Lanes, x_k: Lanes, V_tr: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """W = V_inf, 1/W and Δ: 2022 (11), (16), (18).

    W³ = 3 x_k / zeta + V_tr³ = (x_k + Δ) / (zeta/3), so one inverse cube root gives both W and 1/W.
    """
    third = zeta * (1 / 3)
    delta = third * V_tr**3
    r = inverse_cbrt((x_k + delta) * third**2)
    return (x_k + delta) * r * (third * r), third * r, delta


@inline
def _ends(zeta: Lanes, A: Lanes, V_tr: Lanes, rescaled: bool) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    half_x_k = 0.25 / A
    x_k = half_x_k + half_x_k
    W, per_W, delta = fictitious_pipe(zeta, x_k, V_tr)
    half_length = half_x_k + 0.5 * delta
    b = 1 + half_length * per_W
    inverse_b = 1 / b
    V_end = half_length * (inverse_b + inverse_b**2)  # (15), W (1 − b⁻²), without cancellation
    z_start = inverse_b**3  # (13)
    # V_tr is past the root of (19) where it exceeds the right side; see `transit_paper`.
    a = 1 + (0.5 * delta * per_W if rescaled else delta)
    half_span = half_x_k if rescaled else half_length - delta * W
    return W, V_end, z_start, where(V_tr * (a * b) ** 2 > half_span * (a + b), EXTRAPOLATED, OK)


@kernel("V_inf", "V_end", "z_start", cost=3, width=32)
def drain(zeta: Lanes, A: Lanes, V_tr: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    return _ends(zeta, A, V_tr, False)


@kernel("V_inf", "V_end", "z_start", cost=3, width=32)
def drain_rescaled(zeta: Lanes, A: Lanes, V_tr: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The same values; the other reading of (19) decides what is extrapolated."""
    return _ends(zeta, A, V_tr, True)


@kernel("V_inf")
def infinite_pipe(zeta: Lanes, A: Lanes, V_tr: Lanes) -> tuple[Lanes, int]:
    return fictitious_pipe(zeta, 0.5 / A, V_tr)[0], OK


@kernel("V", "z", cost=3)
def profile(zeta: Lanes, A: Lanes, V_tr: Lanes, z_start: Lanes, x: Lanes) -> tuple[Lanes, Lanes, int]:
    """2022 (14) and (12). `z_start` is taken so that the ends' status reaches the profile."""
    x_k = 0.5 / A
    _, per_W, delta = fictitious_pipe(zeta, x_k, V_tr)
    inverse_b = 1 / (1 + 0.5 * (x_k + delta) * per_W)
    inverse_c = 1 / (1 + 0.5 * x_k * (1 - x) * per_W)
    V = 0.5 * (x_k * x + delta) * inverse_b * inverse_c * (inverse_b + inverse_c)  # W (c⁻² − b⁻²)
    return V, inverse_c**3, OK


@unrolled
def b_minus_one(z_start: Lanes) -> Lanes:
    """z_start^(−1/3) − 1, accurate for z_start near 1."""
    b = inverse_cbrt(z_start)
    return (1 - z_start) / (z_start * (1 + b + b * b))


@kernel("z_start", "V_end")
def effective_from_A(V_inf: Lanes, A: Lanes) -> tuple[Lanes, Lanes, int]:
    """2023 (6) and (7), written to hold at A = 0 too."""
    one_minus_inverse_b = 1 / (1 + 4 * A * V_inf)
    inverse_b = 4 * A * V_inf * one_minus_inverse_b
    return inverse_b**3, V_inf * one_minus_inverse_b * (1 + inverse_b), OK


@kernel("A", "V_end")
def effective_from_head(V_inf: Lanes, z_start: Lanes) -> tuple[Lanes, Lanes, int]:
    excess = b_minus_one(z_start)
    return 1 / (4 * V_inf * excess), V_inf * excess * (2 + excess) / (1 + excess) ** 2, OK
