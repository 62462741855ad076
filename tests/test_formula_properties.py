"""Random formulas: their kernels against NumPy, and their slopes against mpmath."""

import operator
import random

import mpmath
import numpy as np
import pytest

from drainkernels import evaluate
from drainkernels.formulas import tree
from drainkernels.formulas.kernel import formula_kernel
from drainkernels.formulas.slopes import slope
from drainsweep._formulas.parser import parse
from helpers import NO_SOLUTION, OK, close

# Each way to write an operation, with its meaning in NumPy and in mpmath.
FORMS = {
    "({} + {})": (np.add, operator.add),
    "({} - {})": (np.subtract, operator.sub),
    "({} * {})": (np.multiply, operator.mul),
    "({} / {})": (np.divide, operator.truediv),
    "(abs({}) ** {})": (lambda a, b: np.abs(a) ** b, lambda a, b: abs(a) ** b),
    "({} ^ -3)": (lambda a: a**-3.0, lambda a: a**-3),
    "({} ** 1.5)": (lambda a: a**1.5, lambda a: a**1.5),
    "(-{})": (np.negative, operator.neg),
    "min({}, {})": (np.minimum, min),
    "max({}, {})": (np.maximum, max),
    "where({} < 0.5, {}, {})": (lambda a, b, c: np.where(a < 0.5, b, c), lambda a, b, c: b if a < 0.5 else c),
    "({} > 1 or not {} >= 0)": (
        lambda a, b: 1.0 * ((a > 1) | ~(b >= 0)),
        lambda a, b: mpmath.mpf(a > 1 or b < 0),
    ),
    "abs({})": (np.abs, abs),
    "cbrt({})": (np.cbrt, lambda a: mpmath.sign(a) * mpmath.cbrt(abs(a))),
    "atan({})": (np.arctan, mpmath.atan),
    "asinh({})": (np.arcsinh, mpmath.asinh),
    **{
        name + "({})": (getattr(np, name), getattr(mpmath, name))
        for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
}
X, Y = np.random.default_rng(0).uniform(-1, 3, (2, 300))


def random_formula(dice, depth, form=None):
    """Nested lists of a form and its operands. The first operand always holds x."""
    if depth == 0:
        return "x"
    form = form or dice.choice(list(FORMS))
    others = [
        dice.choice(["y", "0.7", "2.5", random_formula(dice, depth - 1)]) for _ in range(form.count("{}") - 1)
    ]
    return [form, random_formula(dice, depth - 1), *others]


def text_of(formula):
    return formula if isinstance(formula, str) else formula[0].format(*map(text_of, formula[1:]))


def by_numpy(formula, blur=lambda value: value):
    if isinstance(formula, str):
        return {"x": X, "y": Y}[formula] if formula in "xy" else np.full(X.shape, float(formula))
    with np.errstate(all="ignore"):
        return blur(FORMS[formula[0]][0](*(by_numpy(operand, blur) for operand in formula[1:])))


def by_mpmath(formula, x, y):
    if isinstance(formula, str):
        return mpmath.mpf({"x": x, "y": y}.get(formula, formula))
    value = FORMS[formula[0]][1](*(by_mpmath(operand, x, y) for operand in formula[1:]))
    if not isinstance(value, mpmath.mpf) or abs(value) > 1e6:
        raise ArithmeticError("not real, or too large to be well conditioned")
    return value


def well_conditioned(formula):
    """The points at which an error of 1e-13 in each operation leaves the answer within 1e-10."""
    dice = np.random.default_rng(1)
    blurred = [by_numpy(formula, lambda value: value * dice.normal(1, 1e-13, X.shape)) for _ in range(3)]
    return np.isclose(blurred, by_numpy(formula), rtol=1e-10, atol=0, equal_nan=True).all(axis=0)


def lively_formula(form, depth):
    """The first random one of this form that has many different values, and is well conditioned there."""
    dice = random.Random(form)
    while True:
        formula = ["({} * {})", random_formula(dice, depth, form), random_formula(dice, 1)]
        values = by_numpy(formula)[well_conditioned(formula)]
        if np.unique(values[np.abs(values) < 1e3]).size > X.size / 3:
            return formula


def by_kernel(node):
    kernel = formula_kernel(node, "value")
    results = evaluate(kernel, *({"x": X, "y": Y}.get(name, 0.0) for name in kernel.inputs))
    return [np.broadcast_to(result, X.shape) for result in results]


@pytest.mark.parametrize("form", FORMS)
def test_random_formulas_agree_with_numpy(form):
    formula = lively_formula(form, 4)
    expected, compared = by_numpy(formula), well_conditioned(formula)
    found, status = by_kernel(parse(text_of(formula)).tree)
    close(found[compared], np.where(np.isfinite(expected), expected, np.nan)[compared], 1e-11)
    np.testing.assert_array_equal(
        status[compared], np.where(np.isfinite(expected), OK, NO_SOLUTION)[compared]
    )


@pytest.mark.parametrize("form", FORMS)
def test_slopes_of_random_formulas_agree_with_mpmath(form):
    formula = lively_formula(form, 3)
    found, _ = by_kernel(slope(parse(text_of(formula)).tree, "x"))
    expected = {}
    for point in np.flatnonzero(well_conditioned(formula))[:60]:
        try:
            with mpmath.workdps(40):
                expected[point] = mpmath.diff(lambda x, y=Y[point]: by_mpmath(formula, x, y), X[point])
        except ArithmeticError:
            continue
    assert len(expected) >= 5
    close(found[list(expected)], list(expected.values()), 1e-9, atol=1e-12)


def test_the_slope_of_a_root_is_implicit():
    lambert = tree.root("w", parse("w * exp(w) - (x + 1)**2").tree, tree.number(-0.5), tree.number(9))
    expected = [mpmath.diff(lambda x: mpmath.lambertw((x + 1) ** 2), x) for x in X[:20]]
    close(by_kernel(slope(lambert, "x"))[0][:20], expected, 1e-12)
