"""Circular and hyperbolic functions for users' formulas: good to a few ulp, for any argument at all."""

import math

from ..simd.lanes import Lanes, copysign, floor, like, maximum, minimum, sqrt, where
from ..simd.rare import if_any, subroutine
from .powers import is_finite, leading_bits, log, polynomial, scaled_exp

_SIN_SERIES = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(1, 9))
_COS_SERIES = tuple((-1) ** n / math.factorial(2 * n) for n in range(9))
_SINH_SERIES = tuple(1 / math.factorial(2 * n + 1) for n in range(1, 10))
_ATAN_SERIES = tuple((-1) ** n / (2 * n + 1) for n in range(1, 21))

_PI_BITS = 1600


def _whole_pi() -> int:
    """π · 2^_PI_BITS, by Machin's formula."""

    def arctan_of_inverse(x: int) -> int:
        return sum(
            (-1 if k % 4 == 3 else 1) * ((1 << _PI_BITS) // (k * x**k)) for k in range(1, _PI_BITS // 2, 2)
        )

    return 16 * arctan_of_inverse(5) - 4 * arctan_of_inverse(239)


def _digits(fraction: int, bits: int, count: int) -> list[int]:
    """The first digits, in base 2^bits, of `fraction` / 2^_PI_BITS."""
    return [(fraction >> (_PI_BITS - bits * place)) % 2**bits for place in range(1, count + 1)]


_PI = _whole_pi()
# π/2 as a sum. Each part times a whole number below 2²⁰ is exact.
_HALF_PI_PARTS = [digit * 2.0 ** (1 - 33 * place) for place, digit in enumerate(_digits(_PI // 4, 33, 4), 1)]
_LARGEST_NEAR = 1e6
_DIGIT_BITS, _DIGITS_USED = 20, 10
_TWO_OVER_PI_DIGITS = _digits((2 << (2 * _PI_BITS)) // _PI, _DIGIT_BITS, 63 + _DIGITS_USED)


def _nearest_whole(x: Lanes) -> Lanes:
    return floor(x + 0.5)


def _exact_sum(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """The rounded sum, and what rounding lost."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


@subroutine
def _far_quarter_turns(x: Lanes) -> tuple[Lanes, Lanes]:
    """Payne and Hanek's reduction: multiply by only those digits of 2/π that do not give whole turns."""
    digits = [like(x, digit) for digit in _TWO_OVER_PI_DIGITS]
    for count in (32, 16, 8, 4, 2, 1):
        skip = abs(x) >= 2.0 ** (54 + _DIGIT_BITS * count)
        x = where(skip, x * 2.0 ** (-_DIGIT_BITS * count), x)
        digits = [where(skip, later, digit) for digit, later in zip(digits, digits[count:], strict=False)]
    x_high = leading_bits(x)
    turns = high = low = like(x, 0.0)
    for place, digit in enumerate(digits, 1):
        for part in (x_high, x - x_high):
            term = part * (digit * 2.0 ** (-_DIGIT_BITS * place))
            high, lost = _exact_sum(high, term - 4 * _nearest_whole(0.25 * term))
            low = low + lost
        whole = _nearest_whole(high)
        turns = turns + whole
        high, low = _exact_sum(high - whole, low)
    return turns, high * (math.pi / 2)


def _quarter_turns(x: Lanes) -> tuple[Lanes, Lanes]:
    """A whole n and a rest within ±π/4, such that x = n π/2 + rest, but for whole turns."""
    turns, rest = _nearest_whole(x * (2 / math.pi)), x
    for part in _HALF_PI_PARTS:
        rest = rest - turns * part
    far = (abs(x) > _LARGEST_NEAR) & is_finite(x)

    def with_far_lanes() -> tuple[Lanes, Lanes]:
        far_turns, far_rest = _far_quarter_turns(x)
        return where(far, far_turns, turns), where(far, far_rest, rest)

    return if_any(far, with_far_lanes, (turns, rest))


def _sine(turns: Lanes, rest: Lanes) -> Lanes:
    """sin(turns · π/2 + rest)."""
    square = rest * rest
    sine, cosine = rest + rest * square * polynomial(square, _SIN_SERIES), polynomial(square, _COS_SERIES)
    halves = floor(0.5 * turns)
    value = where(turns > 2 * halves, cosine, sine)
    return where(halves > 2 * floor(0.5 * halves), -value, value)


def sin(x: Lanes) -> Lanes:
    return where(x == 0, x, _sine(*_quarter_turns(x)))


def cos(x: Lanes) -> Lanes:
    turns, rest = _quarter_turns(x)
    return _sine(turns + 1, rest)


def tan(x: Lanes) -> Lanes:
    turns, rest = _quarter_turns(x)
    return where(x == 0, x, _sine(turns, rest) / _sine(turns + 1, rest))


def atan(x: Lanes) -> Lanes:
    """From the nearest of 0, π/4 and π/2."""
    size = abs(x)
    low, high = size < math.sqrt(2) - 1, size > math.sqrt(2) + 1
    t = where(low, size, where(high, -1.0, size - 1) / where(high, size, size + 1))
    rest = t + t * (t * t) * polynomial(t * t, _ATAN_SERIES)
    return copysign(where(low, 0.0, where(high, math.pi / 2, math.pi / 4)) + rest, x)


def sinh(x: Lanes) -> Lanes:
    size = abs(x)
    half = scaled_exp(size, 0.0, -1)
    series = size + size * (x * x) * polynomial(x * x, _SINH_SERIES)
    return copysign(where(size < 1, series, half - 0.25 / half), x)


def cosh(x: Lanes) -> Lanes:
    half = scaled_exp(abs(x), 0.0, -1)
    return half + 0.25 / half


def tanh(x: Lanes) -> Lanes:
    x = maximum(minimum(x, 20.0), -20.0)  # beyond these, it rounds to ±1
    return sinh(x) / cosh(x)


def asinh(x: Lanes) -> Lanes:
    size = abs(x)
    large = size > 1e8
    excess = size + x * x / (1 + sqrt(1 + x * x))  # |x| + √(1 + x²) − 1, without its cancellation
    rounded = where(large, size, 1 + excess)
    return copysign(log(rounded) + where(large, math.log(2), (excess - (rounded - 1)) / rounded), x)
