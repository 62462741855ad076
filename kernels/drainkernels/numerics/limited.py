"""A search for an unknown that would best be at its limit, and otherwise as near to it as can be."""

import math

from ..simd.compile import inline
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, Mask, Stages, any_lane, like, residual_at, where
from ..status import NO_SOLUTION, OK
from .elementary import exp
from .roots import first_root
from .searches import HOPELESS

_NEAR, _FAR = -34.0, 40.0  # u ends at the first, or the second past its start
_NEGLIGIBLE = 1e-10
_SCANNED, _SCAN_STEP = 10.0, 0.2  # a scan covers u this far on either side of 0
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


@inline
def _scan(wanted: Mask, way: Way) -> Lanes:
    """The last u before the residual is first positive, in even steps; NaN if it never is."""
    before, u = like(way[1], math.nan), -_SCANNED
    while u < _SCANNED and any_lane(wanted):
        found = wanted & (_residual(where(wanted, u + _SCAN_STEP, math.nan), way) >= 0)
        before, wanted = where(found, u, before), wanted & ~found
        u += _SCAN_STEP
    return before


@inline
def _root_from(start: Lanes, step: float, way: Way) -> tuple[Lanes, Lanes, Lanes]:
    """The root's u, a status, and the residual at `start`."""
    value = _residual(start, way)
    stop = where(value < 0, start + _FAR, _NEAR)
    u, status = _march(start, value, where(value < 0, step, -step), like(start, 1.1), stop, way)
    return u, status, value


@kernel("root", cost=12)
def nearest(
    stages: Stages, limit: Lanes, rise: Lanes, damping: Lanes, first: Lanes, many_peaks: Lanes
) -> tuple[Lanes, Lanes]:
    """`limit` if the residual is not negative there, and otherwise the nearest root.

    The unknown is (limit + rise e^u) / (1 + damping e^u): with `damping` 1 it goes from the limit to
    `rise`, and with 0 it grows without end. The search starts at u = `first`, and assumes that at most
    one root lies nearer than that. It gives up at a peak below zero, unless there may be `many_peaks`.
    """
    way = (stages, limit, rise, damping)
    at_limit = residual_at(limit, stages) >= -_NEGLIGIBLE
    u, status, value = _root_from(where(at_limit, math.nan, first + 0 * limit), 1.2, way)
    at_limit = at_limit | ((value >= 0) & (status == NO_SOLUTION))
    missed = (many_peaks > 0) & (value < 0) & (value > HOPELESS) & (status == NO_SOLUTION)
    if any_lane(missed):
        further, found, _ = _root_from(_scan(missed, way), _SCAN_STEP, way)
        u, status = where(found == OK, further, u), where(found == OK, OK, status)
    status = where(at_limit, OK, where(limit >= 0, status, NO_SOLUTION))
    return where(at_limit, limit, _unknown_at(u, way)), status
