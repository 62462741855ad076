"""Users' formulas through `sweep`: alone, and joined to a model."""

import math

import numpy as np
import pint
import pytest
import xarray as xr
from scipy.optimize import brentq, fsolve

import drainsweep as dsw
from helpers import BACKFLOW, EXAMPLE, INVALID_INPUT, NO_SOLUTION, OK, close, domain, points, without

EQ_19 = {
    "W": "cbrt(3 / (2 * zeta * A) + V**3)",
    "delta": "zeta * V**3 / 3",
    "b": "1 + (1 / (2 * A) + delta) / (2 * W)",
    "V": {"root_of": "V - W * ((1 + delta)**-2 - b**-2)", "between": [0, "1 / (2 * A)"]},
}
ERNST = (
    "(head_end/k_top + E**2/(8*(k_low*d_low + k_top*(d_top + head_end/2))) + E/(pi*k_top)*log(a*d_top/u)) / E"
)


def custom(formulas, **inputs):
    return dsw.sweep("custom", formulas=formulas, **inputs).compute()


def root(residual, low, high):
    return {"root_of": residual, "between": [low, high]}


def solve(function, low, high):
    return brentq(function, low, high, xtol=1e-300, rtol=1e-15)


def colebrook(reynolds, k):
    return solve(lambda x: x + 2 * math.log10(k / 3.7 + 2.51 * x / reynolds), 0.1, 100) ** -2


def test_eq_19_as_typed_is_the_built_in_one():
    inputs = domain(3000)
    typed = custom(EQ_19, **inputs)
    assert (typed.status == OK).all()
    close(typed.V, dsw.sweep("transit_limit", **inputs).V_tr_max, 1e-12)
    close(typed.delta, inputs["zeta"] * typed.V**3 / 3, 1e-15)


def test_colebrook_gives_the_worked_value():
    formulas = {"lambda": "1 / x**2", "x": root("x + 2*log10(k/3.7 + 2.51*x/Re)", 0, 100)}
    result = custom(formulas, Re=1e5, k=[0, 1e-4])
    close(result["lambda"][1], 0.0185138661, 0, atol=5e-11)
    close(result["lambda"][0], colebrook(1e5, 0), 1e-13)


@pytest.mark.slow
def test_ernst_follows_the_spacing_to_the_worked_value():
    soil = {"k_top": "0.5 m/day", "k_low": "2 m/day", "d_top": 1, "d_low": 4, "a": 3.9, "u": 0.157}
    pipe = {"diameter": 1.0, "length": 1.0, "friction_factor": 0.03, "head_end": 0.7, "q_m": "7 mm/day"}
    result = dsw.sweep(
        "pipe", "full", solve_for="E", formulas={"resistance": ERNST}, **soil, **pipe
    ).compute()

    def head(E):
        return 0.007 * (
            0.7 / 0.5 + E**2 / (8 * (8 + 0.5 * 1.35)) + E / (math.pi * 0.5) * math.log(3.9 / 0.157)
        )

    assert round(float(result.E)) == 38
    close(result.E, solve(lambda E: head(E) - 0.7, 1, 100), 1e-8)
    close(result.resistance, 0.7 / (result.E * 0.007 / 86400), 1e-8)
    assert result.resistance.units == "s/m"


def test_each_formula_spans_only_its_own_axes_in_any_order():
    formulas = {"total": "side + height + two", "side": root("side**2 - area", 0, 9), "two": "1 + 1"}
    result = custom(formulas, area=[4, 9], height=[1, 2, 3])
    assert [result[name].dims for name in formulas] == [("area", "height"), ("area",), ()]
    close(result.total, [[5, 6, 7], [6, 7, 8]], 1e-15)
    xr.testing.assert_equal(result, custom(dict(reversed(formulas.items())), area=[4, 9], height=[1, 2, 3]))


def test_a_root_inside_a_root():
    result = custom({"x": root("y - c", 1, 100), "y": root("y**2 - x", 0, 100)}, c=[0.5, 3, 7])
    close(result.x, [np.nan, 9, 49], 1e-13)
    close(result.y, [np.nan, 3, 7], 1e-13)
    assert result.status.values.tolist() == [NO_SOLUTION, OK, OK]


@pytest.mark.parametrize(("speed", "friction"), [("V", "f"), ("v", "f")])
def test_two_roots_that_read_each_other_do_not_depend_on_their_names(speed, friction):
    # At both ends of the friction's bracket, the speed lies outside its own.
    formulas = {
        speed: root(f"{friction} * 1000 * {speed}**2 / (2*g) - loss", 0.5, 5),
        friction: root(
            f"1/sqrt({friction}) + 2*log10(1e-4/3.7 + 2.51/(1e5*{speed}*sqrt({friction})))", 1e-4, 1
        ),
    }
    expected = solve(lambda speed: colebrook(1e5 * speed, 1e-4) * 1000 * speed**2 / 19.62 - 2, 0.5, 5)
    result = custom(formulas, loss=2)
    close(result[speed], expected, 1e-12)
    close(result[friction], colebrook(1e5 * expected, 1e-4), 1e-12)


@pytest.mark.slow
def test_three_nested_roots():
    formulas = {
        "x": root("x + y + z - 6", 0.1, 10),
        "y": root("y**3 + z/9 - x", -100, 100),
        "z": root("z**3 + z - y/4 - x", -100, 100),
    }

    def system(point):
        x, y, z = point
        return x + y + z - 6, y**3 + z / 9 - x, z**3 + z - y / 4 - x

    result = custom(formulas)
    close([result.x, result.y, result.z], fsolve(system, [3, 1, 1], xtol=1e-13), 1e-12)


@pytest.mark.slow
def test_a_root_may_close_its_cycle_through_the_model():
    residual = "1/sqrt(friction_factor) + 2*log10(k/3.7 + 2.51/(Re*sqrt(friction_factor)))"
    formulas = {"Re": "velocity_end * diameter / 1.3e-6", "friction_factor": root(residual, 0.005, 0.2)}
    pipe = without(EXAMPLE, "friction_factor")
    result = dsw.sweep("pipe", formulas=formulas, k=1e-3, **pipe).compute()
    plain = dsw.sweep("pipe", friction_factor=float(result.friction_factor), **pipe).compute()
    close(result.margin, plain.margin, 1e-13)
    close(result.friction_factor, colebrook(float(plain.velocity_end) * 0.1 / 1.3e-6, 1e-3), 1e-12)


def test_a_formula_reads_the_outputs_of_each_method():
    cost = {
        "formula": "1e4 * price / E",
        "description": "cost per hectare",
        "unit": "EUR/ha",
        "symbol": "$C$",
    }
    formulas = {"cost": cost, "surplus": "margin - 1", "extra": "diameter_selected - diameter"}
    inputs = without(EXAMPLE, "diameter") | {"solve_for": "diameter", "sizes": [0.2], "price": 2.4}
    result = dsw.sweep("pipe", ["paper", "full"], formulas=formulas, **inputs).compute()
    assert result.cost.attrs == {"long_name": "cost per hectare", "units": "EUR/ha", "symbol": "C"}
    close(result.cost, 2000, 1e-15)
    close(result.surplus, [0, 0], 0, atol=1e-9)
    close(result.extra, 0.2 - result.diameter, 1e-15)


@pytest.mark.parametrize("name", ["z_required", "V", "surplus", "allowed"])
def test_names_inside_a_model_are_free_for_formulas_and_their_inputs(name):
    options = without(EXAMPLE, "length", "resistance") | {"solve_for": "length", "x": 0.5}
    plain = dsw.sweep("pipe", "paper", resistance=43200, **options).compute()
    for formulas, inputs in [({name: "43200"}, {}), ({}, {name: 43200})]:
        result = dsw.sweep("pipe", "paper", formulas={"resistance": name, **formulas}, **inputs, **options)
        close([result.length, result.velocity], [plain.length, plain.velocity], 1e-14)


def test_a_formula_may_read_the_inputs_of_a_stand_in_that_it_replaces():
    pipe = without(EXAMPLE, "resistance")
    result = dsw.sweep(
        "pipe", formulas={"resistance": "0.6 / conductivity"}, conductivity="1.2 m/day", **pipe
    )
    close(result.margin, dsw.sweep("pipe", **EXAMPLE).margin, 1e-14)


def test_a_target_on_a_formula_takes_its_units_from_the_call():
    options = {"solve_for": "bore", "target": {"flow": "4 l/s"}, "between": ["10 mm", "1 m"]}
    result = custom({"flow": "speed * pi * bore**2 / 4"}, speed="50 cm/s", **options)
    close(result.bore, math.sqrt(0.032 / math.pi), 1e-12)
    assert (result.bore.units, result.flow.units) == ("m", "m^3/s")


@pytest.mark.parametrize(
    ("value", "si", "unit"),
    [
        ("86.4 mm/day", 1e-6, "m/s"),
        (["0 l/s", "2 l/s"], [0, 2e-3], "m^3/s"),
        (xr.DataArray([-5.0], dims="well", attrs={"units": "cm"}), [-0.05], "m"),
        (pint.Quantity(3, "mPa*s"), 3e-3, "kg/m/s"),
        ("2.4 EUR/m", 2.4, "EUR/m"),
        (xr.DataArray(pint.Quantity([20.0], "degC"), dims="well"), [293.15], "K"),
        ("30 грн/м", 30, "грн/м"),
        ("5 %", 0.05, "1"),
        (-7, -7, "1"),
    ],
)
def test_formulas_see_si_and_a_models_name_brings_no_range(value, si, unit):
    result = custom({"y": "x"}, x=value)
    close(result.y, si, 1e-15)
    assert result.x.units == unit


def test_a_unit_that_cannot_be_converted_is_not_passed_over():
    for unit in ("m/dya", "KNT"):
        with pytest.raises(dsw.InputError, match=f"x: cannot read the unit '{unit}'"):
            custom({"y": "x"}, x=f"2 {unit}")
    with pytest.warns(dsw.InputWarning, match="EUR/ft"):
        custom({"y": "x"}, x=xr.DataArray([2.0], dims="pipe", attrs={"units": "EUR/ft"}))


def test_any_identifier_names_a_formula_or_an_input():
    micro = "\N{MICRO SIGN}"
    assert custom({"λ": f"ζ * lambda + {micro}"}, **{"ζ": 2, "lambda": 3, micro: 1})["λ"] == 7


def test_what_is_not_finite_fails_and_so_does_what_reads_it():
    result = custom({"y": "log(x)", "large": "y > 1"}, x=points([-1, 0, 1, np.nan]), outputs="large")
    assert result.status.values.tolist() == [NO_SOLUTION, NO_SOLUTION, OK, INVALID_INPUT]
    close(result.large, [np.nan, np.nan, 0, np.nan], 0)


def test_a_guard_inside_a_formula_keeps_it_from_failing():
    result = custom({"y": "where(x > 0, log(x), 0)"}, x=[-1, 0, math.e])
    assert (result.status == OK).all()
    close(result.y, [0, 0, 1], 1e-15)


def test_a_models_failure_keeps_its_own_status():
    result = dsw.sweep("drain", "full", zeta=100, A=1, V_tr=[0, 5], formulas={"twice": "2 * V_end"}).compute()
    assert result.status.values.tolist() == [OK, BACKFLOW]


def test_an_impossible_value_for_a_models_input_is_invalid():
    result = dsw.sweep("drain", A=1, t=[-1, 1], formulas={"zeta": "5 * t"}).compute()
    assert result.status.values.tolist() == [INVALID_INPUT, OK]


@pytest.mark.parametrize("field", [{}, {"slope": 0.001}])
@pytest.mark.parametrize(
    ("unknown", "formulas", "between"),
    [
        ("q_m", {"head_end": "0.5 + 1e6 * q_m"}, (1e-7, 1e-5)),  # the soil never takes all the head
        ("length", {"diameter": "0.05 + 1e-5 * length"}, (100, 2000)),  # effective again from 245 km
    ],
)
def test_a_design_is_found_whatever_a_formula_does_far_from_it(unknown, formulas, between, field):
    pipe = {"diameter": 0.1, "length": 250, "head_end": 1, "resistance": 6e4, "E": 14, "q_m": 1e-7, **field}
    pipe = without(pipe, unknown, *formulas) | {"friction_factor": 0.035, "formulas": formulas}

    def surplus(value):
        return float(dsw.sweep("pipe", "full", **pipe, **{unknown: value}).margin) - 1

    expected = brentq(surplus, *between, xtol=1e-30, rtol=1e-12)
    close(dsw.sweep("pipe", "full", solve_for=unknown, **pipe)[unknown], expected, 1e-8)


LATERAL = {"diameter": 0.1, "length": 100, "resistance": 6e4, "friction_factor": 0.035}


@pytest.mark.parametrize("field", [{}, {"slope": 0.002}])
@pytest.mark.parametrize(
    ("unknown", "load", "rest"),
    [("head_end", "1e-8 * head_end", {"E": 14}), ("E", "1e-6 / E", {"head_end": 1})],
)
def test_a_margin_that_a_formula_keeps_above_one_has_no_solution(unknown, load, rest, field):
    result = dsw.sweep("pipe", "full", solve_for=unknown, formulas={"q_m": load}, **LATERAL, **rest, **field)
    assert result.status == NO_SOLUTION
    assert np.isnan(result[unknown])


def test_a_soil_that_a_formula_never_exhausts_has_no_greatest_load():
    soil = {"E": 14, "conductivity": 1e-5, "barrier_depth": 2, "drain_radius": 0.05}
    result = dsw.sweep("soil", solve_for="q_m", formulas={"head_end": "0.5 + 1e7 * q_m"}, **soil)
    assert result.status == NO_SOLUTION
    assert np.isnan(result.q_m)
