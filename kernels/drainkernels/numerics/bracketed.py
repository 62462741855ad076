"""Safeguarded Newton on a bracket, for functions of which nothing is known. It runs on symbolic lanes."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..simd.lanes import Lanes, Mask, bit_pattern, copysign, from_bit_pattern, like, maximum, minimum, where
from ..simd.rare import if_any
from ..simd.symbols import repeat
from .elementary import OCTAVE
from .powers import is_finite

ValueAndSlope = Callable[[Lanes], tuple[Lanes, Lanes]]

# Some 75 splits close any bracket, and Newton's steps are kept only while each more than halves the last.
_MOST_ITERATIONS = 400


class _Ends(NamedTuple):
    """The bracket as it was given. The near end is the one where the function is closer to zero."""

    near_sign: Lanes
    near_size: Lanes
    far_size: Lanes
    width: Lanes


class _State(NamedTuple):
    """The function has `near_sign` at `near`, and not at `far`. `last_step` is NaN unless it was Newton's."""

    moving: Mask
    x: Lanes
    near: Lanes
    far: Lanes
    last_step: Lanes
    last_size: Lanes


def bracketed_root(function: ValueAndSlope, a: Lanes, b: Lanes) -> Lanes:
    """The root between `a` and `b`. NaN if the sign does not change, or only at a pole or a jump.

    Where the function is undefined at one end, the change of sign is sought from the other.
    """
    (value_a, slope_a), (value_b, slope_b) = function(a), function(b)
    from_b = (abs(value_b) < abs(value_a)) | (value_a != value_a)
    near, far = where(from_b, b, a), where(from_b, a, b)
    value, far_value = where(from_b, value_b, value_a), where(from_b, value_a, value_b)
    ends = _Ends(copysign(like(a, 1.0), value), abs(value), abs(far_value), abs(b - a))
    same_sign = (far_value * ends.near_sign > 0) & (value != 0)
    moving = (value == value) & ~same_sign & is_finite(a) & is_finite(b)
    nothing = like(a, math.nan)
    start = _State(moving, where(moving, near, math.nan), near, far, nothing, nothing)

    def iterate(fields: tuple[Mask | Lanes, ...]) -> _State:
        state = _State._make(fields)
        return _advance(state, *function(state.x), ends)

    first = _advance(start, value, where(from_b, slope_b, slope_a), ends)
    last = _State._make(repeat(iterate, first, _MOST_ITERATIONS))
    return where(last.moving, math.nan, last.x)


def _advance(state: _State, value: Lanes, slope: Lanes, ends: _Ends) -> _State:
    """Narrow the bracket to `state.x`, and pick the next point."""
    x = state.x
    on_near_side = value * ends.near_sign > 0
    near, far = where(on_near_side, x, state.near), where(on_near_side, state.far, x)
    low, high = minimum(near, far), maximum(near, far)
    newton = x - value / slope
    step, size = abs(value / slope), abs(value)
    inside = (newton >= low) & (newton <= high)
    # Steps grow beside a pole, and values grow on the way to one.
    shrinking = (step < state.last_step) & (size < state.last_size)
    # The error that a step leaves is about its square, and about step³ / last_step².
    precise = (step < 2e-7 * abs(x)) & (step**3 < 3e-14 * abs(x) * state.last_step**2)
    settled = inside & shrinking & precise
    trusted = settled | (inside & ~(step >= 0.45 * state.last_step))
    working = state.moving & (value != 0)
    moving, following = working & ~settled, where(working, newton, x)
    distrusted = working & ~trusted

    def with_splits() -> tuple[Mask, Lanes]:
        middle = _middle(low, high, ends)
        closed = (middle <= low) | (middle >= high)
        rising = where(near < far, -ends.near_sign, ends.near_sign)
        verdict = where(_is_root(x, size, step, slope * rising, ends), x, math.nan)
        return moving & ~(distrusted & closed), where(distrusted, where(closed, verdict, middle), following)

    moving, following = if_any(distrusted, with_splits, (moving, following))
    return _State(moving, following, near, far, where(trusted, step, math.nan), size)


def _middle(low: Lanes, high: Lanes, ends: _Ends) -> Lanes:
    """Halfway along the bracket, or halfway through its orders of magnitude if it has many.

    One that reaches zero has hundreds, so it is first halved a few times.
    """
    first, last = (copysign(bit_pattern(abs(end)), end) for end in (low, high))
    order = 0.5 * (first + last)
    by_order = (last - first > 3 * OCTAVE) & ((low > 0) | (high < 0) | (high - low < 1e-3 * ends.width))
    return where(by_order, copysign(from_bit_pattern(abs(order)), order), 0.5 * low + 0.5 * high)


def _is_root(x: Lanes, size: Lanes, step: Lanes, slope_with_crossing: Lanes, ends: _Ends) -> Mask:
    """Whether a bracket that has closed on `x` holds a root that is steep, or lost in rounding.

    At a jump the value and Newton's step stay large. At a pole the slope is against the crossing.
    """
    smaller = where(is_finite(ends.near_size), ends.near_size, 1.0)
    larger = where(is_finite(ends.far_size), ends.far_size, smaller)
    steep = (slope_with_crossing > 0) & is_finite(slope_with_crossing) & (step <= 1e-10 * abs(x))
    close = ~(step > 1e-3 * abs(x) + 1e-12 * minimum(ends.width, 1.0))
    rounded = close & (size <= 1e-9 * smaller) & ~(slope_with_crossing < 0)
    return (steep & (size <= 1e-3 * larger)) | rounded
