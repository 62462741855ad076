"""The pipe on a slope and of two sizes: its flow."""

import math

import numpy as np
import pytest

import drainsweep as dsw
import sloping_oracle
from helpers import BACKFLOW, EXTRAPOLATED, INVALID_INPUT, OK, close, points, reference, solved, without
from sloping_fields import ENDS, FIELD, given, oracle_pipe, random_pipes


@pytest.mark.parametrize("row", reference("sloping"))
def test_reference_values(row):
    result = solved("pipe", row["method"], **given(row, "method", *ENDS))
    if row["head_min"] < 0:
        assert result.status == BACKFLOW
        assert all(np.isnan(result[name]) for name in ENDS)
        return
    assert result.status == OK
    close(result.discharge_end, row["discharge_end"], 1e-10)
    for name in ("head_start", "head_min", "pressure_max"):
        close(result[name], row[name], 0, atol=1e-10)
    close(result.length_pressurised, row["length_pressurised"], 1e-10)


def agrees_with_scipy(result, pipe):
    expected = sloping_oracle.flow(pipe, 1e-13)
    close(result.discharge_end, expected["discharge_end"], 1e-8)
    for name in ("head_start", "head_min", "pressure_max"):
        close(result[name], expected[name], 0, atol=1e-8 * pipe.water_table)
    close(result.length_pressurised, expected["length_pressurised"], 0, atol=1e-7 * pipe.length)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["friction", "full"])
@pytest.mark.parametrize("two_sizes", [False, True])
def test_random_pipes_agree_with_scipy(method, two_sizes):
    inputs = random_pipes(30, seed=1, two_sizes=two_sizes)
    result = solved("pipe", method, **inputs)
    # SciPy's march loses its digits in an overloaded pipe.
    fair = np.flatnonzero(result.head_min > 0.01 * inputs["water_table"])
    assert fair.size > 15
    for point in fair:
        agrees_with_scipy(result.isel(point=point), oracle_pipe(inputs, point, method))


@pytest.mark.slow
@pytest.mark.parametrize("two_sizes", [False, True])
def test_the_whole_domain_converges(two_sizes):
    inputs = random_pipes(20_000 if two_sizes else 200_000, seed=2, two_sizes=two_sizes)
    result = solved("pipe", "full", **inputs)
    assert set(np.unique(result.status)) == {OK, BACKFLOW}
    assert (inputs["transit"][result.status == BACKFLOW] > 0).all()
    ok = result.isel(point=result.status == OK)
    assert (ok.head_min >= 0).all()
    assert (ok.head_min <= np.minimum(ok.head_start, ok.head_end)).all()
    assert (ok.pressure_max >= ok.outlet_head).all()
    assert ((ok.length_pressurised >= 0) & (ok.length_pressurised <= ok.length * (1 + 1e-15))).all()


@pytest.mark.parametrize("two_sizes", [False, True])
def test_a_point_does_not_depend_on_its_neighbours(two_sizes):
    inputs = random_pipes(500, seed=3, two_sizes=two_sizes)
    order = np.random.default_rng(0).permutation(500)
    shuffled = solved("pipe", "full", **{name: values[order] for name, values in inputs.items()})
    assert shuffled.identical(solved("pipe", "full", **inputs).isel(point=order).assign_attrs(shuffled.attrs))


@pytest.mark.parametrize("method", ["friction", "full"])
def test_no_slope_is_the_papers_pipe(method):
    inputs = without(random_pipes(2000, seed=4), "slope", "water_table_slope")
    inputs["outlet_head"] = inputs["outlet_head"] - 0.2  # suction is possible here
    outputs = [*ENDS, "V_end", "z_start", "discharge", "head", "pressure", "velocity", "inflow"]
    horizontal = solved("pipe", method, **inputs, x=[0, 0.3, 1], outputs=outputs)
    sloping = solved("pipe", method, **inputs, x=[0, 0.3, 1], outputs=outputs, slope=0)
    assert (sloping.status == horizontal.status).all()
    for name in outputs:
        is_head = name in ("head_start", "head_min", "z_start", "head", "pressure", "pressure_max")
        close(sloping[name], horizontal[name], 1e-8, atol=1e-9 if is_head else 1e-13)


@pytest.mark.parametrize("two_sizes", [False, True])
def test_profiles_agree_with_scipy(two_sizes):
    inputs, x = random_pipes(25, seed=5, two_sizes=two_sizes), [0, 0.2, 0.55, 0.9, 1]
    result = solved("pipe", "full", **inputs, x=x)
    for point in np.flatnonzero(result.head_min > 0.05 * inputs["water_table"]):
        pipe, found = oracle_pipe(inputs, point, "full"), result.isel(point=point)
        for place in x:
            s, here = (1 - place) * pipe.length, found.sel(x=place)
            expected = sloping_oracle.march(pipe, float(found.discharge_end), s)
            close(here.discharge, expected.discharge, 0, atol=1e-8 * float(found.discharge_end))
            close(here.pressure, expected.pressure, 0, atol=1e-8 * pipe.water_table)
            close(here["head"] + here.pressure, pipe.table(s), 1e-12)
            diameter = pipe.diameter_start if place * pipe.length < pipe.length_start else pipe.diameter
            if pipe.length_start < pipe.length:
                close(here.velocity * math.pi * diameter**2 / 4, here.discharge, 1e-12)


@pytest.mark.parametrize("two_sizes", [False, True])
def test_the_water_that_enters_is_the_water_that_leaves(two_sizes):
    inputs = random_pipes(60, seed=6, two_sizes=two_sizes)
    result = solved("pipe", "full", **inputs, x=np.linspace(0, 1, 2001))
    ok = result.isel(point=(result.head_min > 1e-3 * result.water_table).values)
    close(ok.transit + ok.inflow.integrate("x") * ok.length, ok.discharge_end, 1e-4)
    close(ok.discharge.sel(x=0), ok.transit, 0)
    close(ok.discharge.sel(x=1), ok.discharge_end, 1e-8)
    close(ok["head"].sel(x=0), ok.head_start, 1e-8)
    assert (ok["head"].min("x") >= ok.head_min * (1 - 1e-8)).all()
    assert (ok.pressure >= 0).all()
    assert (ok.pressure.max("x") <= ok.pressure_max + 1e-9).all()
    close((ok.pressure > 0).mean("x"), ok.length_pressurised / ok.length, 0, atol=2e-3)


@pytest.mark.parametrize("two_sizes", [False, True])
def test_more_slope_never_lowers_the_discharge(two_sizes):
    inputs = without(random_pipes(200, seed=7, two_sizes=two_sizes), "slope", "water_table_slope", "transit")
    discharge = solved("pipe", "full", **inputs, slope=[0, *np.geomspace(1e-5, 0.05, 12)]).discharge_end
    assert (discharge.diff("slope") >= -1e-9 * discharge).all()


def test_an_overloaded_pipe_has_a_middle_that_carries_its_capacity():
    pipe = {"diameter": 0.03, "length": 5000, "head_end": 1.0, "resistance": 1e3, "friction_factor": 0.05}
    result = solved("pipe", "friction", **pipe, slope=0.05, x=[0, 0.5, 1])
    assert (result.status == OK).all()
    assert 0 <= result.head_min < 1e-100
    friction = 0.05 / (2 * 9.81 * 0.03 * (math.pi * 0.03**2 / 4) ** 2)
    capacity = math.sqrt(0.05 / friction)
    close(result.discharge.sel(x=0.5), capacity, 1e-4)
    # Without momentum, z² / (2Φ) − a Q³/3 + j Q is the same all along a full pipe.
    cubic = [friction / 3, 0, -0.05, 2 / 3 * 0.05 * capacity - 1 / (2 * 1e3)]
    close(result.discharge_end, np.roots(cubic).real.max(), 1e-8)


@pytest.mark.parametrize("slope", [0.0012, 0.0017])
@pytest.mark.parametrize("outlet_head", [0.0, 1e-4, 0.01])
def test_a_pipe_that_runs_free_can_fill_again_further_up(slope, outlet_head):
    """Under a steep water table, the momentum of the joining water is greater upstream."""
    pipe = {"diameter": 0.6, "length": 80.0, "water_table": 0.1, "resistance": 1e3, "manning_n": 0.009}
    pipe |= {"transit": 0.1, "slope": slope, "water_table_slope": 0.05, "outlet_head": outlet_head}
    result = solved("pipe", "full", **pipe, x=np.linspace(0, 1, 81))
    agrees_with_scipy(result, sloping_oracle.Pipe(**pipe))
    if outlet_head < 0.01:
        assert result.pressure[-2] == 0
        assert result.pressure[:-2].max() > 1e-3


def test_a_wide_pipe_under_a_submerged_outlet_is_a_level_pool():
    """Friction is far below the rounding of the heads, so the pressure ends where the pool does."""
    pipe = {"diameter": 0.6, "length": 100.0, "water_table": 0.21, "outlet_head": 0.19, "resistance": 1e8}
    result = solved("pipe", "full", **pipe, manning_n=0.01, slope=0.002, water_table_slope=0)
    close(result.length_pressurised, 95, 1e-10)
    close(result.discharge_end, (95 * 0.02 + 5 * 0.015) / 1e8, 1e-10)


def test_the_water_balances_where_friction_is_negligible():
    inputs = random_pipes(20_000, seed=10) | {"diameter": 0.6, "resistance": 1e8, "transit": 0.0}
    result = solved("pipe", "friction", **inputs)
    # With no loss, z is the lesser of the water table's height and what the outlet's pool leaves.
    rise, length = inputs["slope"] - inputs["water_table_slope"], inputs["length"]
    pool = np.minimum((inputs["outlet_head"] / inputs["slope"]).fillna(np.inf), length)
    above_axis = length * (inputs["water_table"] - rise * length / 2)
    lossless = (above_axis - pool * (inputs["outlet_head"] - inputs["slope"] * pool / 2)) / 1e8
    slight = (length < 200).values
    close(result.discharge_end[slight], lossless[slight], 1e-7)


def test_a_start_of_no_length_or_of_the_same_size_is_one_size():
    one = solved("pipe", "full", **FIELD)
    small = solved("pipe", "full", **FIELD | {"diameter": 0.08})
    sizes = {"diameter_start": points([0.08, 0.1, 0.08]), "length_start": points([0, 300, 600])}
    two = solved("pipe", "full", **FIELD, **sizes)
    for name in ENDS:
        close(two[name], [one[name], one[name], small[name]], 1e-10)


def test_the_margin_is_of_the_least_head():
    result = solved("pipe", "full", **FIELD, E=20, q_m=2.2e-7)
    close(result.margin, 0.46873792597 / (2.2e-7 * 20 * 120_000), 1e-10)
    # Manning's own formula, for the pipe running just full.
    close(result.velocity_full, (0.1 / 4) ** (2 / 3) * 0.001**0.5 / 0.015, 1e-14)


def test_the_new_outputs_come_by_default_only_with_a_new_input():
    new = {"head_min", "pressure_max", "length_pressurised", "pressure", "velocity_full"}
    assert new <= set(dsw.sweep("pipe", "full", **FIELD, x=0.5).data_vars)
    horizontal = dsw.sweep("pipe", "full", **without(FIELD, "slope"), x=0.5)
    assert not {*new, "slope"} & set(horizontal.variables)


def test_the_paper_gives_the_horizontal_pipe_as_extrapolated():
    horizontal = solved("pipe", "paper", **without(FIELD, "slope"))
    both = solved("pipe", ["paper", "full"], **FIELD | {"slope": [0, 0.001]})
    assert both.status.values.tolist() == [[OK, EXTRAPOLATED], [OK, OK]]
    paper = both.sel({"method": "paper"})
    assert (paper.discharge_end == horizontal.discharge_end).all()
    assert (paper.head_min == horizontal.head_start).all()
    close(paper.pressure_max + paper.head_start, 0.8, 1e-15)
    assert (paper.length_pressurised == 600).all()


@pytest.mark.parametrize("method", ["paper", "full"])
def test_a_horizontal_pipe_under_suction_is_under_pressure_only_upstream(method):
    inputs = without(FIELD, "slope") | {"outlet_head": -0.1}
    length = float(solved("pipe", method, **inputs, outputs="length_pressurised").length_pressurised)
    assert 0 < length < 600
    close(solved("pipe", method, **inputs, x=length / 600, outputs="pressure").pressure, 0, 0, atol=1e-9)


IMPOSSIBLE = [
    ({"water_table_slope": 0.0, "length": 800.0}, "start would not be below the water table"),
    ({"outlet_head": -0.1}, "negative outlet_head"),
    ({"diameter_start": 0.08, "length_start": 601.0}, "must be at least length_start"),
    ({"diameter_start": 0.11, "length_start": 100.0}, "must be at least diameter_start"),
    ({"slope": -0.001}, "must be 0 or more"),
]


@pytest.mark.parametrize(("change", "words"), IMPOSSIBLE)
def test_impossible_inputs(change, words):
    with pytest.raises(dsw.InputError, match=words):
        dsw.sweep("pipe", "full", **FIELD | change)
    rows = solved("pipe", "full", **FIELD | {name: points([value]) for name, value in change.items()})
    assert rows.status == INVALID_INPUT
    assert np.isnan(rows.discharge_end)


@pytest.mark.parametrize("method", ["paper", "full"])
def test_only_the_impossible_part_of_a_sweep_is_marked(method):
    result = solved("pipe", method, **FIELD | {"length": [600, 900]}, water_table_slope=0)
    assert (result.status == INVALID_INPUT).values.tolist() == [False, True]


def test_two_sizes_need_both_inputs_and_an_exact_method():
    with pytest.raises(dsw.InputError, match="Add length_start"):
        dsw.sweep("pipe", "full", **FIELD, diameter_start=0.08)
    with pytest.raises(dsw.InputError, match="'paper' has no formula for two sizes"):
        dsw.sweep("pipe", ["paper", "full"], **FIELD, diameter_start=0.08, length_start=100)
