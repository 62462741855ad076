"""Writes one made-up table in each format of workbook. xlsb and ods are written from their standards."""

import io
import struct
import zipfile
from dataclasses import dataclass, field
from xml.sax.saxutils import escape, quoteattr

import xlsxwriter
import xlwt

import drainsweep as dsw


@dataclass
class Styled:
    """`shown` is what a spreadsheet shows, which ods stores."""

    value: float
    code: str
    shown: str


@dataclass
class Raised:
    text: str
    raised: str


@dataclass
class Struck:
    """The cell's font strikes `old` out. `new` follows in a font of its own."""

    old: float | str
    new: str = ""


class Uncalculated:
    pass


@dataclass
class Page:
    """A merge is the first row and column, and then the last, counted from 0."""

    rows: list
    merges: list = field(default_factory=list)
    name: str = "Fields"
    hidden: bool = False

    def cells(self):
        return [(r, c, v) for r, row in enumerate(self.rows) for c, v in enumerate(row) if v is not None]


def read_written(folder, content, **options):
    """The reader goes by what a file holds, not by its name."""
    (folder / "table").write_bytes(content if isinstance(content, bytes) else content.encode())
    return dsw.read_sites(folder / "table", **options)


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def unzipped(raw):
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def xlsx(*pages):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "strings_to_formulas": False}) as book:
        for page in pages:
            sheet = book.add_worksheet(page.name)
            sheet.hide() if page.hidden else sheet.activate()
            for merge in page.merges:
                sheet.merge_range(*merge, None)
            for row, column, cell in page.cells():
                if isinstance(cell, Styled):
                    sheet.write(row, column, cell.value, book.add_format({"num_format": cell.code}))
                elif isinstance(cell, Raised):
                    sheet.write_rich_string(
                        row, column, cell.text, book.add_format({"font_script": 1}), cell.raised
                    )
                elif isinstance(cell, Struck):
                    struck = book.add_format({"font_strikeout": True})
                    if cell.new:
                        sheet.write_rich_string(row, column, cell.old, book.add_format(), cell.new, struck)
                    else:
                        sheet.write(row, column, cell.old, struck)
                elif isinstance(cell, Uncalculated):
                    sheet.write_formula(row, column, "=6*2")
                else:
                    sheet.write(row, column, cell)
    return file.getvalue()


def xls(*pages):
    book, file = xlwt.Workbook(), io.BytesIO()
    for page in pages:
        sheet = book.add_sheet(page.name, cell_overwrite_ok=True)
        sheet.visibility = int(page.hidden)
        for top, left, bottom, right in page.merges:
            sheet.merge(top, bottom, left, right)
        for row, column, cell in page.cells():
            if isinstance(cell, Styled):
                sheet.write(row, column, cell.value, xlwt.easyxf(num_format_str=cell.code))
            elif isinstance(cell, Raised):
                runs = [cell.text, (cell.raised, xlwt.easyfont("escapement superscript"))]
                sheet.write_rich_text(row, column, runs)
            elif isinstance(cell, Struck):
                struck = xlwt.easyxf("font: struck_out on")
                if cell.new:
                    sheet.write_rich_text(row, column, [cell.old, (cell.new, xlwt.Font())], struck)
                else:
                    sheet.write(row, column, cell.old, struck)
            else:
                sheet.write(row, column, xlwt.Formula("6*2") if isinstance(cell, Uncalculated) else cell)
    book.save(file)
    return file.getvalue()


def record(kind, *parts):
    def varying(number):
        return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varying(number // 128)

    data = b"".join(parts)
    return varying(kind) + varying(len(data)) + data


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb_cell(column, cell, codes, strings):
    style = 0
    if isinstance(cell, Styled):
        codes.append(cell.code)
        style, cell = len(codes) + 1, cell.value
    start = struct.pack("<II", column, 1 if isinstance(cell, Struck) else style)
    if isinstance(cell, Struck) and cell.new:
        return record(62, start, b"\1", wide(cell.old + cell.new), struct.pack("<IHH", 1, len(cell.old), 0))
    if isinstance(cell, Struck):
        cell = cell.old
    if isinstance(cell, Raised):
        strings.append(b"\1" + wide(cell.text + cell.raised) + struct.pack("<IHH", 1, len(cell.text), 1))
        return record(7, start, struct.pack("<I", len(strings) - 1))
    if isinstance(cell, Uncalculated):
        return record(9, start, bytes(18))
    if isinstance(cell, int):
        return record(2, start, struct.pack("<i", cell << 2 | 2))
    return (
        record(6, start, wide(cell)) if isinstance(cell, str) else record(5, start, struct.pack("<d", cell))
    )


def xlsb(*pages):
    parts, codes, strings, tabs, links = {}, [], [], b"", ""
    for count, page in enumerate(pages):
        tabs += record(156, struct.pack("<II", page.hidden, count + 1), wide(f"r{count}"), wide(page.name))
        links += f'<Relationship Id="r{count}" Type="x/worksheet" Target="worksheets/sheet{count}.bin"/>'
        sheet = record(129) + record(148, struct.pack("<4I", 0, len(page.rows), 0, 9)) + record(145)
        for number, row in enumerate(page.rows):
            sheet += record(0, struct.pack("<I", number), bytes(13))
            sheet += b"".join(xlsb_cell(c, v, codes, strings) for c, v in enumerate(row) if v is not None)
        merges = (record(176, struct.pack("<4I", t, b, left, r)) for t, left, b, r in page.merges)
        parts[f"xl/worksheets/sheet{count}.bin"] = sheet + record(146) + b"".join(merges) + record(130)
    calculate_on_opening = record(157, bytes(24), b"\1\0")
    parts["xl/workbook.bin"] = (
        record(131) + record(143) + tabs + record(144) + calculate_on_opening + record(132)
    )
    parts["xl/_rels/workbook.bin.rels"] = f"<Relationships>{links}</Relationships>"
    parts["xl/sharedStrings.bin"] = record(159, struct.pack("<II", len(strings), len(strings))) + b"".join(
        record(19, string) for string in strings
    )
    parts["xl/styles.bin"] = b"".join(
        [
            record(615, struct.pack("<I", len(codes))),
            *(record(44, struct.pack("<H", 164 + count), wide(code)) for count, code in enumerate(codes)),
            *(record(43, struct.pack("<4H", 220, line, 400, up)) for line, up in ((0, 0), (0, 1), (8, 0))),
            record(617, struct.pack("<I", len(codes) + 2)),
            *(
                record(47, struct.pack("<HHH", 0, key, font), bytes(10))
                for key, font in ((0, 0), (0, 2), *((164 + count, 0) for count in range(len(codes))))
            ),
        ]
    )
    return zipped(parts)


def ods_cell(cell, span):
    if cell is None:
        return f"<table:table-cell {span}/>"
    if isinstance(cell, Struck):
        new = f'<text:span text:style-name="whole">{cell.new}</text:span></text:p>'
        return ods_cell(cell.old, f'{span} table:style-name="struck"').replace("</text:p>", new)
    kind, text = 'office:value-type="string"', escape(str(cell))
    if isinstance(cell, Uncalculated):
        return f'<table:table-cell {span} table:formula="of:=6*2"/>'
    if isinstance(cell, Raised):
        text = f'{escape(cell.text)}<text:span text:style-name="up">{cell.raised}</text:span>'
    elif isinstance(cell, Styled):
        name = "percentage" if cell.code.replace('"%"', "").count("%") else "float"
        kind, text = f'office:value-type="{name}" office:value="{cell.value}"', escape(cell.shown)
    elif not isinstance(cell, str):
        kind = f'office:value-type="float" office:value="{cell}"'
    return f"<table:table-cell {span} {kind}><text:p>{text}</text:p></table:table-cell>"


def ods(*pages):
    tables = ""
    for page in pages:
        spans = {
            (top, left): f'table:number-rows-spanned="{bottom - top + 1}" '
            f'table:number-columns-spanned="{right - left + 1}"'
            for top, left, bottom, right in page.merges
        }
        tables += f'<table:table table:name={quoteattr(page.name)} table:style-name="shown{not page.hidden}">'
        for number, row in enumerate(page.rows):
            cells = "".join(ods_cell(cell, spans.get((number, c), "")) for c, cell in enumerate(row))
            tables += f'<table:table-row>{cells}<table:table-cell table:number-columns-repeated="16000"/>'
            tables += "</table:table-row>"
        tables += (
            '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
        )
        tables += "</table:table>"
    return ods_of(tables)


def ods_of(tables, styles=""):
    names = ("office", "table", "text", "style", "number")
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>{styles}"
        '<style:style style:name="up"><style:text-properties style:text-position="super 58%"/></style:style>'
        '<style:style style:name="struck"><style:text-properties style:text-line-through-type="single"/>'
        '</style:style><style:style style:name="whole">'
        '<style:text-properties style:text-line-through-type="none"/></style:style>'
        '<style:style style:name="shownFalse"><style:table-properties table:display="false"/></style:style>'
        f"</office:automatic-styles><office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
        "</office:document-content>"
    )
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


WRITERS = {"xlsx": xlsx, "xls": xls, "xlsb": xlsb, "ods": ods}
