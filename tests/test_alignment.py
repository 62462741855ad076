"""Alignment charts, read as on paper: by laying a line across the numbered ticks as they are drawn."""

import itertools
import re

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

import drainsweep as dsw
from drainsweep import InputError
from drainsweep._alignment import SIZE, Axis, draw_alignment
from drainsweep._display import Display


def drawn(function, a, b, case=None, language=None):
    display = Display(language=language)
    grid = {"a": a, "b": b, "c": function(a[:, None], b)}
    axes = FigureCanvasAgg(Figure(SIZE)).figure.add_axes((0, 0, 1, 1))
    scales = (Axis(display.described(name, {}), values) for name, values in grid.items())
    return axes, " ".join(draw_alignment(axes, *scales, case))


def numbered_ticks(axes, name):
    """Each printed number, and the foot of the tick that is drawn nearest to it."""
    (ticks,) = (lines for lines in axes.collections if lines.get_gid() == f"ticks-{name}")
    feet, tips = np.moveaxis(ticks.get_segments(), 1, 0)
    lengths = np.hypot(*(tips - feet).T)
    long = lengths > 0.99 * lengths.max()
    found = {}
    for text in axes.texts:
        if (text.get_gid() or "").startswith(f"label-{name}-"):
            value = float(text.get_text().replace("−", "-").replace(",", "."))
            found[value] = feet[long][np.hypot(*(tips[long] - text.get_position()).T).argmin()]
    return dict(sorted(found.items()))


def readings(axes, names="abc"):
    """For each pair of numbered inputs, what a ruler reads between the answer's numbered ticks."""
    first, second, answer = (numbered_ticks(axes, name) for name in names)
    values = np.linspace(min(answer), max(answer), 2000)
    values = np.geomspace(values[0], values[-1], 2000) if values[0] > 0 else values
    straighten = np.log if values[0] > 0 else np.asarray
    line = CubicSpline(straighten(list(answer)), list(answer.values()))(straighten(values))
    for (a, start), (b, end) in itertools.product(first.items(), second.items()):
        (dx, dy), (x, y) = end - start, (line - start).T
        side = dx * y - dy * x
        for at in np.flatnonzero(np.diff(side > 0)):
            yield a, b, values[at] + (values[at + 1] - values[at]) * side[at] / (side[at] - side[at + 1])


@pytest.mark.parametrize(
    ("function", "a", "b"),
    [
        (lambda a, b: a**2.67 * b**0.5, np.linspace(1, 10, 6), np.linspace(1, 50, 6)),
        (lambda a, b: (np.sqrt(a**2 + 4 * b) - a) / 2, np.linspace(0, 10, 30), np.linspace(1, 10, 30)),
        (lambda a, b: -a * np.exp(b), np.array([3.0, 4, 6]), np.linspace(-1, 1, 20)),
    ],
    ids=["power law", "root of a quadratic", "negative, with three sizes"],
)
@pytest.mark.slow
def test_a_ruler_across_the_ticks_reads_the_function(function, a, b):
    axes, notes = drawn(function, a, b)
    first, second, read = np.array(list(readings(axes))).T
    assert read.size > 20
    np.testing.assert_allclose(read, function(first, second), rtol=0.005)
    assert float(re.search(r"error: ([\d.]+)%", notes)[1]) < 0.5


def test_a_short_axis_is_graduated_only_at_its_values():
    axes, notes = drawn(np.multiply, np.array([3.0, 4, 6]), np.linspace(1, 5, 20))
    assert list(numbered_ticks(axes, "a")) == [3, 4, 6]
    assert "Use the scale of a only at its ticks." in notes


def test_every_decade_of_a_wide_scale_is_numbered():
    axes, _ = drawn(np.multiply, np.geomspace(1e-9, 1e-3, 8), np.geomspace(1, 1e7, 8))
    assert {float(f"1e{power}") for power in range(-9, 5)} <= set(numbered_ticks(axes, "c"))


def test_an_answer_that_crosses_zero_is_judged_by_its_range():
    axes, notes = drawn(np.subtract, np.linspace(-3, 10, 20), np.linspace(1, 8, 20), (2, 5), "uk")
    a, b, read = np.array(list(readings(axes))).T
    np.testing.assert_allclose(read, a - b, atol=0.005 * 20)
    assert re.search(r"\d,\d+ ?%", notes)
    assert any("c = −3" in text.get_text() for text in axes.texts)


@pytest.mark.slow
def test_a_fault_between_the_fitted_points_is_found():
    a = b = np.geomspace(1, 10, 101)
    spike = np.ones((101, 101))
    spike[48, 52] = 1.05
    with pytest.raises(InputError, match=r"within 2%.* 4\.8% off at a = 3\.02 and b = 3\.311"):
        drawn(lambda a, b: a * b * spike, a, b)


@pytest.mark.parametrize(
    ("function", "size", "case", "cause"),
    [
        (
            lambda a, b: 2 + np.sin(a * b),
            14,
            None,
            "does not fit .* within 2%.* rises and falls along a and b",
        ),
        (lambda a, b: 3 + np.sin(a) + b, 20, None, "scale of a would double back"),
        (lambda a, b: a + 0 * b, 20, None, "does not change with b"),
        (lambda a, b: np.where((a > 3) & (b < 2), np.nan, a * b), 20, None, "a ruler would read one there"),
        (lambda a, b: a * b * np.nan, 20, None, "no value at 100%"),
        (np.multiply, 4, None, "needs 5 values"),
        (np.multiply, 20, (2, 9), "b = 9 is off its scale"),
    ],
)
@pytest.mark.slow
def test_refusals_give_the_reason(function, size, case, cause):
    with pytest.raises(InputError, match=cause):
        drawn(function, np.linspace(1, 4, size), np.linspace(1, 4, size), case)


def eq_19(V, zeta, A):
    W, delta = np.cbrt(3 / (2 * zeta * A) + V**3), zeta * V**3 / 3
    return V - W * ((1 + delta) ** -2 - (1 + (1 / (2 * A) + delta) / (2 * W)) ** -2)


@pytest.mark.slow
def test_fig3_reads_within_half_a_percent_of_eq_19():
    zeta, A = np.geomspace(1, 300, 200), [0.05, 0.2, 0.5, 1, 2, 3, 5]
    result = dsw.sweep("transit_limit", "paper", zeta=zeta, A=A)
    figure = dsw.chart(result, "zeta", "A", z="V_tr_max", kind="alignment", case={"zeta": 20, "A": 0.5})
    read = list(readings(figure.axes[0], ("zeta", "A", "V_tr_max")))
    assert len(read) > 100
    for zeta, A, answer in read:
        assert answer == pytest.approx(brentq(eq_19, 1e-9, 1 / (2 * A), args=(zeta, A)), rel=0.005)
    assert re.search(r"Worst reading error: 0\.[0-4]\d?%", " ".join(text.get_text() for text in figure.texts))
