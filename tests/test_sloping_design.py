"""The pipe on a slope and of two sizes: solving for an unknown."""

import numpy as np
import pytest
from scipy.optimize import brentq

import drainsweep as dsw
import sloping_oracle
from helpers import EXTRAPOLATED, INVALID_INPUT, NO_SOLUTION, OK, close, points, reference, solved, without
from sloping_fields import FIELD, given, random_pipes

LOAD = {"E": 20.0, "q_m": 2.2e-7}
INCH, FOOT = 0.0254, 0.3048


def designed(unknown, method="full", **inputs):
    if unknown == "head_end":
        inputs = without(inputs, "water_table", "outlet_head")
    return solved("pipe", method, solve_for=unknown, **without(inputs, unknown))


@pytest.mark.parametrize("row", reference("sloping_design"))
def test_reference_designs(row):
    result = designed(row["solve_for"], **given(row, "solve_for"))
    assert result.status == OK
    close(result[row["solve_for"]], row[row["solve_for"]], 1e-9)
    close(result.margin, 1, 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("unknown", "between"),
    [
        ("length", (300, 900)),
        ("diameter", (0.1, 0.2)),
        ("resistance", (1e5, 1.7e5)),
        ("length_start", (10, 500)),
    ],
)
def test_two_sizes_in_a_flatter_field_agree_with_scipy(unknown, between):
    pipe = FIELD | {
        "diameter": 0.115,
        "water_table_slope": 0.0009,
        "diameter_start": 0.075,
        "length_start": 280.0,
    }
    pipe |= {"outlet_head": 0.02, "transit": 1e-4}
    expected = sloping_oracle.design(sloping_oracle.Pipe(**pipe), unknown, 20 * 1.9e-7, between, 1e-11)
    close(designed(unknown, **pipe, E=20, q_m=1.9e-7)[unknown], expected, 1e-8)


def just_effective(count, seed, two_sizes, unknown):
    """Random pipes, each with the q_m that gives it a margin of 1."""
    inputs = random_pipes(count, seed, two_sizes)
    if unknown == "head_end":
        inputs["outlet_head"] = 0 * inputs["outlet_head"]
    head_min = solved("pipe", "full", **inputs).head_min.reset_coords(drop=True)
    fair = (head_min > 1e-3 * inputs["water_table"]).values
    inputs |= {"E": points(np.full(count, 20.0)), "q_m": points(head_min / (20 * inputs["resistance"]))}
    return {name: values[fair] for name, values in inputs.items()}


# 1 where the answer is the greatest value that is effective, and -1 where it is the least.
SIDES = {"length": 1, "diameter": -1, "E": 1, "q_m": 1, "resistance": 1, "head_end": -1, "slope": 1}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::drainsweep.InputWarning")
@pytest.mark.parametrize(
    ("unknown", "two_sizes"),
    [*((name, two) for name in SIDES for two in (False, True)), ("length_start", True)],
)
def test_each_answer_is_effective_and_none_beyond_it_is(unknown, two_sizes):
    inputs, side = just_effective(1500, 8, two_sizes, unknown), SIDES.get(unknown, 1)
    inputs["q_m"] = inputs["q_m"] * 0.97  # so each pipe is effective as it is, and has an answer
    result = designed(unknown, **inputs)
    assert (result.status == OK).all()
    assert (result.margin >= 1 - 1e-8).all()
    answer = points(result[unknown])
    if unknown == "head_end":  # of two roots, the larger is the greatest head that is effective
        close(result.margin, 1, 1e-8)
        return
    assert (side * (answer - inputs[unknown]) >= 0).all()
    beyond = solved("pipe", "full", **inputs | {unknown: answer * (1 + side * 1e-5)})
    assert not (beyond.margin >= 1).any()  # an impossible pipe has no margin


@pytest.mark.filterwarnings("ignore::drainsweep.InputWarning")
@pytest.mark.parametrize("two_sizes", [False, True])
def test_the_least_slope_is_zero_if_none_is_needed(two_sizes):
    inputs = without(just_effective(300, 9, two_sizes, "slope"), "water_table_slope")
    inputs["q_m"] = inputs["q_m"] * 0.97
    result = designed("slope", **inputs)
    assert (result.status == OK).all()
    level = solved("pipe", "full", **inputs | {"slope": 0})
    needed = (result.slope > 0).values
    assert 30 < needed.sum() < needed.size - 30
    assert (level.margin[~needed] >= 1 - 1e-9).all()
    assert not (level.margin[needed] >= 1).any()
    close(result.margin[needed], 1, 1e-8)


@pytest.mark.parametrize("unknown", ["length", "diameter", "E", "q_m", "resistance", "head_end"])
def test_no_slope_gives_the_horizontal_design(unknown):
    inputs = without(FIELD, "slope") | LOAD | {"length": points([50, 300, 450, 3000]), "transit": 1e-4}
    horizontal, sloping = designed(unknown, **inputs), designed(unknown, **inputs, slope=0)
    assert (sloping.status == horizontal.status).all()
    close(sloping[unknown], horizontal[unknown], 1e-8)


@pytest.mark.parametrize("unknown", ["length", "diameter", "E", "head_end", "slope"])
def test_hooghoudt_and_manning_follow_the_unknown(unknown):
    soil = {"conductivity": "0.5 m/day", "conductivity_above": "0.2 m/day", "barrier_depth": 2.0}
    inputs = without(FIELD, "resistance") | soil | {"E": 18.0, "q_m": "10 mm/day", "length": 1100.0}
    result = designed(unknown, **inputs)
    if unknown == "head_end":
        inputs = without(inputs, "water_table")
    close(solved("pipe", "full", **inputs | {unknown: float(result[unknown])}).margin, 1, 1e-9)


def test_a_soil_with_no_head_to_spare_gives_the_design_guides_rule():
    E, q_m = 60 * FOOT, 3 / 8 * INCH / 86400
    lateral = {"diameter": 4 * INCH, "manning_n": 0.015, "slope": 0.001, "E": E, "q_m": q_m}
    capacity = np.pi * (4 * INCH) ** 2 / 4 * INCH ** (2 / 3) * 0.001**0.5 / 0.015
    lateral |= {"water_table": 0.8, "resistance": 0.8 / (q_m * E) * points([1 - 1e-10, 1, 1 + 1e-10])}
    lateral |= {"length": capacity / (q_m * E)}
    assert round(lateral["length"] / FOOT) == 2403
    for unknown in ("length", "diameter", "slope"):
        close(designed(unknown, "friction", **lateral)[unknown], lateral[unknown], 1e-9)
    small = designed(
        "length_start", "friction", **lateral | {"diameter": 0.2, "diameter_start": 4 * INCH, "length": 2000}
    )
    close(small.length_start, lateral["length"], 1e-9)


def test_a_free_pipe_leaves_all_the_head_to_the_soil():
    steep = FIELD | LOAD | {"slope": 0.02}
    close(designed("resistance", **steep).resistance, 0.8 / (20 * 2.2e-7), 1e-12)
    close(designed("head_end", **steep).head_end, 20 * 2.2e-7 * 120_000, 1e-12)


def test_in_a_flat_field_the_start_limits_the_slope():
    flat = FIELD | LOAD | {"water_table_slope": 0.0, "length": points([300, 3000])}
    result = designed("slope", **flat)
    assert result.status.values.tolist() == [OK, NO_SOLUTION]
    close(result.slope[0], (0.8 - 20 * 2.2e-7 * 120_000) / 300, 1e-12)


def test_of_two_heads_the_larger_is_returned():
    """More head brings more water than the grade carries, so this pipe is effective only with little."""
    pipe = {"diameter": 0.2, "length": 1300, "resistance": 22_500, "manning_n": 0.016, "slope": 0.028}
    pipe |= {"E": 20, "q_m": 7.4e-7}
    result = designed("head_end", **pipe)
    close(result.margin, 1, 1e-9)
    margins = solved("pipe", "full", **pipe, head_end=[0.33, 0.34, 1.01 * float(result.head_end)]).margin
    assert (margins >= 1).values.tolist() == [False, True, False]


@pytest.mark.slow
def test_the_least_slope_is_found_though_a_steeper_one_is_not_effective():
    """At 1%, this pipe's start takes in more than its middle can carry. At 3% it is effective again."""
    pipe = {"diameter": 0.068, "length": 385.0, "water_table": 0.43, "resistance": 43e3, "manning_n": 0.019}
    load = {"E": 37.0, "q_m": 3.7e-8}

    def spare_head(slope):
        flow = sloping_oracle.flow(sloping_oracle.Pipe(**pipe, slope=slope, water_table_slope=slope))
        return flow["head_min"] - 37 * 3.7e-8 * 43e3

    assert spare_head(0.01) < 0 < spare_head(0.05)
    close(designed("slope", **pipe, **load).slope, brentq(spare_head, 1e-6, 6e-4, xtol=1e-15), 1e-8)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::drainsweep.InputWarning")
@pytest.mark.parametrize("unknown", ["slope", "head_end"])
def test_no_root_that_a_fine_scan_shows_is_passed_over(unknown):
    random = np.random.default_rng(3)
    ranges = {"diameter": (0.06, 0.12), "length": (200, 1500), "head_end": (0.4, 1.5), "E": (8, 25)}
    ranges |= {"q_m": (3e-8, 2e-7), "slope": (1e-4, 1e-2), "conductivity": (1e-5, 1e-4)}
    inputs = {name: points(np.exp(random.uniform(*np.log(ends), 1500))) for name, ends in ranges.items()}
    inputs = without(inputs, unknown) | {"manning_n": 0.017, "barrier_depth": 3.0}
    scan = np.geomspace(1e-6, 0.05, 80) if unknown == "slope" else np.geomspace(10, 0.01, 80)
    margin = solved("pipe", "full", outputs="margin", **inputs, **{unknown: scan}).margin
    effective = margin.transpose(..., unknown).values >= 1
    crossings = np.diff(effective, axis=1)
    assert (crossings.sum(axis=1) >= 3).sum() >= 5
    crossed = crossings.any(axis=1) & ~(effective[:, 0] & (unknown == "slope"))
    first = crossings.argmax(axis=1)[crossed]
    answer = designed(unknown, **inputs)[unknown].values[crossed]
    assert (answer <= scan[first + 1]).all() if unknown == "slope" else (answer >= scan[first + 1]).all()


def test_formulas_follow_the_unknown():
    formulas = {"resistance": "120000 * (length / 600)**0.1 * (1 + 10 * slope)"}
    inputs = without(FIELD, "resistance") | LOAD | {"formulas": formulas}
    for unknown in ("length", "slope"):
        close(designed(unknown, **inputs).margin, 1, 1e-9)


def test_two_sizes_stop_at_their_limits():
    ample = FIELD | LOAD | {"diameter": 0.2, "diameter_start": 0.15, "length_start": 100.0}
    assert designed("length_start", **ample).length_start == 600
    assert designed("diameter", **ample).diameter == 0.15
    narrow = ample | {"diameter_start": 0.03, "length_start": 500.0}
    assert designed("diameter", **narrow).status == NO_SOLUTION
    assert designed("length", **narrow).status == NO_SOLUTION
    assert designed("length_start", **narrow | {"diameter": 0.05}).status == NO_SOLUTION


@pytest.mark.parametrize("unknown", ["length", "diameter", "slope"])
def test_no_pipe_makes_up_for_a_soil_that_is_too_tight(unknown):
    assert designed(unknown, **FIELD | LOAD | {"resistance": 2e5}).status == NO_SOLUTION


@pytest.mark.parametrize("unknown", ["diameter", "E", "resistance", "slope"])
def test_an_impossible_row_stays_impossible(unknown):
    inputs = FIELD | LOAD | {"length": 400.0, "outlet_head": points([0, -0.1, np.nan])}
    assert designed(unknown, **inputs).status.values.tolist() == [OK, INVALID_INPUT, INVALID_INPUT]


def test_sizes_give_the_pipe_that_would_be_bought():
    inputs = FIELD | LOAD | {"length": points([600, 5000])}
    result = designed("diameter", **inputs, sizes=[0.08, 0.1, 0.125, 0.16])
    assert result.status.values.tolist() == [OK, NO_SOLUTION]
    bought = solved("pipe", "full", **FIELD | LOAD | {"diameter": 0.125})
    assert result.diameter_selected[0] == 0.125
    close(result.margin_selected, [bought.margin, np.nan], 1e-14)
    close(result.discharge_selected, [bought.discharge_end, np.nan], 1e-14)
    close(result.velocity_selected, [bought.velocity_end, np.nan], 1e-14)


def test_the_paper_designs_a_horizontal_pipe_and_says_so():
    result = designed("diameter", "paper", **FIELD | LOAD, outputs="diameter")
    assert result.status == EXTRAPOLATED
    assert result.diameter == designed("diameter", "paper", **without(FIELD, "slope") | LOAD).diameter
    with pytest.raises(dsw.InputError, match="'paper' has no slope"):
        designed("slope", "paper", **FIELD | LOAD)
