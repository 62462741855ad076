"""Dimensions, laziness, and answers that do not depend on how they are computed."""

import pickle

import numpy as np
import pytest
import xarray as xr

from drainsweep._models import MODELS
from helpers import EXAMPLE, INVALID_INPUT, METHODS, OK, ROOT, close, domain, five_axes, solved


def test_each_output_spans_only_its_own_axes(no_computing):
    result = five_axes(method=METHODS)
    flow = ("zeta", "A", "V_tr")
    assert {name: array.dims for name, array in result.items()} == {
        "V_inf": flow,
        "V_end": ("method", *flow),
        "z_start": ("method", *flow),
        "z_required": ("E", "q_m"),
        "margin": ("method", *flow, "E", "q_m"),
        "status": ("method", *flow, "E", "q_m"),
    }
    assert all(array.chunks for array in result.values())
    assert list(five_axes(outputs="V_end")) == ["V_end", "status"]


def test_the_flow_is_solved_once_for_all_loads(computed_points):
    five_axes(method="full").compute()
    assert sum(computed_points) == 37 * 4 * 5 + 3 * 2 + 37 * 4 * 5 * 3 * 2


@pytest.mark.parametrize("chunks", [70, 1000, {"zeta": 5, "E": 2}, {"q_m": 1, "A": 3}])
@pytest.mark.parametrize("scheduler", [{"scheduler": "synchronous"}, {"num_workers": 3}])
def test_chunks_and_threads_change_no_bit(chunks, scheduler):
    expected = five_axes(method=METHODS).compute()
    xr.testing.assert_identical(five_axes(method=METHODS, chunks=chunks).compute(**scheduler), expected)


@pytest.mark.slow
def test_processes_and_pickling_change_no_bit():
    lazy = five_axes(method="full", chunks=2000)
    xr.testing.assert_identical(lazy.compute(scheduler="processes"), lazy.compute())
    xr.testing.assert_identical(pickle.loads(pickle.dumps(lazy)).compute(), lazy.compute())


@pytest.mark.parametrize(("model", "method"), [("transit_limit", "paper"), ("drain", "full")])
def test_a_point_does_not_depend_on_its_neighbours(model, method):
    inputs, order = domain(5000), np.random.default_rng(0).permutation(5000)
    shuffled = solved(model, method, **{name: values[order] for name, values in inputs.items()})
    xr.testing.assert_equal(shuffled, solved(model, method, **inputs).isel(point=order))


def test_data_arrays_that_share_a_dimension_go_together():
    labels = {"site": ["a", "b", "c", "d"]}
    diameter = xr.DataArray([100, 80, -5, 60], labels, "site", attrs={"units": "mm"})
    length = xr.DataArray([200, 100, 100, np.nan], labels, "site")
    result = solved("pipe", **EXAMPLE | {"diameter": diameter, "length": length, "E": [10, 12]})
    assert result.status.dims == ("site", "E")
    assert result.status.sel(E=12).values.tolist() == [OK, OK, INVALID_INPUT, INVALID_INPUT]
    assert result.discharge_end[2:].isnull().all()
    close(
        result.margin.sel(site="b", E=12),
        solved("pipe", **EXAMPLE | {"diameter": 0.08, "length": 100}).margin,
        0,
    )


def test_a_data_array_may_have_its_dimensions_in_any_order():
    values = xr.DataArray(np.linspace(1, 9, 12).reshape(3, 4), dims=("row", "column"))
    result = solved("drain", zeta=values, A=values.T, chunks=5)
    close(result.V_inf, np.cbrt(1.5 / values**2), 1e-14)


def test_the_engine_names_no_model():
    for path in (ROOT / "sweep" / "drainsweep" / "_engine").glob("*.py"):
        code = "".join(path.read_text(encoding="utf-8").split('"""')[::2])
        assert not [name for name in MODELS if f'"{name}"' in code], path
