"""`Lanes`: a type that holds one number for each of several points, in SIMD registers.

Kernels are ordinary arithmetic on it, with `where` in place of `if` and `while any_lane(...)` for
iteration. Unlike an auto-vectorised loop, this cannot fall back to scalar code, and it has no
remainder loop that could round differently: a point's answer never depends on its neighbours.
"""

from __future__ import annotations

from typing import Protocol

from .compile import primitive


class Mask(Protocol):
    """One truth value per lane. For annotations only: values exist inside compiled code."""

    def __and__(self, other: Mask) -> Mask: ...
    def __or__(self, other: Mask) -> Mask: ...
    def __xor__(self, other: Mask) -> Mask: ...
    def __invert__(self) -> Mask: ...


class Lanes(Protocol):
    """One float per lane. For annotations only: values exist inside compiled code."""

    def __add__(self, other: Lanes | float) -> Lanes: ...
    def __radd__(self, other: float) -> Lanes: ...
    def __sub__(self, other: Lanes | float) -> Lanes: ...
    def __rsub__(self, other: float) -> Lanes: ...
    def __mul__(self, other: Lanes | float) -> Lanes: ...
    def __rmul__(self, other: float) -> Lanes: ...
    def __truediv__(self, other: Lanes | float) -> Lanes: ...
    def __rtruediv__(self, other: float) -> Lanes: ...
    def __pow__(self, exponent: int) -> Lanes: ...
    def __neg__(self) -> Lanes: ...
    def __abs__(self) -> Lanes: ...
    def __lt__(self, other: Lanes | float) -> Mask: ...
    def __le__(self, other: Lanes | float) -> Mask: ...
    def __gt__(self, other: Lanes | float) -> Mask: ...
    def __ge__(self, other: Lanes | float) -> Mask: ...
    def __eq__(self, other: Lanes | float) -> Mask: ...  # type: ignore[override]
    def __ne__(self, other: Lanes | float) -> Mask: ...  # type: ignore[override]


class Stages(Protocol):
    """The stages that a search kernel runs at each of its trials: see `residual_at`."""


@primitive
def where(mask: Mask, if_true: Lanes | float, if_false: Lanes | float) -> Lanes:
    raise NotImplementedError


@primitive
def any_lane(mask: Mask) -> bool:
    raise NotImplementedError


@primitive
def like(model: Lanes, value: float) -> Lanes:
    """`value` in every lane."""
    raise NotImplementedError


@primitive
def nowhere(model: Lanes) -> Mask:
    """False in every lane."""
    raise NotImplementedError


@primitive
def minimum(x: Lanes, bound: Lanes | float) -> Lanes:
    """The smaller; `x` where either is NaN."""
    raise NotImplementedError


@primitive
def maximum(x: Lanes, bound: Lanes | float) -> Lanes:
    """The larger; `x` where either is NaN."""
    raise NotImplementedError


@primitive
def sqrt(x: Lanes) -> Lanes:
    raise NotImplementedError


@primitive
def floor(x: Lanes) -> Lanes:
    raise NotImplementedError


@primitive
def fma(a: Lanes, b: Lanes | float, c: Lanes | float) -> Lanes:
    """a b + c, rounded once on every processor."""
    raise NotImplementedError


@primitive
def rounded_product(a: Lanes, b: Lanes | float) -> Lanes:
    """a b, never fused with the sum that follows it."""
    raise NotImplementedError


@primitive
def copysign(x: Lanes, sign: Lanes) -> Lanes:
    raise NotImplementedError


@primitive
def rough_inverse(x: Lanes) -> Lanes:
    """1/x to 4e-4, and quickly, for single-precision lanes."""
    raise NotImplementedError


@primitive
def rough_inverse_sqrt(x: Lanes) -> Lanes:
    """1/√x likewise."""
    raise NotImplementedError


@primitive
def bit_pattern(x: Lanes) -> Lanes:
    """The first 32 bits of `x` read as an integer: a piecewise linear logarithm."""
    raise NotImplementedError


@primitive
def from_bit_pattern(pattern: Lanes) -> Lanes:
    """The inverse of `bit_pattern`."""
    raise NotImplementedError


@primitive
def to_single(x: Lanes) -> Lanes:
    """Single precision, at twice the lanes per register: for first guesses only."""
    raise NotImplementedError


@primitive
def to_double(x: Lanes) -> Lanes:
    raise NotImplementedError


@primitive
def residual_at(trial: Lanes, stages: Stages) -> Lanes:
    """Run `stages` with `trial` as their unknown. NaN lanes cost an iterating stage nothing."""
    raise NotImplementedError
