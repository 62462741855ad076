"""A run replaces only the files that it can prove it made."""

import shutil

import openpyxl
import pytest
import xarray as xr

import drainsweep as dsw
from drainsweep._storage.ownership import RunFolder
from drainsweep._storage.table import write_table
from drainsweep._version import MARK
from helpers import ROOT


def write(folder, name, A=2.0):
    run = RunFolder(folder / "fields.nc")
    path = run.free_path(folder / name)
    write_table(dsw.sweep("transit_limit", zeta=[5, 100], A=A), path, record=run.record_table)
    return path.name


def edit(path):
    if path.suffix == ".csv":
        path.write_bytes(path.read_bytes() + b"checked on site\n")
    else:
        book = openpyxl.load_workbook(path)
        book.active["Z1"] = "checked on site"
        book.save(path)
    return path.read_bytes()


def test_tables_that_only_look_like_ours_are_kept(tmp_path):
    for name in ("fields.csv", "fields-results.csv"):
        (tmp_path / name).write_text("site,method,status\n")
    assert write(tmp_path, "fields.csv") == write(tmp_path, "fields.csv", 1.0) == "fields-results-2.csv"
    assert (tmp_path / "fields-results.csv").read_text() == "site,method,status\n"


@pytest.mark.parametrize("name", ["fields.csv", "fields.xlsx"])
@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("edited", [False, True])
def test_our_table_is_replaced_unless_it_was_edited(tmp_path, name, released, edited):
    if released:
        shutil.copytree(ROOT / "tests" / "stored" / "run-v1", tmp_path, dirs_exist_ok=True)
    else:
        write(tmp_path, name)
    before = edit(tmp_path / name) if edited else (tmp_path / name).read_bytes()
    expected = name.replace(".", "-results.") if edited else name
    assert write(tmp_path, name, 1.0) == write(tmp_path, name, 3.0) == expected
    assert ((tmp_path / name).read_bytes() == before) == edited


def test_a_table_that_is_an_input_is_kept(tmp_path):
    table = tmp_path / write(tmp_path, "fields.csv")
    assert RunFolder(tmp_path / "fields.nc", [table]).free_path(table).name == "fields-results.csv"


def test_a_table_that_is_edited_during_the_run_is_kept(tmp_path):
    table, run = tmp_path / write(tmp_path, "fields.csv"), RunFolder(tmp_path / "fields.nc")
    assert run.free_path(table) == table
    edited = edit(table)
    with pytest.raises(dsw.InputError, match="changed during the run"):
        write_table(dsw.sweep("transit_limit", zeta=1, A=1), table, record=run.record_table)
    assert table.read_bytes() == edited


def test_only_a_marked_page_is_replaced(tmp_path):
    run, page = RunFolder(tmp_path / "fields.nc"), tmp_path / "fields.html"
    page.write_text("<p>My notes on drainsweep</p>")
    assert run.free_path(page).name == "fields-results.html"
    page.write_text(f'<meta name="generator" content="{MARK}">')
    assert run.free_path(page) == page


def test_another_programs_netcdf_is_in_the_way_and_a_damaged_result_is_not(tmp_path):
    path = dsw.save(dsw.sweep("transit_limit", zeta=[5, 100], A=2), tmp_path / "fields.nc")
    path.write_bytes(path.read_bytes()[:-100])
    RunFolder(path).check_result()
    xr.Dataset({"rain": ("day", [1.0, 2.0])}).to_netcdf(path)
    with pytest.raises(dsw.InputError, match="in the way"):
        RunFolder(path).check_result()
