"""The shades, labels and regions of contour maps."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.contour import ContourSet
from matplotlib.text import Text

import drainsweep as dsw
from helpers import solved

STEPS = np.linspace(0, 1, 81)


def contour_sets(figure):
    return [artist for artist in figure.axes[0].collections if isinstance(artist, ContourSet)]


@pytest.fixture(scope="module")
def error_map():
    result = solved("drain", ["paper", "full"], zeta=np.geomspace(1, 1000, 60), A=np.geomspace(0.05, 20, 60))
    levels = [-60, -50, -40, -30, -20, -10, 0, 50, 150]
    return dsw.chart(result, "zeta", "A", z="z_start", difference=["paper", "full"], levels=levels)


def test_every_level_is_labelled_and_a_long_one_twice(error_map):
    labels = [text.get_text() for text in error_map.axes[0].texts]
    assert set(labels) >= {"−60", "−50", "−40", "−30", "−20", "−10", "0", "50", "150"}
    assert labels.count("−40") == 2


def test_a_signed_difference_diverges_from_zero(error_map):
    shades = next(contours for contours in contour_sets(error_map) if contours.filled)
    colours, is_negative = shades.get_facecolor(), shades.layers < 0
    assert ((colours[:, 0] > colours[:, 2]) == is_negative).all()  # more red than blue
    lightness = colours.sum(axis=1)
    assert (np.diff(lightness[is_negative]) > 0).all()
    assert (np.diff(lightness[~is_negative]) < 0).all()


def hatched_edge(failed):
    """The outline of a failed region, given as a function of a and b, and which points it holds."""
    a, b = xr.DataArray(STEPS, {"a": STEPS}), xr.DataArray(STEPS, {"b": STEPS})
    inside = failed(a, b).transpose("a", "b")
    status = inside.astype(np.uint8).assign_attrs(flag_meanings="ok invalid_input")
    figure = dsw.chart(xr.Dataset({"z": (a + b).where(~inside), "status": status}), "a", "b", z="z")
    (region,) = (contours for contours in contour_sets(figure) if any(contours.hatches))
    return region.get_paths()[0], inside.values


@pytest.mark.parametrize(
    "distance",
    [lambda a, b: b - 0.5 - 0.083 * a, lambda a, b: 0.31 - np.hypot(a - 0.5, b - 0.47)],
    ids=["shallow line", "circle"],
)
def test_the_edge_of_a_region_is_smooth_and_true(distance):
    outline, inside = hatched_edge(lambda a, b: distance(a, b) > 0)
    edge = outline.vertices[((outline.vertices > 0.05) & (outline.vertices < 0.95)).all(axis=1)]
    assert np.diff(distance(*edge.T)).std() < 0.05 * STEPS[1]  # a staircase jumps by 0.2 of a step
    assert np.abs(distance(*edge.T)).max() < 0.5 * STEPS[1]
    points = np.stack(np.meshgrid(STEPS, STEPS, indexing="ij"), axis=-1)[1:-1, 1:-1]
    assert (outline.contains_points(points.reshape(-1, 2)) == inside[1:-1, 1:-1].ravel()).all()


@pytest.mark.filterwarnings("error")
def test_a_formula_may_span_every_decade():
    result = xr.DataArray(
        np.outer(10 ** np.linspace(-290, 290, 81), STEPS + 1), {"a": STEPS, "b": STEPS}, name="z"
    )
    assert dsw.chart(result, "a", "z", select={"b": 0}).axes[0].get_yscale() == "log"
    assert contour_sets(dsw.chart(result, "a", "b", z="z"))
    with pytest.raises(dsw.InputError, match=r"beyond 1e\+300"):
        dsw.chart(result * 1e17, "a", "z", select={"b": 0})


def test_a_failed_region_is_not_shaded():
    steps = np.linspace(0, 1, 11)
    a, b = xr.DataArray(steps, {"a": steps}), xr.DataArray(steps, {"b": steps})
    figure = dsw.chart((a + b).where(a < 0.55).rename("z"), "a", "b", z="z")
    figure.axes[0].grid(visible=False, which="both")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]

    def is_white(point):
        column, row = figure.axes[0].transData.transform(point).astype(int)
        return (pixels[row, column] == 255).all()

    assert [is_white((place, 0.93)) for place in (0.53, 0.57)] == [False, True]


@pytest.mark.parametrize("z", ["E", "margin"])
def test_the_rounding_of_a_designs_margin_is_not_drawn(z):
    axes = {"conductivity": np.geomspace(1e-6, 5e-5, 20), "q_m": np.geomspace(3e-8, 2e-7, 20)}
    result = solved("soil", None, solve_for="E", head_end=0.7, barrier_depth=2, drain_radius=0.05, **axes)
    result["margin"] = result.margin.copy(data=1 + np.random.default_rng(0).normal(0, 1e-8, (20, 20)))
    figure = dsw.chart(result, *axes, z=z)
    assert len([lines for lines in contour_sets(figure) if not lines.filled]) == (z == "E")
    assert not any("Thick line" in text.get_text() for text in figure.findobj(Text))


def test_a_map_of_sizes_names_only_sizes_on_sale():
    inches = xr.DataArray([3, 3, 4, 4, 4, 6], {"a": np.arange(6.0)}) * xr.DataArray(
        [1, 1, 1], {"b": [0, 1, 2.0]}
    )
    sizes = (0.0254 * inches).rename("diameter_selected").assign_attrs(units="m")
    axes = dsw.chart(sizes, "a", "b", z="diameter_selected", units="us", case={"a": 4.2, "b": 1}).axes[0]
    places = {text.get_text(): text.get_position()[0] for text in axes.texts if text.get_text()[:1].isdigit()}
    assert {name: inches.sel(a=place, b=0) for name, place in places.items()} == {
        "3 in": 3,
        "4 in": 4,
        "6 in": 6,
    }
    assert any(text.get_text().endswith("= 4 in") for text in axes.texts)
