"""Safeguarded Newton on a bracket, for functions of which nothing is known. It runs on symbolic lanes."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..simd.lanes import (
    Lanes,
    Mask,
    bit_pattern,
    copysign,
    from_bit_pattern,
    like,
    maximum,
    minimum,
    nowhere,
    where,
)
from ..simd.rare import if_any
from ..simd.symbols import repeat
from .elementary import OCTAVE, ONE
from .powers import is_finite

ValueAndSlope = Callable[[Lanes], tuple[Lanes, Lanes]]
Fields = tuple[Mask | Lanes, ...]

# Some 75 splits close any bracket, and Newton's steps are kept only while each more than halves the last.
_MOST_ITERATIONS = 400
# A scan has this many probes on each side of a pole, and they come within 2⁻³² of the side's two ends.
_PROBES, _PROBES_PER_OCTAVE = 256, 4


class _Ends(NamedTuple):
    """The bracket as it was given. The near end is the one where the function is closer to zero."""

    near: Lanes
    far: Lanes
    near_sign: Lanes
    near_size: Lanes
    far_size: Lanes
    width: Lanes


class _State(NamedTuple):
    """The function has `near_sign` at `near`, and not at `far`. `last_step` is NaN unless it was Newton's.

    A lane has `missed` if its bracket has closed on `x`, and that is no root.
    """

    moving: Mask
    missed: Mask
    x: Lanes
    near: Lanes
    far: Lanes
    last_step: Lanes
    last_value: Lanes


class _Scan(NamedTuple):
    """Looks for other changes of sign, once the first search has closed on a `pole` (or a jump, or a gap).

    A probe is a search on a bracket of no width, so a scan needs no further copy of the function's code.
    """

    going: Mask
    probing: Mask
    probes: Lanes
    pole: Lanes
    behind: Lanes
    value_behind: Lanes


def bracketed_root(function: ValueAndSlope, a: Lanes, b: Lanes) -> Lanes:
    """A root between `a` and `b`. NaN if they have the same sign, or it changes only at poles and jumps.

    Where the function is undefined at one end, the change of sign is sought from the other.
    """
    (value_a, slope_a), (value_b, slope_b) = function(a), function(b)
    from_b = (abs(value_b) < abs(value_a)) | (value_a != value_a)
    near, far = where(from_b, b, a), where(from_b, a, b)
    value, far_value = where(from_b, value_b, value_a), where(from_b, value_a, value_b)
    ends = _Ends(near, far, copysign(like(a, 1.0), value), abs(value), abs(far_value), abs(b - a))
    same_sign = (far_value * ends.near_sign > 0) & (value != 0)
    moving = (value == value) & ~same_sign & is_finite(a) & is_finite(b)
    nothing = like(a, math.nan)
    start = _State(moving, nowhere(a), where(moving, near, math.nan), near, far, nothing, nothing)

    def iterate(fields: Fields) -> _State:
        state = _State._make(fields)
        return _advance(state, *function(state.x), ends)

    def search(fields: Fields) -> Fields:
        scan, state = _parted(fields)
        state = _State._make(repeat(iterate, state, _MOST_ITERATIONS))
        scan = scan._replace(going=scan.going & (state.missed | state.moving | scan.probing))
        return if_any(scan.going, lambda: _scan_on(scan, state, ends), (*scan, *state))

    first = _advance(start, value, where(from_b, slope_b, slope_a), ends)
    scan = _Scan(moving, nowhere(a), like(a, 0.0), nothing, near, value)
    _, last = _parted(repeat(search, (*scan, *first), 4 * _PROBES + 1))
    return last.x


def _parted(fields: Fields) -> tuple[_Scan, _State]:
    size = len(_Scan._fields)
    return _Scan._make(fields[:size]), _State._make(fields[size:])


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
    shrinking = (step < state.last_step) & (size < abs(state.last_value))
    # The error that a step leaves is about its square, and about step³ / last_step².
    precise = (step < 2e-7 * abs(x)) & (step**3 < 3e-14 * abs(x) * state.last_step**2)
    settled = inside & shrinking & precise
    trusted = settled | (inside & ~(step >= 0.45 * state.last_step))
    working = state.moving & (value != 0)
    moving, following = working & ~settled, where(working, newton, x)
    distrusted = working & ~trusted

    def with_splits() -> tuple[Mask, Mask, Lanes]:
        middle = _middle(low, high, ends)
        closed = distrusted & ((middle <= low) | (middle >= high))
        rising = where(near < far, -ends.near_sign, ends.near_sign)
        missed = state.missed | (closed & ~_is_root(x, size, step, slope * rising, ends))
        return moving & ~closed, missed, where(closed, x, where(distrusted, middle, following))

    moving, missed, following = if_any(distrusted, with_splits, (moving, state.missed, following))
    return _State(moving, missed, following, near, far, where(trusted, step, math.nan), value)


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


def _scan_on(scan: _Scan, state: _State, ends: _Ends) -> Fields:
    """Set up the next search: between the last two probes if their signs differ, or else the next probe."""
    x, value = state.x, state.last_value
    # With one end undefined, a search that closes on no pole has only found where the function ends.
    hopeful = (scan.probes > 0) | (ends.far_size == ends.far_size) | (abs(value) > 1e6 * ends.near_size)
    on_near_side = value * ends.near_sign > 0
    crossed = scan.probing & (on_near_side ^ (scan.value_behind * ends.near_sign > 0))
    going = scan.going & hopeful & (crossed | (scan.probes < 2 * _PROBES))
    pole = where(scan.probes > 0, scan.pole, x)
    following = where(crossed, x, _probe(scan.probes, pole, ends))
    near = where(crossed & ~on_near_side, scan.behind, following)
    far = where(crossed & on_near_side, scan.behind, following)
    behind, value_behind = where(scan.probing, x, scan.behind), where(scan.probing, value, scan.value_behind)
    probes = where(crossed, scan.probes, scan.probes + 1)
    x, nothing = where(going, following, where(scan.going, math.nan, x)), like(x, math.nan)
    return (
        *_Scan(going, going & ~crossed, probes, pole, behind, value_behind),
        *_State(going, nowhere(x), x, near, far, nothing, nothing),
    )


def _probe(count: Lanes, pole: Lanes, ends: _Ends) -> Lanes:
    """From the near end to the pole, and on to the far end. Probes crowd at all three, as roots often do."""
    before = count < _PROBES
    first, last = where(before, ends.near, pole), where(before, pole, ends.far)
    octaves = (count - where(before, 0.5 * _PROBES, 1.5 * _PROBES)) * (1 / _PROBES_PER_OCTAVE)
    odds = from_bit_pattern(ONE + octaves * OCTAVE)
    return first + (last - first) * (odds / (1 + odds))
