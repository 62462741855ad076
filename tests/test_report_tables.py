"""What the report's tables say."""

import html
import re

import numpy as np
import pytest
import xarray as xr

import drainsweep as dsw
from helpers import EXAMPLE, METHODS, solved, without


def tables(path):
    """Each table, as a list of rows by header."""

    def cells(row):
        return [html.unescape(cell.replace("<wbr>", "")) for cell in re.findall(r"<t[hd]\b.*?>(.*?)</t", row)]

    found = []
    for table in re.findall(r"<table.*?</table>", path.read_text(encoding="utf-8"), re.DOTALL):
        header, *rows = map(cells, re.findall(r"<tr>.*?</tr>", table, re.DOTALL))
        found.append([dict(zip(header, row, strict=True)) for row in rows])
    return found


def row(path, **key):
    """All that the tables say of one row."""
    rows = (row for table in tables(path) for row in table if key.items() <= row.items())
    return {header: cell for row in rows for header, cell in row.items()}


@pytest.fixture(scope="module")
def fields():
    length = xr.DataArray([255.6, -1], {"site": ["good", "bad"]}, "site")
    return solved("pipe", METHODS, **EXAMPLE | {"length": length})


def test_the_site_table_has_a_row_for_each_method(fields, tmp_path):
    page = dsw.report(fields, tmp_path / "a.html")
    discharges = [row(page, site="good", method=method)["discharge_end [l/s]"] for method in METHODS]
    assert discharges == ["3.251", "4.525", "4.458"]  # the reference values
    assert row(page, site="bad", method="full")["status"] == "invalid_input"
    assert "Method: paper, friction, full." in page.read_text(encoding="utf-8")


def test_units_and_labels_reach_every_table(fields, tmp_path):
    page = dsw.report(fields, tmp_path / "a.html", units="us", labels={"discharge_end": "<flow>"})
    assert row(page, site="good", method="full")["<flow> [ft³/s]"] == "0.1574"  # 4.458 l/s
    assert row(page, site="good")["length [ft]"] == "838.6"
    assert (row(page, name="diameter")["values"], row(page, name="diameter")["unit"]) == ("3.937", "in")


def test_ukrainian_numbers(fields, tmp_path):
    page = dsw.report(fields, tmp_path / "a.html", language="uk")
    cells = [cell for table in tables(page) for row in table for cell in row.values()]
    assert {"4,458", "0,035", "мм"} <= set(cells)
    assert '<html lang="uk">' in page.read_text(encoding="utf-8")


def test_one_case_shows_its_answers(tmp_path):
    page = dsw.report(solved("pipe", "full", **EXAMPLE), tmp_path / "a.html")
    assert any(row.get("discharge_end [l/s]") == "4.458" for table in tables(page) for row in table)


def test_a_site_with_many_points_shows_its_gravest_status_and_why(tmp_path):
    status = np.zeros((2, 20), np.uint8)
    status[1, [3, 7]] = 3, 2
    why = np.array(["", "", "too dry", "too wet"], dtype=object)[status]
    meanings = {"flag_meanings": "ok invalid_input no_solution backflow"}
    variables = {"status": (("site", "E"), status, meanings), "why": (("site", "E"), why)}
    result = xr.Dataset({**variables, "margin": (("site", "E"), status * 1.0)}, {"site": ["a", "b"]})
    page = dsw.report(result, tmp_path / "a.html")
    assert row(page, site="b") == {"site": "b", "status": "no_solution", "why": "too dry"}
    assert "over more axes: margin." in page.read_text(encoding="utf-8")


def test_a_choice_lists_all_that_the_winner_has(tmp_path):
    offers = {"site": ["a"], "product": ["dear", "cheap"], "manning_n": ("product", [0.012, 0.015])}
    costs = xr.Dataset({"cost": (("site", "product"), [[20_000, 17_857.4]], {"units": "EUR"})}, offers)
    found = row(dsw.report(dsw.best(costs, "product", least="cost"), tmp_path / "a.html"), site="a")
    assert (found["product"], found["cost [EUR]"], found["manning_n"]) == ("cheap", "17857", "0.015")


def test_distributions_are_in_the_readers_units(tmp_path):
    study = dsw.sensitivity(
        "pipe",
        "paper",
        outputs=["margin"],
        uncertain={"E": {"uniform": [40, 80], "unit": "ft"}},
        factors={"resistance": {"lognormal": [1, 0.5]}},
        samples=1024,
        **without(EXAMPLE, "E"),
    )
    page = dsw.report(study, tmp_path / "a.html", units="us")
    assert row(page, name="E")["values"] == "uniform (median 60, from 40 to 80); own value 60"
    # exp(±1.6449 × 0.5)
    assert row(page, name="resistance")["values"].endswith("lognormal (median 1, 90% from 0.4394 to 2.276)")


def test_the_sizes_on_sale_are_among_the_inputs(tmp_path):
    result = solved(
        "pipe", "paper", solve_for="diameter", sizes=["3 in", "4 in"], **without(EXAMPLE, "diameter")
    )
    sizes = row(dsw.report(result, tmp_path / "a.html", units="us"), name="sizes")
    assert (sizes["unit"], sizes["values"]) == ("in", "3, 4")
