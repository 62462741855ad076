"""The models `capacity` and `soil`, layered soil, depths from the surface, and a tapered pipe's roughness."""

import numpy as np
import pytest

import drainsweep as dsw
import oracles
from helpers import INVALID_INPUT, NO_SOLUTION, OK, close, points, scattered, solved, without

FOOT, ACRE = 0.3048, 4046.8564224
MAIN = {"diameter": 0.25, "slope": 0.001, "manning_n": 0.017, "q_m": 1.1e-7, "area": 1e5, "transit": 0.002}
# ILRI publication 16, example 8.1, at second hand.
ILRI = {
    "q_m": "1 mm/day",
    "head_end": 1.0,
    "barrier_depth": 4.8,
    "drain_radius": 0.1,
    "conductivity": "0.14 m/day",
}
LAYERS = {"conductivity": "0.30 m/day", "conductivity_above": "0.06 m/day"}


def test_the_us_worksheet():
    lateral = solved("capacity", None, diameter="4 in", manning_n=0.015, slope="0.1 %")
    close(lateral.discharge_full / FOOT**3, 0.05216, 2e-4)
    main = solved("capacity", None, diameter="10 in", manning_n=0.017, slope="0.1 %", q_m="3/8 in/day")
    close(main.discharge_full / FOOT**3, 0.5298, 2e-4)
    close(main.velocity_full / FOOT, 0.971, 0, atol=5e-4)
    close(main.area_max / ACRE, 33.6, 0, atol=0.05)


def test_a_main_follows_manning():
    result = solved("capacity", None, **MAIN)
    discharge = np.pi * 0.25**2 / 4 * (0.25 / 4) ** (2 / 3) * 0.001**0.5 / 0.017
    close(result.discharge_full, discharge, 1e-14)
    close(result.area_max, (discharge - 0.002) / 1.1e-7, 1e-14)
    close(result.margin, discharge / (1.1e-7 * 1e5 + 0.002), 1e-14)


@pytest.mark.parametrize("unknown", ["diameter", "slope", "area"])
@pytest.mark.parametrize("roughness", [{"manning_n": 0.017}, {"friction_factor": 0.04}])
def test_each_unknown_of_a_main_gives_a_margin_of_one(unknown, roughness):
    inputs = scattered(500, diameter=(0.1, 1), slope=(1e-4, 0.05), q_m=(1e-8, 1e-6), area=(1e3, 1e7))
    inputs |= roughness | {"transit": 1e-4}
    result = solved("capacity", None, solve_for=unknown, **without(inputs, unknown))
    assert (result.status == OK).all()
    close(result.margin, 1, 1e-12)


def test_a_main_is_sized_section_by_section():
    inputs = without(MAIN, "diameter") | {"area": [2e4, 1e5, 1e7]}
    result = solved("capacity", None, solve_for="diameter", sizes=[0.15, 0.2, 0.25, 0.3], **inputs)
    close(result.diameter_selected, [0.2, 0.25, np.nan], 0)
    assert result.status.values.tolist() == [OK, OK, NO_SOLUTION]
    bought = solved("capacity", None, **MAIN)
    close(result.margin_selected[1], bought.margin, 1e-15)
    close(result.velocity_selected[1], bought.velocity_full, 1e-15)


def test_a_main_that_cannot_do_its_work_has_no_solution():
    flooded = without(MAIN, "area") | {"transit": 0.1}
    assert solved("capacity", None, solve_for="area", **flooded).status == NO_SOLUTION
    level = without(MAIN, "diameter") | {"slope": 0}
    assert solved("capacity", None, solve_for="diameter", **level).status == NO_SOLUTION


@pytest.mark.parametrize("model", ["capacity", "soil"])
def test_they_take_no_method(model):
    with pytest.raises(dsw.InputError, match="takes none"):
        dsw.sweep(model, "full")


def test_ilri_examples():
    close(solved("soil", None, solve_for="E", **ILRI).E, 64, 0, atol=0.05)
    close(solved("soil", None, solve_for="E", **ILRI | LAYERS).E, 93.44, 0, atol=0.005)


def test_the_equivalent_depth_agrees_with_its_series():
    inputs = scattered(60, E=(2, 300), barrier_depth=(0.01, 100), drain_radius=(0.01, 0.3))
    expected = [oracles.equivalent_depth(*map(float, row)) for row in zip(*inputs.values(), strict=True)]
    close(solved("soil", None, **ILRI | inputs).equivalent_depth, np.array(expected, float), 1e-13)


@pytest.mark.parametrize("unknown", ["E", "q_m", "head_end"])
def test_each_unknown_of_a_soil_meets_hooghoudts_law(unknown):
    inputs = scattered(
        500,
        E=(5, 100),
        q_m=(1e-8, 2e-7),
        head_end=(0.3, 1.5),
        barrier_depth=(0.05, 20),
        conductivity=(1e-6, 1e-4),
    )
    inputs |= {"drain_radius": 0.05, "conductivity_above": 2e-6}
    found = solved("soil", None, solve_for=unknown, **without(inputs, unknown))
    assert (found.status == OK).all()
    flow = 8 * found.conductivity * found.equivalent_depth * found.head_end + 4 * 2e-6 * found.head_end**2
    close(flow / found.E**2, found.q_m, 1e-12)


def test_a_soil_too_tight_for_any_spacing_has_no_solution():
    tight = ILRI | {"conductivity": 1e-10, "q_m": 1e-6, "barrier_depth": 0.01}
    assert solved("soil", None, solve_for="E", **tight).status == NO_SOLUTION


SOIL_AND_PIPE = [
    ("soil", None, {}),
    ("pipe", "paper", {"diameter": 0.1, "length": 300, "manning_n": 0.015}),
    ("pipe", "full", {"diameter": 0.1, "length": 300, "manning_n": 0.015, "slope": 0.001}),
]


@pytest.mark.parametrize(("model", "method", "pipe"), SOIL_AND_PIPE)
def test_depths_from_the_surface(model, method, pipe):
    common = without(ILRI, "head_end", "barrier_depth") | LAYERS | pipe | {"E": 60}
    expected = solved(model, method, **common, water_table=1.0, barrier_depth=4.5)
    for depths in (
        {"water_table_depth": 0.5, "depth_to_barrier": 6.0},
        {"water_table_depth": 0.5, "barrier_depth": 4.5},
        {"water_table": 1.0, "depth_to_barrier": 6.0},
    ):
        assert solved(model, method, **common, drain_depth=1.5, **depths).margin == expected.margin
    close(expected.resistance * 0.3 / 86400 * (8 * expected.equivalent_depth + 4 * 0.2), 60, 1e-14)

    rows = {"water_table_depth": points([0.5, 1.5, 0.5]), "depth_to_barrier": points([1.5, 6, 1.4])}
    result = solved(model, method, **common, drain_depth=1.5, **rows)
    assert result.status.values.tolist() == [OK, INVALID_INPUT, INVALID_INPUT]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"drain_depth": 1.5}, "drain_depth is only used together with"),
        ({"drain_depth": 1.5, "water_table_depth": 0.5}, "two ways to give head_end"),
        ({"drain_depth": 1.5, "depth_to_barrier": 6}, "two ways to give"),
        ({"head_end": None, "water_table_depth": 0.5}, "only together with drain_depth"),
        ({"head_end": None, "water_table_depth": 2, "drain_depth": 1.5}, "must be above water_table_depth"),
        ({"barrier_depth": None, "depth_to_barrier": 1, "drain_depth": 1.5}, "must be at least drain_depth"),
    ],
)
@pytest.mark.parametrize(("model", "method", "pipe"), SOIL_AND_PIPE)
def test_depths_that_do_not_fit_are_refused(model, method, pipe, change, words):
    with pytest.raises(dsw.InputError, match=words):
        dsw.sweep(model, method, **ILRI | pipe | {"E": 60} | change)


TAPERED = {"velocity": 0.4, "head_end": 1.0, "resistance": 43_200.0, "transit": 5e-4}


@pytest.mark.parametrize("length", [{}, {"length": points([20, 60])}])
def test_a_tapered_pipe_takes_manning_at_its_outlet(length):
    result = solved("tapered_pipe", **TAPERED, **length, manning_n=0.015)
    assert (result.status == OK).all()
    close(result.friction_factor, 8 * 9.81 * 0.015**2 / (result.diameter_end / 4) ** (1 / 3), 1e-12)
    factor, diameter = (points(np.ravel(result[name])) for name in ("friction_factor", "diameter_end"))
    close(solved("tapered_pipe", **TAPERED, **length, friction_factor=factor).diameter_end, diameter, 1e-12)
    inputs = without(TAPERED, "head_end") | length | {"manning_n": 0.015, "diameter_end": diameter}
    close(solved("tapered_pipe", solve_for="head_end", **inputs).head_end, 1.0, 1e-9)


def test_with_manning_a_tapered_pipe_reaches_its_greatest_length_and_no_more():
    longest = float(solved("tapered_pipe", **TAPERED, manning_n=0.015).length_max)
    result = solved("tapered_pipe", **TAPERED, manning_n=0.015, length=[0.999 * longest, 1.001 * longest])
    assert result.status.values.tolist() == [OK, NO_SOLUTION]
