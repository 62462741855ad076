"""NumPy and numexpr. NumPy runs on every core, in blocks that stay in the cache."""

import itertools
import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from .._memory import aligned_empty, reuse_freed_blocks
from . import formulas
from .problems import Answer, Arrays, Floats, Solver, fresh, shape_of

BLOCK = 2**16  # points: the fastest power of two where the docs' figures were measured


def in_blocks(threads: int, outputs: int, function: Callable[..., Answer], block: int = BLOCK) -> Solver:
    """Apply `function` to blocks of the inputs' leading dimension."""
    pool = ThreadPoolExecutor(threads)
    reuse_freed_blocks()

    def solve(inputs: Arrays) -> Answer:
        shape = shape_of(inputs)
        results = tuple(fresh(shape) for _ in range(outputs))
        rows = max(1, min(block // math.prod(shape[1:]), math.ceil(shape[0] / threads)))

        def work(starts: Iterable[int]) -> list[float]:
            counts = []
            for start in starts:
                part = slice(start, start + rows)
                answer = function(
                    *(values[part] if len(values) > 1 else values for values in inputs.values())
                )
                for result, values in zip(results, answer.outputs, strict=True):
                    result[part] = values
                counts.append(answer.iterations)
            return counts

        batches = np.array_split(np.arange(0, shape[0], rows), 8 * threads)
        return Answer(results, float(np.mean(list(itertools.chain(*pool.map(work, batches))))))

    return solve


def _filling(outputs: int) -> Callable[[int], Solver]:
    """Fresh arrays of the outputs' size, and one of status bytes, written once."""

    def make(threads: int) -> Solver:
        pool = ThreadPoolExecutor(threads)

        def solve(inputs: Arrays) -> Answer:
            points = math.prod(shape_of(inputs))
            results = tuple(fresh((points,)) for _ in range(outputs))
            arrays = [*results, aligned_empty((points,), np.dtype(np.uint8))]
            shares = zip(*(np.array_split(array, threads) for array in arrays), strict=True)
            list(pool.map(lambda parts: [part.fill(1) for part in parts], shares))
            return Answer(results)

        return solve

    return make


fill_one, fill_two, fill_three = map(_filling, (1, 2, 3))


def drain(threads: int) -> Solver:
    return in_blocks(threads, 3, lambda *inputs: Answer(formulas.drain(np, *inputs)))


def _newton(zeta: Floats, A: Floats) -> Answer:
    x_k = 0.5 / A
    V, W3 = formulas.limit_guess(np, zeta, x_k), 3 * x_k / zeta
    for count in range(1, 50):  # noqa: B007
        step = formulas.limit_step(np, V, zeta, x_k, W3)
        V -= step
        if np.abs(step / V).max() < formulas.TOLERANCE:
            break
    return Answer((V,), count)


def transit_limit(threads: int) -> Solver:
    return in_blocks(threads, 1, _newton)


def _numexpr() -> Callable[..., Floats]:
    """One thread for each block: its temporaries then stay in the cache too."""
    import numexpr

    numexpr.set_num_threads(1)
    return lambda formula, **names: numexpr.evaluate(formula, names)


def drain_numexpr(threads: int) -> Solver:
    evaluate = _numexpr()

    def block(zeta: Floats, A: Floats, V_tr: Floats) -> Answer:
        # numexpr has no cube root, and its power is slower than NumPy's cbrt.
        W = np.cbrt(evaluate("1.5 / (zeta * A) + V_tr**3", zeta=zeta, A=A, V_tr=V_tr))
        span = evaluate("0.25 / A + zeta * V_tr**3 * (1 / 6)", zeta=zeta, A=A, V_tr=V_tr)
        r = evaluate("W / (W + span)", W=W, span=span)
        return Answer((W, evaluate("span * r * (1 + r)", span=span, r=r), evaluate("r**3", r=r)))

    return in_blocks(threads, 3, block, 2 * BLOCK)


def transit_limit_numexpr(threads: int) -> Solver:
    evaluate = _numexpr()

    def block(zeta: Floats, A: Floats) -> Answer:
        names = {"zeta": zeta, "x_k": 0.5 / A, "W3": 1.5 / (zeta * A)}
        V = names["V"] = formulas.limit_guess(np, zeta, 0.5 / A)
        for count in range(1, 50):  # noqa: B007
            names["W"] = np.cbrt(evaluate("W3 + V**3", **names))
            names["a"] = evaluate("3 / (3 + zeta * V**3)", **names)
            names["b"] = evaluate("W / (W + 0.5 * x_k + zeta * V**3 * (1 / 6))", **names)
            step = evaluate(
                "(V - W * (a**2 - b**2))"
                " / (1 + V**2 * (zeta * (2 * W * a**3 - (2 / 3) * b**3) - (a**2 - b**2) / W**2))",
                **names,
            )
            V -= step
            if np.abs(step / V).max() < formulas.TOLERANCE:
                break
        return Answer((V,), count)

    return in_blocks(threads, 1, block, 2 * BLOCK)
