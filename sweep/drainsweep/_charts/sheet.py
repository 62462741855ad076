"""The sheet of paper that a chart is drawn on, its style, and its files."""

import io
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .._errors import InputError
from .._paths import replacing
from .._version import MARK
from .fonts import quiet_about_glyphs

FORMATS = ("png", "svg", "pdf")
# Without a date, the same chart is the same file.
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": MARK},
    "svg": {"Creator": MARK, "Date": None},
    "pdf": {"Creator": MARK, "CreationDate": None},
}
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

    readout: list[dict[str, object]]

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


def rendered(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context(STYLE), quiet_about_glyphs():
        figure.savefig(buffer, format=kind, dpi=170, metadata=_METADATA[kind])
    return buffer.getvalue()


def format_of(path: Path) -> str:
    if path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"cannot tell the format of {path}: end the name in .png, .svg or .pdf.")
    return path.suffix[1:].lower()


def save_chart(figure: Figure, path: Path) -> None:
    picture = rendered(figure, format_of(path))
    with replacing(path) as temporary:
        temporary.write_bytes(picture)


def blank_sheet(width: float, height: float) -> Sheet:
    """In inches."""
    sheet = Sheet((width, height), dpi=100, facecolor="white")
    sheet.set_layout_engine("none")
    FigureCanvasAgg(sheet)
    sheet.readout = []
    return sheet
