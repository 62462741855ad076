"""What a study makes of a table's columns, and tables of results read back. Every table here is made up."""

import pickle
import warnings
from functools import partial

import numpy as np
import pytest

import drainsweep as dsw
from drainsweep._display import Display
from drainsweep._sites.headers import INPUTS, meaning_of
from helpers import EXAMPLE, INVALID_INPUT, OK, close, without
from workbooks import read_written

pytestmark = pytest.mark.filterwarnings("error::drainsweep.InputWarning")
FOOT = 0.3048


@pytest.fixture
def read(tmp_path):
    return partial(read_written, tmp_path)


def study(sites, *left_out, **more):
    return dsw.sweep("pipe", "paper", **without(EXAMPLE, *sites, *left_out, *more), **sites, **more).compute()


@pytest.mark.parametrize(
    ("header", "label"),
    [
        ("Area (ha)", "Area_ha"),
        ("area", "area"),
        ("Acres (chains)", "Acres_chains"),
        ("Tile depth", "Tile_depth"),
        ("Depth to barrier (m)", "Depth_to_barrier_m"),
        ("K above (m/day)", "K_above_m_day"),
        ("DC", "DC"),
        ("Pressure", "Pressure"),
    ],
)
def test_a_new_column_that_the_study_cannot_take_is_the_label_that_it_was(read, header, label):
    result = study(read(f"Field,Modulus (mm/day),{header}\na,7,1.50\nb,7,unknown\nc,7,-1\n"))
    assert list(result[label].values) == ["1.50", "unknown", "-1"]
    assert result[label].attrs == {"long_name": header}
    assert (result.status == OK).all()
    assert {name for name in result.coords if result[name].dims} == {"site", "source_row", "q_m", label}


def test_a_keyword_that_the_release_needed_wins_over_a_new_column(read):
    sites = read("Field,Length,DC (mm/day)\na,200,8.64\n")
    rest = without(EXAMPLE, "length", "q_m")
    assert set(sites) == {"length", "q_m"}
    close(sites["q_m"], 1e-7, 1e-15)
    result = dsw.sweep("pipe", **sites, q_m=3e-7, **rest)
    assert result.q_m == 3e-7
    assert result["DC_mm_day"].values.tolist() == ["8.64"]
    for copy in (sites, dict(sites), pickle.loads(pickle.dumps(sites))):
        close(dsw.sweep("pipe", **copy, **rest).q_m, 1e-7, 1e-15)


def test_a_new_column_that_the_study_takes_is_an_input_and_its_faults_are_told(read):
    sites = read("Field,Length,DC (mm/day)\na,200,8.64\nb,200,wet\n")
    with pytest.warns(dsw.InputWarning, match="row 3, column 'DC \\(mm/day\\)': 'wet' is not a number"):
        result = study(sites)
    close(result.q_m, [1e-7, np.nan], 1e-15)
    assert result.status.values.tolist() == [OK, INVALID_INPUT]
    assert "wet" in result.problem.values[1]
    assert "DC_mm_day" not in result.coords
    with pytest.raises(dsw.InputError, match=r"'DC' .* has no unit"):
        study(read("Field,Length,DC\na,200,7\n"))


FIELD = (
    "Field,Length,Grade (%),Acres,Tile depth,Water table depth,Depth to barrier,K above (m/day),"
    "Start diameter (in),Start length\na,200,0.2,40,1.2,0.4,4,0.5,2,50\n"
)
SOIL = {"conductivity": 1e-5, "E": 12, "q_m": 1e-7}
PIPE = {"diameter": 0.1, "manning_n": 0.015}
DEPTHS = {"drain_depth", "water_table_depth", "depth_to_barrier", "conductivity_above"}
TWO_SIZES = {"diameter_start", "length_start"}


@pytest.mark.parametrize(
    ("model", "options", "taken"),
    [
        ("pipe", {"method": "full", **PIPE, **SOIL}, {"slope", *DEPTHS, *TWO_SIZES}),
        ("pipe", {"method": "paper", **PIPE, **SOIL}, {"slope", *DEPTHS}),
        ("pipe", {"method": "paper", **PIPE, "head_end": 0.6, "resistance": 1e5}, {"slope"}),
        ("capacity", {**PIPE, "q_m": 1e-7}, {"slope", "area"}),
        ("capacity", {**PIPE, "q_m": 1e-7, "solve_for": "slope"}, {"area"}),
        ("soil", {**SOIL, "drain_radius": 0.05}, DEPTHS),
    ],
)
def test_each_study_takes_the_new_columns_that_it_can(read, model, options, taken):
    sites = read(FIELD)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*only carried along")  # the length
        result = dsw.sweep(model, **sites, **options)
    assert {name for name in sites if name in result.coords} - {"length"} == taken
    assert ("Grade" in result.coords, "Acres" in result.coords) == ("slope" not in taken, "area" not in taken)


def test_a_slope_column_counts_unless_it_is_made_a_label(read):
    table = "Field,Length,Slope\na,200,0.2\n"
    rest = without(EXAMPLE, "length")
    with pytest.warns(dsw.InputWarning, match="0.2 %"):
        assert dsw.sweep("pipe", "full", **read(table), **rest).slope == 0.2
    result = dsw.sweep("pipe", "full", **read(table, columns={"Slope": "label"}), **rest)
    assert "slope" not in result.coords
    assert result.Slope == "0.2"


def test_a_new_column_still_names_the_sites(read):
    assert read("Area,Length\n1,200\n2,300\n")["length"].site.values.tolist() == ["1", "2"]
    assert list(read("Field,Length,Area,Grade\na,200,north,B\n")) == ["length"]


def test_a_missing_input_lists_the_columns_that_were_not_recognised(read):
    with pytest.raises(dsw.InputError, match=r"needs diameter.*not recognised: 'Bore' and 'Soil'"):
        study(read("Field,Length,Bore,Soil\na,200,0.1,clay\n"), "diameter")


def test_a_catalogue_is_crossed_with_the_sites_and_keeps_its_own_labels(read):
    fields = read("Field,Length,Note,product\na,200,wet,maize\nb,300,dry,oats\nc,90,,rye\n")
    with pytest.warns(dsw.InputWarning, match="1 of 2 rows"):
        pipes = read(
            "Note,Product,Diameter (mm),Price per metre\ncoil,P65,65,$1.50\nrigid,P100,100,ask\n",
            dim="product",
            columns={"price": "Price per metre"},
        )
    result = study(fields | pipes, formulas={"cost": "price * length"})
    close(result.cost.transpose("site", "product"), [[300, np.nan], [450, np.nan], [135, np.nan]], 1e-15)
    assert result["product"].values.tolist() == ["P65", "P100"]
    assert result.Note.values.tolist() == ["wet", "dry", ""]
    assert result.site_product.values.tolist() == ["maize", "oats", "rye"]
    assert result.product_Note.values.tolist() == ["coil", "rigid"]
    assert result.product_source_row.values.tolist() == [2, 3]
    assert "'ask'" in result.product_problem.values[1]


@pytest.mark.parametrize(
    ("header", "cell", "value", "unit"),
    [
        ("Top layer (m/day)", "0.864", 1e-5, "m/s"),
        ("own_m_day", "0.864", 1e-5, "m/s"),
        ("Thickness", "2 ft", 2 * FOOT, "m"),
        ("Load, kPa", "2", 2000, "kg/m/s^2"),
        ("Waste (%)", "5", 0.05, "1"),
        ("Price (EUR/m)", "-2.4", -2.4, "EUR/m"),
        ("Price", "2.4 грн", 2.4, "грн"),
        ("Price per metre", "2.4", 2.4, None),
    ],
)
def test_a_column_that_only_a_formula_uses(read, header, cell, value, unit):
    for columns in ({"own": header}, {header: "own"}) if " " in header else ({"own": header},):
        own = read(f"Name\t{header}\na\t{cell}\n", columns=columns)["own"]
        close(own, [value], 1e-15)
        assert own.attrs.get("units") == unit


@pytest.mark.parametrize("units", ["si", "metric", "us"])
@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_header_that_we_export_for_an_input_names_it(units, language):
    display = Display(units=units, language=language)
    for name in set(INPUTS) - {"x"}:
        assert meaning_of(display.quantity(name).header).name == name


@pytest.mark.parametrize("file", ["result.csv", "result.xlsx"])
@pytest.mark.parametrize("options", [{}, {"units": "us"}, {"units": "metric", "language": "uk"}])
def test_a_table_of_results_reads_back(read, tmp_path, file, options):
    sites = read("Field,Length,Ksat,Ksat unit,Barrier\n=A1,200,2,cm/h,2\n007,310.5,1,in/h,3\n")
    result = dsw.sweep("pipe", ["paper", "friction"], **without(EXAMPLE, "resistance", *sites), **sites)
    dsw.save(result, tmp_path / file, **options)
    back = dsw.read_sites(tmp_path / file)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*only carried along")  # zeta and the like
        again = dsw.sweep("pipe", ["paper", "friction"], **back)
    assert again.site.values.tolist() == ["=A1", "007"]
    close(again.conductivity, result.conductivity, 1e-5)
    close(again.margin, result.margin, 1e-4)
