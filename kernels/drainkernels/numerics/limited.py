"""A search for an unknown that would best be at its limit, and otherwise as near to it as can be."""

import math

from ..simd.compile import inline
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, Mask, Stages, any_lane, like, residual_at, where
from ..status import NO_SOLUTION, OK
from .searches import HOPELESS, Scale, limit_or_root, march, residual_on, unknown_at

NEAR, FAR = -34.0, 40.0  # u ends at the first, or the second past its start
NEGLIGIBLE = 1e-10
_SCANNED, _SCAN_STEP = 10.0, 0.2  # a scan covers u this far on either side of 0


@inline
def _scan(wanted: Mask, scale: Scale) -> Lanes:
    """The last u before the residual is first positive, in even steps; NaN if it never is."""
    before, u = like(scale[1], math.nan), -_SCANNED
    while u < _SCANNED and any_lane(wanted):
        found = wanted & (residual_on(where(wanted, u + _SCAN_STEP, math.nan), scale) >= 0)
        before, wanted = where(found, u, before), wanted & ~found
        u += _SCAN_STEP
    return before


@inline
def _root_from(start: Lanes, step: float, scale: Scale) -> tuple[Lanes, Lanes, Lanes]:
    """The root's u, a status, and the residual at `start`."""
    value = residual_on(start, scale)
    stop = where(value < 0, start + FAR, NEAR)
    u, status = march(start, value, where(value < 0, step, -step), like(start, 1.1), stop, scale)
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
    scale = (stages, limit, rise, damping)
    at_limit = residual_at(limit, stages) >= -NEGLIGIBLE
    u, status, value = _root_from(where(at_limit, math.nan, first + 0 * limit), 1.2, scale)
    at_limit = at_limit | ((value >= 0) & (status == NO_SOLUTION))
    missed = (many_peaks > 0) & (value < 0) & (value > HOPELESS) & (status == NO_SOLUTION)
    if any_lane(missed):
        further, found, _ = _root_from(_scan(missed, scale), _SCAN_STEP, scale)
        u, status = where(found == OK, further, u), where(found == OK, OK, status)
    return limit_or_root(at_limit, limit, unknown_at(u, scale), where(limit >= 0, status, NO_SOLUTION))
