"""Formulas with sites, sensitivity, storage, resuming and a cluster, and their bundled configs."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import drainsweep as dsw
from helpers import INVALID_INPUT, OK, ROOT, close, stored

SIDE = {"side": {"root_of": "side**2 - ζ * plot", "between": [0, "1 + ζ * plot"], "unit": "m"}}
CONFIG = """
model = "custom"
chunks = 100
report = false
[inputs]
"ζ" = 4
plot = {{ linspace = [1, 2, 1000], unit = "ha" }}
[formulas]
side = {{ root_of = "side**2 - {area}", between = [0, 1e4], unit = "m" }}
"""


def write_config(folder, area="ζ * plot"):
    (folder / "study.toml").write_text(CONFIG.format(area=area), encoding="utf-8")
    return folder / "study.toml"


def test_a_table_gives_a_formula_its_inputs(tmp_path):
    (tmp_path / "plots.csv").write_text("Field,Plot (ha),Diameter (mm)\nnorth,1,50\nsouth,,65\n")
    with pytest.warns(dsw.InputWarning):
        sites = dsw.read_sites(tmp_path / "plots.csv", columns={"plot": "Plot (ha)"})
    with pytest.warns(dsw.InputWarning, match="only carried along"):
        result = dsw.sweep("custom", formulas=SIDE, ζ=4, **sites).compute()
    close(result.side, [200, np.nan], 1e-14)
    assert result.status.values.tolist() == [OK, INVALID_INPUT]


def test_sobol_indices_of_the_ishigami_function():
    angles = {name: {"uniform": [-math.pi, math.pi]} for name in ("x1", "x2", "x3")}
    formulas = {"y": "sin(x1) + 7 * sin(x2)**2 + 0.1 * x3**4 * sin(x1)"}
    study = dsw.sensitivity("custom", formulas=formulas, uncertain=angles, samples=2**13)
    close(study.first_order.sel(output="y"), [0.3139, 0.4424, 0], 0, atol=0.01)
    close(study.total_order.sel(output="y"), [0.5576, 0.4424, 0.2437], 0, atol=0.01)


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_a_stored_result_holds_its_formulas_and_runs_again(tmp_path, suffix):
    path = dsw.save(dsw.sweep("custom", formulas=SIDE, ζ=4, plot=["1 ha", "4 ha"]), tmp_path / f"r{suffix}")
    first = stored(path)
    assert json.loads(first.drainsweep_spec)["formulas"] == SIDE
    close(first.side, [200, 400], 1e-14)
    again = stored(dsw.run(path, tmp_path / "again").result)
    xr.testing.assert_identical(again.side, first.side)


@pytest.mark.parametrize(("area", "resumes", "last"), [("ζ * plot", True, 8e4), ("plot / ζ", False, 5e3)])
def test_a_stopped_run_resumes_unless_a_formula_has_changed(tmp_path, area, resumes, last):
    def stop_halfway(done, total):
        if 2 * done >= total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dsw.run(write_config(tmp_path), tmp_path / "results", threads=1, progress=stop_halfway)
    summary = dsw.run(write_config(tmp_path, area), tmp_path / "results")
    assert (summary.resumed_share > 0) == resumes
    close(stored(summary.result).side[[0, -1]], np.sqrt([last / 2, last]), 1e-14)


@pytest.mark.slow
def test_workers_compile_formulas_themselves_to_the_same_bits(tmp_path):
    lazy = dsw.sweep("custom", formulas=SIDE, ζ=[1, 2, 3], plot=np.geomspace(1, 1e4, 500), chunks=300)
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    cache = {"DRAINSWEEP_CACHE_DIR": str(tmp_path)}
    with LocalCluster(n_workers=1, threads_per_worker=2, env=cache, **loopback) as cluster, Client(cluster):
        found = lazy.compute()
    xr.testing.assert_identical(found, lazy.compute())
    assert list(tmp_path.rglob("formula_*"))


@pytest.mark.slow
def test_the_bundled_equation_is_the_built_in_one(tmp_path):
    result = stored(dsw.run("own_equation", tmp_path).result)
    close(result.V, result.V_tr_max, 1e-12)


@pytest.mark.slow
def test_the_bundled_cheapest_drains_beat_every_other_that_would_do(tmp_path):
    choice = stored(dsw.run("cheapest", tmp_path).result)
    fields = dsw.read_sites(ROOT / "configs" / "made_up_new_fields.csv")
    pipes = pd.read_csv(ROOT / "configs" / "made_up_pipes.csv", skiprows=1)
    spacings, costs = np.arange(5.0, 81), {}
    for product, bore, roughness, price, _note in pipes.itertuples(index=False):
        flow = dsw.sweep("pipe", "full", **fields, diameter=bore / 1000, manning_n=roughness, E=spacings)
        cost = (1e4 * price / flow.E).where((flow.margin >= 1) & (flow.velocity_end >= 0.15))
        costs[product] = cost.min("E").values
    costs = pd.DataFrame(costs)
    assert choice["product"].values.tolist() == costs.idxmin(axis=1).tolist()
    close(choice.cost, costs.min(axis=1), 1e-14)


@pytest.mark.parametrize(
    "options",
    [
        {"a": "30°"},
        {"a": [0.1, "30 deg"]},
        {"a": xr.DataArray(["30 degrees"], dims="site")},
        {"solve_for": "a", "target": {"y": 0.5}, "between": [0, "80°"]},
        {"solve_for": "a", "target": {"y": "30°"}, "between": [0, 1]},
        {"uncertain": {"a": {"uniform": ["10°", "30°"]}}},
        {"a": 0.3, "uncertain": {"a": {"uniform": ["10°", "30°"]}}},
    ],
)
def test_degrees_do_not_reach_a_formula_as_their_tangent(options):
    call = dsw.sensitivity if "uncertain" in options else dsw.sweep
    with pytest.raises(dsw.InputError, match="an angle or a gradient"):
        call("custom", formulas={"y": "sin(a)"}, **options)


def test_degrees_in_a_cell_do_not_reach_a_formula_as_their_tangent(tmp_path):
    (tmp_path / "bends.csv").write_text("Field,Angle,Bend (°)\na,30°,30°\nb,0.2,45\n", encoding="utf-8")
    with pytest.warns(dsw.InputWarning, match="'30°' could be an angle or a gradient"):
        sites = dsw.read_sites(tmp_path / "bends.csv", columns={"a": "Angle", "b": "Bend (°)"})
    close(sites["a"], [np.nan, 0.2], 0)
    close(sites["b"], [30, 45], 0)


def test_an_unknown_of_ones_own_keeps_its_unit_in_a_rerun(tmp_path):
    question = {"solve_for": "d", "target": {"y": 0.25}, "between": ["0 mm", "3 ft"]}
    path = dsw.save(dsw.sweep("custom", formulas={"y": "c * d**2"}, c=[1, 4], **question), tmp_path / "d.nc")
    again = stored(dsw.run(path, tmp_path / "again").result)
    assert again.d.units == "m"
    close(again.d, [0.5, 0.25], 1e-12)


SAFE_CHOICE = """
model = "custom"
table = "csv"
[inputs]
load = [10, 20]
size = [11, 14, 22, 28]
[formulas]
use = "load / size"
[sensitivity]
factors = { load = { uniform = [0.8, 1.2] } }
samples = 64
quantiles = [0.95]
[best]
over = "size"
least = "size"
require = "use < 0.8"
"""


@pytest.mark.filterwarnings("ignore:the sample is too small")
def test_a_config_chooses_from_a_sensitivity_study_and_runs_again(tmp_path):
    (tmp_path / "safe.toml").write_text(SAFE_CHOICE)
    path = dsw.run(tmp_path / "safe.toml", tmp_path / "first").result
    choice = stored(path)
    assert choice["size"].values.tolist() == [14, 28]
    close(choice.quantiles.squeeze(), [1.18 * 10 / 14] * 2, 0.01)
    xr.testing.assert_equal(stored(dsw.run(path, tmp_path / "again").result), choice)
