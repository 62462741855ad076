"""A file that claims the CF conventions passes IOOS's checker."""

import numpy as np
import pytest
import xarray as xr

import drainsweep as dsw
from helpers import EXAMPLE, ROOT, five_axes, stored

pytestmark = pytest.mark.filterwarnings("ignore:the sample is too small")
VARIED = {"factors": {"E": {"uniform": [0.9, 1.1]}}, "samples": 64, "outputs": "margin"}
SITES = xr.DataArray([300, 100, np.nan], {"site": ["b", "Поле", "a"], "Soil": ("site", [""] * 3)}, "site")


def faults(path):
    suite = pytest.importorskip("compliance_checker.suite").CheckSuite()
    suite.load_all_available_checkers()
    with suite.load_dataset(str(path)) as file:
        results, errors = suite.run_all(file, ["cf:1.11"])["cf:1.11"]
    return [*errors, *(result.msgs for result in results if result.value[0] < result.value[1])]


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        five_axes,
        lambda: dsw.sweep("pipe", ["full", "paper"], **EXAMPLE | {"length": SITES}, x=[1, 0.5, 0]),
        lambda: dsw.sensitivity("pipe", **VARIED, **EXAMPLE),
    ],
)
def test_results_pass_the_checker(tmp_path, make):
    path = dsw.save(make(), tmp_path / "result.nc")
    assert stored(path).Conventions == "CF-1.11"
    assert faults(path) == []


@pytest.mark.slow
def test_the_checker_finds_the_fault_of_format_1():
    assert "history" in str(faults(ROOT / "tests" / "stored" / "study-v1.nc"))


@pytest.mark.parametrize(
    "make",
    [
        lambda: dsw.sweep("transit_limit", zeta=[5, 100, 20], A=2),
        lambda: dsw.sweep("transit_limit", zeta=[5, 20, 100], A=2).isel(zeta=[1, 0, 2]),
        lambda: dsw.sweep("transit_limit", zeta=SITES.rename(Soil="Ґрунт"), A=2),
        lambda: dsw.sensitivity("pipe", quantiles=[0.5, 0.1, 0.9], **VARIED, **EXAMPLE),
    ],
)
def test_a_layout_that_cf_does_not_allow_makes_no_claim(tmp_path, make):
    assert "Conventions" not in stored(dsw.save(make(), tmp_path / "result.nc")).attrs
