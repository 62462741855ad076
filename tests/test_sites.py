"""Tables as people save them. Every table here is made up."""

from functools import partial

import numpy as np
import openpyxl
import pytest

import drainsweep as dsw
from helpers import EXAMPLE, INVALID_INPUT, OK, close, solved, without
from workbooks import read_written

CLEAN = "Site,Diameter (mm),Spacing (m),q_m (l/s/ha)\n007,100,12.5,0.5\n=A1,80,20,1.25\n007,65,8,1\n"
VALUES = {"diameter": [0.1, 0.08, 0.065], "E": [12.5, 20, 8], "q_m": [5e-8, 1.25e-7, 1e-7]}
UKRAINIAN = (
    CLEAN.replace(",", ";")
    .replace(".", ",")
    .replace(
        "Site;Diameter (mm);Spacing (m);q_m (l/s/ha)",
        "Ділянка;Діаметр, мм;Відстань між дренами, м;Модуль стоку, л/(с·га)",
    )
)


@pytest.fixture
def read(tmp_path):
    return partial(read_written, tmp_path)


def assert_clean(sites):
    assert list(sites) == list(VALUES)
    assert sites["E"].site.values.tolist() == ["007", "=A1", "007"]
    for name, values in VALUES.items():
        close(sites[name], values, 1e-15)


FORMS = {
    "clean": CLEAN,
    "BOM and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "Windows-1251": UKRAINIAN.encode("cp1251"),
    "Windows-1252": CLEAN.replace("l/s/ha", "l/(s·ha)").encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("12.5", '"12,5"')
    .replace("0.5", '"0,5"')
    .replace("1.25", '"1,25"'),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles and gaps": "Drain survey, 2025\n\n" + "".join(f",{row},,\n,,,\n" for row in CLEAN.splitlines()),
    "case and spaces": CLEAN.replace("Diameter (mm),Spacing (m)", " DIAMETER  [MM] ,tile_spacing\u00a0m"),
    "exported by R": CLEAN.replace("Diameter (mm)", "Diameter..mm.").replace(" (l/s/ha)", "..l.s.ha."),
    "mangled twice": CLEAN.replace("l/s/ha", "l/(sÂ·ha)"),
    "unit row": "Site,Diameter,Spacing,q_m\n,[mm],m,l/s/ha\n" + CLEAN.partition("\n")[2],
    "a column of units": "Site,Diameter,Diameter unit,E,q_m (l/s/ha)\n"
    "007,100,mm,12.5,0.5\n=A1,8,cm,20,1.25\n007,0.065,m,8,1",
    "units in cells": "Site,Diameter,E,q_m\n007,100 mm,12.5,0.5 l/s/ha\n"
    "=A1,8cm,20,10.8 mm/day\n007,0.065 m,8,1e-7 m/s",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_like_the_clean_file(read, form):
    assert_clean(read(FORMS[form]))


@pytest.mark.parametrize(
    ("header", "name", "value"),
    [
        ("Tile spacing (ft)", "E", 0.3048),
        ("diameter_in", "diameter", 0.0254),
        ("Length in mm", "length", 0.001),
        ("Transit, l/s", "transit", 0.001),
        ("transit [m³/s]", "transit", 1),
        ("drainage_coefficient_in_day", "q_m", 0.0254 / 86400),
        ("Drainage coefficient mm per day", "q_m", 0.001 / 86400),
        ("Ksat cm/h", "conductivity", 0.01 / 3600),
        ("Коефіцієнт фільтрації (м/добу)", "conductivity", 1 / 86400),
        ("Опір, діб/м", "resistance", 86400),
    ],
)
def test_headers_and_units(read, header, name, value):
    close(read(f'site,"{header}"\na,1\n')[name], [value], 1e-15)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the", "spacing"])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
            for cell in sheet[sheet.max_row]:
                cell.data_type = "s" if isinstance(cell.value, str) else cell.data_type
    book.save(path)
    return path


def test_a_workbook_whose_data_is_not_on_its_first_sheet(tmp_path):
    header, *rows = (line.split(",") for line in CLEAN.splitlines())
    table = [["Survey"], header, *([name, *map(float, cells)] for name, *cells in rows)]
    assert_clean(dsw.read_sites(workbook(tmp_path / "one.xlsx", fields=table)))
    both = workbook(tmp_path / "two.xlsx", north=table[:3], south=table)
    with pytest.raises(dsw.InputError, match="'north' and 'south' all hold sites"):
        dsw.read_sites(both)
    assert_clean(dsw.read_sites(both, sheet="south"))


@pytest.mark.parametrize(
    "cell", ["unknown", "n/a", "<1", "0.91 to 1.07", "10-12", "", "nan", "1/2", "3 l/s", "-4"]
)
def test_a_bad_cell_keeps_its_row_and_is_reported(read, cell):
    with pytest.warns(dsw.InputWarning, match=f"row 3, column 'Spacing \\(m\\)': .*{cell}"):
        sites = read(CLEAN.replace(",20,", f",{cell},"))
    result = solved("pipe", outputs="discharge_end", **without(EXAMPLE, *sites), **sites)
    assert result.status.values.tolist() == [OK, INVALID_INPUT, OK]
    assert cell in result.problem.values[1]


def test_a_row_with_a_stray_separator_is_not_misread(read):
    with pytest.warns(dsw.InputWarning, match="row 2, 5 cells under 4 headers"):
        sites = read(CLEAN.replace("12.5", "12,5"))
    close(sites["E"], [np.nan, 20, 8], 0)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("site,Ksat\na,1\n", {}, "'Ksat' .* has no unit"),
        ("site,drainage coefficient\na,1\n", {}, "has no unit"),
        ("site,spacing,E\na,1,2\n", {}, "both mean E"),
        ("site,length (l/s)\na,1\n", {}, "wrong dimension"),
        ("site,length (m)\n,ft\na,1\n", {}, "two units"),
        ("site;length\na;1,250\n", {}, "row 2, .*decimal or for thousands"),
        ('site,length\n"a,1\nb,2\n', {}, "does not close"),
        ("site,soil\nNorth,clay\n", {}, "no column is an input"),
        ("site;length\na;1.250\n", {}, "decimal or for thousands"),
        ('site,length,notes\na,12,"\nb,13,"\nc,14,x', {}, "row 2 has a quote"),
        ("site,length (m)\na,12\nsite,length (ft)\nb,15", {}, "row 3 is a second header"),
        ("site,length\na,12\nsite,length,spacing\nb,15,9", {}, "row 3 is a second header"),
        ("site,Run (100 ft)\na,12", {"columns": {"length": "Run"}}, "cannot read the unit '100 ft'"),
        ("site,length\nMüller,1\n".encode() + b"\xff,2", {}, "line 3 is not UTF-8"),
        ("site,length\n", {}, "no sites"),
        ("", {}, "empty"),
        (b"site,length\n\xe0,1\n", {}, "Windows-1251 or Windows-1252"),
        ("site,length\n炊闭饺夫炊闭,1\n".encode("gbk"), {}, "neither UTF-8"),
        (b"PK\x03\x04broken", {}, "cannot open the workbook"),
        (CLEAN, {"id": "Sit"}, "Did you mean 'Site'"),
        (CLEAN, {"columns": {"lenght": "Spacing (m)"}}, "Did you mean 'length'"),
        pytest.param("length\n" + "1\n" * 2_100_000, {}, "past the limit", id="too many rows"),
    ],
)
def test_what_is_ambiguous_is_named(read, content, options, message):
    with pytest.raises(dsw.InputError, match=message):
        read(content, **options)


def test_options_settle_what_is_ambiguous(read):
    text = "no;Run;Soil k;Tag\n1;1,250;5;a\n"
    sites = read(
        text,
        id="tag",
        columns={"length": "Run", "Soil k": "conductivity"},
        units={"Soil k": "cm/day"},
        decimal=",",
    )
    close([sites["length"][0], sites["conductivity"][0]], [1.25, 0.05 / 86400], 1e-15)
    assert (sites["length"].site.item(), sites["length"].no.item()) == ("a", "1")


def test_a_column_that_is_solved_for_is_carried_along(read):
    sites = read(CLEAN)
    with pytest.warns(dsw.InputWarning, match="only carried along"):
        result = solved("pipe", solve_for="diameter", **without(EXAMPLE, *sites), **sites)
    close(result.diameter_given, VALUES["diameter"], 0)
    close(result.margin, 1, 1e-12)


def test_letters_among_the_data_are_not_a_header(read):
    close(read("plot,soil group,spacing (m)\nC,B,12\nE,A,18\n")["E"], [12, 18], 0)


def test_units_are_found_below_a_row_of_column_numbers(read):
    with pytest.warns(dsw.InputWarning, match="numbers of the columns"):
        close(read("site,spacing,length\n1,2,3\n,ft,ft\nNorth,40,600")["E"], [np.nan, 12.192], 1e-15)


def test_a_workbook_is_read_as_excel_shows_it(tmp_path):
    book = openpyxl.Workbook()
    for row in (["site", "open ratio (%)"], [7, 0.5], [8, "#N/A"]):
        book.active.append(row)
    book.active["A2"].number_format, book.active["B2"].number_format = "000", "0%"
    book.save(tmp_path / "sites.xlsx")
    with pytest.warns(dsw.InputWarning, match="row 3.*#N/A"):
        ratio = dsw.read_sites(tmp_path / "sites.xlsx")["open_ratio"]
    assert (ratio.site.values.tolist(), ratio.values[0]) == (["007", "8"], 0.5)


@pytest.mark.slow
def test_a_million_rows(read):
    lengths = np.arange(10**6) % 500 + 20
    sites = read("site,length\n" + "".join(f"s{row},{length}\n" for row, length in enumerate(lengths)))
    result = solved("pipe", outputs="zeta", **without(EXAMPLE, "length"), **sites)
    close(result.zeta, 0.35 * lengths, 1e-15)
