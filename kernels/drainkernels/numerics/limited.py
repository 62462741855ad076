"""A search for an unknown that would best be at its limit, and otherwise as near to it as can be."""

import math

from ..simd.compile import inline
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, Stages, like, residual_at, where
from ..status import NO_SOLUTION, OK
from .elementary import exp
from .roots import first_root

_NEAR, _FAR = -34.0, 28.0  # the ends of u
Way = tuple[Stages, Lanes, Lanes, Lanes]


@inline
def _unknown_at(u: Lanes, way: Way) -> Lanes:
    _, limit, rise, damping = way
    grown = exp(u)
    return (limit + rise * grown) / (1 + damping * grown)


@inline
def _residual(u: Lanes, way: Way) -> Lanes:
    return residual_at(_unknown_at(u, way), way[0])


_march = first_root(_residual)


@kernel("root", cost=12)
def nearest(stages: Stages, limit: Lanes, rise: Lanes, damping: Lanes, first: Lanes) -> tuple[Lanes, Lanes]:
    """`limit` if the residual is not negative there, and otherwise the nearest root.

    The unknown is (limit + rise e^u) / (1 + damping e^u): with `damping` 1 it goes from the limit to
    `rise`, and with 0 it grows without end. The search starts at u = `first`, and assumes that at most
    one root lies nearer than that.
    """
    way = (stages, limit, rise, damping)
    at_limit = residual_at(limit, stages) >= 0
    start = where(at_limit, math.nan, first + 0 * limit)
    value = _residual(start, way)
    step, stop = where(value < 0, 1.2, -1.2), where(value < 0, _FAR, _NEAR)
    u, status = _march(start, value, step, like(limit, 1.1), stop, way)
    at_limit = at_limit | ((value >= 0) & (status == NO_SOLUTION))
    status = where(at_limit, OK, where(limit >= 0, status, NO_SOLUTION))
    return where(at_limit, limit, _unknown_at(u, way)), status
