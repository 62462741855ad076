"""Plain Numba: scalar code in a parallel loop, with fast maths."""

from collections.abc import Callable

import numba
import numpy as np

from . import formulas
from .problems import Answer, Arrays, Floats, Solver, fresh, shape_of

_FLAGS = {"fastmath": True, "error_model": "numpy"}
_drain, _guess, _step = (
    numba.njit(inline="always", **_FLAGS)(function)
    for function in (formulas.drain, formulas.limit_guess, formulas.limit_step)
)
_TOLERANCE = formulas.TOLERANCE


def _drain_rows(zeta: Floats, A: Floats, V_tr: Floats, V_inf: Floats, V_end: Floats, z_start: Floats) -> None:
    for i in numba.prange(V_inf.shape[0]):
        for j in range(V_inf.shape[1]):
            V_inf[i, j], V_end[i, j], z_start[i, j] = _drain(np, zeta[i, j], A[i, j], V_tr[i, j])


def _limit_rows(zeta: Floats, A: Floats, root: Floats) -> int:
    steps = 0
    for i in numba.prange(root.shape[0]):
        for j in range(root.shape[1]):
            x_k = 0.5 / A[i, j]
            V, W3 = _guess(np, zeta[i, j], x_k), 3 * x_k / zeta[i, j]
            for _ in range(50):
                step = _step(np, V, zeta[i, j], x_k, W3)
                V -= step
                steps += 1
                if abs(step) < _TOLERANCE * V:
                    break
            root[i, j] = V
    return steps


def _parallel(threads: int, loop: Callable[..., int | None], outputs: int) -> Solver:
    numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
    compiled = numba.njit(parallel=True, **_FLAGS)(loop)

    def solve(inputs: Arrays) -> Answer:
        shape = shape_of(inputs)
        rows = shape if len(shape) == 2 else (threads, -1) if shape[0] % threads == 0 else (-1, 1)
        results = tuple(fresh(shape) for _ in range(outputs))
        arrays = (*(np.broadcast_to(values, shape) for values in inputs.values()), *results)
        steps = compiled(*(array.reshape(rows) for array in arrays))
        return Answer(results, steps / results[0].size if steps else np.nan)

    return solve


def drain(threads: int) -> Solver:
    return _parallel(threads, _drain_rows, 3)


def transit_limit(threads: int) -> Solver:
    return _parallel(threads, _limit_rows, 1)
