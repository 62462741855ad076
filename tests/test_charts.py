import itertools
import xml.etree.ElementTree as ET

import numpy as np
import pytest
import xarray as xr
from matplotlib.contour import ContourSet
from matplotlib.text import Text

import drainsweep as dsw
from helpers import EXAMPLE, METHODS, close, five_axes, solved

LOAD = {"E": 12, "q_m": "5 l/s/ha"}


def nomogram(**inputs):
    return dsw.sweep("transit_limit", **{"zeta": np.geomspace(1, 300, 200), "A": [0.2, 2]} | inputs)


def labels(axes):
    return [text for text in axes.texts if text.get_text()]


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


def assert_no_overlap(axes):
    boxes = [text.get_window_extent() for text in labels(axes)]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_each_curve_is_drawn_and_labelled_on_its_line():
    result = nomogram()
    (axes,) = dsw.chart(result, x="zeta", y="V_tr_max", curves="A").axes
    assert (axes.get_xscale(), axes.get_xlabel()[-7:]) == ("log", r"$\zeta$")
    for line, A in zip(axes.lines, (0.2, 2), strict=True):
        close(line.get_ydata(), result.V_tr_max.sel(A=A), 0)
        ((x, y),) = (text.get_position() for text in labels(axes) if text.get_text() == f"$A$ = {A}")
        close(np.interp(x, *line.get_data()), y, 2e-3)


def test_crowded_labels_do_not_overlap():
    (axes,) = dsw.chart(nomogram(A=np.geomspace(0.01, 5, 25)), "zeta", "V_tr_max", "A").axes
    assert len(labels(axes)) == 25
    assert_no_overlap(axes)


def test_a_worked_case_shows_the_reference_value():
    figure = dsw.chart(nomogram(), "zeta", "V_tr_max", "A", case={"zeta": 5, "A": 2})
    assert "= 0.179" in words(figure)  # 0.178680 in the reference table
    assert_no_overlap(figure.axes[0])


def test_profiles_use_engineers_units_and_a_style_for_each_method():
    result = solved("pipe", METHODS, **EXAMPLE, x=np.linspace(0, 1, 50))
    figure = dsw.chart(result, "x", "discharge")
    close([line.get_ydata()[-1] for line in figure.axes[0].lines], [3.251, 4.525, 4.458], 2e-4)
    assert len({str(line._dash_pattern) for line in figure.axes[0].lines}) == 3
    assert all(
        part in words(figure) for part in ("l/s", "100 mm", "5 l/s/ha", "0.5 day/m", "paper, friction, full")
    )
    other = dsw.chart(result, "discharge", "head", units={"discharge": "m3/h"}, select={"method": "full"})
    close(other.axes[0].lines[0].get_xdata()[-1], 4.458 * 3.6, 2e-4)


def test_a_map_has_its_boundary_and_named_hatching():
    axes = {"zeta": np.geomspace(1, 300, 80), "A": np.geomspace(0.05, 10, 80), "V_tr": [0, 0.1]}
    result = dsw.sweep("drain", "full", **axes, **LOAD, resistance=43200, head_end=1.1)
    figure = dsw.chart(result, "zeta", "A", z="V_end", panels="V_tr")
    assert "backflow" in [text.get_text() for text in figure.legends[0].texts]
    for panel, hatched in zip(figure.axes, (False, True), strict=True):
        contours = [artist for artist in panel.collections if isinstance(artist, ContourSet)]
        assert any(any(contour.hatches) for contour in contours) == hatched
        assert "margin = 1" in [text.get_text() for text in labels(panel)]
        assert_no_overlap(panel)
    (boundary,) = (
        c for c in figure.axes[0].collections if isinstance(c, ContourSet) and c.get_linewidth()[0] > 2
    )
    zeta, A = (xr.DataArray(values, dims="point") for values in boundary.get_paths()[0].vertices.T)
    close(solved("drain", "full", zeta=zeta, A=A, **LOAD, resistance=43200, head_end=1.1).margin, 1, 2e-3)


def test_the_difference_of_two_methods():
    result = solved("drain", ["paper", "full"], zeta=[20, 89.4, 200], A=1.98)
    line = dsw.chart(result, "zeta", "V_end", difference=["paper", "full"]).axes[0].lines[0]
    close(line.get_ydata()[1], 100 * (0.12612456328 / 0.172905680937 - 1), 1e-9)


def test_selecting_forgives_rounding():
    result = dsw.sweep("drain", zeta=[1, 2], A=1, V_tr=[0.1, 0.1 + 0.2])
    line = dsw.chart(result, "zeta", "V_end", select={"V_tr": 0.3}).axes[0].lines[0]
    close(line.get_ydata(), result.V_end[:, 1], 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "leaves A unplaced. Use curves = 'A', panels = 'A' or select .* 0.2, 0.5, 1, 2"),
        ({"y": "Vend"}, "Did you mean 'V_end'"),
        ({"select": {"A": 0.3}}, "no value 0.3. The nearest: 0.2, 0.5"),
        ({"curves": "A", "panels": "A"}, "one role"),
        ({"x": "A", "curves": "zeta", "panels": "V_tr"}, "37 curves .* past the limit"),
        ({"curves": "A", "panels": "V_tr", "units": {"E": "l/s"}}, "wrong dimension"),
        ({"curves": "A", "panels": "V_tr", "case": {"zeta": 999, "A": 1}}, "off the axis"),
        ({"curves": "A", "panels": "V_tr", "difference": ["paper", "full"]}, "list of methods"),
        ({"path": "chart.bmp"}, "cannot tell the format"),
    ],
)
def test_a_chart_that_cannot_be_drawn_says_why(options, message, no_computing):
    with pytest.raises(dsw.InputError, match=message):
        dsw.chart(five_axes(), **{"x": "zeta", "y": "V_end"} | options)


@pytest.mark.slow
def test_a_chart_of_a_huge_result_computes_only_what_it_draws(computed_points):
    huge = nomogram(zeta=np.geomspace(1, 300, 10**5), A=np.linspace(1, 2, 10**5 + 1))
    dsw.chart(huge, "zeta", "V_tr_max", "A", select={"A": [1, 1.5]})
    assert sum(computed_points) == 2 * 2000
    computed_points.clear()
    dsw.chart(huge.isel(A=slice(1, None)), "zeta", "A", z="V_tr_max")
    assert sum(computed_points) == 400 * 400


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_formats_from_a_stored_result(tmp_path, suffix, start):
    dsw.chart(
        dsw.save(nomogram(), tmp_path / "result.nc"), "zeta", "V_tr_max", "A", path=tmp_path / f"a.{suffix}"
    )
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    "options", [{"x": "site", "curves": "E"}, {"x": "E", "curves": "site"}, {"x": "E", "panels": "site"}]
)
def test_users_text_stays_text(tmp_path, options):
    names = ["<b>&amp;", r"$\oops$ or $5", "_007"]
    length = xr.DataArray([100, 200, 300], {"site": names}, "site")
    result = solved("pipe", **EXAMPLE | {"length": length, "E": [10, 20]})
    dsw.chart(result, y="margin", title="$1 < $2 & co", path=tmp_path / "chart.svg", **options)
    texts = {
        "".join(element.itertext()) for element in ET.parse(tmp_path / "chart.svg").iterfind(".//{*}text")
    }
    assert texts >= {*names, "$1 < $2 & co"}


def test_the_threshold_follows_the_unit():
    figure = dsw.chart(five_axes().isel(V_tr=0, E=1, q_m=1), "zeta", "margin", "A", units={"margin": "%"})
    close(figure.axes[0].lines[-1].get_ydata(), 100, 0)


def test_a_coarse_map_is_interpolated_in_the_scale_drawn():
    axis = [1.0, 100, 10000]
    result = xr.DataArray(np.outer([1, 3, 5], np.ones(3)), {"zeta": axis, "A": axis}, name="digits")
    assert "digits = 2 " in words(dsw.chart(result, "zeta", "A", z="digits", case={"zeta": 10, "A": 10}))


def test_results_changed_with_xarray_can_be_drawn():
    result = five_axes(method="full").isel(E=0, q_m=1).compute()
    for changed in (result.mean("V_tr"), result.where(result.margin > 1).isel(V_tr=-1)):
        close(dsw.chart(changed, "zeta", "V_end", "A").axes[0].lines[-1].get_ydata(), changed.V_end[:, -1], 0)
