"""A real local cluster, on loopback."""

import os

import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import drainsweep as dsw
from drainsweep._storage.reduce import Reduction
from helpers import cli, five_axes, stored

pytestmark = pytest.mark.slow
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}


@pytest.fixture
def cluster(tmp_path):
    """Its workers share a compile cache that starts empty."""
    cache = {"DRAINSWEEP_CACHE_DIR": str(tmp_path / "cache")}
    with LocalCluster(n_workers=2, threads_per_worker=1, env=cache, **LOOPBACK) as running:
        yield running


def test_a_cluster_gives_the_same_bits_from_a_cold_cache(cluster, tmp_path):
    lazy = five_axes(method=["paper", "full"], chunks=300)
    study = {"zeta": [5, 50], "A": 1, "factors": {"A": {"uniform": [0.5, 2]}}, "chunks": 1}
    expected, indices = lazy.compute(), dsw.sensitivity("drain", **study)
    with Client(cluster):
        xr.testing.assert_identical(lazy.compute(), expected)
        xr.testing.assert_identical(stored(dsw.save(lazy, tmp_path / "result.nc")), expected)
        xr.testing.assert_identical(dsw.sensitivity("drain", **study), indices)
    assert list((tmp_path / "cache").rglob("*drain*"))


def test_a_cluster_selects_reduces_and_chooses(cluster, tmp_path):
    lazy = five_axes(chunks=600)
    choice = dsw.best(lazy, ["A", "E"], greatest="E", require="margin >= 1")
    reduced = Reduction(lazy, ["zeta"], {"mean": ["margin", "V_end"]}, "margin").whole()
    results = [lazy.isel(zeta=[30, 2], E=0), choice, reduced]
    expected = [result.compute() for result in results]
    with Client(cluster):
        for result, known in zip(results, expected, strict=True):
            xr.testing.assert_identical(dsw.compute(result), known)
        xr.testing.assert_equal(stored(dsw.save(choice, tmp_path / "choice.zarr")), expected[1])


@pytest.mark.parametrize("suffix", [".zarr", ".nc"])
def test_a_killed_worker_costs_nothing(cluster, tmp_path, suffix, monkeypatch):
    lazy = five_axes(chunks=30)
    expected = lazy.compute()
    monkeypatch.setattr("drainsweep._storage.zarr_store.ZarrStore.write", None)  # only workers may write Zarr
    with Client(cluster) as client:
        victim = psutil.Process(next(iter(client.run(os.getpid).values())))
        path = dsw.save(
            lazy, tmp_path / f"result{suffix}", progress=lambda done, _: done == 5 and victim.kill()
        )
        assert not victim.is_running() or victim.status() == psutil.STATUS_ZOMBIE
    xr.testing.assert_identical(stored(path), expected)


def test_the_command_line_takes_a_scheduler_address(cluster, tmp_path):
    process = cli("run", "fig3", "--scheduler", cluster.scheduler_address, cwd=tmp_path)
    assert process.returncode == 0, process.stderr
    assert list((tmp_path / "cache").rglob("*transit_limit*"))
    expected = stored(dsw.run("fig3", tmp_path / "threads").result)
    xr.testing.assert_identical(stored(tmp_path / "results" / "fig3.nc"), expected)


def test_local_workers_listen_on_loopback_only(tmp_path):
    def sockets():
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        alive = (process for process in family if process.status() != psutil.STATUS_ZOMBIE)
        return {
            c.laddr for process in alive for c in process.net_connections() if c.status == psutil.CONN_LISTEN
        }

    before, during = sockets(), set()
    dsw.run("fig3", tmp_path, workers=2, progress=lambda *_: during.update(sockets()))
    assert len(during - before) >= 3
    assert {address.ip for address in during - before} == {"127.0.0.1"}
