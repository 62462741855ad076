"""A cell means what the spreadsheet shows, in every format. Every table here is made up."""

import datetime
import io
import random
import re
import tracemalloc
import zipfile
from contextlib import suppress
from functools import partial

import numpy as np
import openpyxl
import pytest
import xarray as xr
import xlsxwriter
from python_calamine import CalamineWorkbook

import drainsweep as dsw
from drainsweep._sites.books import xlsx as xlsx_reader
from helpers import close
from workbooks import (
    WRITERS,
    Page,
    Raised,
    Struck,
    Styled,
    Uncalculated,
    ods_of,
    read_written,
    unzipped,
    xlsx,
    zipped,
)

pytestmark = pytest.mark.filterwarnings("error::drainsweep.InputWarning")
FOOT = 0.3048
SIMPLE = [["Field", "Length (m)"], ["north", 200]]


@pytest.fixture
def read(tmp_path):
    return partial(read_written, tmp_path)


@pytest.fixture(params=WRITERS)
def write(request):
    return WRITERS[request.param]


def test_another_reader_agrees_with_our_made_up_xlsb():
    rows = [["Field", "Length (m)", "k"], ["north", -200, 0.25]]
    book = CalamineWorkbook.from_filelike(io.BytesIO(WRITERS["xlsb"](Page(rows))))
    assert book.get_sheet_by_index(0).to_python() == rows


@pytest.mark.parametrize(
    ("header", "cell", "value"),
    [
        ("Spacing", Styled(40, '0" ft"', "40 ft"), 40 * FOOT),
        ("Spacing", Styled(40.25, r"#,##0.0\ \f\t;[Red]\-0.0\ \f\t", "40.3 ft"), 40.25 * FOOT),
        ("Spacing (m)", Styled(12.46, "0", "12"), 12.46),
        ("Spacing (m)", Styled(12, '_(* #,##0.00_);_(* (#,##0.00);_(* "-"??_);_(@_)', " 12.00 "), 12),
        ("Diameter", Styled(4, r"0\"", '4"'), 0.1016),
        ("Diameter (in)", Styled(1.5, "# ?/?", "1 1/2"), 0.0381),
        ("Transit", Styled(2, '0.0" m3/h"', "2.0 m3/h"), 2 / 3600),
        ("Slope", Styled(500, '"1:"0', "1:500"), 0.002),
        ("Slope", Styled(0.2, '0.0"%"', "0.2%"), 0.002),
        *(
            ("open_ratio (%)", Styled(1.2, code, "120%"), 1.2)
            for code in ("0%", "0.00 %", "#,##0.00%", "0.0%_)", "0%;[Red]-0%")
        ),
        ("Spacing (m)", Struck("12", "15"), 15),
        ("Ksat (m/s)", Raised("2.5×10", "-5"), 2.5e-5),
        ("Length (m)", Raised("2×10", "2"), 200),
        (Raised("Length (ft)", "1"), 100, 100 * FOOT),
    ],
)
def test_a_cell_is_what_its_format_shows(read, write, header, cell, value):
    (column,) = read(write(Page([["Field", header], ["north", cell]]))).values()
    close(column, [value], 1e-14)


@pytest.mark.parametrize(
    ("code", "value"),
    [('0.0," km"', 1250), ('[>=1000]0.0," km";0" m"', 1250), ("0 m", 1250), ("# ##0,", 1.25)],
)
def test_formats_that_scale(read, code, value):
    close(read(xlsx(Page([SIMPLE[0], ["a", Styled(1250, code, "")]])))["length"], [value], 1e-15)


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        (Uncalculated(), "never calculated"),
        (Struck(12), "'12' is struck out"),
        (Struck("40 ft"), "'40 ft' is struck out"),
        (Raised("12", "1"), "is not a number"),
        (Styled(1, '"<"0', "<1"), "'<1' is not a number"),
        (Styled(0, '0;-0;"n/a"', "n/a"), "'n/a' is not a number"),
    ],
)
def test_a_cell_that_shows_no_true_number_is_told(read, write, cell, reason):
    with pytest.warns(dsw.InputWarning, match=f"row 3, .*{reason}"):
        sites = read(write(Page([["Field", "Transit (l/s)", "Length"], ["a", 2, 9], ["b", 1, cell]])))
    close(sites["length"], [9, np.nan], 0)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "xlsb"])
def test_a_date_is_a_label_but_no_number(read, kind):
    date = Styled((datetime.date(2025, 3, 8) - datetime.date(1899, 12, 30)).days, "d-mmm", "8-Mar")
    with pytest.warns(dsw.InputWarning, match="'2025-03-08' is a date"):
        sites = read(WRITERS[kind](Page([["Field", "q_m (in/day)", "Laid"], ["a", date, date]])))
    assert sites["q_m"].Laid.item() == "2025-03-08"


def test_a_formula_counts_when_it_has_been_calculated(read):
    parts = unzipped(xlsx(Page([["Field", "Transit (l/s)"], ["a", Uncalculated()]])))
    stale = {
        name: text.replace("<v>0</v></c></row></sheetData>", "<v>12</v></c></row></sheetData>")
        for name, text in parts.items()
    }
    with pytest.warns(dsw.InputWarning, match="may be stale"):
        close(read(zipped(stale))["transit"], [0.012], 1e-15)
    calculated = {name: text.replace(' fullCalcOnLoad="1"', "") for name, text in parts.items()}
    close(read(zipped(calculated))["transit"], [0], 0)


MERGED = {
    "a unit over two columns": Page(
        [["Field", "Length", "Spacing"], [None, "ft", None], ["a", 600, 40], ["b", 300, 40]],
        [(1, 1, 1, 2), (0, 0, 1, 0)],
    ),
    "a unit over two columns, alone": Page(
        [["Field", "Length", "Spacing"], [None, "ft", None], ["a", 600, 40], ["b", 300, 40]], [(1, 1, 1, 2)]
    ),
    "a value over two rows": Page(
        [["Field", "Length (ft)", "Spacing (ft)"], ["a", 600, 40], ["b", 300, None]], [(1, 2, 2, 2)]
    ),
    "a header of two rows": Page(
        [
            ["Field", "Spacing (ft)", "Pipe", None],
            [None, None, "Length (ft)", "Kind"],
            ["a", 40, 600],
            ["b", 40, 300],
        ],
        [(0, 0, 1, 0), (0, 1, 1, 1), (0, 2, 0, 3)],
    ),
    "a group with the unit": Page(
        [["Field", "Layout (ft)", None], [None, "Length", "Spacing"], ["a", 600, 40], ["b", 300, 40]],
        [(0, 0, 1, 0), (0, 1, 0, 2)],
    ),
    "a title, and wide columns": Page(
        [["Spacing"], ["Field", "Length (ft)", None, "E (ft)"], ["a", 600, None, 40], ["b", 300, None, 40]],
        [(0, 0, 0, 3), (1, 1, 1, 2), (2, 1, 2, 2), (3, 1, 3, 2)],
    ),
}


@pytest.mark.parametrize("form", MERGED)
def test_merged_cells(read, write, form):
    sites = read(write(MERGED[form]))
    close([sites["length"], sites["E"]], np.array([[600, 300], [40, 40]]) * FOOT, 1e-15)
    assert sites["E"].site.values.tolist() == ["a", "b"]


def test_a_band_across_the_table_gives_no_input(read, write):
    rows = [["Field", "Length (m)", "Spacing (m)"], [2024, None, None], ["a", 200, 12], ["b", 30, None]]
    with pytest.warns(dsw.InputWarning, match="row 2, .*'2024' is merged from a column that is no input"):
        sites = read(write(Page(rows, [(1, 0, 1, 2), (3, 1, 3, 2)])))
    close([sites["length"], sites["E"]], [[np.nan, 200, 30], [np.nan, 12, 30]], 0)


def test_a_hidden_sheet_is_read_only_by_name(read, write):
    draft = Page([["Field", "Length (m)", "Spacing"], ["old", 350, 30]], name="Draft", hidden=True)
    close(read(write(draft, Page(SIMPLE)))["length"], [200], 0)
    with pytest.warns(dsw.InputWarning, match="'Draft' is hidden"):
        close(read(write(draft, Page(SIMPLE)), sheet="draft")["length"], [350], 0)
    with pytest.raises(dsw.InputError, match="hidden sheet 'Draft'"):
        read(write(Page([["Notes"]]), draft))


def test_hidden_rows_and_columns_are_read_and_told(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [*SIMPLE, ["south", 300]]:
        book.active.append(row)
    book.active.row_dimensions[3].hidden = book.active.column_dimensions["B"].hidden = True
    book.save(file)
    with pytest.warns(dsw.InputWarning) as caught:
        close(read(file.getvalue())["length"], [200, 300], 0)
    assert re.search("hidden rows.*: 3.*'Length \\(m\\)' is hidden", " ".join(str(w.message) for w in caught))


def test_a_conditional_number_format_is_told(read, monkeypatch):
    monkeypatch.setattr(xlsx_reader, "WORTH_IT", 0)
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Length", "Spacing"])
        sheet.write_row(1, 0, [200, 40])
        for area, look in (("A2:A9", {"bold": True}), ("B2:B9", {"num_format": '0" ft"'})):
            sheet.conditional_format(area, {"type": "no_blanks", "format": book.add_format(look)})
    styles = f"""{data_style("number", "N", DIGITS, " ft")}
        <style:style style:name="feet" style:data-style-name="N"/>
        <style:style style:name="c"><style:map style:apply-style-name="feet"/></style:style>"""
    table = """<table:table>
        <table:table-row><table:table-cell><text:p>Spacing</text:p></table:table-cell></table:table-row>
        <table:table-row><table:table-cell table:style-name="c" office:value-type="float" office:value="40">
        <text:p>40</text:p></table:table-cell></table:table-row></table:table>"""
    for raw in (file.getvalue(), ods_of(table, styles)):
        with pytest.warns(dsw.InputWarning, match="'Spacing' has a conditional number format") as caught:
            close(read(raw)["E"], [40], 0)
        assert len(caught) == 1
    close(read(ods_of(table.replace(">40<", ">40 ft<"), styles))["E"], [40 * FOOT], 1e-15)


EXPORTERS = {
    "strict": lambda text: text.replace(
        "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
        "http://purl.oclc.org/ooxml/spreadsheetml/main",
    ).replace("schemas.openxmlformats.org/officeDocument/2006/rel", "purl.oclc.org/ooxml/officeDocument/rel"),
    "an empty fill": lambda text: re.sub("<fill>.*?</fill>", "<fill/>", text),
    "no references": lambda text: re.sub(r'<(c|row) r="\w+"', r"<\1", text),
    "prefixes": lambda text: (
        re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace(" xmlns=", " xmlns:x=")
        if "<sheetData" in text
        else text
    ),
    "absolute links": lambda text: text.replace('Target="worksheets/', 'Target="/XL\\worksheets/'),
}


@pytest.mark.parametrize("exporter", EXPORTERS)
def test_workbooks_of_other_exporters(read, exporter):
    parts = unzipped(xlsx(Page([["Field", "Spacing"], ["a", Styled(40, '0" ft"', "")]])))
    close(
        read(zipped({name: EXPORTERS[exporter](text) for name, text in parts.items()}))["E"],
        [40 * FOOT],
        1e-15,
    )


def test_an_ods_style_counts_where_a_script_left_the_text_plain(read):
    styles = """
        <number:number-style style:name="N"><number:number/><number:text> ft</number:text>
        </number:number-style><style:style style:name="feet" style:data-style-name="N"/>"""
    table = """
        <table:table><table:table-column table:default-cell-style-name="feet"/>
        <table:table-row><table:table-cell><text:p>Spacing</text:p></table:table-cell></table:table-row>
        <table:table-row table:number-rows-repeated="2">
        <table:table-cell office:value-type="float" office:value="40"><text:p>40</text:p></table:table-cell>
        </table:table-row></table:table>"""
    close(read(ods_of(table, styles))["E"], [40 * FOOT] * 2, 1e-15)


def data_style(kind, name, *parts):
    body = "".join(part if part.startswith("<") else f"<number:text>{part}</number:text>" for part in parts)
    return f'<number:{kind}-style style:name="{name}">{body}</number:{kind}-style>'


def rule(condition, name):
    return f'<style:map style:condition="value(){condition}" style:apply-style-name="{name}"/>'


DIGITS = '<number:number number:decimal-places="1" number:min-integer-digits="1"/>'
THOUSANDS = '<number:number number:decimal-places="1" number:display-factor="1000"/>'
# As LibreOffice 7.4 saves these formats: the header, the styles, the stored value, the text, and its meaning.
ODS_FORMATS = {
    '0.0%;-0.0%;"flat"': (
        "Slope",
        data_style("percentage", "P0", DIGITS, "%")
        + data_style("percentage", "P1", "-", DIGITS, "%")
        + data_style("number", "N", "flat", rule("&gt;0", "P0"), rule("&lt;0", "P1")),
        *(0.002, "0.2%", 0.002),
    ),
    '"1/"0;0': (
        "Slope",
        data_style("number", "P0", "1/", DIGITS) + data_style("number", "N", DIGITS, rule("&gt;=0", "P0")),
        *(500, "1/500", 0.002),
    ),
    '[>=1000]0.0," km";0.0" m"': (
        "Length",
        data_style("number", "P0", THOUSANDS, " km")
        + data_style("number", "N", DIGITS, " m", rule("&gt;=1000", "P0")),
        *(1540, "1.5 km", 1540),
    ),
    '0.0" m d-1";@': (
        "Ksat",
        data_style("number", "P0", DIGITS, " m d-1")
        + data_style("text", "N", "<number:text-content/>", rule("&lt;=1.7976931348623157E+308", "P0")),
        *(1.5, "1.5 m d-1", 1.5 / 86400),
    ),
    "0.0 [$ft]": (
        "Length",
        data_style("currency", "N", DIGITS, " ", "<number:currency-symbol>ft</number:currency-symbol>"),
        *(40, "40.0 ft", 40 * FOOT),
    ),
}


@pytest.mark.parametrize("code", ODS_FORMATS)
@pytest.mark.parametrize("styled", ["cell", "row"])
def test_an_ods_format_of_several_parts(read, code, styled):
    header, styles, stored, shown, value = ODS_FORMATS[code]
    row, cell = (
        ("", 'table:style-name="c"') if styled == "cell" else ('table:default-cell-style-name="c"', "")
    )
    kind = "currency" if "$" in code else "float"
    table = f"""<table:table>
        <table:table-row><table:table-cell><text:p>{header}</text:p></table:table-cell></table:table-row>
        <table:table-row {row}><table:table-cell {cell} office:value-type="{kind}" office:value="{stored}">
        <text:p>{shown}</text:p></table:table-cell></table:table-row></table:table>"""
    (column,) = read(
        ods_of(table, f'{styles}<style:style style:name="c" style:data-style-name="N"/>')
    ).values()
    close(column, [value], 1e-15)


def test_a_stray_cell_far_away_costs_no_memory(read):
    parts = unzipped(xlsx(Page(SIMPLE)))

    def with_stray(column):
        stray = f'<row r="1048576"><c r="{column}1048576"><v>1</v></c></row></sheetData>'
        return zipped({name: text.replace("</sheetData>", stray) for name, text in parts.items()})

    read(zipped(parts))
    tracemalloc.start()
    with pytest.warns(dsw.InputWarning, match="row 1048576"):
        close(read(with_stray("BD"))["length"], [200, np.nan], 0)
    with pytest.raises(dsw.InputError, match="past the limit"):
        read(with_stray("XFD"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_a_large_plain_sheet_reads_the_same_by_the_quick_way(read, monkeypatch):
    rows = [[" a ", 1.5, True], [None, 2, "x"], [], [7, "3 m", "a\nb"]]
    raw = xlsx(Page([[], ["Field", "Length", "Note"], *rows]))
    streamed = read(raw)["length"]
    monkeypatch.setattr(xlsx_reader, "WORTH_IT", 0)
    monkeypatch.setattr(xlsx_reader.XlsxBook, "_rows", lambda *_: pytest.fail("the sheet was streamed"))
    xr.testing.assert_identical(read(raw)["length"], streamed)


def test_a_large_sheet_has_its_struck_cells_told(read, monkeypatch):
    monkeypatch.setattr(xlsx_reader, "WORTH_IT", 0)
    with pytest.warns(dsw.InputWarning, match="'12' is struck out"):
        close(read(xlsx(Page([*SIMPLE, ["south", Struck(12)]])))["length"], [200, np.nan], 0)


def test_a_large_sheet_has_its_escapes_undone(read, monkeypatch):
    raw = xlsx(Page([["Field", "Length", "Note"], ["a", 1.5, "a\r\nb"]]))
    streamed = read(raw)["length"]
    monkeypatch.setattr(xlsx_reader, "WORTH_IT", 0)
    xr.testing.assert_identical(read(raw)["length"], streamed)


def test_any_damage_gives_a_table_or_an_input_error(read, write, recwarn):
    chance = random.Random(1)
    raw = write(MERGED["a header of two rows"])
    for _ in range(40):
        if raw.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                parts = {name: bytearray(archive.read(name)) for name in archive.namelist()}
        else:
            parts = {"": bytearray(raw)}
        part = chance.choice(list(parts.values()))
        part[chance.randrange(len(part))] = chance.choice(b"019A<\0\xff")
        with suppress(dsw.InputError):
            assert read(bytes(parts[""]) if "" in parts else zipped(parts))
