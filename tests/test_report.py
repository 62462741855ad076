"""The report in a real browser."""

import re

import pytest

import drainsweep as dsw
from helpers import ROOT, close, solved


@pytest.mark.slow
def test_pointing_at_a_curve_reads_out_its_values(open_page, tmp_path):
    dsw.run("fig3", tmp_path)
    page = open_page(tmp_path / "fig3.html")
    assert "1,400" in page.inner_text("#statuses")
    assert "drainsweep run fig3.nc" in page.inner_text("body")
    page.locator("svg").first.scroll_into_view_if_needed()
    corner = page.locator(
        "#worked-case path"
    ).first.bounding_box()  # the guide lines meet on the curve A = 0.5
    page.mouse.move(corner["x"] + corner["width"], corner["y"] + 3)
    A, zeta, V = map(float, re.findall(r"= ([\d.]+)", page.locator(".readout").first.inner_text()))
    assert A == 0.5
    close(zeta, 20, 0.08)
    close(V, solved("transit_limit", zeta=zeta, A=A).V_tr_max, 1e-3)


@pytest.mark.slow
def test_site_names_and_titles_stay_text(open_page, tmp_path):
    name, title = "</script><img src=x onerror=alert(1)> $a$ &amp;", "<i>Fields</i> & $5 or $6"
    (tmp_path / "fields.csv").write_text(f"site,zeta\n{name},20\nplain,50\n")
    (tmp_path / "study.toml").write_text(
        f'model = "drain"\ntitle = "{title}"\n[sites]\nfile = "fields.csv"\n[inputs]\nA = [0.5, 1, 2]\n'
        "[sensitivity.factors]\nzeta = { uniform = [0.5, 2] }\n"
        f'[[charts]]\nx = "A"\ny = "V_end"\ncurves = "site"\ntitle = "{title}"\n'
    )
    dsw.run(tmp_path / "study.toml", tmp_path)
    page = open_page(tmp_path / "study.html")
    assert page.title() == page.inner_text("h1") == title
    assert page.locator("img, i").count() == 0
    assert name in page.locator("td").all_inner_texts()
    assert {name, title} <= set(page.locator("svg text").all_text_contents())
    assert "zeta 1.00 ±" in page.inner_text("body")


@pytest.mark.slow
def test_wide_tables_fit_and_the_read_out_is_in_the_readers_terms(open_page, tmp_path):
    fields = dsw.read_sites(ROOT / "configs" / "made_up_fields.csv")
    result = solved("pipe", ["full", "paper"], **fields, manning_n=0.015, x=[0, 0.5, 1])
    choice = {"units": "us", "language": "uk"}
    profile = dsw.chart(result, "x", "discharge", select={"site": "Orchard"}, **choice)
    page = open_page(dsw.report(result, tmp_path / "a.html", profile, **choice))
    page.set_viewport_size({"width": 1200, "height": 900})
    hidden = page.eval_on_selector_all(
        ".scroll", "boxes => boxes.map(box => box.scrollWidth - box.clientWidth)"
    )
    assert set(hidden) == {0}
    assert page.locator("svg").bounding_box()["y"] < page.locator("table").first.bounding_box()["y"]
    page.locator("svg").hover()
    assert re.search(r"= 0,\d+ фут", page.inner_text(".readout"))
