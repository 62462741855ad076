"""Nothing of the user's is erased, and nothing stale is read."""

import contextlib
import gc
import os
import shutil
import subprocess
import sys

import pytest
import xarray as xr

import drainsweep as dsw
from helpers import ROOT, close

SUFFIXES = [".nc", ".zarr"]
posix_only = pytest.mark.skipif(os.name == "nt", reason="uses POSIX names or limits")


def limit(A=2.0):
    return dsw.sweep("transit_limit", zeta=[5, 100], A=A)


def read(path):
    with dsw.open_result(path) as result:
        return result.load()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@posix_only
@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "name", ["Field #2", "Field ?", "Field %20[1]*", "Field ::b", "Field \\Поле", "Field \udcff"]
)
def test_any_legal_path_is_a_path(tmp_path, monkeypatch, name, suffix):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Field ").mkdir()
    (tmp_path / "Field " / "survey.txt").write_text("mine")
    for A in (1.0, 2.0):
        path = dsw.save(limit(A), f"{name}/{name}{suffix}", compress=True)
        xr.testing.assert_identical(read(path), limit(A).compute())
    assert sorted(os.listdir(tmp_path)) == ["Field ", name]
    assert os.listdir(tmp_path / "Field ") == ["survey.txt"]
    assert os.listdir(tmp_path / name) == [name + suffix]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_longest_name_is_written(tmp_path, suffix):
    path = dsw.save(limit(), tmp_path / suffix.rjust(255, "n"))
    assert (read(path).A, os.listdir(tmp_path)) == (2, [path.name])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_link_to_another_disk_is_followed(tmp_path, suffix):
    real, link = dsw.save(limit(1.0), tmp_path / "disk" / f"r{suffix}"), tmp_path / f"r{suffix}"
    link.symlink_to(real)
    dsw.save(limit(2.0), link)
    assert (link.is_symlink(), read(real).A) == (True, 2)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize(
    "mine", [None, "notes.txt", "status/notes.txt", "status/c/notes.txt", "maps/zarr.json"]
)
def test_a_zarr_folder_with_anything_of_the_users_is_kept(tmp_path, mine):
    path = tmp_path / "r.zarr"
    if mine:
        dsw.save(limit(), path)
        (path / mine).parent.mkdir(exist_ok=True)
        (path / mine).write_text("mine")
    else:
        xr.Dataset({"rain": ("day", [1.0, 2.0])}).to_zarr(path)
    before = contents(tmp_path)
    with pytest.raises(dsw.InputError, match=mine or "in the way"):
        dsw.save(limit(1.0), path)
    assert contents(tmp_path) == before


def test_a_folder_named_like_the_workspace_keeps_its_files(tmp_path):
    (tmp_path / "r.nc.partial" / "previous").mkdir(parents=True)
    (tmp_path / "r.nc.partial" / "previous" / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    dsw.save(limit(), tmp_path / "r.nc").unlink()
    assert contents(tmp_path) == before


@pytest.mark.parametrize("can_exchange", [True, False])
@pytest.mark.parametrize("moves", [1, 2, 3])
def test_a_kill_after_any_move_leaves_a_whole_result(tmp_path, monkeypatch, can_exchange, moves):
    path, move, done = dsw.save(limit(1.0), tmp_path / "live" / "r.zarr"), os.replace, []

    def move_and_copy(source, target):
        move(source, target)
        if str(target).endswith(".zarr"):
            done.append(target)
            if len(done) == moves:  # what a kill would leave
                shutil.copytree(path.parent, tmp_path / "killed")

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", move_and_copy)
        if not can_exchange:
            patch.setattr("drainsweep._storage.workspace._exchange", lambda *_: False)
        dsw.save(limit(2.0), path)
    left = tmp_path / "killed" / "r.zarr" if len(done) >= moves else path
    assert left.exists() or not (can_exchange and sys.platform == "linux")
    xr.testing.assert_identical(read(left), limit(float(read(left).A)).compute())
    xr.testing.assert_identical(read(dsw.save(limit(2.0), left)), limit(2.0).compute())
    assert os.listdir(left.parent) == ["r.zarr"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("chunks", [None, "auto"])
def test_an_open_result_and_its_successor_never_show_each_others_values(tmp_path, suffix, chunks):
    path = dsw.save(limit(1.0), tmp_path / f"r{suffix}")
    with dsw.open_result(path, chunks) as earlier, xr.open_dataset(path):
        dsw.save(limit(2.0), path)
        with dsw.open_result(path, chunks) as later:
            close(later.V_tr_max, limit(2.0).V_tr_max, 0)
            assert not chunks or later.V_tr_max.data.name != earlier.V_tr_max.data.name
        if suffix == ".nc":
            close(earlier.V_tr_max, limit(1.0).V_tr_max, 0)
        else:
            with pytest.raises(dsw.InputError, match="replaced since"):
                earlier.load()


@contextlib.contextmanager
def files_limited_to(size):
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@posix_only
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("suffix", [*SUFFIXES, ".csv", ".xlsx"])
def test_a_write_past_the_disks_limit_says_so(tmp_path, suffix):
    path = dsw.save(limit(), tmp_path / f"r{suffix}")
    before = contents(tmp_path)
    large = dsw.sweep("transit_limit", zeta=range(1, 300), A=range(1, 300))
    with files_limited_to(100_000), pytest.raises(OSError, match="not allow so large a file"):
        dsw.save(large, path)
    gc.collect()
    assert before.items() <= contents(tmp_path).items()


def test_another_failure_does_not_blame_the_disk(tmp_path, monkeypatch):
    def fail(*_arguments, **_options):
        raise RuntimeError("NetCDF: Name contains illegal characters")

    monkeypatch.setattr(xr.Dataset, "to_netcdf", fail)
    with pytest.raises(OSError, match="illegal characters") as caught:
        dsw.save(limit(), tmp_path / "r.nc")
    assert "disk" not in str(caught.value).replace(str(tmp_path), "")


OPEN_THRICE = """
import sys, xarray, drainsweep
first, again = (getattr(sys.modules[module], name) for module, name in (a.split(".") for a in sys.argv[2:]))
kept = first(sys.argv[1])
kept["method"].values
for _ in range(5):
    with again(sys.argv[1]) as result:
        result.load()
kept.load()
"""


def opening_thrice(path, first, again):
    return subprocess.run([sys.executable, "-c", OPEN_THRICE, path, first, again], timeout=120).returncode


@pytest.mark.slow
@pytest.mark.parametrize("first", ["xarray.open_dataset", "drainsweep.open_result"])
def test_a_released_study_survives_being_opened_thrice(first):
    assert opening_thrice(ROOT / "tests" / "stored" / "study-v1.nc", first, "drainsweep.open_result") == 0


@pytest.mark.slow
def test_a_new_study_survives_that_under_plain_xarray(tmp_path):
    path = dsw.save(read(ROOT / "tests" / "stored" / "study-v1.nc"), tmp_path / "study.nc")
    assert opening_thrice(path, "xarray.open_dataset", "xarray.open_dataset") == 0


@pytest.mark.skipif(os.name != "posix", reason="POSIX permissions")
@pytest.mark.parametrize(("name", "mode"), [("r.nc", 0o600), ("r.csv", 0o640), ("r.zarr", 0o700)])
def test_a_private_result_stays_private_when_it_is_replaced(tmp_path, name, mode):
    result = dsw.sweep("transit_limit", zeta=[5, 100], A=2)
    dsw.save(result, tmp_path / name).chmod(mode)
    assert dsw.save(result, tmp_path / name).stat().st_mode & 0o777 == mode
