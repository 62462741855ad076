"""What the solvers are given: the losses of a size, and inputs that are possible together. In SI.

A check passes a `value` on, or NaN. A NaN among its other inputs keeps the status that it came with.
"""

import math

from ...simd.compile import inline
from ...simd.kernel import kernel
from ...simd.lanes import Lanes, Mask, minimum, where
from ...status import EXTRAPOLATED, INVALID_INPUT, OK
from ..pipe import G, area

_ROUNDING = 1e-12


@kernel("friction", "momentum")
def losses(
    diameter: Lanes, friction_factor: Lanes, resistance: Lanes, with_momentum: Lanes
) -> tuple[Lanes, Lanes, int]:
    """a and b of S = a Q² + b Q z, in s²/m⁶ and s/m⁴. `with_momentum` is 1 for `full`, 0 for `friction`."""
    velocity_head = 1 / (2 * G * area(diameter) ** 2)  # of a unit discharge
    return friction_factor / diameter * velocity_head, 4 * with_momentum / resistance * velocity_head, OK


@inline
def _unless(impossible: Mask, value: Lanes) -> tuple[Lanes, Lanes]:
    return where(impossible, math.nan, value), where(impossible, INVALID_INPUT, OK)


@kernel("checked", cost=1)
def check_outlet(value: Lanes, outlet_head: Lanes, slope: Lanes, table_slope: Lanes) -> tuple[Lanes, Lanes]:
    """A sloping pipe holds air where it runs free, so it cannot be under suction."""
    return _unless((outlet_head < 0) & (slope + table_slope > 0), value)


@kernel("checked", cost=1)
def check_start(
    value: Lanes, length: Lanes, head_end: Lanes, outlet_head: Lanes, slope: Lanes, table_slope: Lanes
) -> tuple[Lanes, Lanes]:
    """The start must lie below the water table."""
    return _unless((slope - table_slope) * length >= (head_end + outlet_head) * (1 - _ROUNDING), value)


@kernel("upper_length", cost=1)
def check_sizes(
    length: Lanes, length_start: Lanes, diameter: Lanes, diameter_start: Lanes
) -> tuple[Lanes, Lanes]:
    """The length of the smaller size; 0 if it is the same size."""
    impossible = (length_start > length * (1 + _ROUNDING)) | (diameter_start > diameter * (1 + _ROUNDING))
    return _unless(
        impossible, where(diameter_start >= diameter, 0 * length_start, minimum(length_start, length))
    )


@kernel("checked", cost=1)
def as_if_level(value: Lanes, slope: Lanes, table_slope: Lanes) -> tuple[Lanes, Lanes]:
    """The published formulas have no slope: they are outside their range on one."""
    return value + 0 * (slope + table_slope), where(slope + table_slope > 0, EXTRAPOLATED, OK)
