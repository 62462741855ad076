"""Perforation for uniform collection. 2020: doi:10.32347/2524-0021.2020.33.34-40."""

import math
from typing import Any

from ..numerics.elementary import depressed_cubic_root, exp, expm1, log, log1p
from ..numerics.roots import first_root
from ..simd.compile import inline, routine
from ..simd.kernel import kernel
from ..simd.lanes import Lanes, any_lane, minimum, sqrt, where
from ..status import EXTRAPOLATED, NO_SOLUTION, OK
from .pipe import G, area


@kernel("Q_end", "z_start", cost=6)
def paper_ends(zeta: Lanes, f_eff: Lanes) -> tuple[Lanes, Lanes, int]:
    """(14) and (15): tanh(k f)/k and cosh⁻²(k f), with k at the outlet."""
    k = sqrt(2 + 0.5 * zeta)
    decay = exp(-2 * k * f_eff)
    return -expm1(-2 * k * f_eff) / ((1 + decay) * k), 4 * decay / (1 + decay) ** 2, OK


@kernel("open_share", cost=10)
def paper_share(zeta: Lanes, f_eff: Lanes, Q_end: Lanes, z_start: Lanes, x: Lanes) -> tuple[Lanes, int]:
    """(19) and (20): asinh(x sinh u) / u with u = k(x) f."""
    u = sqrt(2 + 0.5 * zeta * x) * f_eff
    grown = expm1(minimum(u, 300.0))
    y = 0.5 * x * grown * (1 + 1 / (1 + grown))
    beyond = where((u > 300) & (x > 0), u - 300, 0.0)  # there, asinh(x sinh u) is u + ln x
    return (log1p(y + y * y / (1 + sqrt(1 + y * y))) + beyond) / u, OK


@inline
def _carlson_rf(x: Lanes, y: Lanes, z: Lanes) -> Lanes:
    """Carlson's R_F by duplication (doi:10.1007/BF02198293)."""
    mean = (x + y + z) * (1 / 3)
    for _ in range(40):
        apart = abs(x - mean) + abs(y - mean) + abs(z - mean) > 4e-3 * mean
        if not any_lane(apart):
            break
        root_x, root_y, root_z = sqrt(x), sqrt(y), sqrt(z)
        shift = root_x * (root_y + root_z) + root_y * root_z
        x = where(apart, 0.25 * (x + shift), x)
        y = where(apart, 0.25 * (y + shift), y)
        z = where(apart, 0.25 * (z + shift), z)
        mean = (x + y + z) * (1 / 3)
    X, Y = 1 - x / mean, 1 - y / mean
    E2, E3 = X * Y - (X + Y) ** 2, -X * Y * (X + Y)
    return (1 - E2 / 10 + E3 / 14 + E2**2 / 24 - 3 * E2 * E3 / 44) / sqrt(mean)


@routine
def _integral(zeta: Lanes, r: Lanes, x: Lanes) -> Lanes:
    """I(x) = ∫₀ˣ ds / √(r² + 2s² + zeta s³/3), an elliptic integral.

    The cubic is (1 + ε s)(r² − ε r² s + h s²), and Carlson's table for one quadratic factor gives
    4 R_F(M², L₋², L₊²), scaled here by x².
    """
    epsilon_r = depressed_cubic_root(2 / 3 + 0 * r, zeta * r / 6)
    epsilon, e = zeta / (3 * (2 + epsilon_r**2)), epsilon_r**2
    h = 2 + e
    quadratic_root = sqrt(r * r * (1 - epsilon * x) + h * x * x)
    M2 = (1 + sqrt(1 + epsilon * x)) ** 2 * r * (2 * r + 2 * quadratic_root - epsilon_r * x)
    upper = 2 * h + e + 2 * sqrt(h * (h + 2 * e))
    return 4 * x * _carlson_rf(M2, M2 + x * x * e * (e - 4 * h) / upper, M2 + x * x * upper)


@inline
def _area_excess(log_r: Lanes, parameters: Any) -> Lanes:
    zeta, f_eff = parameters
    return log(_integral(zeta, exp(log_r), 1 + 0 * zeta) / f_eff)


_solve_r = first_root(_area_excess)


@kernel("Q_end", "z_start", cost=400)
def full_ends(zeta: Lanes, f_eff: Lanes) -> tuple[Lanes, Lanes, int]:
    u = math.sqrt(2) * f_eff
    start = log(2 * math.sqrt(2) / -expm1(-2 * u)) - u  # the answer without friction, √2 / sinh u
    value = _area_excess(start, (zeta, f_eff))
    step = where(value < 0, -1.0, 1.0)
    log_r, _ = _solve_r(start, value, 0.5 * step, 2.0, start + 100 * step, (zeta, f_eff))
    r = exp(log_r)
    Q_end = 1 / sqrt(r * r + 2 + zeta / 3)
    return Q_end, (r * Q_end) ** 2, OK  # a root always exists, so a NaN becomes `not_converged`


@kernel("open_share", cost=50)
def full_share(zeta: Lanes, f_eff: Lanes, Q_end: Lanes, z_start: Lanes, x: Lanes) -> tuple[Lanes, int]:
    r = where(z_start > 1e-300, sqrt(z_start) / Q_end, math.nan)
    return _integral(zeta, r, x) / f_eff, OK


@kernel("mu", "beta", "f_eff", cost=6)
def orifice_coefficients(open_ratio: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The paper's fits to its experiments, which cover 0.2 ≤ f ≤ 2.8."""
    mu = 0.85 - 0.156 * open_ratio
    beta = where(open_ratio < 1.7, 1.62 * exp(-0.37 * log(open_ratio)), 1.33)
    status = where(mu > 0, where((open_ratio < 0.2) | (open_ratio > 2.8), EXTRAPOLATED, OK), NO_SOLUTION)
    mu = where(mu > 0, mu, math.nan)
    return mu, beta, mu * open_ratio, status


@kernel("zeta")
def friction_number(beta: Lanes, friction_factor: Lanes, length: Lanes, diameter: Lanes) -> tuple[Lanes, int]:
    return beta * friction_factor * length / diameter, OK


@kernel("discharge_end")
def discharge(Q_end: Lanes, diameter: Lanes, head_end: Lanes) -> tuple[Lanes, int]:
    return Q_end * area(diameter) * sqrt(2 * G * head_end), OK


@kernel("head_start", cost=1)
def start_head(z_start: Lanes, head_end: Lanes) -> tuple[Lanes, int]:
    return z_start * head_end, OK


@kernel("open_area", cost=1)
def hole_area(open_share: Lanes, open_ratio: Lanes, diameter: Lanes) -> tuple[Lanes, int]:
    return open_share * open_ratio * area(diameter), OK


@kernel("holes", cost=1)
def hole_count(open_area: Lanes, hole_diameter: Lanes) -> tuple[Lanes, int]:
    return open_area / area(hole_diameter), OK
