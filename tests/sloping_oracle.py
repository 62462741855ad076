"""The sloping drain by SciPy: march upstream from a trial outlet discharge, until the transit flow is left.

It shares no code and no method with the kernels. It loses about as many digits as the least head is small.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from scipy.integrate import solve_ivp
from scipy.optimize import brentq

G = 9.81


@dataclass(frozen=True)
class Pipe:
    """In SI. `momentum` is 0 for the method `friction` and 1 for `full`."""

    diameter: float
    length: float
    water_table: float
    resistance: float
    manning_n: float
    slope: float
    water_table_slope: float
    outlet_head: float = 0.0
    transit: float = 0.0
    diameter_start: float = math.nan
    length_start: float = 0.0
    momentum: float = 1.0

    def table(self, s: float) -> float:
        """The water table above the pipe's axis, s upstream of the outlet."""
        return self.water_table - (self.slope - self.water_table_slope) * s

    def energy_slope(self, diameter: float, discharge: float, head: float) -> float:
        darcy = 8 * G * self.manning_n**2 / (diameter / 4) ** (1 / 3)
        friction = darcy * discharge * abs(discharge) / (2 * diameter)
        inertia = 2 * self.momentum * discharge * head / self.resistance
        return (friction + inertia) / (G * (math.pi * diameter**2 / 4) ** 2)


@dataclass
class March:
    """Where a march has got to, and what it has met on the way."""

    s: float
    discharge: float
    pressure: float
    head_min: float
    pressure_max: float
    length_pressurised: float = 0.0


def _stretch(pipe: Pipe, diameter: float, at: March, end: float, full: bool, rtol: float) -> bool:
    """Move `at` upstream to `end`, or until the pipe changes between full and free. False if it blew up."""
    scale = pipe.transit + max(pipe.table(0), pipe.table(pipe.length)) * pipe.length / pipe.resistance

    def loss(s: float, y: list[float]) -> float:
        return pipe.energy_slope(diameter, y[0], pipe.table(s) - y[1])

    def slopes(s: float, y: list[float]) -> list[float]:
        return [-(pipe.table(s) - y[1]) / pipe.resistance, loss(s, y) - pipe.slope if full else 0.0]

    def change(s: float, y: list[float]) -> float:
        return y[1] + 1e-15 * pipe.water_table if full else pipe.slope * (1 + 1e-10) - loss(s, y)

    def passes(level: float) -> Callable[[float, list[float]], float]:
        # By square roots, or the zero of a level of 0 would be flat.
        return lambda s, y: math.copysign(math.sqrt(abs(loss(s, y))), loss(s, y)) - math.sqrt(level)

    def hopeless(s: float, y: list[float]) -> float:
        return min(y[0] + 1e-3 * scale, pipe.table(s) - y[1] + pipe.water_table)

    change.terminal = hopeless.terminal = True  # type: ignore[attr-defined]
    change.direction = -1  # type: ignore[attr-defined]
    extremes = [passes(pipe.water_table_slope), passes(pipe.slope)]  # of the head and of the pressure
    solution = solve_ivp(
        slopes,
        (at.s, end),
        [at.discharge, at.pressure],
        "DOP853",
        events=[change, hopeless, *extremes],
        rtol=rtol,
        atol=[1e-3 * rtol * abs(at.discharge) + 1e-30, 1e-2 * rtol * pipe.water_table],
        max_step=pipe.length / 8,
    )
    places = [*solution.t_events[2], *solution.t_events[3], solution.t[-1]]
    states = [*solution.y_events[2], *solution.y_events[3], solution.y[:, -1]]
    at.head_min = min(at.head_min, *(pipe.table(s) - y[1] for s, y in zip(places, states, strict=True)))
    at.pressure_max = max(at.pressure_max, *(y[1] for y in states))
    at.length_pressurised += solution.t[-1] - at.s if full else 0.0
    at.s, at.discharge = solution.t[-1], solution.y[0, -1]
    at.pressure = 0.0 if solution.t_events[0].size else solution.y[1, -1]
    return solution.success and not solution.t_events[1].size


def march(pipe: Pipe, discharge_end: float, until: float, rtol: float = 1e-12) -> March:
    """The flow `until` metres upstream of the outlet."""
    at = March(0.0, discharge_end, pipe.outlet_head, pipe.water_table - pipe.outlet_head, pipe.outlet_head)
    for diameter, end in (pipe.diameter, pipe.length - pipe.length_start), (pipe.diameter_start, pipe.length):
        full = at.pressure > 0 or pipe.energy_slope(diameter, at.discharge, pipe.table(at.s)) > pipe.slope
        while at.s < min(end, until):
            if not _stretch(pipe, diameter, at, min(end, until), full, rtol):
                return at
            full = not full
    return at


def flow(pipe: Pipe, rtol: float = 1e-12) -> dict[str, float]:
    """The outputs of the model `pipe`. A negative `head_min` means backflow."""

    def surplus(discharge_end: float) -> float:
        return march(pipe, discharge_end, pipe.length, rtol).discharge - pipe.transit

    free = pipe.transit + pipe.table(pipe.length / 2) * pipe.length / pipe.resistance
    discharge_end = brentq(
        surplus, 1e-12 * free, free * (1 + 1e-6), xtol=1e-300, rtol=max(1e-3 * rtol, 1e-15)
    )
    start = march(pipe, discharge_end, pipe.length, rtol)
    return {
        "discharge_end": discharge_end,
        "head_start": pipe.table(pipe.length) - start.pressure,
        "head_min": start.head_min,
        "pressure_max": start.pressure_max,
        "length_pressurised": start.length_pressurised,
    }


def design(pipe: Pipe, unknown: str, load: float, between: tuple[float, float], rtol: float = 1e-12) -> float:
    """The value of the field `unknown` at which the margin is 1, for `load` = q_m E."""

    def spare(value: float) -> float:
        trial = replace(pipe, **{unknown: value})
        return flow(trial, rtol)["head_min"] - load * trial.resistance

    return float(brentq(spare, *between, xtol=1e-300, rtol=max(rtol, 1e-15)))
