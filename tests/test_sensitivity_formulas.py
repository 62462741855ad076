"""Sensitivity and storage of users' formulas and targets."""

import json

import numpy as np
import pytest
import xarray as xr

import drainsweep as dsw
from helpers import EXAMPLE, close, stored, without
from test_sensitivity import FIRST, TOTAL

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:the sample is too small")]
ODD_NAMES = {"formulas": {"λ": "lambda * ζ"}, "ζ": [1.0, 2.0, 4.0], "lambda": [3.0, 5.0]}


def test_ishigamis_function_typed_in():
    found = dsw.sensitivity(
        "custom",
        formulas={"f": "sin(x) + 7 * sin(y)**2 + 0.1 * z**4 * sin(x)"},
        uncertain={name: {"uniform": [-np.pi, np.pi]} for name in "xyz"},
        samples=2**15,
    )
    close([found.first_order[0], found.total_order[0]], [FIRST, TOTAL], 0, atol=2e-3)
    assert "method" not in found.coords


@pytest.mark.parametrize("width", [{"uniform": [100, 300], "unit": "mm"}, {"uniform": ["100 mm", 0.3]}])
def test_an_input_that_only_a_formula_reads_takes_its_distributions_unit(width, tmp_path):
    found = dsw.sensitivity("custom", formulas={"twice": "2 * width"}, uncertain={"width": width})
    close(found["quantiles"][0], [0.22, 0.4, 0.58], 1e-3)
    assert (found.width.item(), found.width.units) == (pytest.approx(0.2), "m")
    again = dsw.run(dsw.save(found, tmp_path / "study.nc"), tmp_path / "again")
    xr.testing.assert_equal(stored(again.result), found)


def test_a_cost_added_to_a_design():
    found = dsw.sensitivity(
        "pipe",
        "paper",
        solve_for="E",
        outputs=["E", "cost"],
        formulas={"cost": "1e4 * price / E"},
        factors={"price": {"uniform": [0.9, 1.1]}, "q_m": {"uniform": [0.9, 1.1]}},
        price=2.4,
        **without(EXAMPLE, "E"),
    )
    close(found.elasticity, [[0, -1], [1, 1]], 1e-6, atol=1e-9)


def test_the_unknown_of_a_target_can_be_studied():
    found = dsw.sensitivity(
        "custom",
        formulas={"y": "a * x**2"},
        solve_for="x",
        target={"y": 8},
        between=[0, 100],
        outputs="x",
        factors={"a": {"uniform": [0.5, 2]}, "y_target": {"uniform": [0.9, 1.1]}},
        a=2,
    )
    close([found["x"], *found.elasticity[0]], [2, -0.5, 0.5], 1e-6)
    spec = json.loads(found.drainsweep_spec)
    assert (spec["target"], spec["between"], spec["method"]) == ("y", [0, 100], None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"factors": {"y": {"uniform": [1, 2]}}}, "y has a formula"),
        ({"factors": {"widht": {"uniform": [1, 2]}}}, "Did you mean 'width'"),
        ({"formulas": {"constant": "2 * width"}}, "constant is one of the result's own"),
    ],
)
def test_bad_studies_of_formulas_are_refused(change, message, no_computing):
    study = {"formulas": {"y": "2 * width"}, "factors": {"width": {"uniform": [1, 2]}}, "width": 1}
    with pytest.raises(dsw.InputError, match=message):
        dsw.sensitivity("custom", **study | change)


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_any_name_is_stored_and_runs_again(tmp_path, suffix):
    result = dsw.sweep("custom", **ODD_NAMES)
    path = dsw.save(result, tmp_path / f"result{suffix}")
    xr.testing.assert_identical(stored(path), result.compute())
    close(stored(dsw.run(path, tmp_path / "again").result)["λ"], np.outer([1, 2, 4], [3, 5]), 0)


@pytest.mark.parametrize(("formula", "resumes"), [("lambda * ζ", True), ("lambda + ζ", False)])
def test_only_the_same_formulas_resume(tmp_path, formula, resumes):
    def stop(done, _total):
        if done == 2:
            raise KeyboardInterrupt

    path, calls = tmp_path / "result.nc", []
    with pytest.raises(KeyboardInterrupt):
        dsw.save(dsw.sweep("custom", chunks=1, **ODD_NAMES), path, progress=stop)
    result = dsw.sweep("custom", chunks=1, **ODD_NAMES | {"formulas": {"λ": formula}})
    dsw.save(result, path, progress=lambda done, _: calls.append(done))
    assert (calls[0] > 0) == resumes
    xr.testing.assert_identical(stored(path), result.compute())
