"""A failure says why, with a number that cures it."""

import math
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drainsweep as dsw
from drainsweep._display import Display
from drainsweep._why import results
from helpers import EXAMPLE, EXTRAPOLATED, OK, close, solved, without
from terminal import command

pytestmark = pytest.mark.filterwarnings("ignore::drainsweep.InputWarning")

TAPERED = {"velocity": 0.4, "head_end": 0.8, "resistance": 21600.0, "friction_factor": 0.035}
MAIN = {"diameter": 0.2, "slope": 0.001, "manning_n": 0.015, "q_m": 1e-7}
IN_SOIL = without(EXAMPLE, "resistance") | {"conductivity": 1.8e-5, "barrier_depth": 3.0}
FLAT_FIELD = EXAMPLE | {"slope": 0.003, "water_table_slope": 0.0}


def design(unknown, model="pipe", base=EXAMPLE, **changes):
    return {"model": model, "solve_for": unknown, **without(base, unknown), **changes}


def reason(study, method="full"):
    method = method if study["model"] in ("pipe", "drain", "transit_parameter") else None
    (example,) = results.find_reasons(solved(method=method, **study), Display("si")).examples
    return example


def number_after(words, text):
    return float(re.search(rf"{words} ([\d.e−]+)", text)[1].replace("−", "-").rstrip("."))


def works(study, **changes):
    method = "full" if study["model"] in ("pipe", "drain", "transit_parameter") else None
    as_sites = {
        name: xr.DataArray(value) for name, value in changes.items()
    }  # which get a status, not an error
    return solved(method=method, **study | as_sites).status in (OK, EXTRAPOLATED)


NARROW_START = design("length", diameter_start=0.05, length_start=400.0)
CURES = {
    "soil": (design("length", E=80), "the soil cannot deliver", "E", "the widest is"),
    "soil, with sizes": (design("diameter", E=80, sizes=[0.1]), "the soil cannot", "E", "the widest is"),
    "soil, though a huge pipe would do": (
        design("diameter", base=IN_SOIL, E=30, sizes=[0.1]),
        "to any size on sale",
        "E",
        "the widest is",
    ),
    "sizes": (design("diameter", length=900, sizes=[0.05, 0.1]), "no size on sale", "length", "length is"),
    "head": (design("head_end", length=3000), "no head is enough", "length", "length is"),
    "a second cure": (design("head_end", length=3000), "no head is enough", "diameter", "widen the pipe to"),
    "resistance": (design("resistance", length=3000), "whatever the soil", "length", "length is"),
    "backflow": ({"model": "pipe", **EXAMPLE, "transit": 0.02}, "would leak out", "transit", "flow is"),
    "transit": (design("head_end", transit=0.3, length=300), "transit flow of 0.3", "transit", "flow is"),
    "drain": ({"model": "drain", "zeta": 20, "A": 1, "V_tr": 2}, "would leak out", "V_tr", "V_tr is"),
    "A_min": ({"model": "transit_parameter", "zeta": 50, "V_tr": 0.5}, "no A makes", "V_tr", "V_tr is"),
    "tapered": (
        {"model": "tapered_pipe", **TAPERED, "length": 9000},
        "uses up the head",
        "length",
        "length is",
    ),
    "tapered transit": (
        design("head_end", "tapered_pipe", TAPERED, transit=0.01, diameter_end=0.1),
        "alone needs a wider pipe",
        "diameter_end",
        "outlet is",
    ),
    "dry start": (
        {"model": "pipe", **FLAT_FIELD, "length": xr.DataArray(400.0)},
        "rises above the water",
        "length",
        "length is",
    ),
    "flat field": (design("diameter", base=FLAT_FIELD, length=330), "rises too near", "length", "length is"),
    "two sizes": (
        design("length_start", length=2000, diameter_start=0.08, slope=0.0005),
        "even with no reach of the smaller size",
        "length",
        "length is",
    ),
    "a long start": (NARROW_START, "the reach of the smaller size", "length_start", "smaller size is"),
    "a narrow start": (NARROW_START, "the reach of the smaller size", "diameter_start", "the start to"),
    "full main": (design("area", "capacity", MAIN, transit=0.05), "alone is more than", "transit", "flow is"),
    "main's sizes": (
        design("diameter", "capacity", MAIN, area=1e6, sizes=[0.2]),
        "no size",
        "area",
        "area is",
    ),
}


@pytest.mark.parametrize(("study", "cause", "name", "words"), CURES.values(), ids=CURES)
def test_the_number_as_printed_cures_and_is_the_limit(study, cause, name, words):
    text = reason(study)
    assert cause in text
    limit = number_after(words, text)
    assert works(study, **{name: limit})
    assert not works(study, **{name: limit * (1 + math.copysign(2e-3, study[name] - limit))})


def test_the_limits_that_have_a_closed_form():
    close(number_after("the widest is", reason(design("length", E=80))), 1.1 / (5e-7 * 43200), 3e-4)
    # With a plain pipe's friction alone, the transit takes all the head at V_tr = sqrt(2 / zeta).
    close(number_after("V_tr is", reason(CURES["A_min"][0])), math.sqrt(2 / 50), 1e-3)


def test_two_faults_at_once_still_give_a_number():
    text = reason(design("diameter", E=80, transit=0.05, sizes=[0.05]))
    assert text.endswith("the widest for the soil is 50.92 m, but the pipe then falls short too")


def test_a_soil_that_no_spacing_drains():
    soil = {"head_end": 0.1, "conductivity": 1e-8, "barrier_depth": 0.05, "drain_radius": 0.1, "q_m": 1e-6}
    study = design("E", "soil", soil)
    assert works(study, q_m=number_after("at any spacing; the greatest drainage modulus is", reason(study)))


def test_a_row_out_of_order_is_named():
    lengths = xr.DataArray([300.0], dims="site")
    study = {"model": "pipe", **EXAMPLE, "diameter_start": 0.08, "length_start": lengths}
    assert reason(study).endswith("length (255.6 m) must be at least length_start (300 m)")


def test_a_target_out_of_reach_tells_the_nearest():
    text = reason(design("length", target={"discharge_end": 1}, between=[10, 255.6]))
    assert text.startswith("no length from 10 m to 255.6 m makes discharge_end 1 m³/s")
    close(number_after("the most there is", text), 4.458e-3, 4e-4)


@pytest.mark.parametrize(
    ("unknown", "output", "base"),
    [("transit", "velocity_end", EXAMPLE), ("length", "discharge_end", FLAT_FIELD)],
    ids=["at the edge of backflow", "where the pipe leaves the water"],
)
def test_the_nearest_target_is_met_and_is_the_limit(unknown, output, base):
    study = design(unknown, base=base)
    most = number_after("the most there is", reason(study | {"target": {output: 9}}))
    assert works(study | {"target": {output: most}})
    assert not works(study | {"target": {output: most * 1.002}})


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        ({"b": "2 * a", "a": "sqrt(E - 20)"}, "the formula a gives no usable value"),
        ({"r": {"root_of": "r * r + E", "between": [0, "E"]}}, "the formula r has no root between 0 and E"),
    ],
)
def test_a_formula_is_blamed_and_not_the_design(formulas, expected):
    assert reason(design("length", formulas=formulas)) == expected


def test_solve_gives_the_reason_in_the_units_typed():
    words = "diameter=4in spacing=60ft DC=3/8in/day head=2ft resistance=5day/ft manning=0.015"
    shown = command(f"solve pipe --for length {words}").succeeds()
    # 2 ft / (1/32 ft/day × 5 day/ft) is 12.8 ft, and the limit itself leaves no length.
    assert (
        "paper, friction, full: the soil cannot deliver 0.375 in/day at this spacing, "
        "even with no loss in the pipe; the widest is 12.79 ft"
    ) in shown
    assert "the widest is 3.901 m" in command(f"solve pipe --for length {words} --units metric").succeeds()


FIELDS = "Field,Spacing (ft),why\nnarrow,40,a\nwide,300,b\nblank,,c\n"
CONFIG = """model = "pipe"
method = ["paper", "full"]
solve_for = "length"
[sites]
file = "fields.csv"
[inputs]
diameter = 0.1
head_end = 1.1
resistance = 43200
friction_factor = 0.035
q_m = 5e-7
"""


def test_a_run_gives_reasons_in_its_summary_table_and_report(tmp_path):
    (tmp_path / "fields.csv").write_text(FIELDS)
    (tmp_path / "study.toml").write_text(CONFIG)
    summary = dsw.run(tmp_path / "study.toml", tmp_path)
    table = pd.read_csv(tmp_path / "study.csv", keep_default_na=False)
    fine, wide, blank = table["why (method=full)"]
    assert (fine, blank) == ("", "E is missing, or is not a number")
    assert "the widest is 167 ft" in wide
    assert table["why_label"].tolist() == ["a", "b", "c"]
    assert "the widest is 167 ft" in (tmp_path / "study.html").read_text(encoding="utf-8")
    assert summary.reasons[0].startswith("wide, paper: the soil")
    assert "why" not in dsw.open_result(summary.result).data_vars


def sites(**inputs):
    arrays = {name: xr.DataArray(values, dims="site") for name, values in inputs.items()}
    return dsw.sweep(method="full", **design("length", **arrays))


def test_save_and_report_give_reasons_too(tmp_path):
    result = sites(E=[12.0, 80.0])
    assert "the widest is 167 ft" in pd.read_csv(dsw.save(result, tmp_path / "a.csv", units="us")).why[1]
    assert "the widest is 50.92 m" in dsw.report(result, tmp_path / "a.html").read_text(encoding="utf-8")
    assert "why" not in pd.read_csv(dsw.save(result.isel(site=[0]), tmp_path / "a.csv"))
    grid = dsw.sweep(method="full", **design("length", E=[12, 80]))
    assert "E = 80 m: the soil cannot" in dsw.report(grid, tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_site_with_many_points_has_one_reason():
    result = dsw.sweep(
        method="full", **design("length", E=xr.DataArray([12.0, 80], dims="site"), x=np.linspace(0, 1, 20))
    )
    fine, wide = results.find_reasons(result, Display()).by_site.values
    assert (fine, wide[:22]) == ("", "x = 0: the soil cannot")


def test_a_sensitivity_study_is_explained_at_each_sites_own_values(tmp_path):
    study = design("length", E=xr.DataArray([12.0, 80], dims="site"))
    result = dsw.sensitivity(method="full", factors={"q_m": {"uniform": [0.8, 1.2]}}, samples=16, **study)
    fine, wide = pd.read_csv(dsw.save(result, tmp_path / "a.csv"), keep_default_na=False).why
    assert fine == ""
    assert "the widest is 50.92 m" in wide
    assert "the widest is 50.92 m" in dsw.report(result, tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_cost_is_bounded(monkeypatch):
    monkeypatch.setattr(results, "MOST_EXAMINED", 2)
    reasons = results.find_reasons(sites(E=[60.0, 70, 80]), Display()).by_site.values
    assert ["the widest" in text for text in reasons] == [True, True, False]
    huge = dsw.sweep("drain", "full", zeta=np.geomspace(1, 300, 10**5), A=1, V_tr=np.linspace(0, 1, 10**5))
    monkeypatch.setattr(results, "_LARGEST_READ", 2**12)
    assert "would leak out" in results.find_reasons(huge, Display()).examples[0]


def test_a_result_that_was_changed_gets_the_plain_reason():
    result = sites(E=[12.0, 80.0]).drop_vars("q_m")
    assert results.find_reasons(result, Display()).by_site.values.tolist() == [
        "",
        "no value meets the demand",
    ]
