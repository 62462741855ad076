"""Sets of formulas that are refused, before any computing."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import drainsweep as dsw
from helpers import EXAMPLE, without

pytestmark = pytest.mark.usefixtures("no_computing")


def root(residual, between=(0, 1)):
    return {"root_of": residual, "between": between}


def refused(words):
    return pytest.raises(dsw.InputError, match=re.escape(words))


@pytest.mark.parametrize(
    ("formulas", "words"),
    [
        (None, "custom is empty"),
        ("2 * x", "formulas takes a table"),
        ({"y": 3}, "formula y: a formula is text"),
        ({"y": " "}, "formula y: the formula is empty"),
        ({"y": "2 *"}, "formula y: expected a number"),
        ({"my y": "x"}, "cannot name a formula"),
        ({"g": "x"}, "a constant of the language"),
        ({"status": "x"}, "a variable of every result"),
        ({"x": "1"}, "both an input and a formula"),
        ({"y": "x * outputs"}, "means something else"),
        ({"y": "1"}, "the input x is unused"),
        ({"y": {"formula": "x", "units": "m"}}, "Did you mean 'unit'"),
        ({"y": {"formula": "x", "unit": 3}}, "unit takes a line"),
        ({"y": {"formula": "x", "root_of": "y"}}, "either formula, or root_of"),
        ({"y": {"formula": "x", "between": [0, 1]}}, "between goes with root_of"),
        ({"y": {"root_of": "y - x"}}, "a root needs two ends"),
        ({"y": root("y - x", [0, float("inf")])}, "must be finite"),
        ({"y": root("y - x", [0, 10**400])}, "must be finite"),
        ({"y": root("y - x", [1, 1.0])}, "the two ends are the same"),
        ({"y": root("y == x")}, "as a - (b)"),
        ({"y": root("x - 1")}, "does not depend on y"),
        ({"y": root("y - x", [0, "z"]), "z": "2 * y"}, "between makes a cycle"),
        ({"y": "x + y"}, "a cycle: y -> y"),
        ({"y": root("y - a"), "a": "b + y", "b": "a + x"}, "a cycle: a -> b -> a"),
    ],
)
def test_bad_formulas_are_refused(formulas, words):
    with refused(words):
        dsw.sweep("custom", formulas=formulas, x=1)


def test_a_misspelt_name_is_shown_with_the_likely_one():
    with refused("formula y: unknown name 'zetta'. Did you mean 'zeta'?") as raised:
        dsw.sweep("custom", formulas={"y": "2 * zetta"}, zeta=1)
    assert str(raised.value).endswith("\n    2 * zetta\n        ^")


def test_a_cycle_shows_its_place():
    with refused("a cycle: a -> b -> c -> a") as raised:
        dsw.sweep("custom", formulas={"a": "1 + b", "b": "c", "c": "a"})
    assert str(raised.value).endswith("\n    1 + b\n        ^")


@pytest.mark.parametrize(
    ("formulas", "more", "words"),
    [
        ({"resistance": "1e5 * margin"}, {}, "a cycle: resistance -> margin -> "),
        ({"resistance": {"formula": "0.5", "unit": "day/m"}}, {}, "SI, which is s/m, not 'day/m'"),
        ({"resistance": "1e5"}, {"conductivity": 1e-5}, "the input conductivity is unused"),
        ({"resistance": "1e5"}, {"solve_for": "resistance"}, "so it cannot have a formula"),
        ({"resistance": "1e5", "margin": "2"}, {}, "works out its own margin"),
        ({"resistance": "1e5 * velocity"}, {"velocity": 1}, "works out its own velocity"),
        ({"resistance": "1e5 * g"}, {"g": 9.8}, "g is a constant"),
        ({"resistance": "1e5", "y": "head"}, {}, "the formula y needs x"),
        ({"resistance": "1e5", "y": "diameter_selected"}, {}, "diameter_selected, which needs sizes"),
        ({"resistance": "1e5", "margin_target": "1"}, {"target": {"margin": 1}}, "the target's value"),
    ],
)
def test_formulas_must_fit_their_model(formulas, more, words):
    with refused(words):
        dsw.sweep("pipe", "paper", formulas=formulas, **without(EXAMPLE, "resistance"), **more)


def test_a_root_that_takes_the_name_of_a_models_input_by_chance_is_warned_of():
    colebrook = {"x": root("x + 2*log10(1e-4/3.7 + 2.51*x/1e5)", [0, 100])}
    with pytest.warns(dsw.InputWarning, match="supplies the model's fraction of the length"):
        dsw.sweep("pipe", "paper", formulas=colebrook, **EXAMPLE)


def nested_roots(count):
    names = [f"r{number}" for number in range(count)]
    return {name: root(" + ".join(names) + f" + {name} - x") for name in names}


@pytest.mark.parametrize(
    "formulas",
    [
        {f"f{number}": "x" for number in range(100_000)},
        {f"f{number}": "+".join("x" * 900) for number in range(50)},
        {f"r{number}": root(f"r{number} - x") for number in range(21)},
        nested_roots(4),
        nested_roots(20),
        {"y": root("+".join(f"y**{number}.5" for number in range(150)) + "-x")},
    ],
)
def test_limits_are_refused(formulas):
    with refused("past the limit"):
        dsw.sweep("custom", formulas=formulas, x=1)


def test_a_formula_used_twice_is_not_written_out_twice():
    doubling = {f"f{number + 1}": f"f{number} * f{number} + f{number}" for number in range(80)}
    assert "f0" in dsw.sweep("custom", formulas={**doubling, "f0": root("f80 - x")}, x=1)


TEXTS = st.lists(st.sampled_from("abcx1"), min_size=1, max_size=3).map(" - ".join)
TABLES = st.dictionaries(
    st.sampled_from(["formula", "root_of", "between", "unit"]),
    TEXTS | st.lists(TEXTS | st.floats(), max_size=2),
)


@settings(max_examples=150)
@given(
    st.dictionaries(st.sampled_from("abc"), TEXTS | st.builds(root, TEXTS, st.tuples(TEXTS, TEXTS)) | TABLES)
)
def test_any_set_of_formulas_gives_a_sweep_or_an_input_error(formulas):
    try:
        result = dsw.sweep("custom", formulas=formulas, x=[1, 2])
    except dsw.InputError:
        return
    assert set(result.data_vars) == {*formulas, "status"}
