"""A real drain: the worked example, stand-ins and unknowns."""

import numpy as np
import pytest
from scipy.integrate import simpson

import oracles
from helpers import (
    EXAMPLE,
    METHODS,
    NO_SOLUTION,
    NOT_CONVERGED,
    OK,
    close,
    points,
    reference,
    scattered,
    solved,
    without,
)

UNKNOWNS = ["length", "diameter", "E", "q_m", "resistance", "head_end"]


def test_the_2023_example():
    stand_ins = {"water_table": "1.4 m", "outlet_head": "30 cm", "resistance": "0.5 day/m"}
    design = solved("pipe", METHODS, solve_for="length", **without(EXAMPLE, "length", "head_end") | stand_ins)
    close(design.length, [255.600, 522.223, 512.699], 0, atol=5e-4)
    flow = solved("pipe", METHODS, **EXAMPLE | {"length": float(design.length[0])})
    close(flow.A, 1.98208, 0, atol=5e-6)
    close(flow.V_end, [0.126024, 0.175392, 0.172781], 0, atol=5e-7)
    close(flow.discharge_end * 1000, [3.251, 4.525, 4.458], 0, atol=5e-4)


@pytest.mark.parametrize("row", reference("pipe_design"))
def test_reference_designs(row):
    result = solved("pipe", **without(row, row["solve_for"]))
    close(result[row["solve_for"]], row[row["solve_for"]], 1e-11)
    assert result.status == OK


def fields(soil):
    ranges = {
        "diameter": (0.04, 0.5),
        "length": (10, 1500),
        "head_end": (0.2, 2),
        "E": (5, 60),
        "q_m": (2e-8, 6e-7),
    }
    ranges |= (
        {"conductivity": (1e-6, 5e-5), "barrier_depth": (0.3, 10)} if soil else {"resistance": (3e3, 3e5)}
    )
    inputs = scattered(3000, **ranges, transit=(1e-5, 3e-3))
    inputs["transit"][::2] = 0
    return inputs | ({"manning_n": 0.015} if soil else {"friction_factor": 0.035})


@pytest.mark.filterwarnings("ignore::drainsweep.InputWarning")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("unknown", "soil"),
    [
        (unknown, soil)
        for unknown in UNKNOWNS
        for soil in (False, True)
        if not (soil and unknown == "resistance")
    ],
)
def test_each_inverse_goes_back_through_the_forward_model(method, unknown, soil):
    inputs = fields(soil)
    design = solved("pipe", method, solve_for=unknown, **without(inputs, unknown))
    found = design[unknown].notnull().values
    assert found.mean() > 0.3
    assert (design.status[~found] == NO_SOLUTION).all()
    assert not (design.status == NOT_CONVERGED).any()
    # A drain that is effective as it stands proves that a root exists.
    assert found[(solved("pipe", method, **inputs).margin >= 1).values].all()
    close(solved("pipe", method, **inputs | {unknown: points(design[unknown])}).margin[found], 1, 1e-9)


def test_resistance_is_the_larger_of_its_two_roots():
    inputs = EXAMPLE | {"length": 255.600197816}
    close(solved("pipe", **inputs | {"resistance": 10247}).margin, 1, 1e-4)
    close(solved("pipe", solve_for="resistance", **without(inputs, "resistance")).resistance, 43200, 1e-9)


def test_two_close_roots_are_found():
    # The paper's length peaks at z_required = 1/8, where the two roots meet.
    peak = EXAMPLE | {"resistance": 1.1 / 8 / (12 * 5e-7)}
    longest = float(solved("pipe", solve_for="length", **without(peak, "length")).length)
    inputs = without(EXAMPLE, "resistance") | {"length": [longest * (1 - 1e-9), longest * (1 + 1e-9)]}
    result = solved("pipe", solve_for="resistance", **inputs)
    assert result.status.values.tolist() == [OK, NO_SOLUTION]
    assert 1 < result.resistance[0] / peak["resistance"] < 1.001


@pytest.mark.parametrize(
    ("unknown", "change"),
    [
        ("length", {"E": 100}),
        ("diameter", {"E": 100}),
        ("resistance", {"length": 5000}),
        ("head_end", {"length": 5000}),
    ],
)
def test_an_impossible_demand_has_no_solution(unknown, change):
    result = solved("pipe", METHODS, solve_for=unknown, **without(EXAMPLE | change, unknown))
    assert (result.status == NO_SOLUTION).all()
    assert result[unknown].isnull().all()


def soil_pipe(**soil):
    return without(EXAMPLE, "resistance") | {"conductivity": 1e-5, "drain_radius": 0.1} | soil


def test_hooghoudt():
    close(solved("pipe", **soil_pipe(barrier_depth=3, E=30)).equivalent_depth, 1.90524, 0, atol=5e-6)
    barriers = [0.05, 0.3, 1.43, 1.44, 3, 20, 150]
    result = solved("pipe", **soil_pipe(barrier_depth=barriers, E=30))
    depths = np.array([oracles.equivalent_depth(30, barrier, 0.1) for barrier in barriers], float)
    close(result.equivalent_depth, depths, 1e-12)
    close(result.resistance, 30 / (1e-5 * (8 * depths + 4 * 1.1)), 1e-12)


def test_a_lossless_pipe_has_hooghoudts_own_spacing():
    soil = {"conductivity": "0.14 m/day", "barrier_depth": 4.8, "head_end": 1, "q_m": "1 mm/day"}
    inputs = without(soil_pipe(**soil, diameter=3, length=0.1), "E")
    close(solved("pipe", METHODS, solve_for="E", **inputs).E[1:], 63.99, 0, atol=5e-3)


def test_manning_and_relative_resistance():
    inputs = without(EXAMPLE, "resistance", "friction_factor")
    result = solved("pipe", **inputs, manning_n=0.012, conductivity="2 m/day", relative_resistance=1)
    close([result.friction_factor, result.resistance], [8 * 9.81 * 0.012**2 / 0.025 ** (1 / 3), 43200], 1e-14)


def test_the_profile_conserves_mass():
    result = solved("pipe", "full", **EXAMPLE, transit="1 l/s", x=np.linspace(0, 1, 1001))
    close(result.discharge[[0, -1]], [1e-3, result.discharge_end], 1e-9)
    close(simpson(result.inflow, x=result.x * 255.6), result.discharge_end - 1e-3, 1e-9)
    close(result["head"][[0, -1]], [result.head_start, 1.1], 1e-9)


def test_the_selected_diameter_is_the_smallest_effective_size():
    inputs = without(EXAMPLE, "diameter") | {"length": [20, 200, 255.600197816, 3000]}
    result = solved("pipe", solve_for="diameter", sizes=["100 mm", "50 mm", "80 mm", "125 mm"], **inputs)
    close(result.diameter_selected, [0.05, 0.1, 0.1, np.nan], 0)
    assert result.status.values.tolist() == [OK, OK, OK, NO_SOLUTION]
    assert result.diameter[-1] > 0.125
