"""Powers and logarithms for users' formulas: good to an ulp or two, for any argument at all.

Zeros, negatives, infinities and NaN give what NumPy gives. The built-in kernels know their
arguments, and use the cheaper functions of `elementary`. These run on symbolic lanes.
"""

import math
from collections.abc import Sequence

from ..simd.lanes import Lanes, Mask, bit_pattern, floor, from_bit_pattern, like, maximum, minimum, where
from .elementary import OCTAVE, ONE

# Each constant is the sum of two parts. The first is short, so that products with it are exact.
_LN2 = (0.6931471803691238, 1.9082149292705877e-10)
_TWO_THIRDS = (699050 / 2**20, 2 / 3 / 2**20)
_LOG10_E = (0.4342944622039795, 1.9699272335463627e-08)
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(2, 14))
_LOG_SERIES = tuple(2 / n for n in range(3, 23, 2))
_ATANH_SERIES = tuple(3 / n for n in range(5, 27, 2))


def is_finite(x: Lanes) -> Mask:
    return abs(x) < math.inf


def polynomial(x: Lanes, coefficients: Sequence[float]) -> Lanes:
    """The constant term comes first."""
    total = like(x, coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = total * x + coefficient
    return total


def leading_bits(x: Lanes) -> Lanes:
    """`x` cut to 21 significant bits."""
    return from_bit_pattern(bit_pattern(x))


def _two_to(n: Lanes) -> Lanes:
    return from_bit_pattern(ONE + n * OCTAVE)


def cbrt(x: Lanes) -> Lanes:
    tiny = abs(x) < 1e-300
    scaled = where(tiny, x * 2.0**300, x)
    size = abs(scaled)
    r = from_bit_pattern(1430188264 - bit_pattern(size) * (1 / 3))  # size^(−1/3) to 4%
    e = 1 - (size * r) * (r * r)
    r = r + (r * e) * polynomial(e, (1 / 3, 2 / 9, 14 / 81))  # and now to 2e-5
    y = (scaled * r) * r
    e = 1 - abs(y) * r
    y = y + (y * e) * polynomial(e, (2 / 3, 5 / 9, 40 / 81))
    return where(size < math.inf, where(tiny, y * 2.0**-100, y), x)


def scaled_exp(x: Lanes, extra: Lanes | float, octaves: int) -> Lanes:
    """e^(x + extra) · 2^octaves, where `extra` is a small correction."""
    x = maximum(minimum(x, 720.0), -750.0)  # beyond these, the answer is infinity or zero
    n = floor(x * (1 / math.log(2)) + 0.5)
    rest = (x - n * _LN2[0]) + (extra - n * _LN2[1])
    near_one = 1 + (rest + rest * rest * polynomial(rest, _EXP_SERIES))
    half = floor(0.5 * n)  # 2ⁿ alone may be out of range when the answer is not
    return near_one * _two_to(half) * _two_to(n - half + octaves)


def exp(x: Lanes) -> Lanes:
    return scaled_exp(x, 0.0, 0)


def _octave_and_mantissa(x: Lanes) -> tuple[Lanes, Lanes]:
    """n and m, between √½ and √2, such that x = 2ⁿ m."""
    shift = where(x < 1, 64.0, -64.0)  # away from both ends of the range
    x = x * where(x < 1, 2.0**64, 2.0**-64)
    n = floor((bit_pattern(x * math.sqrt(2)) - ONE) * (1 / OCTAVE))
    return n - shift, x * _two_to(-n)


def _log_in_parts(x: Lanes) -> tuple[Lanes, Lanes]:
    """The logarithm to about 64 bits, as its `leading_bits` and the rest.

    log m = ⅔ s (3 + s² + ⅗ s⁴ + ...) with s = (m − 1)/(m + 1), and each factor is kept in two parts.
    The method is that of fdlibm's pow.
    """
    n, m = _octave_and_mantissa(x)
    inverse, sum_high = 1 / (m + 1), leading_bits(m + 1)
    s = (m - 1) * inverse
    s_high = leading_bits(s)
    s_low = (((m - 1) - s_high * sum_high) - s_high * (m - (sum_high - 1))) * inverse
    square = s * s
    tail = square * square * polynomial(square, _ATANH_SERIES) + s_low * (s_high + s)
    series_high = leading_bits(3 + s_high * s_high + tail)
    series_low = tail - ((series_high - 3) - s_high * s_high)
    product_high = leading_bits(s_high * series_high)
    product_low = (s_high * series_high - product_high) + (s_low * series_high + series_low * s)
    large = product_high * _TWO_THIRDS[0]
    small = product_high * _TWO_THIRDS[1] + product_low * (2 / 3) + n * _LN2[1]
    high = leading_bits(n * _LN2[0] + large + small)
    low = ((n * _LN2[0] - high) + large) + small
    return _log_where_ordinary(x, high), where((x > 0) & (x < math.inf), low, 0.0)


def _log_where_ordinary(x: Lanes, logarithm: Lanes) -> Lanes:
    special = where(x < 0, math.nan, where(x == 0, -math.inf, x))
    return where((x > 0) & (x < math.inf), logarithm, special)


def log(x: Lanes) -> Lanes:
    n, m = _octave_and_mantissa(x)
    f = m - 1
    s = f / (m + 1)
    excess = f - s * s * polynomial(s * s, _LOG_SERIES)  # log m = 2 atanh s, and 2 s = f − s f
    return _log_where_ordinary(x, n * _LN2[0] + (f - (s * excess - n * _LN2[1])))


def log10(x: Lanes) -> Lanes:
    """Exact at the powers of ten."""
    high, low = _log_in_parts(x)
    return high * _LOG10_E[0] + (high * _LOG10_E[1] + low * sum(_LOG10_E))


def power(x: Lanes, y: Lanes) -> Lanes:
    high, low = _log_in_parts(abs(x))
    y_high = leading_bits(y)
    in_range = abs(y * high) < 1000
    extra = where(in_range, (y - y_high) * high + y * low, 0.0)
    size = scaled_exp(where(in_range, y_high, y) * high, extra, 0)
    whole = floor(y) == y
    odd = whole & (2 * floor(0.5 * y) < y)
    signed = where(odd & (bit_pattern(x) < 0), -size, size)
    complex_result = (x < 0) & is_finite(x) & ~whole
    one = (y == 0) | (x == 1) | ((x == -1) & (abs(y) == math.inf))
    return where(one, 1.0, where(complex_result, math.nan, signed))


def whole_power(x: Lanes, exponent: int) -> Lanes:
    """By multiplying, which loses up to an ulp for each factor. The exponent is not 0."""
    if exponent < 0:
        return whole_power(1 / x, -exponent)
    if exponent == 1:
        return x
    half = whole_power(x, exponent // 2)
    return half * half * x if exponent % 2 else half * half
