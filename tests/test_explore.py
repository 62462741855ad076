"""The explorer: what its file holds, and the page in a real browser."""

import base64
import json
import re

import numpy as np
import pytest
import xarray as xr

import drainsweep as dsw
from drainsweep._explore import thinning
from helpers import close, solved

PIPE = {"head_end": 1, "resistance": "1 day/m", "manning_n": 0.015, "q_m": "7 mm/day"}


def content_of(path):
    return json.loads(re.search(r'id="content">(.*?)</script>', path.read_text(encoding="utf-8"))[1])


def held(content, name):
    """An output as the page holds it."""
    output = next(output for output in content["outputs"] if output["name"] == name)
    axes = {axis["name"]: axis["values"] for axis in content["axes"]}
    values = np.frombuffer(base64.b64decode(output["bytes"]), "<f4").astype(float) * output["scale"]
    coords = {dim: axes[dim] for dim in output["dims"]}
    return xr.DataArray(values.reshape([len(axis) for axis in coords.values()]), coords, output["dims"])


def point_at(page, x, y):
    """Put the pointer on a place in the plot, and return the readout."""
    page.wait_for_selector("#plot .nsewdrag")
    box = page.locator("#plot .nsewdrag").first.bounding_box()
    script = "([x, y]) => [plot._fullLayout.xaxis.d2p(x), plot._fullLayout.yaxis.d2p(y)]"
    across, down = page.evaluate(script, [x, y])
    page.mouse.move(0, 0)
    page.wait_for_selector(".hovertext", state="detached")
    page.mouse.move(box["x"] + across, box["y"] + down)
    page.wait_for_selector(".hovertext")
    names, values = (page.locator(f"#readout {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


@pytest.mark.slow
def test_a_huge_lazy_result_is_thinned_and_says_so(tmp_path, computed_points):
    axes = {"zeta": np.geomspace(300, 1, 5000), "A": np.geomspace(0.05, 10, 4000), "E": np.arange(8, 508.0)}
    fixed = {"q_m": 1e-7, "resistance": 4e4, "head_end": 1.1}
    path = dsw.explore(
        dsw.sweep("drain", "paper", **axes, **fixed), tmp_path / "a.html", select={"E": "13 m"}
    )
    content = content_of(path)
    margin = held(content, "margin")
    assert 10e6 < path.stat().st_size < 15e6
    assert sum(computed_points) < 4e6
    assert f"{margin.zeta.size} of 5,000 values of zeta" in path.read_text(encoding="utf-8")
    close(margin.zeta[[0, -1]], [1, 300], 1e-12)
    assert margin.E[content["positions"]["E"]] == 13
    one = margin.isel(zeta=40, A=70, E=50)
    close(one, solved("drain", **{dim: float(one[dim]) for dim in axes}, **fixed).margin, 1e-6)


@pytest.mark.parametrize("name", ["r.nc", "r.zarr"])
def test_a_stored_result_is_read_in_blocks(tmp_path, monkeypatch, name):
    monkeypatch.setattr(thinning, "_READ_WHOLE", 100)
    monkeypatch.setattr(thinning, "_MOST_ON_A_MAP", 400)
    result = solved("drain", zeta=np.arange(1, 41.0), A=np.arange(30, 0, -1.0))
    dsw.save(result, tmp_path / name)
    kept = held(content_of(dsw.explore(tmp_path / name, tmp_path / "a.html")), "V_end")
    assert 300 < kept.size <= 400
    close(kept, result.V_end.sel(zeta=kept.zeta, A=kept.A), 1e-6)


def test_quantiles_are_in_their_outputs_unit(tmp_path):
    study = dsw.sensitivity(
        "pipe",
        "paper",
        outputs=["margin", "head_start"],
        factors={"resistance": {"uniform": [0.5, 2]}},
        samples=1024,
        length=[100, 200],
        diameter=0.1,
        E=12,
        **PIPE,
    )
    view = {"output": "quantiles", "select": {"output": "head_start"}}
    content = content_of(dsw.explore(study, tmp_path / "a.html", units="us", **view))
    name = content["view"]["output"]
    (shown,) = (output for output in content["outputs"] if output["name"] == name)
    assert (shown["caption"], shown["unit"]) == ("quantile of head_start", "ft")
    close(held(content, name).values, study["quantiles"].sel(output="head_start").values / 0.3048, 1e-6)


def test_a_best_choice_opens_on_what_it_was_made_by(tmp_path):
    result = dsw.sweep("pipe", "paper", diameter=[0.08, 0.1], length=[100, 200], E=12, **PIPE)
    choice = dsw.best(result, over="diameter", greatest="discharge_end")
    assert content_of(dsw.explore(choice, tmp_path / "a.html"))["view"]["output"] == "discharge_end"


def test_values_beyond_single_precision_keep_their_size(tmp_path):
    tiny = xr.DataArray([1e-60, 3e-70], {"n": [1.0, 2.0]}, name="tiny")
    close(held(content_of(dsw.explore(tiny, tmp_path / "a.html")), "tiny"), tiny, 1e-6)


@pytest.mark.parametrize(
    ("inputs", "view"),
    [
        ({"length": np.arange(50, 70), "E": np.arange(8, 24)}, ["margin", "length", "E", True]),
        ({"length": [50, 100], "E": np.arange(8, 24)}, ["margin", "E", "length", False]),
        ({"solve_for": "length", "E": [8, 12]}, ["length", "E", "method", False]),
    ],
)
def test_the_first_view_suits_the_result(tmp_path, inputs, view):
    result = dsw.sweep("pipe", ["paper", "full"], diameter=0.1, **PIPE, **inputs)
    assert list(content_of(dsw.explore(result, tmp_path / "a.html"))["view"].values()) == view


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"output": "Vend"}, "Did you mean 'V_end'"),
        ({"x": "V_end"}, "unknown axis"),
        ({"x": "A", "curves": "A"}, "cannot be both"),
        ({"y": "A", "curves": "zeta"}, "not both"),
        ({"select": {"A": 7}}, "has no value 7"),
        ({"path": "r.nc"}, r"end its name in \.html"),
    ],
)
def test_bad_options_name_their_cause(tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(dsw.InputError, match=cause):
        dsw.explore(dsw.sweep("drain", "paper", zeta=[1, 2], A=[1, 2]), **{"path": "a.html", **options})
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_a_slider_moves_the_values_under_the_pointer(open_page, tmp_path):
    axes = {"zeta": np.geomspace(1, 300, 20), "A": np.geomspace(0.05, 10, 16), "V_tr": [0, 0.02, 0.3]}
    result = solved("drain", "full", **axes, E=[8, 12, 20], q_m=[1e-7, 5e-7], resistance=4e4, head_end=1.1)
    page = open_page(dsw.explore(result, tmp_path / "a.html", units="us"))
    assert page.locator("input[type=range]:visible").count() == 3
    zeta, A = axes["zeta"][7], axes["A"][9]
    for step in (0, 2):
        page.locator("input[name=at-E]").fill(str(step))
        expected = result.isel(zeta=7, A=9, V_tr=1, q_m=0, E=step)
        read = point_at(page, zeta, A)
        close(float(read["margin"]), expected.margin, 1e-5)
        close(float(read["E"].removesuffix(" ft")), expected.E / 0.3048, 1e-5)
        assert f"margin = {read['margin']}" in page.text_content(".hovertext")

    page.locator("input[name=at-V_tr]").fill("2")
    assert point_at(page, axes["zeta"][-2], axes["A"][-2])["status"] == "backflow"
    assert page.locator(".legendtext").all_text_contents() == ["backflow", "margin = 1"]

    page.select_option("#output", "V_end")
    page.select_option("#kind", "curves")
    page.select_option("#curves", "V_tr")
    page.locator("input[name=at-A]").fill("12")
    expected = float(result.V_end.isel(zeta=3, A=12, V_tr=0))
    close(float(point_at(page, axes["zeta"][3], expected)["V_end"]), expected, 1e-5)


@pytest.mark.slow
def test_users_text_stays_text_in_ukrainian(open_page, tmp_path):
    name, words = "</script><img src=x onerror=alert(1)>", "<b>%{x}</b> &amp; $a$"
    spacing = xr.DataArray([10, 12.5, 12.5], {"site": [name, "7", "7"]})
    result = solved("pipe", diameter=0.1, length=200, E=spacing, **PIPE)
    path = dsw.explore(result, tmp_path / "a.html", title=words, labels={"margin": words}, language="uk")
    page = open_page(path)
    assert page.title() == page.inner_text("h1") == page.text_content(".ytitle") == words
    assert page.locator(".xtick text").all_text_contents() == [name, "7", "7 (2)"]
    read = point_at(page, 1, float(result.margin[1]))
    assert read[words] == f"{float(result.margin[1]):.6g}".replace(".", ",")
    assert f"{words} = {read[words]}" in page.text_content(".hovertext")
    assert page.locator("img, b").count() == 0


@pytest.mark.slow
def test_a_single_case_is_read_out(open_page, tmp_path):
    result = solved("transit_limit", zeta=20, A=0.5)
    page = open_page(dsw.explore(result, tmp_path / "a.html"))
    assert f"{float(result.V_tr_max):.6g}" in page.inner_text("#readout")
    assert not page.is_visible("#plot")
