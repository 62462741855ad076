"""What is timed. `drainsweep bench`, `benchmarks/` and the tests share these definitions."""

import math

import numpy as np

from . import references
from .problems import OURS, Arrays, Case, Entrant

FILL, FORWARD = "fill limit", "forward solve"


def _grid(points: int) -> Arrays:
    side = math.isqrt(points)
    return {"zeta": np.geomspace(1, 300, side)[:, None], "A": np.geomspace(0.05, 10, side)[None, :]}


def _scattered(points: int, **ranges: tuple[float, float]) -> Arrays:
    """Log-uniform in each range."""
    random = np.random.default_rng(0)
    return {
        name: np.exp(random.uniform(np.log(low), np.log(high), points))
        for name, (low, high) in ranges.items()
    }


def _drains(points: int) -> Arrays:
    return _scattered(points, zeta=(1, 300), A=(0.05, 10), V_tr=(1e-5, 2e-3))  # all below the backflow limit


def _fields(points: int, **more: tuple[float, float]) -> Arrays:
    ranges = {
        "length": (50, 500),
        "head_end": (0.7, 1.5),
        "resistance": (2e4, 1e5),
        "friction_factor": (0.03, 0.06),
    }
    return _scattered(points, **more, **ranges, E=(8, 25), q_m=(5e-8, 2e-7))


def _closed_form_entrants() -> dict[str, Entrant]:
    return {
        OURS: Entrant("ours.drain_paper"),
        FILL: Entrant("peers_numpy.fill_three", yardstick=True),
        "NumPy": Entrant("peers_numpy.drain"),
        "numexpr": Entrant("peers_numpy.drain_numexpr", "numexpr"),
        "plain Numba": Entrant("peers_numba.drain"),
        "JAX": Entrant("peers_jax.drain", "jax"),
    }


CASES = {
    "eq19": Case(
        "eq. 19 on a grid", 4096**2, _grid, references.transit_limit, 1e-12, 300,
        {
            OURS: Entrant("ours.transit_limit"),
            FILL: Entrant("peers_numpy.fill_one", yardstick=True),
            "NumPy": Entrant("peers_numpy.transit_limit"),
            "numexpr": Entrant("peers_numpy.transit_limit_numexpr", "numexpr"),
            "plain Numba": Entrant("peers_numba.transit_limit"),
            "JAX": Entrant("peers_jax.transit_limit", "jax"),
            "find_root": Entrant("peers_scipy.transit_limit_find_root"),
            "brentq": Entrant("peers_scipy.transit_limit_brentq", most=2**18),
            "xyzpy": Entrant("peers_scipy.transit_limit_xyzpy", "xyzpy", most=2**18),
        },
    ),
    "drain_grid": Case(
        "drain by paper, on a grid", 4096**2, lambda points: {**_grid(points), "V_tr": np.array([[0.01]])},
        references.drain_paper, 1e-12, 2000, _closed_form_entrants(),
    ),
    "drain_scattered": Case(
        "drain by paper, scattered", 4096**2, _drains,
        references.drain_paper, 1e-12, 2000, _closed_form_entrants(),
    ),
    "drain_full": Case(
        "drain by full, scattered", 500_000, _drains, references.drain_full, 1e-9, 40,
        {
            OURS: Entrant("ours.drain_full"),
            FILL: Entrant("peers_numpy.fill_two", yardstick=True),
            "solve_bvp": Entrant("peers_scipy.drain_solve_bvp", most=500),
            "diffrax": Entrant("peers_jax.drain_diffrax", "diffrax", most=50_000),
        },
    ),
    "diameter": Case(
        "pipe by full, solved for diameter", 500_000, _fields, references.diameter_full, 1e-9, 20,
        {OURS: Entrant("ours.diameter"), FORWARD: Entrant("ours.forward", yardstick=True)},
    ),
    "sensitivity": Case(
        "Sobol indices, sites of 6 inputs × 4,096", 10_000,
        lambda points: _fields(points, diameter=(0.06, 0.2)), references.total_indices, 0.05, 4,
        {
            OURS: Entrant("ours.sensitivity"),
            "SALib": Entrant("peers_scipy.sensitivity_salib", "SALib", most=100),
        },
        absolute=True,
    ),
}  # fmt: skip
