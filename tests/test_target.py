"""`solve_for` with `target`: any input, any output."""

import numpy as np
import pytest
import xarray as xr
from scipy.optimize import brentq

import drainsweep as dsw
from drainsweep._models import MODELS
from helpers import EXAMPLE, NO_SOLUTION, OK, close, points, scattered, solved, without

SOIL = {"conductivity": 1e-5, "barrier_depth": 2.0, "drain_radius": 0.05, "manning_n": 0.015}
FIELD = {**without(EXAMPLE, "resistance", "friction_factor", "head_end"), **SOIL, "water_table": 1.2}
CASES = [
    ("drain", {"zeta": 40.0, "A": 0.7, "V_tr": 0.05}, "V_end"),
    ("transit_limit", {"zeta": 40.0, "A": 0.7}, "V_tr_max"),
    ("transit_parameter", {"zeta": 40.0, "V_tr": 0.1}, "A_min"),
    ("effective", {"V_inf": 0.3, "A": 0.7}, "V_end"),
    ("pipe", {**EXAMPLE, "transit": 5e-4}, "margin"),
    ("pipe", {**FIELD, "outlet_head": -0.1}, "margin"),
    ("tapered", {"V": 0.3, "D_start": 0.2}, "zeta"),
    ("perforated", {"zeta": 3.0, "f_eff": 0.8}, "Q_end"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("model", "inputs", "output"), CASES)
def test_every_input_is_found_again_from_an_output(model, inputs, output):
    methods = list(MODELS[model].methods)
    value = solved(model, methods, **inputs)[output]
    for method in methods:
        goal = {output: float(value.sel({"method": method}) if value.ndim else value)}
        for name, known in inputs.items():
            rest, between = without(inputs, name), [0.8 * known, 1.3 * known]
            found = solved(model, method, solve_for=name, target=goal, between=between, **rest)
            close(found[name], known, 1e-7)
            close(found[output], goal[output], 1e-10)


def paper_discharge(length):
    """2023 (6), typed from the paper."""
    area, speed = np.pi * 0.1**2 / 4, np.sqrt(9.81 * 1.1)
    A = area * 43200 / (2 * length) * np.sqrt(9.81 / 1.1)
    W = (3 / (2 * 0.035 * length / 0.1 * A)) ** (1 / 3)
    return W * (1 - (1 + 1 / (4 * A * W)) ** -2) * speed * area


def length_for(discharge, **options):
    rest = without(EXAMPLE, "length")
    return solved("pipe", solve_for="length", target={"discharge_end": discharge}, **rest, **options)


def test_an_axis_of_targets_gets_a_dimension():
    found = length_for(["1 l/s", "4 l/s", "9 l/s"])
    assert found["length"].dims == ("discharge_end_target",)
    assert found["discharge_end_target"].attrs["units"] == "m^3/s"
    expected = [brentq(lambda x, q=q: paper_discharge(x) - q, 1, 1e4, xtol=1e-12) for q in (1e-3, 4e-3)]
    close(found["length"], [*expected, np.nan], 1e-11)
    assert found["status"].values.tolist() == [OK, OK, NO_SOLUTION]


def test_a_data_array_of_targets_keeps_its_dimension_and_marks_a_gap():
    found = length_for(
        xr.DataArray([2.0, np.nan], dims="site", attrs={"units": "l/s"}), between=["0 m", "1 km"]
    )
    close(paper_discharge(found["length"][0]), 2e-3, 1e-12)
    assert found["status"].values.tolist() == [0, 1]


def test_of_two_crossings_the_larger_is_found():
    rest = without(EXAMPLE, "resistance")
    found = solved("pipe", solve_for="resistance", target={"margin": 1}, **rest)
    close(found["resistance"], 43200, 1e-5)


def test_two_crossings_between_the_steps_of_the_scan_are_found():
    rest = without(EXAMPLE, "resistance")
    margins = solved("pipe", **rest, resistance=np.geomspace(1e4, 4e4, 20001))["margin"]
    goal = float(margins.max()) * (1 - 1e-6)
    found = solved("pipe", solve_for="resistance", target={"margin": goal}, **rest)
    close(found["resistance"], margins["resistance"][margins >= goal].max(), 1e-4)


@pytest.mark.slow
def test_a_crossing_just_before_backflow_is_found():
    """The top of the usual range fails, and the head reaches 0 only at the edge of that failure."""
    inputs = scattered(200, length=(100, 800), diameter=(0.06, 0.2))
    rest = {**EXAMPLE, **inputs}
    found = solved("pipe", "full", solve_for="transit", target={"head_start": 1e-4}, **rest)
    assert (found["status"] == OK).all()
    close(solved("pipe", "full", transit=points(found["transit"]), **rest)["head_start"], 1e-4, 1e-6)


def test_a_root_at_the_lower_end_does_not_hide_a_larger_one():
    wave = {"formulas": {"y": "sin(t)"}, "solve_for": "t", "target": {"y": 0}}
    close(dsw.sweep("custom", between=[0, 10], **wave)["t"], 3 * np.pi, 1e-12)
    assert dsw.sweep("custom", between=[0, 3], **wave)["t"] == 0


def test_a_jump_is_not_a_crossing():
    """β jumps from 1.3312 to 1.33 at an open ratio of 1.7."""
    pipe = {"diameter": 0.1, "length": 5, "head_end": 1, "friction_factor": 0.03}
    goal = {"beta": [1.3306, 1.5]}
    found = solved("perforated_pipe", solve_for="open_ratio", target=goal, between=[1.69, 1.71], **pipe)
    assert found["status"].values.tolist() == [NO_SOLUTION, NO_SOLUTION]


def meeting(formula, goal, between):
    return dsw.sweep("custom", formulas={"y": formula}, solve_for="t", target={"y": goal}, between=between)


@pytest.mark.parametrize(
    ("formula", "goal", "between"),
    [
        ("exp(t*t) / (t - 1)", 0, [-10, 10]),
        ("t**3 + where(t < 1, -2, 2)", 0, [-1000, 1000]),
        ("t + where(t < 1, 0, 0.001)", 1.0005, [0.001, 1000]),
    ],
)
def test_large_values_at_the_ends_do_not_make_a_pole_or_a_jump_a_crossing(formula, goal, between):
    assert meeting(formula, goal, between)["status"] == NO_SOLUTION


@pytest.mark.parametrize(
    ("formula", "between", "expected"),
    [
        ("cbrt(t*t - 2)", [0, 3], np.sqrt(2)),
        ("1e20 * (t*t - 2)", [1.414213, 1.414214], np.sqrt(2)),
        ("1e20 * (t*t - 2)", [0, 1.4142135623731], np.sqrt(2)),
        ("tan(t) - 1", [1, 5], 1.25 * np.pi),
    ],
)
def test_a_steep_crossing_or_one_among_poles_is_found(formula, between, expected):
    close(meeting(formula, 0, between)["t"], expected, 1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": {"V_end": 0.1}}, "needs solve_for"),
        ({"solve_for": "zeta", "target": {"V_end": 0.1}}, "Give between"),
        ({"solve_for": "zeta", "target": {"V_ned": 0.1}}, "Did you mean 'V_end'"),
        ({"solve_for": "zeta", "target": {"V_end": 0.1, "z_start": 0.5}}, "one output"),
        ({"solve_for": "zeta", "target": {"V_end": 0.1}, "between": [-1, 5]}, "between: -1 is impossible"),
        ({"solve_for": "zeta", "target": {"V_end": 0.1}, "between": 5}, "two finite values"),
        ({"solve_for": "zeta", "target": {"V_end": "1 m"}, "between": [1, 5]}, "wrong dimension"),
        ({"solve_for": "zeta", "target": {"margin": 1}, "between": [1, 5]}, "target margin needs q_m"),
        ({"solve_for": "A", "target": {"V_end": 0.1}, "between": [1, 5]}, "leave A out"),
        ({"solve_for": "x", "zeta": 5, "target": {"V_end": 0.1}, "between": [0, 1]}, "does not depend on x"),
        ({"solve_for": "zeta", "target": {"V_end": 0.1}, "between": [1, 5], "V_end_target": 0.2}, "twice"),
        ({"solve_for": "zeta"}, "unless a target"),
        ({"zeta": 5, "between": [1, 2]}, "Give a target"),
    ],
)
def test_a_bad_target_names_its_cause(options, message):
    with pytest.raises(dsw.InputError, match=message):
        dsw.sweep("drain", A=1, **options)


def test_a_design_without_a_stated_method_warns_once():
    with pytest.warns(dsw.InputWarning, match="State the method: 'full'") as told:
        found = dsw.sweep("pipe", solve_for="length", **without(EXAMPLE, "length"))
    assert len(told) == 1
    assert found["method"] == "paper"


@pytest.mark.filterwarnings("error")
def test_a_stated_method_or_a_plain_sweep_does_not_warn():
    assert dsw.sweep("pipe", "paper", solve_for="length", **without(EXAMPLE, "length"))["method"] == "paper"
    assert dsw.sweep("pipe", **EXAMPLE)["method"] == "paper"
