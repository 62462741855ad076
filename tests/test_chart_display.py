"""Charts in the reader's units, language and words, and in the reader's own axes."""

import re

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.text import Text

import drainsweep as dsw
from helpers import EXAMPLE, close, solved

FOOT, INCH = 0.3048, 0.0254
KINDS = {
    "curves": {"x": "length", "y": "discharge_end", "curves": "diameter"},
    "map": {"x": "length", "y": "diameter", "z": "discharge_end", "case": {"length": 200, "diameter": 0.09}},
}


@pytest.fixture(scope="module")
def pipes():
    return solved(
        "pipe", "full", **EXAMPLE | {"length": np.linspace(50, 900, 30), "diameter": ["3 in", "4 in"]}
    )


def words(figure):
    figure.draw_without_rendering()
    return " | ".join(text.get_text() for text in figure.findobj(Text) if text.get_visible())


def test_us_units_reach_the_lines_the_labels_and_the_footer(pipes):
    figure = dsw.chart(pipes, **KINDS["curves"], units="us", case={"length": "1000 ft", "diameter": "4 in"})
    line = figure.axes[0].lines[1]
    close(line.get_xdata(), pipes.length / FOOT, 1e-12)
    close(line.get_ydata(), pipes.discharge_end.sel(diameter=4 * INCH) / FOOT**3, 1e-12)
    assert all(part in words(figure) for part in ("= 4 in", "= 1000 ft", "ft³/s", "39.37 ft", "1.701 in/day"))
    assert not re.search(r"\d (m|mm|l/s)\b", words(figure))


def test_the_footer_says_what_the_curves_symbol_means(pipes):
    lines_from_the_top = reversed(dsw.chart(pipes, **KINDS["curves"]).texts)
    assert "$D$: inner diameter." in " ".join(line.get_text() for line in lines_from_the_top)


def test_a_table_of_units_may_start_from_a_system(pipes):
    figure = dsw.chart(pipes, **KINDS["curves"], units={"system": "us", "diameter": "mm"})
    assert "= 101.6 mm" in words(figure)
    assert figure.axes[0].get_xlabel().endswith(", ft")


@pytest.mark.parametrize("kind", KINDS)
def test_ukrainian_has_decimal_commas_and_cyrillic_units(pipes, kind):
    shown = words(dsw.chart(pipes, **KINDS[kind], language="uk"))
    assert not re.search(r"\d\.\d", shown)
    assert all(part in shown for part in ("0,035", "л/с", "мм"))


@pytest.mark.parametrize("kind", KINDS)
def test_labels_replace_a_quantitys_words(pipes, kind):
    shown = words(dsw.chart(pipes, **KINDS[kind], labels={"discharge_end": "flow", "margin": "$afety"}))
    assert "Flow $Q_k$, l/s" in shown
    assert "ischarge" not in shown
    assert "margin" not in shown


@pytest.mark.parametrize("kind", KINDS)
def test_drawing_into_the_users_axes(pipes, tmp_path, kind):
    figure = Figure((10, 4), layout="constrained")
    other, own = figure.subplots(1, 2)
    assert dsw.chart(pipes, **KINDS[kind], ax=own, title="Mine", path=tmp_path / "a.pdf") is figure
    assert (figure.axes, figure.texts, figure.legends) == ([other, own], [], [])
    assert (own.has_data(), other.has_data(), own.get_title()) == (True, False, "Mine")
    assert "Method: full." in words(figure)
    assert (tmp_path / "a.pdf").exists()


def test_panels_take_axes_each(pipes):
    axes = Figure().subplots(2)
    dsw.chart(pipes, "length", "margin", panels="diameter", ax=axes)
    assert [one.get_title() for one in axes] == ["$D$ = 76.2 mm", "$D$ = 101.6 mm"]
    with pytest.raises(dsw.InputError, match="2 panels over diameter, but ax has 1"):
        dsw.chart(pipes, "length", "margin", panels="diameter", ax=axes[0])
    with pytest.raises(dsw.InputError, match="not a Figure"):
        dsw.chart(pipes, "length", "margin", "diameter", ax=Figure())


def test_a_long_title_and_footer_stay_on_the_sheet(pipes):
    labels = {"discharge_end": "discharge at the outlet of the lateral, just above where it joins the main"}
    figure = dsw.chart(pipes, **KINDS["curves"], labels=labels, title="Широка щаслива " * 12, language="uk")
    figure.draw_without_rendering()
    for text in [*figure.texts, figure.axes[0].yaxis.label]:
        assert all(figure.bbox.contains(*corner) for corner in text.get_window_extent().corners())


@pytest.mark.slow
@pytest.mark.parametrize("names", [{"y": "A", "z": "V_tr_max"}, {"y": "V_tr_max", "curves": "A"}])
def test_an_alignment_chart_on_a_sheet_and_in_the_users_axes(names):
    result = dsw.sweep("transit_limit", zeta=np.geomspace(1, 300, 30), A=np.geomspace(0.2, 5, 20))
    ax = Figure((7, 8)).subplots() if "curves" in names else None
    figure = dsw.chart(result, "zeta", **names, kind="alignment", case={"zeta": 5, "A": 2}, ax=ax)
    assert {line.get_gid() for line in figure.axes[0].lines} >= {"scale-zeta", "scale-A", "scale-V_tr_max"}
    assert all(part in words(figure) for part in ("Method: paper.", "0.179", "error"))


def test_long_numbers_on_an_axis_are_powers_of_ten():
    result = xr.DataArray(np.linspace(0, 2.5e-5, 20), {"Re": np.geomspace(1e3, 1e8, 20)}, name="k")
    (axes,) = dsw.chart(result, "Re", "k", language="uk").axes
    assert [label.get_text() for label in axes.get_xticklabels()] == [
        "10³",
        "10⁴",
        "10⁵",
        "10⁶",
        "10⁷",
        "10⁸",
    ]
    assert [label.get_text() for label in axes.get_yticklabels()][:4] == ["0", "5×10⁻⁶", "10⁻⁵", "1,5×10⁻⁵"]
