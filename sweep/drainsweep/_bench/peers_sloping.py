"""SciPy on a sloping drain of one size, with a free outlet and a water table that follows the pipe.

Like the kernels, it marches both ways from the place of the least head, where the loss equals the slope.
"""

import math
from functools import partial

from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from .peers_scipy import each_point, in_processes
from .problems import Solver
from .references import Crossing, SlopingPipe

_RTOL = 1e-9  # the loosest power of ten that gives 1e-8 in the answers


def _length_and_discharge(pipe: SlopingPipe, head_min: float) -> tuple[float, float]:
    """Of the pipe that has this least head."""
    square, linear = pipe.loss_coefficients(head_min)
    least = (2 * pipe.slope / (linear + math.sqrt(linear**2 + 4 * square * pipe.slope)), head_min)

    def slopes(_: float, y: tuple[float, float]) -> tuple[float, float]:
        return y[1] / pipe.resistance, pipe.loss(*y) - pipe.slope

    march = partial(solve_ivp, slopes, y0=least, method="DOP853", rtol=_RTOL, atol=1e-16)
    down = march((0, 1e7), events=Crossing(1, pipe.head_end))
    up = march((0, -1e7), events=[Crossing(1, pipe.head_end), Crossing(0, 0)])
    free = up.y[0, -1] * pipe.resistance / pipe.head_end
    return down.t[-1] - up.t[-1] + free, down.y[0, -1]


def _flow_point(*inputs: float) -> tuple[float, float, float]:
    pipe = SlopingPipe(*inputs)
    if pipe.loss(pipe.free_discharge, pipe.head_end) <= pipe.slope:
        return pipe.free_discharge, pipe.head_end, 0

    def excess(log_share: float) -> float:
        return math.log(_length_and_discharge(pipe, pipe.head_end * math.exp(log_share))[0] / pipe.length)

    log_share, report = brentq(excess, -8, -1e-14, xtol=_RTOL, full_output=True)
    head_min = pipe.head_end * math.exp(log_share)
    return _length_and_discharge(pipe, head_min)[1], head_min, report.iterations


def _diameter_point(*inputs: float) -> tuple[float, float]:
    """At a margin of 1 the least head is known, so one root is all there is to find."""

    def excess(log_diameter: float) -> float:
        pipe = SlopingPipe(math.exp(log_diameter), *inputs)
        return math.log(_length_and_discharge(pipe, pipe.head_required)[0] / pipe.length)

    log_diameter, report = brentq(excess, math.log(0.005), math.log(0.5), xtol=_RTOL, full_output=True)
    return math.exp(log_diameter), report.iterations


def flow(threads: int) -> Solver:
    return in_processes(threads, partial(each_point, _flow_point))


def diameter(threads: int) -> Solver:
    return in_processes(threads, partial(each_point, _diameter_point))
