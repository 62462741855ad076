import json
import shutil

import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import drainsweep as dsw
from helpers import EXAMPLE, ROOT, close, five_axes, solved, stored

SUFFIXES = [".nc", ".zarr"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("compress", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "change",
    [
        lambda lazy: lazy,
        lambda lazy: lazy.compute(),
        lambda lazy: lazy.isel(zeta=slice(3, None), method=1),
        lambda lazy: lazy.isel(dict.fromkeys(lazy.dims, 0)),
        lambda lazy: lazy.assign(effective=lazy.margin >= 1).isel(zeta=slice(3, None)),
    ],
)
def test_plain_xarray_reads_back_an_identical_result(tmp_path, suffix, compress, change):
    result = change(five_axes(method=["paper", "full"], chunks=900))
    path = dsw.save(result, tmp_path / "new" / f"result{suffix}", compress=compress)
    xr.testing.assert_identical(stored(path), result.compute())
    assert stored(path).status.dtype == np.uint8
    assert [entry.name for entry in path.parent.iterdir()] == [path.name]


def test_a_graph_that_is_run_in_batches_stores_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr("drainsweep._storage.stream._TASKS_AT_ONCE", 50)
    path = dsw.save(five_axes(chunks={"zeta": 5, "E": 1}), tmp_path / "result.nc")
    xr.testing.assert_identical(stored(path), five_axes().compute())


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_block_too_large_for_the_codec_is_stored_in_parts(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr("drainsweep._storage.layout._LARGEST_BLOCK", 4000)
    found = stored(dsw.save(five_axes(), tmp_path / f"result{suffix}", compress=True))
    xr.testing.assert_identical(found, five_axes().compute())
    assert np.prod(list(found.margin.encoding["preferred_chunks"].values())) * 8 <= 4000


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("compress", [False, True])
def test_lazy_text_is_streamed_and_resumed(tmp_path, suffix, compress):
    def stop(done, _total):
        if done == 1:
            raise KeyboardInterrupt

    text = xr.Dataset({"product": (("a", "b"), [["Ø 65 труба", ""], ["x", "𝜁𝜁𝜁𝜁𝜁𝜁𝜁𝜁𝜁𝜁"]])}).chunk(a=1)
    path, calls = tmp_path / f"result{suffix}", []
    with pytest.raises(KeyboardInterrupt):
        dsw.save(text, path, compress=compress, progress=stop)
    dsw.save(text, path, compress=compress, progress=lambda done, _: calls.append(done))
    assert calls[0] >= 1
    assert stored(path)["product"].values.tolist() == text["product"].values.tolist()
    one = stored(dsw.save(text.isel(a=0, b=0), path, compress=compress))
    assert one["product"].item() == "Ø 65 труба"


def test_the_file_describes_itself(tmp_path):
    with netCDF4.Dataset(dsw.save(five_axes(), tmp_path / "result.nc")) as file:
        assert file.Conventions.startswith("CF-")
        assert (file.drainsweep_version, file.drainsweep_format_version) == (dsw.__version__, 2)
        assert json.loads(file.drainsweep_spec)["inputs"]["resistance"] == 43200
        assert (file["q_m"].units, file["q_m"].long_name) == ("m/s", "drainage modulus")
        assert "_FillValue" not in file["q_m"].ncattrs()
        assert (
            file["status"].flag_meanings == "ok invalid_input no_solution backflow not_converged extrapolated"
        )
        assert file["status"].flag_values.tolist() == list(range(6))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_float32_narrows_the_outputs_alone(tmp_path, suffix):
    found = stored(dsw.save(five_axes(), tmp_path / f"result{suffix}", dtype="float32"))
    assert (found.margin.dtype, found.zeta.dtype) == (np.float32, np.float64)
    close(found.margin, five_axes().margin, 1e-7)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_failed_save_leaves_the_earlier_result(tmp_path, suffix):
    lazy = five_axes(chunks=900)
    path = dsw.save(lazy, tmp_path / f"result{suffix}")
    broken = lazy.margin.data.map_blocks(lambda _: 1 / 0, meta=lazy.margin.data._meta)
    with pytest.raises(ZeroDivisionError):
        dsw.save(lazy.assign(margin=lazy.margin.copy(data=broken)), path)
    xr.testing.assert_identical(stored(path), lazy.compute())


def test_bad_destinations_are_refused_before_computing(tmp_path, no_computing):
    (tmp_path / "file").touch()
    (tmp_path / "mine.zarr").mkdir()
    (tmp_path / "mine.zarr" / "notes.txt").touch()
    axis = np.geomspace(1, 300, 10**6)
    huge = dsw.sweep("drain", zeta=axis, A=axis)
    for result, name, message in (
        (five_axes(), "file/result.nc", "cannot write to"),
        (five_axes(), "mine.zarr", "in the way"),
        (five_axes(), "result.txt", "cannot tell the format"),
        (huge, "huge.nc", r"needs 25\.0 TB"),
        (huge, "huge.csv", "past the limit"),
    ):
        with pytest.raises(dsw.InputError, match=message):
            dsw.save(result, tmp_path / name)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["file", "mine.zarr", "notes.txt"]


@pytest.mark.parametrize(
    "change",
    [
        lambda result: result.rename(margin="a/b"),
        lambda result: result.rename(margin="zarr.json"),
        lambda result: result.assign_attrs({"l/s": 1}),
        lambda result: result.assign_attrs(notes=[[1], [2, 3]]),
        lambda result: result.assign(wave=result.margin * 1j),
        lambda result: result.stack(point=["zeta", "A"]),
    ],
)
def test_what_a_file_cannot_hold_is_refused_before_computing(tmp_path, change, no_computing):
    with pytest.raises(dsw.InputError, match="file"):
        dsw.save(change(five_axes()), tmp_path / "result.zarr")


def test_a_csv_has_a_row_for_each_point(tmp_path):
    result = five_axes(method="full").compute()
    table = pd.read_csv(dsw.save(result, tmp_path / "result.csv"), converters={"margin": str})
    close([float(cell or "nan") for cell in table["margin"]], result.margin.values.ravel(), 0)
    assert set(table["status"]) == {"ok", "backflow"}
    assert set(table["E [m]"]) == {8, 12, 20}


def test_site_names_stay_text_in_tables(tmp_path):
    names = ["007", "=1+1", "Поле", "007"]
    length = xr.DataArray([100, 200, np.nan, 300], {"site": names}, "site")
    result = solved("pipe", ["paper", "full"], outputs="margin", **EXAMPLE | {"length": length})
    table = pd.read_csv(dsw.save(result, tmp_path / "sites.csv"), dtype=str)
    assert table["site"].tolist() == ["007", "'=1+1", "Поле", "007"]
    assert table["status (method=full)"].tolist() == ["ok", "ok", "invalid_input", "ok"]
    cells = openpyxl.load_workbook(dsw.save(result, tmp_path / "sites.xlsx")).active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "stored").glob("v*")), ids=lambda path: path.name)
def test_results_of_earlier_releases_open_and_run_again(path, tmp_path):
    with dsw.open_result(path) as old:
        assert old.attrs["drainsweep_format_version"] == int(path.name[1])
        assert old.site.values.tolist() == ["007", "Поле", "unknown length"]
        close(old.margin.sel(site="007").sel({"method": "paper"}), 1, 1e-6)  # the 2023 example
        xr.testing.assert_allclose(stored(dsw.run(path, tmp_path).result), old.load(), rtol=1e-9)


@pytest.mark.slow
def test_a_stored_formula_and_target_run_again(tmp_path):
    again = stored(dsw.run(ROOT / "tests" / "stored" / "formulas-v2.nc", tmp_path).result)
    close(again["ζ"], [2, 3], 1e-11)  # lambda * ζ**2 = 8 and 18, with lambda = 2


def test_a_newer_format_is_refused(tmp_path):
    path = shutil.copy(ROOT / "tests" / "stored" / "v1.nc", tmp_path)
    with netCDF4.Dataset(path, "a") as file:
        file.drainsweep_format_version = 99
    with pytest.raises(dsw.InputError, match="Upgrade"):
        dsw.open_result(path)
