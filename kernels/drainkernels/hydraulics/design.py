"""Finds the length, diameter, spacing, resistance or outlet head at which a drain's margin is 1.

At margin 1 the start head is known: it is `z_required`. So no boundary-value problem is solved here.
One integration from the start gives the longest effective pipe, and the unknown is moved until that
is the pipe's own length.

The arguments after `q_m` are the stand-ins. Zero means "not given"; those given follow the unknown.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ..numerics.elementary import exp, log
from ..numerics.roots import first_root
from ..simd.compile import inline, routine
from ..simd.kernel import Kernel, kernel
from ..simd.lanes import Lanes, any_lane, like, maximum, minimum, sqrt, where
from ..status import NO_SOLUTION, OK
from .drain_paper import b_minus_one, fictitious_pipe
from .hooghoudt import equivalent_depth, resistance_of
from .pipe import A_of, G, V_tr_of, darcy_of_manning
from .taylor import reach_outlet

Answer = tuple[Lanes, Lanes]  # the unknown and a status
Stretch = Callable[[Lanes, Lanes, Lanes, Lanes], Lanes]

_HOPELESS = -700.0  # the residual where no length is effective
_AT_LIMIT = 34.0  # a logit past which z_required is 1 to rounding
HIGHEST_LIKELY_HEAD = 10.0  # m


class Pipe(NamedTuple):
    diameter: Lanes
    length: Lanes
    head_end: Lanes
    resistance: Lanes
    friction_factor: Lanes
    transit: Lanes
    E: Lanes
    q_m: Lanes
    manning_n: Lanes
    conductivity: Lanes
    barrier_depth: Lanes
    drain_radius: Lanes


@inline
def _paper_stretch(zeta: Lanes, A: Lanes, V_tr: Lanes, z_required: Lanes) -> Lanes:
    """The longest effective length over the actual one: b − 1 is proportional to the length."""
    _, per_W, delta = fictitious_pipe(zeta, 0.5 / A, V_tr)
    return 2 * b_minus_one(z_required) / ((0.5 / A + delta) * per_W)


@inline
def _friction_stretch(zeta: Lanes, A: Lanes, V_tr: Lanes, z_required: Lanes) -> Lanes:
    return 2 * A * reach_outlet(0.0, zeta * A, V_tr, z_required)[0]


@inline
def _full_stretch(zeta: Lanes, A: Lanes, V_tr: Lanes, z_required: Lanes) -> Lanes:
    return 2 * A * reach_outlet(1.0, zeta * A, V_tr, z_required)[0]


@inline
def _depth(p: Pipe, diameter: Lanes, E: Lanes) -> Lanes:
    return equivalent_depth(E, p.barrier_depth, where(p.drain_radius > 0, p.drain_radius, 0.5 * diameter))


@inline
def _resistance(p: Pipe, diameter: Lanes, head_end: Lanes, E: Lanes) -> Lanes:
    if any_lane(p.conductivity > 0):
        return resistance_of(E, p.conductivity, _depth(p, diameter, E), head_end)
    return p.resistance


@inline
def _friction_factor(p: Pipe, diameter: Lanes) -> Lanes:
    return where(p.manning_n > 0, darcy_of_manning(p.manning_n, diameter), p.friction_factor)


def _surplus_by(stretch: Stretch) -> Callable[[Pipe, Lanes, Lanes, Lanes, Lanes], Lanes]:
    @routine
    def surplus(p: Pipe, diameter: Lanes, head_end: Lanes, resistance: Lanes, E: Lanes) -> Lanes:
        """ln(longest effective length / length): positive where the drain is effective."""
        z_required = p.q_m * E * resistance / head_end
        zeta = _friction_factor(p, diameter) * p.length / diameter
        A = A_of(diameter, p.length, head_end, resistance)
        possible = (z_required < 1) & (A > 0)
        V_tr = V_tr_of(p.transit, diameter, head_end)
        ratio = stretch(zeta, A, V_tr, where(possible, z_required, math.nan))
        return where(possible, log(ratio), _HOPELESS)

    return surplus


def _length_solver(surplus: Any) -> Callable[[Pipe], Answer]:
    @inline
    def length(p: Pipe) -> Answer:
        value = surplus(p, p.diameter, p.head_end, _resistance(p, p.diameter, p.head_end, p.E), p.E)
        hopeless = value <= _HOPELESS
        return where(hopeless, math.nan, p.length * exp(value)), where(hopeless, NO_SOLUTION, OK)

    return length


def _diameter_solver(surplus: Any) -> Callable[[Pipe], Answer]:
    @inline
    def by_diameter(log_diameter: Lanes, p: Pipe) -> Any:
        diameter = exp(log_diameter)
        return surplus(p, diameter, p.head_end, _resistance(p, diameter, p.head_end, p.E), p.E)

    march = first_root(by_diameter)

    @inline
    def diameter(p: Pipe) -> Answer:
        # The guess is the plain pipe that carries the mean flow with the head that is to spare.
        typical = like(p.length, 0.1)
        spare = p.head_end - p.q_m * p.E * _resistance(p, typical, p.head_end, p.E)
        moves_resistance = (p.conductivity > 0) & ~(p.drain_radius > 0)
        hopeless = ~moves_resistance & ~(spare > 0)
        spare = where(spare > 0, spare, p.head_end)
        collected = p.q_m * p.E * p.length * (1 + 0.15 * log(p.head_end / (p.head_end - 0.999999 * spare)))
        flow_squared = p.transit * (p.transit + collected) + collected**2 * (1 / 3)
        loss = 8 / (math.pi**2 * G) * _friction_factor(p, typical) * p.length * flow_squared
        start = where(hopeless, math.nan, 0.2 * log(loss / spare))
        value = by_diameter(start, p)
        # The surplus grows at least as D^(5/3), so the first step usually crosses the root.
        step = where(value < 0, 1.0, -1.0) * minimum(0.61 * abs(value) + 1e-6, 0.7)
        growth = 1.2 if any_lane(moves_resistance) else 2.0
        root, status = march(start, value, step, growth, where(value < 0, start + 30, start - 30), p)
        return exp(root), where(hopeless, NO_SOLUTION, status)

    return diameter


def _largest_root(residual: Any) -> Callable[[Lanes, Any], Answer]:
    """The largest share of its limit that the unknown may take, where the limit gives z_required = 1."""

    @inline
    def by_logit(logit: Lanes, parameters: Any) -> Any:
        return residual(1 / (1 + exp(-logit)), parameters)

    march = first_root(by_logit)

    @inline
    def largest(limit: Lanes, parameters: Any) -> Answer:
        start = 2 + 0 * limit  # above the surplus's peak, which lies below z_required = 0.5
        value = by_logit(start, parameters)
        stop = where(value < 0, -28.0, _AT_LIMIT)
        logit, status = march(start, value, where(value < 0, -1.0, 1.0), 1.5, stop, parameters)
        lossless = (value >= 0) & (abs(status - NO_SOLUTION) <= 0)
        return where(lossless, limit, limit / (1 + exp(-logit))), where(lossless, OK, status)

    return largest


def _resistance_solver(surplus: Any) -> Callable[[Pipe], Answer]:
    @inline
    def by_resistance(share: Lanes, p: Pipe) -> Any:
        return surplus(p, p.diameter, p.head_end, share * p.head_end / (p.q_m * p.E), p.E)

    largest = _largest_root(by_resistance)

    @inline
    def resistance(p: Pipe) -> Answer:
        return largest(p.head_end / (p.q_m * p.E), p)

    return resistance


@inline
def _log_required_head(log_E: Lanes, p: Pipe) -> Lanes:
    E = exp(log_E)
    z_required = p.q_m * E * _resistance(p, p.diameter, p.head_end, E) / p.head_end
    return where(z_required > 0, log(z_required), _HOPELESS)


_lossless_spacing = first_root(_log_required_head)


def _spacing_solver(surplus: Any) -> Callable[[Pipe], Answer]:
    """Only needed with Hooghoudt: otherwise the spacing does not change the flow in the pipe."""

    @inline
    def by_spacing(share: Lanes, parameters: Any) -> Any:
        p, limit = parameters
        E = share * limit
        return surplus(p, p.diameter, p.head_end, _resistance(p, p.diameter, p.head_end, E), E)

    largest = _largest_root(by_spacing)

    @inline
    def E(p: Pipe) -> Answer:
        start = log(p.head_end * sqrt(p.conductivity / p.q_m))  # half of the answer for no depth
        value = _log_required_head(start, p)
        limit = exp(_lossless_spacing(start, value, like(start, 1.0), 1.5, start + 60, p)[0])
        return largest(limit, (p, limit))

    return E


def _head_solver(surplus: Any) -> Callable[[Pipe], Answer]:
    @inline
    def by_head(log_excess: Lanes, parameters: Any) -> Any:
        p, least, depth = parameters
        head = least * (1 + exp(log_excess))
        resistance = where(p.conductivity > 0, resistance_of(p.E, p.conductivity, depth, head), p.resistance)
        return surplus(p, p.diameter, head, resistance, p.E)

    march = first_root(by_head)

    @inline
    def head_end(p: Pipe) -> Answer:
        hooghoudt = p.conductivity > 0
        depth = _depth(p, p.diameter, p.E) if any_lane(hooghoudt) else like(p.E, 0.0)
        load = p.q_m * p.E**2 / (4 * p.conductivity)
        least = where(hooghoudt, load / (depth + sqrt(depth**2 + load)), p.q_m * p.E * p.resistance)
        parameters = (p, least, depth)
        # Hooghoudt's resistance falls as the head grows, which adds a second root, often tens of
        # metres up. Roots below HIGHEST_LIKELY_HEAD come first, the largest of them.
        start = log(maximum(HIGHEST_LIKELY_HEAD / least - 1, 0.01))
        value = by_head(start, parameters)
        step = like(start, 0.2)
        downward = where(hooghoudt | (value >= 0), start, math.nan)
        root, status = march(downward, value, -step, 1.8, like(start, -_AT_LIMIT), parameters)
        lossless = (value >= 0) & (abs(status - NO_SOLUTION) <= 0)
        upward = (value < 0) & ~(abs(root) < math.inf)
        if any_lane(upward):
            higher, found = march(where(upward, start, math.nan), value, step, 1.8, start + 30, parameters)
            root, status = where(upward, higher, root), where(upward, found, status)
        return where(lossless, least, least * (1 + exp(root))), where(lossless, OK, status)

    return head_end


def _as_kernel(unknown: str, method: str, solver: Callable[[Pipe], Answer]) -> Kernel:
    cost = (8 if method == "paper" else 100) * (1 if unknown == "length" else 8)

    @kernel(unknown, cost=cost, width=16, variant=f"{unknown}_{method}")
    def solve(
        diameter: Lanes, length: Lanes, head_end: Lanes, resistance: Lanes, friction_factor: Lanes,
        transit: Lanes, E: Lanes, q_m: Lanes,
        manning_n: Lanes, conductivity: Lanes, barrier_depth: Lanes, drain_radius: Lanes,
    ) -> Answer:  # fmt: skip
        pipe = Pipe(
            diameter, length, head_end, resistance, friction_factor, transit, E, q_m,
            manning_n, conductivity, barrier_depth, drain_radius,
        )  # fmt: skip
        return solver(pipe)

    return solve


_SURPLUSES = {
    "paper": _surplus_by(_paper_stretch),
    "friction": _surplus_by(_friction_stretch),
    "full": _surplus_by(_full_stretch),
}
_SOLVERS = {
    "length": _length_solver,
    "diameter": _diameter_solver,
    "E": _spacing_solver,
    "resistance": _resistance_solver,
    "head_end": _head_solver,
}
# Unknown, then method. The unknown's own argument is ignored, but `length` must be positive.
SOLVE = {
    unknown: {method: _as_kernel(unknown, method, build(surplus)) for method, surplus in _SURPLUSES.items()}
    for unknown, build in _SOLVERS.items()
}
