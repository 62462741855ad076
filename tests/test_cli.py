"""Configs and the command line."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drainsweep as dsw
from drainsweep._models import MODELS
from helpers import ROOT, cli, close, solved, stored
from terminal import command

CONFIG = """model = "drain"
method = "full"
[inputs]
zeta = { geomspace = [1, 300, 20] }
A = [0.2, 2]
V_tr = 0.05
E = { linspace = [8, 30, 12], unit = "m" }
q_m = { values = [0.5, 5], unit = "l/s/ha" }
resistance = "0.5 day/m"
head_end = 1.1
"""
BUNDLED = sorted(path.stem for path in (ROOT / "configs").glob("*.toml"))


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_text(folder, text, encoding="utf-8", **options):
    (folder / "study.toml").write_bytes(text.encode(encoding))
    return dsw.run(folder / "study.toml", folder / "results", **options)


@pytest.mark.slow
@pytest.mark.filterwarnings("error:no method is stated")
@pytest.mark.filterwarnings("ignore:the sample is too small")
@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_config_runs_and_its_result_runs_again(name, tmp_path):
    summary = dsw.run(name, tmp_path / "first")
    assert {".nc", ".png", ".svg", ".html"} <= {path.suffix for path in summary.files}
    assert sorted(summary.files) == sorted((tmp_path / "first").iterdir())
    assert not {"not_converged", "invalid_input"} & set(summary.statuses)
    again = dsw.run(summary.result, tmp_path / "again")
    xr.testing.assert_identical(stored(again.result), stored(summary.result))
    assert [path.name for path in again.files] == [path.name for path in summary.files]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_a_config_as_editors_save_it(tmp_path, encoding):
    found = stored(run_text(tmp_path, f"# Дренаж\n{CONFIG}".replace("\n", "\r\n"), encoding).result)
    axes = {"zeta": np.geomspace(1, 300, 20), "A": [0.2, 2], "V_tr": 0.05, "E": np.linspace(8, 30, 12)}
    xr.testing.assert_equal(
        found, solved("drain", "full", **axes, q_m=[5e-8, 5e-7], resistance=43200, head_end=1.1)
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("method", "methd", "Did you mean 'method'"),
        ("zeta", "zetta", "Did you mean 'zeta'"),
        ("geomspace", "geospace", "zeta: .*Did you mean 'geomspace'"),
        ("0.5 day/m", "0.5 m", "resistance: .*wrong dimension"),
        ("1.1", "-1.1", "head_end: .*must be above 0"),
        ("1.1", "1.1 m", "not valid TOML.*line 10"),
        ("[0.2, 2]", "[]", "A: the axis is empty"),
        ("[0.2, 2]", "[2, 2]", "A: the axis repeats 2"),
        ("300, 20]", "300, 1e15]", "past the limit"),
        ("[1, 300", "[0, 300", "above 0"),
        ("1.1", '1.1\nformat = "zarr"', "belongs at the top"),
        ("1.1", '1.1\n[[charts]]\nx = "zeta"\ny = "V_end"', "chart 1: .*A unplaced"),
        ("1.1", '1.1\n[[charts]]\ncurve = "A"', "chart 1: .*Did you mean 'curves'"),
        ("1.1", '1.1\n[sites]\nfile = "absent.csv"', "absent.csv: cannot read"),
        ("1.1", '1.1\n[reduce]\nover = "Zeta"\nmin = "margin"', "Did you mean 'zeta'"),
    ],
)
def test_a_bad_config_is_refused_before_computing(tmp_path, old, new, message, no_computing):
    with pytest.raises(dsw.InputError, match=f"study.toml: .*{message}"):
        run_text(tmp_path, CONFIG.replace(old, new))
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("chunks", [30, 10**6])
def test_a_config_stores_only_the_reduction(tmp_path, chunks):
    whole = stored(run_text(tmp_path, CONFIG).result)
    asked = '[reduce]\nover = ["zeta", "E"]\nmin = "margin"\nmax = "V_end"\nmean = "margin"\n'
    asked += "effective_share = true"
    summary = run_text(tmp_path, f"chunks = {chunks}\n{CONFIG}{asked}")
    found, over = stored(summary.result), ["zeta", "E"]
    close(found.margin_min, whole.margin.min(over), 0)
    close(found.V_end_max, whole.V_end.max("zeta"), 0)
    close(found.margin_mean, whole.margin.mean(over), 1e-14)
    close(found.effective_share, (whole.margin >= 1).mean(over), 1e-15)
    close(found.failed_points, whole.margin.isnull().sum(over), 0)
    assert found.status.values.tolist() == [[3, 3], [0, 0]]
    xr.testing.assert_identical(stored(dsw.run(summary.result, tmp_path / "again").result), found)


def test_running_a_result_again_never_drops_what_was_added_to_it(tmp_path):
    result = solved("drain", zeta=[1, 2], A=1)
    with pytest.raises(dsw.InputError, match="would be replaced"):
        dsw.run(dsw.save(result.assign(mine=2 * result.V_end), tmp_path / "mine.nc"), tmp_path)


def test_results_never_replace_the_table_of_sites(tmp_path):
    table = "site,zeta,note\na,20,kept\nb,unknown,also kept\n"
    (tmp_path / "study.csv").write_text(table)
    (tmp_path / "study.toml").write_text('model = "drain"\n[sites]\nfile = "study.csv"\n[inputs]\nA = 1\n')
    process = command("run study.toml --out .")
    assert "'zeta' as zeta" in process.stdout
    assert "row 3, column 'zeta': 'unknown'" in process.stderr
    assert (tmp_path / "study.csv").read_text() == table
    found = pd.read_csv(tmp_path / "study-results.csv")
    assert found[["note", "status"]].values.tolist() == [["kept", "ok"], ["also kept", "invalid_input"]]


@pytest.mark.slow
def test_run_summarises_and_a_dry_run_writes_nothing(tmp_path):
    dry = cli("run", "drain", "--dry-run", cwd=tmp_path).stdout
    assert re.search(r"method +paper\npoints +13,200,000\nblocks +\d+\nsize +122 MB\nestimated time", dry)
    assert not list(tmp_path.iterdir())
    summary = command("run fig3").succeeds()
    assert re.search(r"points +1,400\n.*time .*status +ok 1,400\nwrote", summary, re.S)
    command("chart results/fig3.nc --x A --y V_tr_max --select zeta=300 -o a.pdf").succeeds()
    assert (tmp_path / "a.pdf").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run fig33", "Did you mean 'fig3'"),
        ("run fig3 --out file/results", "cannot write to"),
        ("solve pipe diameter=100mm", "needs length"),
        ("models drian", "Did you mean 'drain'"),
        ("chart file", "not a netCDF or Zarr result"),
    ],
)
def test_bad_input_ends_in_one_message_and_exit_code_2(tmp_path, arguments, message):
    (tmp_path / "file").write_text("text")
    process = command(arguments)
    assert (process.code, process.stderr.count("\n")) == (2, 1)
    assert message in process.stderr


@pytest.mark.parametrize("name", [*MODELS, "sites", "cheapest"])
def test_init_gives_a_config_that_is_ready_to_run(tmp_path, name):
    command(f"init {name}").succeeds()
    assert dsw.run(tmp_path / f"{name}.toml", tmp_path, dry_run=True).points > 1
    command(f"init {name}").refuses("exists already")


@pytest.mark.parametrize("name", MODELS)
def test_models_describes_each_one(name):
    shown = command(f"models {name}").succeeds()
    assert shown.startswith(f"{name}: {MODELS[name].summary}")
    assert not re.search(r": *$", shown, re.M)
    assert [word for word in MODELS[name].inputs if f"\n{word} " not in shown] == []


def test_help_imports_none_of_the_stack():
    line = [sys.executable, "-X", "importtime", "-m", "drainsweep", "--help"]
    process = subprocess.run(line, capture_output=True, text=True, check=True)
    assert "solve" in process.stdout
    assert not re.search(r"\| +(numpy|numba|xarray|dask|matplotlib|pint|pydantic)$", process.stderr, re.M)
