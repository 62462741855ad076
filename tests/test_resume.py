"""Real kills of real processes."""

import os
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import drainsweep as dsw
from helpers import OK, cli, five_axes, stored

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals")]
CONFIG = """
model = "drain"
method = "full"
format = "{format}"
chunks = 3000
report = false
[inputs]
zeta = {{ geomspace = [1, 300, 40] }}
A = {{ geomspace = [0.05, 10, 300] }}
V_tr = {V_tr}
E = {{ linspace = [8, 30, 20] }}
q_m = "5 l/s/ha"
resistance = "0.5 day/m"
head_end = 1.1
"""
REDUCE = '[reduce]\nover = ["zeta", "E"]\nmean = "margin"\neffective_share = true\n'
# Runs the command line, and acts once a third of the blocks are stored.
STOPPING = """
import os, resource, signal, sys
from drainsweep._cli import main, running

def progress(done, total):
    if done == total // 3:
        {action}

run = running.run
running.run = lambda *arguments, **options: run(*arguments, **options | dict(progress=progress))
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""
ACTIONS = {
    "kill": ("os.kill(os.getpid(), signal.SIGKILL)", -9),
    "interrupt": ("os.kill(os.getpid(), signal.SIGINT)", 130),
    "full disk": ("resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))", 1),
}


def write_config(folder, format="netcdf", V_tr=0.01, extra=""):
    (folder / "study.toml").write_text(CONFIG.format(format=format, V_tr=V_tr) + extra)
    return folder / "study.toml"


def stopping(action):
    return [sys.executable, "-c", STOPPING.format(action=action), "run", "study.toml", "--threads", "1"]


def stop_a_run(folder, how="kill"):
    action, code = ACTIONS[how]
    process = subprocess.run(stopping(action), cwd=folder, capture_output=True, text=True, timeout=300)
    assert process.returncode == code, process.stderr
    assert "Traceback" not in process.stderr


@pytest.mark.parametrize("format", ["netcdf", "zarr"])
@pytest.mark.parametrize("how", ACTIONS)
def test_a_stopped_run_resumes_to_the_same_bits(tmp_path, format, how, computed_points):
    earlier = dsw.run(write_config(tmp_path, format, V_tr=0), tmp_path / "results").result
    before, config = stored(earlier), write_config(tmp_path, format)
    stop_a_run(tmp_path, how)
    xr.testing.assert_identical(stored(earlier), before)

    computed_points.clear()
    unbroken = stored(dsw.run(config, tmp_path / "unbroken").result)
    whole = sum(computed_points)
    (unfinished,) = (tmp_path / "results").glob("*.partial/unfinished-*")
    with xr.open_dataset(
        unfinished, **({"engine": "zarr", "consolidated": False} if format == "zarr" else {})
    ) as part:
        assert (part.status == 255).any()
        for name in ("margin", "V_end"):
            assert ((part[name] == unbroken[name]) | (part.status != OK)).all()

    computed_points.clear()
    summary = dsw.run(config, tmp_path / "results")
    assert 0.25 < summary.resumed_share < 1
    assert sum(computed_points) < 0.8 * whole
    xr.testing.assert_identical(stored(summary.result), unbroken)
    assert [path.name for path in (tmp_path / "results").iterdir()] == [summary.result.name]


def test_a_reduction_resumes(tmp_path):
    config = write_config(tmp_path, extra=REDUCE)
    stop_a_run(tmp_path)
    summary = dsw.run(config, tmp_path / "results")
    assert summary.resumed_share > 0.25
    xr.testing.assert_identical(stored(summary.result), stored(dsw.run(config, tmp_path / "unbroken").result))


@pytest.mark.parametrize("change", ["config", "kernels"])
def test_a_changed_study_starts_afresh(tmp_path, monkeypatch, change):
    write_config(tmp_path)
    stop_a_run(tmp_path)
    if change == "kernels":
        monkeypatch.setattr("drainsweep._engine.describe.source_hash", lambda: "edited")
    summary = dsw.run(write_config(tmp_path, V_tr=0.02 if change == "config" else 0.01), tmp_path / "results")
    assert summary.resumed_share == 0
    assert 255 not in stored(summary.result).status


def test_a_block_that_was_lost_is_computed_again(tmp_path):
    config = write_config(tmp_path, "zarr")
    stop_a_run(tmp_path)
    for chunk in (tmp_path / "results").glob("*.partial/*/margin/c/*/*/*"):
        chunk.write_bytes(chunk.read_bytes()[:40])
    resumed, unbroken = (dsw.run(config, tmp_path / name).result for name in ("results", "unbroken"))
    xr.testing.assert_identical(stored(resumed), stored(unbroken))


def test_a_second_run_into_one_output_is_turned_away(tmp_path):
    config = write_config(tmp_path)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(stopping("print('waiting', flush=True); input()"), cwd=tmp_path, **pipes) as first:
        assert first.stdout.readline() == "waiting\n"
        second = cli("run", config, cwd=tmp_path)
        first.communicate("\n")
    assert (first.returncode, second.returncode) == (0, 2)
    assert "another run is writing" in second.stderr
    assert np.isin(stored(tmp_path / "results" / "study.nc").status, [0, 3]).all()


def test_save_resumes_too(tmp_path):
    def stop(done, _total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dsw.save(five_axes(chunks=100), tmp_path / "result.nc", progress=stop)
    with pytest.raises(dsw.InputError, match="unfinished"):
        dsw.open_result(tmp_path / "result.nc")
    calls = []
    dsw.save(five_axes(chunks=100), tmp_path / "result.nc", progress=lambda done, _: calls.append(done))
    assert calls[0] >= 2
    xr.testing.assert_identical(stored(tmp_path / "result.nc"), five_axes().compute())
