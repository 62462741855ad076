"""Cube roots, exp and log on lanes. Numba has no vector maths library to call."""

import math

from ..simd.compile import unrolled
from ..simd.lanes import Lanes, bit_pattern, floor, from_bit_pattern, like, maximum, minimum, sqrt, where

OCTAVE = 2.0**20  # what doubling a float64 adds to its `bit_pattern`
ONE = 1023 * OCTAVE  # the pattern of 1.0
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # n times the first is exact
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, 1, -1))
_ATANH_SERIES = tuple(1 / n for n in range(21, 1, -2))


@unrolled
def refine_inverse_cbrt(x: Lanes, r: Lanes) -> Lanes:
    """Take an estimate `r` of x^(−1/3) from relative error e to about 12 e⁴."""
    e = 1 - (x * r) * (r * r)
    return r + (r * e) * (1 / 3 + e * (2 / 9 + e * (14 / 81)))


@unrolled
def inverse_cbrt(x: Lanes) -> Lanes:
    """x^(−1/3) to rounding, with no division; NaN unless x is positive and normal."""
    r = from_bit_pattern(1430188264 - bit_pattern(x) * (1 / 3))
    r = where(x > 2.3e-308, r, math.nan)
    return refine_inverse_cbrt(x, refine_inverse_cbrt(x, r))


@unrolled
def rough_inverse_cbrt_single(x: Lanes) -> Lanes:
    """x^(−1/3) to 2e-5, for single-precision lanes."""
    return refine_inverse_cbrt(x, from_bit_pattern(1419915053 - bit_pattern(x) * (1 / 3)))


@unrolled
def cbrt(x: Lanes) -> Lanes:
    """The cube root of x ≥ 0."""
    return where(x <= 0, 0.0, x * inverse_cbrt(x) ** 2)


@unrolled
def _exp_parts(x: Lanes) -> tuple[Lanes, Lanes]:
    """2ⁿ and p such that e^x = 2ⁿ (1 + p)."""
    x = maximum(minimum(x, 710.0), -709.0)  # beyond these, 2ⁿ is infinity or zero
    n = floor(x * (1 / math.log(2)) + 0.5)
    rest = x - n * _LN2_HIGH - n * _LN2_LOW
    series = like(x, 0.0)
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    return from_bit_pattern(ONE + n * OCTAVE), rest + rest * rest * series


@unrolled
def exp(x: Lanes) -> Lanes:
    scale, fraction = _exp_parts(x)
    return scale * (1 + fraction)


@unrolled
def expm1(x: Lanes) -> Lanes:
    """e^x − 1, for x below 709."""
    scale, fraction = _exp_parts(x)
    return scale * fraction + (scale - 1)


@unrolled
def log(x: Lanes) -> Lanes:
    """The natural logarithm of a finite x ≥ 0. Zero gives −709, not −∞, so root finders can use it."""
    x = where(x < 0, math.nan, maximum(x, 2.3e-308))
    n = floor((bit_pattern(x * math.sqrt(2)) - ONE) * (1 / OCTAVE))
    mantissa = x * from_bit_pattern(ONE - n * OCTAVE)
    s = (mantissa - 1) / (mantissa + 1)
    series = like(x, 0.0)
    for coefficient in _ATANH_SERIES:
        series = (series + coefficient) * (s * s)
    return n * _LN2_HIGH + (2 * s + (2 * s * series + n * _LN2_LOW))


@unrolled
def log1p(x: Lanes) -> Lanes:
    rounded = 1 + x
    return log(rounded) + (x - (rounded - 1)) / rounded


@unrolled
def depressed_cubic_root(p: Lanes, q: Lanes) -> Lanes:
    """The real root of t³ + 3 p t = 2 q for p, q ≥ 0: Cardano's formula, without its cancellation."""
    scale = maximum(sqrt(p), cbrt(q))  # keeps q² and p³ from overflowing
    p, q = p / scale / scale, q / scale / scale / scale
    w2 = cbrt(q + sqrt(q * q + p**3)) ** 2
    return where(scale <= 0, 0.0, scale * 2 * q / (w2 + p + p * p / w2))
