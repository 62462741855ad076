"""The language of formulas: what a text means, and what is refused."""

import math
import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drainsweep import InputError
from drainsweep._formulas.evaluate import evaluate
from drainsweep._formulas.parser import DEEPEST_NESTING, LONGEST_FORMULA, parse


def value_of(text, **values):
    return evaluate(parse(text).tree, values)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + a * b - 8 / a / a", 5),
        ("-a**2", -4),
        ("a**-b * 16", 2),
        ("a^b^a", 512),
        ("a * b^2", 18),
        ("a - -b - +1", 4),
        ("1_000 + .5 + 2. + 1e-1 + 1E+1", 1012.6),
        ("1 < a < b", 1),
        ("1 < b < a", 0),
        ("(a < b) + (a <= 2) + (a == 2) + (a != 2) + (a >= b) + (a > b)", 3),
        ("not a > b and b", 1),
        ("a or b and 0", 1),
        ("where(a > b, 1, 2) + min(a, b, 1) + max(a, b)", 6),
        ("g * pi", 9.81 * math.pi),
        ("a·b − 4 ÷ a × 2 ≥ 2", 1),
        ("cbrt(-a**3)\n\t+ log10(1000)", 1),
    ],
)
def test_signs_bind_as_in_python(text, expected):
    assert value_of(text, a=2, b=3) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize("name", ["ζ", "lambda", "if", "None", "напір", "V̄", "_x1", "exp", "__import__"])
def test_any_identifier_is_a_name(name):
    assert parse(f"2 * {name}").names == (name,)
    assert value_of(f"2 * {name}", **{name: 4}) == 8


def test_names_are_spelt_as_python_spells_keyword_arguments():
    assert value_of("\N{MICRO SIGN} + ϕ", µ=1, ϕ=2) == 3


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("a + * b", 4, "expected a number"),
        ("a +", 3, "the formula ends"),
        ("2 * (a + b", 4, "never closed"),
        ("a + b)", 5, "never opened"),
        ("2a", 1, "needs its *"),
        ("1,5 * a", 1, "Decimals take a point"),
        ("1 + sqr(a)", 4, "Did you mean 'sqrt'"),
        ("ln(a)", 0, "Did you mean 'log'"),
        ("log(a, 2)", 0, "takes 1 argument"),
        ("where(a, 2)", 0, "takes 3 arguments"),
        ("min(a)", 0, "2 arguments or more"),
        ("y = a", 2, "right side alone"),
        ("a if b else 0", 2, "where(condition"),
        ("a²", 1, "x**2"),
        ("1e999", 0, "too large"),
        ("a.real", 1, "not part of the language"),
        ("a[0]", 1, "not part of the language"),
        ("a % 2", 2, "not part of the language"),
        ("open('x')", 5, "not part of the language"),
        ("exec(a)", 0, "unknown function"),
        ("lambda: 1", 6, "not part of the language"),
    ],
)
def test_an_error_shows_its_place(text, place, words):
    with pytest.raises(InputError, match=re.escape(words)) as raised:
        parse(text)
    assert str(raised.value).splitlines()[-2:] == [f"    {text}", f"    {' ' * place}^"]


def test_the_place_is_shown_in_a_long_formula():
    with pytest.raises(InputError) as raised:
        parse("a + " * 200 + "$" + " + a" * 200)
    line, mark = str(raised.value).splitlines()[-2:]
    assert line[mark.index("^")] == "$"
    assert len(line) < 100


@pytest.mark.parametrize(
    "text", ["a+" * 10**6, "(" * 900 + "a" + ")" * 900, "-" * 1900 + "a", "a^" * 900 + "a", "a" * 61]
)
def test_limits_are_refused(text):
    with pytest.raises(InputError, match="past the limit"):
        parse(text)


def test_formulas_at_the_limits_are_read_and_pickled():
    terms = LONGEST_FORMULA // 2
    long = parse("+".join("a" * terms))
    assert evaluate(pickle.loads(pickle.dumps(long)).tree, {"a": 1}) == terms
    assert value_of("abs(" * DEEPEST_NESTING + "a" + ")" * DEEPEST_NESTING, a=-1) == 1


def test_evaluation_broadcasts_without_warnings(recwarn):
    found = value_of("log(a) / b", a=np.array([[-1], [1]]), b=np.array([0, 2]))
    np.testing.assert_array_equal(found, [[np.nan, np.nan], [np.nan, 0]])
    assert not recwarn


PIECES = [*"+-*/^()<>=,. 019eab_", "**", "<=", "!=", " and ", " not ", "min(", "where(", "exp(", "pi", "ζ"]


@settings(max_examples=400)
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_a_value_or_an_input_error(text):
    try:
        expression = parse(text)
    except InputError:
        return
    assert evaluate(expression.tree, dict.fromkeys(expression.names, 1.5)).shape == ()
