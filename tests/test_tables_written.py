"""Tables of results: their units, their order, and users' own labels."""

import csv
import datetime
from functools import partial
from pathlib import PurePath

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import drainsweep as dsw
from drainsweep._storage.columns import rounded
from helpers import EXAMPLE, close, stored, without

FOOT, INCH = 0.3048, 0.0254
SITES = {"site": ["North", "South", "East"], "easting": ("site", [5432109.25, 5432110.5, 5432111.75])}
LENGTHS = xr.DataArray(np.array([300, 900, 1234.56789]) * FOOT, SITES, "site")


def design(method="full", **changes):
    inputs = without(EXAMPLE, "diameter") | {"length": LENGTHS, "q_m": 0.375 * INCH / 86400} | changes
    return dsw.sweep("pipe", method, solve_for="diameter", sizes=["3 in", "4 in", "12 in"], **inputs)


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_design_table_in_us_units(tmp_path):
    table = rows(dsw.save(design(), tmp_path / "design.csv", units="us"))
    headers = list(table[0])
    assert headers[:3] == ["site", "diameter_selected [in]", "diameter [in]"]
    assert headers.index("status") < headers.index("length [ft]") < headers.index("E [ft]")
    assert (table[0]["diameter_selected [in]"], table[0]["q_m [in/day]"]) == ("3", "0.375")
    assert [row["length [ft]"] for row in table] == ["300", "900", "1234.57"]
    assert table[0]["easting"] == "5432109.25"
    close([row["diameter [in]"] for row in table], design().diameter / INCH, 5e-6)


@pytest.mark.slow
def test_a_best_choice_can_be_ordered_from(tmp_path):
    products = {"product": ["A3", "B4"], "Maker": ("product", ["Acme", "Bee"])}
    pipes = {
        "diameter": xr.DataArray([3 * INCH, 4 * INCH], products, "product"),
        "price": xr.DataArray([1.9, 1.0], products, "product"),
    }
    inputs = without(EXAMPLE, "E") | pipes | {"length": LENGTHS}
    designs = dsw.sweep("pipe", "full", solve_for="E", formulas={"cost": "1e4 * price / E"}, **inputs)
    (row, *_) = rows(
        dsw.save(dsw.best(designs, over="product", least="cost"), tmp_path / "t.csv", units="us")
    )
    headers = list(row)
    assert headers[:6] == ["site", "product", "Maker", "E [ft]", "cost", "diameter [in]"]
    assert (row["product"], row["diameter [in]"], row["length [ft]"]) == ("B4", "4", "300")
    assert headers.index("length [ft]") < headers.index("zeta")


@pytest.mark.slow
def test_the_margin_at_the_size_on_sale_is_an_answer(tmp_path):
    result = design(outputs=["zeta", "margin_selected"])
    headers = list(rows(dsw.save(result, tmp_path / "design.csv", units="us"))[0])
    assert headers.index("margin_selected") < headers.index("status") < headers.index("zeta")


def test_units_by_name_leave_the_rest_in_si(tmp_path):
    (row, *_) = rows(dsw.save(design(), tmp_path / "design.csv", units={"diameter": "mm"}))
    assert (row["diameter_selected [mm]"], row["q_m [m/s]"]) == ("76.2", "1.10243e-07")


def test_an_axis_that_is_spread_over_columns_is_converted(tmp_path):
    (row, *_) = rows(dsw.save(design(["full"], E=["40 ft", "60 ft"]), tmp_path / "design.csv", units="us"))
    assert "diameter_selected [in] (method=full, E=60 ft)" in row


def test_a_workbook_is_ready_to_use(tmp_path):
    sheet = openpyxl.load_workbook(dsw.save(design(), tmp_path / "design.xlsx", units="us")).active
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", sheet.dimensions)
    assert (sheet["B1"].value, sheet["B2"].value) == ("diameter_selected [in]", 3)
    assert sheet.column_dimensions["B"].width > len("diameter_selected")


def test_language_and_labels_change_the_headers_alone(tmp_path):
    plain = rows(dsw.save(design(), tmp_path / "plain.csv"))
    worded = rows(dsw.save(design(), tmp_path / "worded.csv", language="uk", labels={"E": "крок"}))
    assert worded[0]["крок [м]"] == "12.0"
    assert [list(row.values()) for row in worded] == [list(row.values()) for row in plain]


def test_stored_results_stay_si(tmp_path):
    xr.testing.assert_identical(stored(dsw.save(design(), tmp_path / "r.nc", units="us")), design().compute())


@pytest.mark.parametrize("units", ["imperial", {"diamter": "in"}, {"diameter": "l/s"}])
def test_wrong_units_are_refused_before_computing(tmp_path, units, no_computing):
    with pytest.raises(dsw.InputError, match="units"):
        dsw.save(design(), tmp_path / "design.csv", units=units)


@pytest.mark.filterwarnings("ignore:the sample is too small")
@pytest.mark.parametrize("length", [LENGTHS, 100.0])
def test_quantiles_take_their_outputs_unit(tmp_path, length):
    varied = {"factors": {"resistance": {"uniform": [0.9, 1.1]}}, "quantiles": [0.5], "samples": 64}
    study = dsw.sensitivity(
        "pipe", outputs=["head_start", "margin"], **varied, **EXAMPLE | {"length": length}
    )
    (row, *_) = rows(dsw.save(study, tmp_path / "study.csv", units="us"))
    cell = row.get("quantiles [ft] (output=head_start, quantile=0.5)") or row["quantiles"]
    close(cell, study["quantiles"].values.flat[0] / FOOT, 5e-6)
    assert row.get("unit of quantiles", "ft") == "ft"


@given(st.floats(allow_subnormal=True))
def test_rounding_keeps_six_digits(value):
    (found,) = rounded(np.array([value]))
    close(found, value, 5.0001e-6)
    close(found, float(f"{found:.6g}"), 0)


LABELS = {
    "categorical": (pd.Categorical(["clay", None, "loam"]), ["clay", "", "loam"]),
    "categorical numbers": (pd.Categorical([3, 1, 2]), [3, 1, 2]),
    "nullable integer": (pd.array([1, None, 3], "Int64"), [1, np.nan, 3]),
    "long integer": (pd.array([2**60 + 1, None, 3], "Int64"), [str(2**60 + 1), "", "3"]),
    "nullable float": (pd.array([1.5, None, 3], "Float64"), [1.5, np.nan, 3]),
    "nullable boolean": (pd.array([True, None, False], "boolean"), ["True", "", "False"]),
    "nullable text": (pd.array(["a", None, "Поле"], "string"), ["a", "", "Поле"]),
    "mixed": (np.array([7, "7a", np.nan], object), ["7", "7a", ""]),
    "dates": (np.array([datetime.date(2024, 5, d) for d in (1, 2, 3)]), [f"2024-05-0{d}" for d in (1, 2, 3)]),
    "all missing": (np.array([None] * 3), [""] * 3),
}


@pytest.mark.parametrize("name", ["site", "label"])
@pytest.mark.parametrize("kind", LABELS)
def test_pandas_labels_are_stored_as_plain_values(tmp_path, kind, name):
    values, expected = LABELS[kind]
    labels = pd.Index(values) if name == "site" else ("site", values)
    result = dsw.sweep("transit_limit", zeta=xr.DataArray([1, 2, 3], dims="site"), A=2)
    result = result.assign_coords({name: labels})
    for suffix in (".nc", ".zarr"):
        np.testing.assert_equal(
            stored(dsw.save(result, tmp_path / f"r{suffix}"))[name].values.tolist(), expected
        )
    cells = [row[name] for row in rows(dsw.save(result, tmp_path / "r.csv"))]
    assert [cell == "" for cell in cells] == [value == "" or value != value for value in expected]
    assert openpyxl.load_workbook(dsw.save(result, tmp_path / "r.xlsx")).active.max_row == 4


def labelled(**labels):
    result = dsw.sweep("transit_limit", zeta=xr.DataArray([1, 2], dims="site"), A=2)
    return result.assign_coords({name: ("site", values) for name, values in labels.items()})


def test_a_workbook_keeps_what_is_no_ordinary_number(tmp_path):
    laid = np.array(["2024-05-01", "NaT"], "datetime64[ns]")
    result = labelled(parcel=[3222486200030015001, 7], wet=[True, False], far=[np.inf, np.nan], laid=laid)
    sheet = openpyxl.load_workbook(dsw.save(result, tmp_path / "r.xlsx")).active
    cells = {header: values for header, *values in sheet.iter_cols(values_only=True)}
    assert cells["parcel"] == ["3222486200030015001", 7]
    assert list(map(repr, cells["wet"])) == ["True", "False"]
    assert cells["far"] == ["inf", None]
    assert cells["laid"] == ["2024-05-01 00:00:00", None]
    with pytest.warns(dsw.InputWarning, match="row 3: .* is cut"):
        dsw.save(labelled(note=["", "x" * 32_768]), tmp_path / "r.xlsx")


def test_a_header_that_wraps_has_the_height_for_it(tmp_path):
    words = {"zeta": "the resistance of the whole pipe as the papers have it"}  # three lines of 22
    path = dsw.save(labelled(), tmp_path / "r.xlsx", units="us", labels=words)
    assert openpyxl.load_workbook(path).active.row_dimensions[1].height == 45


@pytest.mark.parametrize("suffix", [".nc", ".zarr", ".csv", ".xlsx"])
def test_labels_from_file_names_that_are_not_utf8(tmp_path, suffix):
    names = [b"caf\xe9".decode(errors="surrogateescape"), "Поле"]
    result = labelled(site=names, file=np.array(list(map(PurePath, names)))).assign_attrs(title=names[0])
    result["zeta"].attrs["source"] = names
    with pytest.warns(dsw.InputWarning, match="not valid Unicode"):
        path = dsw.save(result, tmp_path / f"r{suffix}")
    readers = {".csv": pd.read_csv, ".xlsx": partial(pd.read_excel, engine="openpyxl")}
    back = readers.get(suffix, stored)(path)
    assert back["site"].values.tolist() == back["file"].values.tolist() == [r"caf\udce9", "Поле"]
    assert result.title == names[0]
    assert result["zeta"].attrs["source"] == names
    with pytest.raises(dsw.InputError, match="udce9"):
        dsw.save(labelled(**{names[0]: [1, 2]}), path)


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_lazy_text_that_is_not_unicode_is_named(tmp_path, suffix):
    with pytest.raises(dsw.InputError, match=r"udce9.* is not valid Unicode"):
        dsw.save(xr.Dataset({"winner": ("site", ["a", "caf\udce9"])}).chunk(), tmp_path / f"r{suffix}")
