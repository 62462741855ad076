"""Slow answers that share no code with the kernels or the peers. Each takes one point."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.stats import norm, qmc


def _published(zeta: float, A: float, V_tr: Decimal) -> tuple[Decimal, Decimal, Decimal]:
    """W, Δ and b, as printed, to 28 digits."""
    friction, x_k = Decimal(zeta), 1 / (2 * Decimal(A))
    W, delta = (3 * x_k / friction + V_tr**3) ** (Decimal(1) / 3), friction * V_tr**3 / 3
    return W, delta, 1 + (x_k + delta) / (2 * W)


def drain_paper(zeta: float, A: float, V_tr: float) -> tuple[float, ...]:
    W, _, b = _published(zeta, A, Decimal(V_tr))
    return float(W), float(W * (1 - b**-2)), float(b**-3)


def transit_limit(zeta: float, A: float) -> tuple[float, ...]:
    def residual(V: float) -> float:
        W, delta, b = _published(zeta, A, Decimal(V))
        return float(Decimal(V) - W * ((1 + delta) ** -2 - b**-2))

    return (brentq(residual, 0, 0.5 / A, xtol=1e-300, rtol=1e-15),)


def _outlet(k: float, V_tr: float, z_start: float) -> tuple[float, float]:
    """The distance at which the head reaches 1, and V there."""
    path = solve_ivp(
        lambda _, y: (y[1], (2 * y[1] + k * y[0]) * y[0]),
        (0, 1e9),
        (V_tr, z_start),
        "DOP853",
        rtol=3e-14,
        atol=1e-22,
        events=Crossing(1, 1.0),
    )
    return path.t[-1], path.y[0, -1]


@dataclass
class Crossing:
    """Stops `solve_ivp` where one component of the solution passes a level."""

    component: int
    level: float
    direction: int = 0
    terminal = True

    def __call__(self, _: float, y: tuple[float, float]) -> float:
        return y[self.component] - self.level


def drain_full(zeta: float, A: float, V_tr: float) -> tuple[float, ...]:
    log_head = brentq(lambda u: _outlet(zeta * A, V_tr, math.exp(u))[0] - 0.5 / A, -16, -1e-9, xtol=1e-14)
    return _outlet(zeta * A, V_tr, math.exp(log_head))[1], math.exp(log_head)


def diameter_full(
    length: float, head_end: float, resistance: float, friction_factor: float, E: float, q_m: float
) -> tuple[float, ...]:
    def surplus(diameter: float) -> float:
        A = math.pi * diameter**2 / 4 * resistance / (2 * length) * math.sqrt(9.81 / head_end)
        return (
            2 * A * _outlet(friction_factor * length / diameter * A, 0, q_m * E * resistance / head_end)[0]
            - 1
        )

    return (brentq(surplus, 0.005, 2, xtol=1e-15),)


@dataclass(frozen=True)
class SlopingPipe:
    """One size and a free outlet, with the water table parallel to the pipe."""

    diameter: float
    slope: float
    length: float
    head_end: float
    resistance: float
    friction_factor: float
    E: float
    q_m: float

    @property
    def free_discharge(self) -> float:
        return self.head_end * self.length / self.resistance

    @property
    def head_required(self) -> float:
        return self.q_m * self.E * self.resistance

    def loss_coefficients(self, head: float) -> tuple[float, float]:
        """Of Q² and of Q, in the loss of head per metre."""
        weight = 9.81 * (math.pi * self.diameter**2 / 4) ** 2
        return self.friction_factor / (2 * self.diameter * weight), 2 * head / (self.resistance * weight)

    def loss(self, discharge: float, head: float) -> float:
        square, linear = self.loss_coefficients(head)
        return (square * abs(discharge) + linear) * discharge


def _march_upstream(pipe: SlopingPipe, discharge_end: float) -> tuple[float, float]:
    """The discharge left at the start, and the least head."""
    if pipe.loss(discharge_end, pipe.head_end) <= pipe.slope:
        return discharge_end - pipe.free_discharge, pipe.head_end

    def slopes(_: float, y: tuple[float, float]) -> tuple[float, float]:
        return -y[1] / pipe.resistance, pipe.slope - pipe.loss(*y)

    events = [Crossing(1, pipe.head_end * (1 + 1e-15), 1), Crossing(1, -1.0), lambda s, y: slopes(s, y)[1]]
    start = discharge_end, pipe.head_end
    path = solve_ivp(slopes, (0, pipe.length), start, "DOP853", rtol=3e-14, atol=1e-20, events=events)
    left = path.y[0, -1] - path.y[1, -1] * (pipe.length - path.t[-1]) / pipe.resistance
    return left, min([path.y[1].min(), *(y[1] for y in path.y_events[2])])


def _sloping_flow(pipe: SlopingPipe) -> tuple[float, float]:
    most = pipe.free_discharge * (1 + 1e-9)
    discharge = brentq(lambda Q: _march_upstream(pipe, Q)[0], 0, most, xtol=1e-300, rtol=1e-15)
    return discharge, _march_upstream(pipe, discharge)[1]


def sloping_flow(**inputs: float) -> tuple[float, ...]:
    return _sloping_flow(SlopingPipe(**inputs))


def sloping_diameter(**inputs: float) -> tuple[float, ...]:
    pipe = SlopingPipe(diameter=math.nan, **inputs)

    def spare(diameter: float) -> float:
        return _sloping_flow(replace(pipe, diameter=diameter))[1] - pipe.head_required

    # No slope needs a wider pipe than the horizontal one.
    (widest,) = diameter_full(**{name: value for name, value in inputs.items() if name != "slope"})
    return (brentq(spare, 0.3 * widest, widest, xtol=1e-13),)


SPREADS = {
    "diameter": 0.05,
    "length": 0.1,
    "head_end": 0.2,
    "resistance": 0.5,
    "friction_factor": 0.25,
    "q_m": 0.3,
}


def total_indices(**site: float) -> tuple[float, ...]:
    """Of the margin by `paper`, under lognormal factors of those spreads: Jansen's estimator, 2¹⁷ points."""
    draws = np.exp(norm.ppf(qmc.Sobol(12, rng=1).random_base2(17)).reshape(-1, 2, 6) * list(SPREADS.values()))

    def margin(changed: int) -> np.ndarray:
        D, length, head, Phi, darcy, q_m = (
            site[n] * draws[:, int(i == changed), i] for i, n in enumerate(SPREADS)
        )
        A = math.pi * D**2 / 4 * Phi / (2 * length) * np.sqrt(9.81 / head)
        W = (3 / (2 * darcy * length / D * A)) ** (1 / 3)
        return np.asarray((1 + 1 / (4 * A * W)) ** -3 * head / (q_m * site["E"] * Phi))

    base = margin(-1)
    return tuple(float(np.mean((base - margin(i)) ** 2) / (2 * base.var())) for i in range(6))
