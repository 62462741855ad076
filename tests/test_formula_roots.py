"""The root finder of formulas, on residuals that are hard in known ways."""

import math

import numpy as np
import pytest
from scipy.special import lambertw

from drainkernels import evaluate
from drainkernels.formulas import tree
from drainkernels.formulas.kernel import formula_kernel
from drainsweep._formulas.parser import parse
from helpers import NO_SOLUTION, OK, close


def root_of(text, low, high, **values):
    kernel = formula_kernel(tree.root("x", parse(text).tree, tree.name("low"), tree.name("high")), "x")
    values |= {"low": low, "high": high}
    return evaluate(kernel, *(values[name] for name in kernel.inputs))


@pytest.mark.parametrize(
    ("text", "low", "high", "expected"),
    [
        ("x*x - 2", 0, 1e300, math.sqrt(2)),
        ("x*x - 2", 5, 0, math.sqrt(2)),
        ("x*x - 2", -1e10, 1, -math.sqrt(2)),
        ("x*x - 1e-200", 0, 1, 1e-100),
        ("exp(x) - 2", -1000, 1000, math.log(2)),
        ("x/49 - 1", 0, 49, 49),
        ("cbrt(x*x - 2)", 0, 3, math.sqrt(2)),
        ("(x - 1)**9", 0, 3.3, 1),
        ("atan(1e9 * (x - 0.3))", -5, 9, 0.3),
        ("max(x - 1, 0) - 1e-3", -100, 2, 1.001),
        ("log(x - 1e6) + 5", 1e6, 2e6, 1e6 + math.exp(-5)),
        ("1/(x - 1) - 5", 1 + 1e-15, 2, 1.2),
        ("tan(x) - 1", -math.pi / 2, math.pi / 2, math.pi / 4),
        ("log(x/(1 - x)) - 3", 0, 1, 1 / (1 + math.exp(-3))),
        ("sqrt(x) - 2", -1, 10, 4),
        ("x**3", -1, 2, 0),
    ],
)
def test_hard_roots_are_found(text, low, high, expected):
    found, status = root_of(text, low, high)
    assert status == OK
    close(found, expected, 1e-12, atol=1e-300)


def test_a_root_that_rounding_blurs_is_found_as_well_as_it_can_be():
    close(root_of("exp(x) - 1 - 1e-12", -1, 2)[0], 1e-12, 0, atol=3e-16)
    close(root_of("(x + 1e6) - 1e6 - 0.3", 0, 1)[0], 0.3, 0, atol=2e-10)


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("x*x - 2", 2, 3),
        ("x*x - 2", -2, 2),
        ("x*x - 2", 0, math.inf),
        ("sqrt(x) - 2", -2, -1),
        ("sqrt(x - 1) + 1", 0, 3),
        ("(x - 1)**0.1 + 1", 0, 3),
        ("tan(x) - 1", 1, math.pi - 1),
        ("1/x", -1, 2),
        ("exp(x*x)/(x - 1)", -10, 10),
        ("where(x < 1, -1, 1)", 0, 3),
        ("x - 1 + where(x < 1, -1e-6, 1e-6)", 0, 3),
        ("x**3 + 2*(x - 1)/abs(x - 1)", -1e5, 1e5),
        ("atan(1/x)", -1, 3),
    ],
)
def test_no_crossing_a_pole_or_a_jump_is_no_solution(text, low, high):
    found, status = root_of(text, low, high)
    assert status == NO_SOLUTION
    assert np.isnan(found)


def test_no_pole_is_ever_taken_for_a_root():
    random = np.random.default_rng(0)
    pole, below, above = np.exp(random.uniform(-8, 8, (3, 20_000)))
    _, status = root_of("1/(x - p) + (x - p)", pole - below, pole + above, p=pole)
    assert (status == NO_SOLUTION).all()


@pytest.mark.parametrize(
    ("text", "low", "high", "expected"),
    [
        ("tan(x) - 1", 1, 5, 1.25 * math.pi),
        ("sqrt((x - 2) * (x - 4)) * (x - 3) / abs(x - 3) - 1", 0, 10, 3 + math.sqrt(2)),
        ("where(x < 1, -1, where(x < 9, x - 0.9, 9.5 - x) + 20 * (x > 9.8))", 0, 10, 9.5),
        ("(sqrt(x) - 1) / (x - 7)", -1, 20, 1),
    ],
)
def test_a_pole_a_jump_or_a_gap_does_not_hide_a_root(text, low, high, expected):
    found, status = root_of(text, low, high)
    assert status == OK
    close(found, expected, 1e-12)


def test_a_root_is_found_among_poles_whatever_its_neighbours():
    random = np.random.default_rng(0)
    places = random.permuted(np.array([2, 5, 8]) + random.uniform(-1, 1, (3000, 3)), axis=1)
    r, p, q = places.T
    found, _ = root_of("(x - r) / ((x - p) * (x - q))", 0, 10, r=r, p=p, q=q)
    close(found, r, 1e-12)
    again, _ = root_of("(x - r) / ((x - p) * (x - q))", 0, 10, r=r[::-7], p=p[::-7], q=q[::-7])
    np.testing.assert_array_equal(again, found[::-7])


def test_roots_reach_1e_12_from_any_bracket_whatever_their_neighbours():
    random = np.random.default_rng(0)
    c, high = np.exp(random.uniform(-30, 30, 50_000)), np.exp(random.uniform(4, 12, 50_000))
    found, _ = root_of("x * exp(x) - c", 0, high, c=c)
    close(found, lambertw(c).real, 1e-12)
    np.testing.assert_array_equal(root_of("x * exp(x) - c", 0, high[::-7], c=c[::-7])[0], found[::-7])
