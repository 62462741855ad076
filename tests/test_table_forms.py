"""Text tables whose headers, units or rows are awkward. Every table here is made up."""

import csv
import io
import subprocess
import sys
import tracemalloc
import warnings
from contextlib import suppress
from functools import partial

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import drainsweep as dsw
from drainsweep._models import MODELS
from drainsweep._sites import rows, text_table
from drainsweep._sites.headers import INPUTS, input_named, meaning_of, unit_of
from helpers import close
from test_numbers import ANY_TEXT, TYPED
from workbooks import WRITERS, Page, read_written

pytestmark = pytest.mark.filterwarnings("error::drainsweep.InputWarning")
SEEDED = settings(
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
FOOT, INCH, HOUR, DAY = 0.3048, 0.0254, 3600, 86400


@pytest.fixture
def read(tmp_path):
    return partial(read_written, tmp_path)


NAMES = {"m": "length", "m/s": "conductivity", "1": "slope", "m^3/s": "transit", "m^2": "area"}


@pytest.mark.parametrize(("text", "unit", "value"), [case for case in TYPED if case[1] in NAMES])
def test_a_cell_reads_like_a_typed_value(read, text, unit, value):
    cell = text.replace('"', '""')
    close(read(f'site\t{NAMES[unit]} ({unit})\na\t"{cell}"\n')[NAMES[unit]], [value], 1e-15)


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        *((word, "0.002", "slope", 0.002) for word in ("Grade", "gradient", "Pipe slope", "Ухил", "ПОХИЛ")),
        *(
            (text, "0.2", "slope", 0.002)
            for text in ("Slope (%)", "Grade %", "% grade", "slope_pct", "Slope in %")
        ),
        *(
            (text, "0.2", "slope", 0.002)
            for text in ("Grade (ft/100 ft)", "grade_ft_per_100ft", "Slope..m.100.m.")
        ),
        *((text, "2", "slope", 0.002) for text in ("Ухил i, ‰", "Slope (m/km)", "Slope (1:1000)")),
        *((text, "500", "slope", 0.002) for text in ("Slope (1:n)", "Gradient (1 in X)")),
        ("Drain slope (cm/100 m)", "20", "slope", 0.002),
        ("Slope (%)", "1:500", "slope", 0.002),
        ("Slope (degrees)", "45", "slope", 1),
        ("DC (in/day)", "3/8", "q_m", 0.375 * INCH / DAY),
        ("Acres", "40", "area", 40 * 4046.8564224),
        ("Area, ha", "2", "area", 20_000),
        ("Depth to barrier (ft)", "10", "depth_to_barrier", 10 * FOOT),
        ("Barrier depth (ft)", "10", "barrier_depth", 10 * FOOT),
        ("Water table depth (cm)", "30", "water_table_depth", 0.3),
        ("K above (m/day)", "1", "conductivity_above", 1 / DAY),
        ("Ksat (10^-6 m/s)", "3", "conductivity", 3e-6),
    ],
)
def test_usual_headers(read, header, cell, name, value):
    close(read(f"site\t{header}\na\t{cell}\n")[name], [value], 1e-8)


@pytest.mark.parametrize(
    "header",
    ["Land slope (%)", "Surface slope", "Slope (land)", "Slope length (m)", "head_min [m]", "Length_N"],
)
def test_headers_that_name_no_input(header):
    assert meaning_of(header) is None


def test_every_input_of_a_model_can_be_a_column():
    assert {name for model in MODELS.values() for name in model.inputs} <= set(INPUTS)


def test_a_typed_name_is_looked_up_without_heavy_imports():
    words = ("spacing", "Tile_Spacing", "DC", "ухил", "D", "soil")
    assert [input_named(word) for word in words] == ["E", "E", "q_m", "slope", "D", None]
    script = (
        "import sys; from drainsweep._sites.headers import input_named; input_named('grade');"
        "assert not {'pint', 'numpy', 'pandas', 'xarray'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    "header",
    [
        "Field,Spacing (ft),Pipe,\n,,Length (ft),Diameter (in)",
        "Survey of 2025\nField,Layout (ft),,Pipe\n,Spacing,Length,Diameter (in)",
        "Field,Drain,Lateral,Inside\nname,spacing,length,diameter\n,ft,ft,in",
        ",ft,ft,in\nField,Spacing,Length,Diameter",
        "Field,Spacing (ft),Length (ft),Diameter (in)\nПоле,Відстань між дренами,Довжина,Діаметр",
    ],
)
def test_a_header_of_several_rows(read, header):
    sites = read(f"{header}\nnorth,40,600,4\n")
    close([sites["E"], sites["length"], sites["diameter"]], [[40 * FOOT], [600 * FOOT], [4 * INCH]], 1e-15)
    assert sites["E"].site.values.tolist() == ["north"]


def test_the_group_above_a_header_can_change_its_meaning(read):
    sites = read(",Main,Lateral,Hole,Land\nField,Length,Length,Diameter (mm),Slope (%)\na,900,200,2,3\n")
    assert {name: column.item() for name, column in sites.items()} == {"length": 200, "hole_diameter": 0.002}


def test_a_first_site_without_numbers_is_not_taken_for_a_header(read):
    with pytest.warns(dsw.InputWarning, match="row 2"):
        sites = read("Field,Length,Note\nHead,unknown,no survey\nsouth,200,\n")
    assert sites["length"].site.values.tolist() == ["Head", "south"]


@pytest.mark.parametrize(
    "header",
    [
        "Field,Length,Spacing\n,ft,",
        ",ft,\nField,Length,Spacing",
        "Field,Lateral,\n,Length,Spacing\n,(ft),",
    ],
)
def test_a_unit_that_was_merged_before_the_export_is_told(read, header):
    with pytest.warns(dsw.InputWarning, match="ft.*but the column 'Spacing' has no unit"):
        close(read(f"{header}\na,600,40\n")["E"], [40], 0)
    close(read(f"{header}\na,600,40\n", units={"E": "ft"})["E"], [12.192], 1e-15)


def test_a_title_with_a_unit_is_told(read):
    with pytest.warns(dsw.InputWarning, match="row 1 says 'All lengths in feet'"):
        read("All lengths in feet\nField,Length\na,600\n")


@pytest.mark.parametrize(
    "header",
    [
        "Length,Ksat,Units",
        "Length,Ksat,ksat_uom",
        "Length,Ksat,Unit of Ksat",
        "Довжина,Кф,Од. вим.",
        "Length,Ksat,",
        "Length,Ksat,\n,,value,unit",
    ],
)
def test_a_column_of_units(read, header):
    table = f"Field,{header}\na,9,2,cm/h\nb,9,2,in/h\n"
    close(read(table)["conductivity"], [0.02 / HOUR, 2 * INCH / HOUR], 1e-15)
    with pytest.warns(dsw.InputWarning, match="rows in in/h, but `units` says cm/h"):
        sites = read(table, units={"conductivity": "cm/h"})
    close(sites["conductivity"], [0.02 / HOUR, 2 * INCH / HOUR], 1e-15)


def test_each_column_of_units_serves_the_input_that_it_suits(read):
    sites = read("Field,Length,Units,Diameter,Units,Ksat,Method,Units.2\na,600,ft,4,in,2,auger,m/day\n")
    close([column.item() for column in sites.values()], [600 * FOOT, 4 * INCH, 2 / DAY], 1e-15)
    close(read("Field,Spacing (m),Depth,Units\na,12,90,cm\n")["E"], [12], 0)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("Field,Diameter,Length,Units\na,4,600,ft", {}, "may or may not give the unit of 'Diameter'"),
        ("Field,log10 Ksat (cm/day)\na,1.4", {"columns": {"conductivity": "log10 Ksat"}}, "'log10'"),
        ("Field,lnK\na,1.4", {"columns": {"conductivity": "lnK"}, "units": {"lnK": "m/day"}}, "'ln'"),
        ("Field,Ksat (log cm/day)\na,1.4", {"units": {"conductivity": "cm/day"}}, "'log'"),
        ("Field,K x 1000 (m/day)\na,1.4", {"columns": {"conductivity": "K x 1000"}}, "1000"),
        ("Field,Length (100 ft)\na,6", {"units": {"length": "ft"}}, "'100'"),
        ("<html><table><tr><td>Length", {}, "web page"),
        ("Field,Length\na,6", {"dim": "length"}, "one of the table's inputs"),
        ("Field,Length" + ",x" * 20_000, {}, "past the limit"),
    ],
    ids=range(9),
)
def test_what_cannot_be_settled_is_named(read, table, options, message):
    with pytest.raises(dsw.InputError, match=message):
        read(table, **options)


@pytest.mark.parametrize(
    ("table", "lengths"),
    [
        ("Field\tLength\tYield\na\t1.250\t3,5\nb\t800\t2,25", [1250, 800]),
        ("Field;Length;Spacing\na;1.250;12,5\nb;1,250;9", [1250, 1.25]),
        ("Field\tLength\tYield\na\t1,250\t3.5\nb\t1.250\t2", [1250, 1.25]),
        ("Field\tLength\tNote\na\t1.250\tsee 3,5\nb\t800\t", [1.25, 800]),
        ('Field,Length,Plots\na,1.250,"1,2"\nb,800,3', [1.25, 800]),
    ],
)
def test_the_other_numbers_say_what_a_mark_means(read, table, lengths):
    close(read(table)["length"], lengths, 0)


@pytest.mark.parametrize(
    "table",
    [
        "Field,Length,Spacing,Depth (m)\na,200,12,1.1\nb,15,1.2",
        "Field,Length,Depth,Note\na,200,1.1,wet\nb,1.2,dry",
        "Field,Length,Depth,Note\na,200,1.1,\nb,200,5,1.2,",
    ],
)
def test_a_row_out_of_line_is_told(read, table):
    with pytest.warns(dsw.InputWarning, match="row 3, . cells under 4 headers"):
        close(read(table)["length"], [200, np.nan], 0)


def test_rows_that_are_all_short_are_read_and_told(read):
    with pytest.warns(dsw.InputWarning, match="every row is shorter"):
        close(read("Field,Length,Depth (m)\na,200\nb,300")["length"], [200, 300], 0)


def test_a_bare_slope_among_percentages_is_not_guessed_at(read):
    with pytest.warns(dsw.InputWarning, match="'0.04' has no unit"):
        close(read("Field,Slope\na,0.2%\nb,0.04\nc,0")["slope"], [0.002, np.nan, 0], 1e-15)


def test_a_depth_in_a_header_is_no_scale(read):
    for header in ("Ksat (10 cm depth)", "Ksat (10-20 cm)"):
        close(read(f"Field,{header}\na,2", units={"conductivity": "m/day"})["conductivity"], [2 / DAY], 1e-15)


def test_empty_notes_may_be_left_off(read):
    close(read("Field,Length,Soil,Note,\na,200,clay,wet\nb,15\nc,30,loam")["length"], [200, 15, 30], 0)


def test_45_columns_of_one_name_can_be_stored(read, tmp_path):
    length = read("Length" + ",Note" * 45 + "\n9" + ",x" * 45)["length"]
    assert list(length.coords)[2:7] == ["Note", "Note_label", "Note_label_label", "Note_4", "Note_5"]
    length.to_netcdf(tmp_path / "notes.nc")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_text_just_past_the_cell_limit_is_refused_before_it_is_split(read, monkeypatch, encoding):
    for module in (rows, text_table):
        monkeypatch.setattr(module, "MOST_CELLS", 2_000_000)
    raw = ("length" + ",x" * 19 + "\n" + ("12" + ",34" * 19 + "\n") * 100_001).encode(encoding)
    tracemalloc.start()
    with pytest.raises(dsw.InputError, match="100,001 rows of 20 columns are past the limit"):
        read(raw)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * len(raw)


def test_a_path_is_taken_as_it_is_but_for_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    (tmp_path / "Поле #2 [a]%20.csv").write_text("length\n9")
    close(dsw.read_sites("~/Поле #2 [a]%20.csv")["length"], [9], 0)
    for path in ("~nobody-at-all/x.csv", tmp_path, "a\0b", 3, "x" * 5000):
        with pytest.raises(dsw.InputError):
            dsw.read_sites(path)


HEADER_WORDS = st.sampled_from(["length", "Ksat", "slope", "Units", "DC", "ухил", " (", ")", "m", "log", " "])
HEADERS = ANY_TEXT | st.lists(HEADER_WORDS | ANY_TEXT, max_size=4).map("".join)


@settings(SEEDED, max_examples=200)
@given(HEADERS, st.sampled_from([*INPUTS, "price"]))
def test_any_header_has_a_meaning_or_none(header, name):
    meaning = meaning_of(header)
    assert meaning is None or meaning.name in INPUTS
    assert isinstance(unit_of(header, name), str)


@settings(SEEDED, max_examples=100)
@given(st.lists(st.lists(HEADERS, max_size=4), max_size=5), st.sampled_from(",;\t"))
def test_any_text_gives_a_table_or_an_input_error(read, table, delimiter):
    text = "\n".join(delimiter.join(row) for row in [["Length", "Units", "Grade", "Cost"], *table])
    with warnings.catch_warnings(action="ignore"), suppress(dsw.InputError):
        sites = read(text, columns={"price": "Cost"})
        assert all(column.dtype == float for column in sites.values())


@st.composite
def ordinary_tables(draw):
    """The rows of a table, and the values in SI that it holds."""
    count = draw(st.integers(1, 4))
    header, under, columns, values = ["Field"], [""], [[f"f{row}" for row in range(count)]], {}
    where = draw(st.sampled_from(["{} ({})", "{}, {}", "{} [{}]", "under", "cell"]))
    for name, words, units in draw(st.permutations(ORDINARY)):
        word, (unit, factor) = draw(st.sampled_from(words)), draw(st.sampled_from(units))
        numbers = [draw(st.integers(1, 99_999)) / 100 for _ in range(count)]
        header.append(where.format(word, unit) if "{" in where else word)
        under.append(unit)
        columns.append([f"{number} {unit}" if where == "cell" else number for number in numbers])
        values[name] = np.array(numbers) * factor
    titles = draw(st.sampled_from([[], [["Drain survey"]], [["Farm", "Smith"], []]]))
    return [
        *titles,
        header,
        *([under] if where == "under" else []),
        *map(list, zip(*columns, strict=True)),
    ], values


ORDINARY = [
    ("E", ["Spacing", "TILE SPACING", "Відстань між дренами"], [("m", 1), ("ft", FOOT), ("см", 0.01)]),
    ("conductivity", ["Ksat", "k", "Кф"], [("cm/h", 0.01 / HOUR), ("м/добу", 1 / DAY)]),
    ("slope", ["Grade", "Ухил"], [("%", 0.01), ("‰", 0.001), ("ft/100 ft", 0.01)]),
]


@settings(SEEDED, max_examples=80)
@given(ordinary_tables(), st.data())
def test_a_table_in_any_ordinary_form_reads_back(read, table, data):
    cells, values = table
    if data.draw(st.booleans()):
        raw = WRITERS[data.draw(st.sampled_from(list(WRITERS)))](Page(cells))
    else:
        file, mark = io.StringIO(), data.draw(st.sampled_from(".,"))
        delimiter, end = data.draw(st.sampled_from(",;\t|")), data.draw(st.sampled_from(["\n", "\r\n"]))
        marked = [[str(cell).replace(".", mark) for cell in row] for row in cells]
        csv.writer(file, delimiter=delimiter, lineterminator=end).writerows(marked)
        raw = file.getvalue().encode(data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))
    sites = read(raw)
    assert sites.keys() == values.keys()
    for name, column in sites.items():
        close(column, values[name], 1e-14)
