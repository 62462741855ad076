"""The functions of the language, compiled: against mpmath in the range, and against NumPy at its edges."""

import mpmath
import numpy as np
import pytest

from drainkernels.formulas.emit import emit
from drainkernels.formulas.operations import calculate
from drainkernels.formulas.tree import name
from drainkernels.simd.kernel import Kernel
from drainkernels.simd.program import evaluate
from drainsweep._formulas.parser import parse

EDGES = np.array(
    [0, 5e-324, 1e-310, 2.3e-308, 1e-200, 0.5, 1, 2, 3, 2.5, 710, 1e17, 1.79e308, np.inf, np.nan]
)
EDGES = np.concatenate([EDGES, -EDGES])
NEAREST_TO_A_QUARTER_TURN = 6381956970095103 * 2.0**797  # of all floats


def compiled(text, *values):
    """Without the statuses of a formula's kernel, which would turn infinity into NaN."""
    expression = parse(text)

    def function(*lanes):
        return emit(expression.tree, dict(zip(map(name, expression.names), lanes, strict=True))), 0

    kernel = Kernel(f"test_bare_{expression.tree.digest}", function, expression.names, ["y"], width=8)
    return evaluate(kernel, *values)[0]


def ulps(found, function, *arguments):
    with mpmath.workprec(120):
        exact = [function(*map(mpmath.mpf, point)) for point in zip(*arguments, strict=True)]
        errors = [
            abs(value - true) / np.spacing(abs(float(true))) for value, true in zip(found, exact, strict=True)
        ]
    return np.max(np.array(errors, float))


def sizes(largest, signed=True):
    random = np.random.default_rng(0)
    logs = np.concatenate([random.uniform(-744, np.log(largest), 300), random.uniform(-3, 3, 500)])
    values = np.concatenate(
        [np.exp(logs), np.linspace(0.9, 1, 20) * largest, 1 + np.geomspace(1e-15, 0.1, 20)]
    )
    return values * random.choice([-1, 1], values.size) if signed else values


ANGLES = np.concatenate([sizes(1.79e308), np.arange(1, 2e6, 9973) * (np.pi / 2), [NEAREST_TO_A_QUARTER_TURN]])


@pytest.mark.parametrize(
    ("function", "reference", "values", "most"),
    [
        ("cbrt", lambda x: mpmath.sign(x) * mpmath.cbrt(abs(x)), sizes(1.79e308), 1.5),
        ("exp", mpmath.exp, np.concatenate([sizes(709.78), np.linspace(-745, -700, 50)]), 1.5),
        ("log", mpmath.log, sizes(1.79e308, signed=False), 1),
        ("log10", mpmath.log10, sizes(1.79e308, signed=False), 1),
        ("sin", mpmath.sin, ANGLES, 3),
        ("cos", mpmath.cos, ANGLES, 3),
        ("tan", mpmath.tan, ANGLES, 4),
        ("atan", mpmath.atan, sizes(1.79e308), 3),
        ("sinh", mpmath.sinh, sizes(710.47), 3),
        ("cosh", mpmath.cosh, sizes(710.47), 2),
        ("tanh", mpmath.tanh, sizes(1.79e308), 4),
        ("asinh", mpmath.asinh, sizes(1.79e308), 3),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_functions_are_good_to_a_few_ulp_and_match_numpy_at_the_edges(function, reference, values, most):
    assert ulps(compiled(f"{function}(x)", values), reference, values) <= most
    same_as_numpy(compiled(f"{function}(x)", EDGES), calculate(function, EDGES))


def same_as_numpy(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-15, atol=5e-324)
    np.testing.assert_array_equal(np.signbit(found[expected == 0]), np.signbit(expected[expected == 0]))


def test_powers_are_good_to_two_ulp_up_to_overflow():
    base = sizes(1e308, signed=False)
    exponent = np.random.default_rng(1).uniform(-740, 709, base.size) / np.log(base)
    assert ulps(compiled("x**y", base, exponent), mpmath.power, base, exponent) <= 2


@pytest.mark.parametrize("sign", ["**", "==", "!=", "<", ">=", "and", "or"])
def test_signs_match_numpy_at_the_edges(sign):
    x, y = EDGES[:, None], EDGES[None, :]
    same_as_numpy(compiled(f"x {sign} y", x, y), calculate(sign, x, y))


@pytest.mark.parametrize("function", ["min", "max"])
def test_min_and_max_pass_nan_on(function):
    x, y = EDGES[:, None], EDGES[None, :]
    np.testing.assert_array_equal(compiled(f"{function}(x, y)", x, y), calculate(function, x, y))


@pytest.mark.parametrize("exponent", [-3, -2, 0, 0.5, 1, 5, 17])
def test_constant_powers_match_numpy(exponent):
    same_as_numpy(compiled(f"x**{exponent}", EDGES), calculate("**", EDGES, exponent))


def test_round_answers_are_exact():
    whole = np.arange(-20.0, 21)
    np.testing.assert_array_equal(compiled("log10(x)", [float(f"1e{n:.0f}") for n in whole]), whole)
    np.testing.assert_array_equal(compiled("cbrt(x)", whole**3), whole)
    np.testing.assert_array_equal(compiled("x**y", 2, whole), 2**whole)


def test_a_product_is_rounded_before_it_is_added():
    assert compiled("a * b - c", 0.1, 10, 1) == 0
