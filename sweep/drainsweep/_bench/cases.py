"""What is timed. `drainsweep bench`, `benchmarks/` and the tests share these definitions."""

import math

import numpy as np

from . import references
from .problems import OURS, Arrays, Case, Check, Entrant

BY_DASK, BUILT_IN, FILL, FORWARD = ".compute()", "built-in", "fill limit", "forward solve"
COMPILER = "a C compiler"
_SLOPES = (2e-4, 5e-3)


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


def _drain_grid(points: int) -> Arrays:
    return {**_grid(points), "V_tr": np.array([[0.01]])}


def _pipes(points: int) -> Arrays:
    return _fields(points, diameter=(0.06, 0.2))


def _sloping_fields(points: int) -> Arrays:
    return _fields(points, slope=_SLOPES)


def _sloping_pipes(points: int) -> Arrays:
    """About half of them are under pressure."""
    return _fields(points, diameter=(0.06, 0.2), slope=_SLOPES)


_LIMIT = {
    OURS: Entrant("ours.transit_limit"),
    BY_DASK: Entrant("ours.transit_limit_by_dask"),
    FILL: Entrant("peers_numpy.fill_one", yardstick=True),
    "C": Entrant("peers_c.transit_limit", COMPILER),
    "NumPy": Entrant("peers_numpy.transit_limit"),
    "numexpr": Entrant("peers_numpy.transit_limit_numexpr", "numexpr"),
    "plain Numba": Entrant("peers_numba.transit_limit"),
    "JAX": Entrant("peers_jax.transit_limit", "jax"),
    "find_root": Entrant("peers_scipy.transit_limit_find_root"),
    "brentq": Entrant("peers_scipy.transit_limit_brentq", most=2**18),
    "xyzpy": Entrant("peers_scipy.transit_limit_xyzpy", "xyzpy", most=2**18),
}
_DRAIN = {
    OURS: Entrant("ours.drain_paper"),
    BY_DASK: Entrant("ours.drain_paper_by_dask"),
    FILL: Entrant("peers_numpy.fill_three", yardstick=True),
    "C": Entrant("peers_c.drain", COMPILER),
    "NumPy": Entrant("peers_numpy.drain"),
    "numexpr": Entrant("peers_numpy.drain_numexpr", "numexpr"),
    "plain Numba": Entrant("peers_numba.drain"),
    "JAX": Entrant("peers_jax.drain", "jax"),
}
_EXACT = {
    OURS: Entrant("ours.drain_full"),
    FILL: Entrant("peers_numpy.fill_two", yardstick=True),
    "solve_bvp": Entrant("peers_scipy.drain_solve_bvp", most=500),
    "diffrax": Entrant("peers_jax.drain_diffrax", "diffrax", most=50_000),
}
_DESIGN = {OURS: Entrant("ours.diameter"), FORWARD: Entrant("ours.forward", yardstick=True)}
_SLOPE = {
    OURS: Entrant("ours.sloping_flow"),
    "horizontal": Entrant("ours.horizontal_flow", yardstick=True),
    "solve_ivp": Entrant("peers_sloping.flow", most=200),
}
_SLOPE_DESIGN = {**_DESIGN, "solve_ivp": Entrant("peers_sloping.diameter", most=100)}
_TYPED_LIMIT = {
    OURS: Entrant("ours.typed_limit"),
    BUILT_IN: Entrant("ours.transit_limit", yardstick=True),
    "JAX": Entrant("peers_jax.bracketed_limit", "jax", most=2**22),
    "find_root": Entrant("peers_scipy.bracketed_find_root", most=2**22),
    "xyzpy": Entrant("peers_scipy.bracketed_xyzpy", "xyzpy", most=2**18),
}
_TYPED_DRAIN = {
    OURS: Entrant("ours.typed_drain"),
    BUILT_IN: Entrant("ours.drain_paper", yardstick=True),
    "NumPy": _DRAIN["NumPy"],
    "numexpr": _DRAIN["numexpr"],
}
_SOBOL = {
    OURS: Entrant("ours.sensitivity"),
    "SALib": Entrant("peers_scipy.sensitivity_salib", "SALib", most=100),
}

_GRID, _SITES = 4096**2, 500_000
_EQ19 = Check(references.transit_limit, tolerance=1e-12, points=300)
_PAPER = Check(references.drain_paper, tolerance=1e-12, points=2000)
_FULL = Check(references.drain_full, tolerance=1e-9, points=40)
_DIAMETER = Check(references.diameter_full, tolerance=1e-9, points=20)
_SLOPING = Check(references.sloping_flow, tolerance=1e-8, points=20)
_SLOPING_DIAMETER = Check(references.sloping_diameter, tolerance=1e-8, points=4)
_INDICES = Check(references.total_indices, tolerance=0.05, points=4, absolute=True)

CASES = {
    "eq19": Case("eq. 19 on a grid", _GRID, _grid, _EQ19, _LIMIT),
    "drain_grid": Case("drain by paper, on a grid", _GRID, _drain_grid, _PAPER, _DRAIN),
    "drain_scattered": Case("drain by paper, scattered", _GRID, _drains, _PAPER, _DRAIN),
    "drain_full": Case("drain by full, scattered", _SITES, _drains, _FULL, _EXACT),
    "diameter": Case("pipe by full, solved for diameter", _SITES, _fields, _DIAMETER, _DESIGN),
    "slope": Case("sloping pipe by full", _SITES, _sloping_pipes, _SLOPING, _SLOPE),
    "slope_diameter": Case(
        "sloping pipe by full, solved for diameter", _SITES, _sloping_fields, _SLOPING_DIAMETER, _SLOPE_DESIGN
    ),
    "typed_eq19": Case("eq. 19 as a formula, from a bracket", _GRID, _grid, _EQ19, _TYPED_LIMIT),
    "typed_drain": Case("drain by paper as formulas", _GRID, _drain_grid, _PAPER, _TYPED_DRAIN),
    "sensitivity": Case("Sobol indices, sites of 6 inputs × 4,096", 10_000, _pipes, _INDICES, _SOBOL),
}
