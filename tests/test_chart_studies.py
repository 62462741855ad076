"""Charts and reports of catalogues, choices, slopes, formulas and targets."""

import runpy

import pytest
import xarray as xr
from matplotlib.text import Text

import drainsweep as dsw
from helpers import EXAMPLE, ROOT, close, solved, without


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


@pytest.fixture(scope="module")
def offers():
    length = xr.DataArray([100, 400, 5000], {"site": ["short", "middling", "endless"]}, "site")
    diameter = xr.DataArray([0.05, 0.1, 0.2], {"product": ["PE 50", "$PE$ 100", "PE 200"]}, "product")
    return solved("pipe", "full", **EXAMPLE | {"length": length, "diameter": diameter})


def test_a_catalogue_is_charted_by_name_or_by_its_numbers(offers):
    assert "product: PE 50" in words(dsw.chart(offers, "site", "margin", select={"product": "PE 50"}))
    points = dsw.chart(offers, "diameter", "margin", "site").axes[0].lines[0]
    close(points.get_xdata(), [50, 100, 200], 1e-12)
    assert points.get_linestyle() == "None"


def test_a_ranking_of_choices_names_each_winner(offers, tmp_path):
    choice = dsw.best(offers, "product", least="diameter", require="margin >= 1")
    figure = dsw.chart(choice, "site", "diameter")
    names = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    remarks = {names[text.xy[1]]: text.get_text() for text in figure.axes[0].texts}
    assert remarks == {"short": "PE 50", "middling": "$PE$ 100", "endless": "no_solution"}
    assert "Chosen by the least diameter: product. Required, in SI: margin >= 1." in words(figure)
    assert "$PE$ 100</td>" in dsw.report(choice, tmp_path / "a.html").read_text(encoding="utf-8")


def test_quantiles_take_their_outputs_unit():
    variables = {
        "length": ((), 100.0, {"units": "m", "long_name": "length"}),
        "quantiles": (("output", "quantile"), [[30.48, 60.96]]),
    }
    study = xr.Dataset(variables, {"output": ["length"], "quantile": [0.05, 0.95]})
    (axes,) = dsw.chart(study, "quantile", "quantiles", units="us").axes
    close(axes.lines[0].get_ydata(), [100, 200], 1e-12)
    assert axes.get_ylabel() == "Quantile of length, ft"


@pytest.mark.parametrize("y", [["head_start", "head_end_copy"], "head_start,head_end_copy"])
def test_outputs_of_one_unit_share_a_chart(y):
    result = dsw.sweep("pipe", "full", **EXAMPLE | {"length": [100, 255.6], "diameter": [0.1, 0.2]})
    result["head_end_copy"] = ((), 1.1, {"units": "m"})
    figure = dsw.chart(result, "length", y, "diameter", units="us")
    close(figure.axes[0].lines[0].get_ydata(), result.head_start.sel(diameter=0.1) / 0.3048, 1e-12)
    close(figure.axes[0].lines[2].get_ydata(), 1.1 / 0.3048, 1e-12)
    assert [text.get_text() for text in figure.legends[0].texts] == ["head at the start", "head_end_copy"]
    first, _second = dsw.chart(result, "length", y, "diameter", panels="output").axes
    assert (first.get_title(), first.get_ylabel().strip()) == ("head at the start", "$z_n$, m")
    with pytest.raises(dsw.InputError, match="cannot share an axis"):
        dsw.chart(result, "length", ["head_start", "discharge_end"], "diameter")


def test_a_formula_of_the_users_own(tmp_path):
    cost = {
        "formula": "1e4 * price / E",
        "description": "cost <b>per</b> ha",
        "unit": "$/ha",
        "symbol": r"\oops",
    }
    root = {"root_of": "r**2 - cost", "between": [0, "cost + 1"]}
    result = dsw.sweep("custom", E=[10, 20], price=2.4, formulas={"cost": cost, "r": root})
    figure = dsw.chart(result, "E", "cost", units="us", path=tmp_path / "a.png")
    close(figure.axes[0].lines[0].get_ydata(), [2400, 1200], 1e-12)
    assert figure.axes[0].get_ylabel() == r"Cost <b>per</b> ha \oops, \$/ha"
    assert "price = 2.4" in words(figure)
    page = dsw.report(result, tmp_path / "a.html", figure).read_text(encoding="utf-8")
    assert all(part in page for part in ("1e4 * price / E", "root of r**2 - cost, between 0 and cost + 1"))
    assert not any(part in page for part in ("<b>", "Method", "None"))


def test_a_target_is_an_axis_like_any_other(tmp_path):
    inputs = without(EXAMPLE, "length") | {"diameter": [0.1, 0.15]}
    result = dsw.sweep(
        "pipe", "full", solve_for="length", target={"discharge_end": [3e-3, 4.458e-3]}, **inputs
    )
    figure = dsw.chart(result, "diameter", "length", "discharge_end_target")
    assert all(part in words(figure) for part in ("$Q_k$ = 4.458 l/s", "Solved for length."))
    close(figure.axes[0].lines[-1].get_ydata()[0], 255.6, 1e-3)  # the 2023 example gives that discharge
    assert '<td class="short">3, 4.458</td>' in dsw.report(result, tmp_path / "a.html").read_text("utf-8")


def test_a_slope_is_shown_in_percent_and_a_main_has_no_method(tmp_path):
    result = dsw.sweep("capacity", diameter="10 in", manning_n=0.017, slope=[0.001, 0.004], q_m="3/8 in/day")
    figure = dsw.chart(result, "slope", "area_max", units="us", case={"slope": "0.1 %"})
    close(figure.axes[0].lines[0].get_xdata(), [0.1, 0.4], 1e-12)
    assert figure.axes[0].get_xlabel().endswith(", %")
    assert "= 33.6 acre" in words(figure)  # a US worksheet's value
    assert "Method" not in dsw.report(result, tmp_path / "a.html", figure).read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_long_section_has_both_reaches_under_a_straight_water_table():
    (axes,) = runpy.run_path(str(ROOT / "docs" / "long_section.py"))["long_section"]().axes
    _ground, water_table, pressure_line = axes.lines[:3]
    close(water_table.get_ydata(), 0.9 + 0.0017 * (500 - water_table.get_xdata()), 1e-7)
    assert 100 < pressure_line.get_xdata()[0] < 400
    close(pressure_line.get_ydata()[-1], 0.2, 1e-7)
