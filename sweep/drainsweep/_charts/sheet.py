"""The sheet of paper: title, legend, panels and footer, laid out in inches."""

import io
import json
import math
import textwrap
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .._errors import InputError
from .._paths import replacing
from .data import Drawn
from .fonts import quiet_about_glyphs
from .words import one_line, without_math

FORMATS = ("png", "svg", "pdf")
STYLE: Any = {
    "font.size": 10,
    "font.family": "sans-serif",
    "mathtext.fontset": "dejavusans",
    "text.usetex": False,
    "text.parse_math": True,
    "axes.axisbelow": "line",
    "axes.linewidth": 0.9,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "hatch.linewidth": 0.5,
    "svg.fonttype": "none",  # text stays text, to search and to edit
    "svg.hashsalt": "drainsweep",
    "pdf.fonttype": 42,
}
# Okabe and Ito's colours for colour-blind readers, without those too pale for a line.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#007A59", "#A8508A", "#8F6400")
MARKERS = "osD^vP*X<>"


class Sheet(Figure):
    """A Figure that also holds its curves' values, for the report to read out."""

    readout: list[dict[str, Any]]

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


def rendered(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with matplotlib.rc_context(STYLE), quiet_about_glyphs():
        figure.savefig(buffer, format=kind, dpi=170, metadata=metadata)
    return buffer.getvalue()


def format_of(path: Path) -> str:
    if path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"cannot tell the format of {path}: end the name in .png, .svg or .pdf.")
    return path.suffix[1:].lower()


def save_chart(figure: Figure, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(rendered(figure, format_of(path)))


def new_sheet(
    drawn: Drawn,
    legend: list[Any],
    notes: list[str],
    left: float = 0.95,
    height: float | None = None,
    below: float = 0.62,
) -> tuple[Sheet, list[Any]]:
    """A sheet with an empty set of axes for each panel."""
    placement = drawn.placement
    count = len(drawn.value)
    columns = count if count <= 2 else 2 if count == 4 else 3
    rows = math.ceil(count / columns)
    wide, high = (6.2, 4.5) if count == 1 else (4.3, 3.8) if columns == 2 else (3.5, 3.1)
    high = height or high
    width = columns * (left + wide) + 0.3
    title = textwrap.wrap(one_line(placement.options.title or "", 300), int(width * 10))
    footer = _footer(drawn, notes, int(width * 15.5))
    per_row = max(1, int(width / 1.75))
    legend_height = 0.24 * math.ceil(len(legend) / per_row)
    above, bottom = 0.32 if placement.roles.panels else 0.06, 0.12 + 0.175 * len(footer)
    top = 0.14 + 0.25 * len(title) + legend_height
    total = top + rows * (above + high + below) + bottom

    sheet = Sheet((width, total), dpi=100, facecolor="white")
    sheet.set_layout_engine("none")
    FigureCanvasAgg(sheet)
    sheet.readout = []
    if title:
        sheet.text(0.5, 1 - 0.1 / total, "\n".join(title), ha="center", va="top", size=12, parse_math=False)
    if legend:
        anchor = (0.5, 1 - (top + 0.04) / total)
        sheet.legend(
            handles=legend, loc="lower center", bbox_to_anchor=anchor, ncols=per_row,
            frameon=False, fontsize=9, handlelength=3, borderaxespad=0, borderpad=0.2,
        )  # fmt: skip
    for line, text in enumerate(reversed(footer)):
        sheet.text(0.2 / width, (0.12 + 0.175 * line) / total, text, size=8, color="0.2")
    panels = []
    for index in range(count):
        row, column = divmod(index, columns)
        foot = bottom + (rows - 1 - row) * (above + high + below) + below
        box = ((left + column * (left + wide)) / width, foot / total, wide / width, high / total)
        panels.append(axes := sheet.add_axes(box))
        if placement.roles.panels:
            axes.set_title(drawn.label(placement.roles.panels, index), size=10)
    return sheet, panels


def inches(axes: Any) -> tuple[float, float]:
    return axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi


def _footer(drawn: Drawn, notes: list[str], width: int) -> list[str]:
    """The model, the method and every fixed input, wrapped between items."""
    dataset = drawn.placement.dataset
    spec = json.loads(dataset.attrs.get("drainsweep_spec", "{}"))
    methods = drawn.placement.options.difference or (
        dataset["method"].values.ravel() if "method" in dataset.coords else []
    )
    words = [
        f"Model: {spec['model']}." if "model" in spec else "",
        f"Method: {', '.join(methods)}." if len(methods) else "",
        f"Solved for {spec['solve_for']}." if spec.get("solve_for") else "",
    ]
    items = [(word, without_math(word)) for word in words if word]
    varied = spec.get("sensitivity", {}).get("uncertain", ())
    for name, array in dataset.coords.items():
        is_input = "symbol" in array.attrs and name not in varied
        if array.ndim == 0 and (is_input or name in ("site", "output", "parameter", "quantile")):
            shown = drawn.placement.shown(str(name))
            value = shown.convert(array.values)[()]
            text = shown.equals(value) if shown.numeric else f"{name}: {shown.equals(value)}"
            items.append((f"xxx = {shown.amount(value)}" if shown.numeric else text, text + ";"))
    if items:
        items[-1] = (items[-1][0], items[-1][1].rstrip(";.") + ".")
    items += [(word, without_math(word)) for note in notes for word in note.split()]
    lines, used = [""], 0
    for plain, text in items:
        if used + len(plain) > width:
            lines, used = [*lines, ""], 0
        lines[-1], used = f"{lines[-1]} {text}".strip(), used + len(plain) + 2
    return lines
