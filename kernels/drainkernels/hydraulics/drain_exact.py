"""The drain's equations solved exactly: `momentum` is 0 for the method `friction`, and 1 for `full`."""

import math

from ..numerics.elementary import cbrt, exp, log
from ..numerics.roots import first_root
from ..numerics.rough import rough_log2
from ..simd.compile import routine
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, like, minimum, where
from ..status import NO_SOLUTION, OK
from .drain_paper import fictitious_pipe
from .shooting import largest_transit, plain_shot, start_head
from .taylor import reach_outlet


@routine
def _transit_excess(log_x_k: Lanes, parameters: tuple[Lanes, Lanes, Lanes]) -> Lanes:
    """ln(x_k over the distance in which the transit flow alone uses up the head)."""
    momentum, zeta, V_tr = parameters
    x_k = exp(log_x_k)
    return log(x_k / reach_outlet(momentum, 0.5 * zeta / x_k, V_tr, 0 * x_k)[0])


_solve_transit_length = first_root(_transit_excess)


@kernel("effort")
def steepness(momentum: Lanes, zeta: Lanes, A: Lanes) -> tuple[Lanes, int]:
    """Grows as the Taylor steps do: with the logarithm of the length over the distance to the pole."""
    x_k = 0.5 / A
    return 16 * rough_log2(1 + cbrt(zeta * x_k**2) + momentum * x_k), OK


@kernel("V_inf", "V_end", "z_start", cost=200, effort=steepness, spills=True)
def drain(momentum: Lanes, zeta: Lanes, A: Lanes, V_tr: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    z_start, V_end, status, _ = start_head(momentum, zeta * A, 0.5 / A, V_tr)
    return fictitious_pipe(zeta, 0.5 / A, V_tr)[0], V_end, z_start, status


@kernel("V", "z", cost=60)
def profile(
    momentum: Lanes, zeta: Lanes, A: Lanes, V_tr: Lanes, z_start: Lanes, x: Lanes
) -> tuple[Lanes, Lanes, int]:
    V, z, _, _, left = plain_shot(momentum, zeta * A, 0.5 * x / A, V_tr, z_start, x, x)
    return where((left <= 0) & (z >= 0), V, math.nan), where(left <= 0, z, math.nan), OK


@kernel("V_tr_max", cost=200, effort=steepness)
def transit_limit(momentum: Lanes, zeta: Lanes, A: Lanes) -> tuple[Lanes, int]:
    return largest_transit(momentum, zeta * A, 0.5 / A), OK


@kernel("A_min", cost=1000)
def transit_parameter(momentum: Lanes, zeta: Lanes, V_tr: Lanes) -> tuple[Lanes, Lanes]:
    spare = 1 - 0.5 * zeta * V_tr**2  # the head that a plain pipe would have left
    possible = spare > 0
    parameters = (momentum, zeta, V_tr)
    start = where(possible & (V_tr > 0), log(spare * V_tr), math.nan)
    value = _transit_excess(start, parameters)
    step = where(value < 0, 1.0, -1.0)
    log_x_k, status = _solve_transit_length(start, value, step, 1.5, start + 200 * step, parameters)
    # Without transit, even the longest pipe (A = 0) has no backflow.
    A_min = where(V_tr > 0, 0.5 * exp(-log_x_k), 0.0)
    return A_min, where(V_tr > 0, where(possible, status, NO_SOLUTION), OK)


@kernel("z_start", "V_end", cost=350)
def effective_from_A(momentum: Lanes, V_inf: Lanes, A: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    # A = 0 is the infinite pipe; at this length the outlet cannot tell the difference.
    x_k = where(A > 0, 0.5 / A, 1e4 * V_inf + 1e7 * momentum * minimum(V_inf**3, 1.0))
    z_start, V_end, status, _ = start_head(momentum, 1.5 / V_inf**3, x_k, like(A, 0.0))
    return where(A > 0, z_start, 0.0), V_end, status


@kernel("A", "V_end", cost=100)
def effective_from_head(momentum: Lanes, V_inf: Lanes, z_start: Lanes) -> tuple[Lanes, Lanes, int]:
    x_k, V_end = reach_outlet(momentum, 1.5 / V_inf**3, like(V_inf, 0.0), z_start)
    return 0.5 / x_k, V_end, OK


@kernel("iterations")
def full_iterations(zeta: Lanes, A: Lanes, V_tr: Lanes) -> tuple[Lanes, int]:
    """For the benchmark."""
    return start_head(like(A, 1.0), zeta * A, 0.5 / A, V_tr)[3], OK
