"""SciPy, xyzpy and SALib. Those that run Python for each point get a process on each core."""

import math
import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.integrate import solve_bvp
from scipy.optimize import brentq, elementwise

from . import formulas
from .formulas import Values
from .peers_numpy import in_blocks
from .problems import Answer, Arrays, Floats, Solver, shape_of
from .references import SPREADS

Point = Callable[..., tuple[float, ...]]  # returns the outputs, then the iterations
Bracket = Callable[[formulas.Maths, Values, Values], tuple[Values, Values]]


def in_processes(threads: int, solve_part: Callable[[Arrays], Floats]) -> Solver:
    """`solve_part` returns an array with a row for each point: its outputs, then its iterations."""
    pool = ProcessPoolExecutor(threads, multiprocessing.get_context("spawn"))

    def solve(inputs: Arrays) -> Answer:
        shape = shape_of(inputs)
        rows = np.array_split(np.arange(shape[0]), min(4 * threads, shape[0]))
        parts = [{name: v[part] if len(v) > 1 else v for name, v in inputs.items()} for part in rows]
        *outputs, iterations = np.concatenate(list(pool.map(solve_part, parts))).T
        return Answer(tuple(values.reshape(shape) for values in outputs), float(iterations.mean()))

    solve.close = pool.shutdown  # type: ignore[attr-defined]
    return solve


def each_point(point: Point, inputs: Arrays) -> Floats:
    columns = (values.ravel().tolist() for values in np.broadcast_arrays(*inputs.values()))
    return np.array([point(*values) for values in zip(*columns, strict=True)])


def _near_guess(xp: formulas.Maths, zeta: Values, x_k: Values) -> tuple[Values, Values]:
    guess = formulas.limit_guess(xp, zeta, x_k)
    return 0.95 * guess, 1.05 * guess


def _as_typed(_xp: formulas.Maths, _zeta: Values, x_k: Values) -> tuple[Values, Values]:
    return 0 * x_k, x_k


def _find_root(bracket: Bracket, threads: int) -> Solver:
    def block(zeta: Floats, A: Floats) -> Answer:
        found = elementwise.find_root(
            partial(formulas.limit_residual, np),
            bracket(np, zeta, 0.5 / A),
            args=(zeta, 0.5 / A),
            tolerances={"xrtol": 1e-12},
        )
        return Answer((found.x,), float(found.nit.mean()))

    return in_blocks(threads, 1, block, 2**16)


def _brentq_point(bracket: Bracket, zeta: float, A: float) -> tuple[float, float]:
    x_k = 0.5 / A
    root, report = brentq(
        lambda V: formulas.limit_residual(math, V, zeta, x_k),
        *bracket(math, zeta, x_k),
        xtol=1e-300,
        rtol=1e-12,
        full_output=True,
    )
    return root, report.iterations


def _xyzpy_part(bracket: Bracket, inputs: Arrays) -> Floats:
    import xyzpy

    axes = {name: values.ravel().tolist() for name, values in inputs.items()}
    runner = xyzpy.Runner(lambda zeta, A: _brentq_point(bracket, zeta, A), ["V_tr_max", "iterations"])
    return np.asarray(runner.run_combos(axes, verbosity=0).to_dataarray()).reshape(2, -1).T


transit_limit_find_root = partial(_find_root, _near_guess)
transit_limit_brentq = partial(
    in_processes, solve_part=partial(each_point, partial(_brentq_point, _near_guess))
)
transit_limit_xyzpy = partial(in_processes, solve_part=partial(_xyzpy_part, _near_guess))
bracketed_find_root = partial(_find_root, _as_typed)
bracketed_xyzpy = partial(in_processes, solve_part=partial(_xyzpy_part, _as_typed))


def _bvp_point(zeta: float, A: float, V_tr: float) -> tuple[float, float, float]:
    """With exact Jacobians, and a start from the published profile on a mesh that follows it."""
    k, x_k = zeta * A, 0.5 / A
    W = math.cbrt(1.5 / k)
    c = np.geomspace(1 + x_k / (2 * W), 1, 100)
    solution = solve_bvp(
        lambda _, y: np.array([y[1], (2 * y[1] + k * y[0]) * y[0]]),
        lambda start, end: np.array([start[0] - V_tr, end[1] - 1]),
        2 * W * (c[0] - c),
        np.array([V_tr + min(W, 1) * (c**-2 - c[0] ** -2), c**-3]),
        fun_jac=lambda x, y: np.array([[0 * x, 0 * x + 1], [2 * (y[1] + k * y[0]), 2 * y[0]]]),
        bc_jac=lambda *_: (np.array([[1.0, 0], [0, 0]]), np.array([[0, 0], [0, 1.0]])),
        tol=1e-9,  # the loosest power of ten that gives 1e-9 in the answers
        max_nodes=100_000,
    )
    return solution.y[0, -1], solution.y[1, 0], solution.niter


def drain_solve_bvp(threads: int) -> Solver:
    return in_processes(threads, partial(each_point, _bvp_point))


@cache
def _salib_factors() -> tuple[dict[str, Any], Any]:
    """Drawn once, for all sites."""
    from SALib.sample import sobol

    bounds = [[0, spread] for spread in SPREADS.values()]
    problem = {"num_vars": 6, "names": list(SPREADS), "bounds": bounds, "dists": ["lognorm"] * 6}
    return problem, np.ascontiguousarray(sobol.sample(problem, 4096, calc_second_order=False, seed=0).T)


def _salib_point(*site: float) -> tuple[float, ...]:
    from SALib.analyze import sobol

    problem, factors = _salib_factors()
    *pipe, E, q_m = site
    margin = formulas.pipe_margin(np, *(factors * np.array([*pipe, q_m * E])[:, None]))
    return (*sobol.analyze(problem, margin, calc_second_order=False, seed=1)["ST"], math.nan)


def sensitivity_salib(threads: int) -> Solver:
    return in_processes(threads, partial(each_point, _salib_point))
