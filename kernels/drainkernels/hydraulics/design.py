"""What the design of a horizontal drain needs: how far a pipe is from a margin of 1, and first guesses.

At margin 1 the start head is known: it is `z_required`. So no boundary-value problem is solved here.
One integration from the start gives the longest effective pipe. `surplus` is the logarithm of that
length over the pipe's own, and a search moves the unknown until it is zero.
"""

import math

from ..numerics.elementary import exp, log
from ..numerics.searches import HOPELESS
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, where
from ..status import NO_SOLUTION, OK
from .drain_paper import b_minus_one, fictitious_pipe
from .pipe import G
from .taylor import reach_outlet

MET = 1e-9  # a margin this near to 1 counts as 1


@kernel("surplus", cost=5)
def paper_surplus(zeta: Lanes, A: Lanes, V_tr: Lanes, z_required: Lanes) -> tuple[Lanes, int]:
    """2023 (14), with transit: b − 1 is proportional to the length."""
    _, per_W, delta = fictitious_pipe(zeta, 0.5 / A, V_tr)
    stretch = 2 * b_minus_one(z_required) / ((0.5 / A + delta) * per_W)
    return where((z_required < 1) & (A > 0), log(stretch), HOPELESS), OK


@kernel("surplus", cost=100, width=16)
def exact_surplus(
    momentum: Lanes, zeta: Lanes, A: Lanes, V_tr: Lanes, z_required: Lanes
) -> tuple[Lanes, int]:
    possible = (z_required < 1) & (A > 0)
    reach, _ = reach_outlet(momentum, zeta * A, V_tr, where(possible, z_required, math.nan))
    return where(possible, log(2 * A * reach), HOPELESS), OK


@kernel("length")
def effective_length(trial_length: Lanes, surplus: Lanes) -> tuple[Lanes, Lanes]:
    hopeless = surplus <= HOPELESS
    return where(hopeless, math.nan, trial_length * exp(surplus)), where(hopeless, NO_SOLUTION, OK)


@kernel("diameter_guess", cost=5)
def diameter_guess(
    length: Lanes,
    head_end: Lanes,
    friction_factor: Lanes,
    transit: Lanes,
    E: Lanes,
    q_m: Lanes,
    z_required: Lanes,
    soil_moves: Lanes,
) -> tuple[Lanes, int]:
    """The plain pipe that carries the mean flow with the head that is to spare.

    With none to spare no pipe will do, and the guess is NaN, unless the diameter moves the soil's loss.
    """
    spare = where(z_required < 1, 1 - z_required, where(soil_moves > 0, 1.0, math.nan))
    collected = q_m * E * length * (1 - 0.15 * log(1 - 0.999999 * spare))
    flow_squared = transit * (transit + collected) + collected**2 * (1 / 3)
    loss = 8 / (math.pi**2 * G) * friction_factor * length * flow_squared
    return exp(0.2 * log(loss / (spare * head_end))), OK


@kernel("shortage", cost=2)
def soil_shortage(z_required: Lanes) -> tuple[Lanes, int]:
    """ln z_required: zero where the soil takes all the head, and leaves none for the pipe."""
    return where(z_required > 0, log(z_required), HOPELESS), OK


@kernel("limit", cost=1)
def greatest_load(z_required: Lanes) -> tuple[Lanes, int]:
    """The q_m, E or Φ at which the soil takes all the head, from `z_required` where it is 1."""
    return 1 / z_required, OK


@kernel("limit", cost=1)
def least_head(z_required: Lanes) -> tuple[Lanes, int]:
    """The outlet head that the soil takes whole, from `z_required` at a head of 1 m."""
    return z_required, OK


@kernel("surplus", cost=2)
def surplus_of_margin(margin: Lanes) -> tuple[Lanes, int]:
    """For a margin that is cheap to compute."""
    return where(margin > 0, log(margin), HOPELESS), OK


@kernel("answer", cost=1)
def only_if_met(candidate: Lanes, surplus: Lanes) -> tuple[Lanes, Lanes]:
    met = surplus >= -MET
    return where(met, candidate, math.nan), where(met, OK, NO_SOLUTION)


@kernel("answer", cost=1)
def only_if_positive(candidate: Lanes) -> tuple[Lanes, Lanes]:
    return where(candidate > 0, candidate, math.nan), where(candidate > 0, OK, NO_SOLUTION)


@kernel("answer", cost=1)
def or_else(value: Lanes, otherwise: Lanes) -> tuple[Lanes, int]:
    return where(value > 0, value, otherwise), OK


@kernel("answer", cost=1)
def unless_at(candidate: Lanes, bound: Lanes) -> tuple[Lanes, Lanes]:
    """A candidate that is NaN keeps the status of its own search."""
    at_bound = abs(candidate - bound) < 1e-6 * bound
    return where(at_bound, math.nan, candidate), where(at_bound, NO_SOLUTION, OK)
