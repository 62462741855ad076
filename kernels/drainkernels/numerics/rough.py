"""Cheap, rough functions for first guesses."""

from ..simd.compile import inline, unrolled
from ..simd.lanes import Lanes, bit_pattern, from_bit_pattern, like
from .elementary import OCTAVE, ONE, refine_inverse_cbrt


@unrolled
def inverse_cbrt_single(x: Lanes) -> Lanes:
    """x^(−1/3) for single-precision lanes, which fit twice as many points in a register."""
    r = refine_inverse_cbrt(x, from_bit_pattern(1419915053 - bit_pattern(x) * (1 / 3)))
    return r + r * (1 / 3) * (1 - (x * r) * (r * r))


@unrolled
def rough_log2(x: Lanes) -> Lanes:
    """To 0.09, for double-precision lanes."""
    return (bit_pattern(x) - ONE) * (1 / OCTAVE)


@inline
def polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    """`coefficients` begin with the constant."""
    total = like(x, coefficients[-1])
    for n in range(len(coefficients) - 2, -1, -1):
        total = total * x + coefficients[n]
    return total
