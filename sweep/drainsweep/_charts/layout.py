"""Sets out a chart's title, legend, panels and footer: on a new sheet, in inches, or on the user's axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .._display import one_line
from .data import Drawn
from .footer import footer_items
from .lettering import width_of, wrapped
from .sheet import Sheet, blank_sheet

_TITLE, _LEGEND, _FOOTER = 12, 9, 8  # sizes of letters
_TITLE_LINE, _LEGEND_LINE, _FOOTER_LINE = 0.25, 0.24, 0.175
_EDGE = 0.12


@dataclass(frozen=True)
class Frame:
    """What a kind of chart wants around its panels. Lengths are in inches; None leaves the usual size."""

    legend: Sequence[Artist] = ()
    notes: Sequence[str] = ()
    left: float = 0.95
    below: float = 0.62
    width: float | None = None
    height: float | None = None
    spare_lines: int = 0  # in the footer, for notes that are known only after drawing


def inches(axes: Axes) -> tuple[float, float]:
    return axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi


def set_out(drawn: Drawn, frame: Frame, own_axes: list[Axes] | None) -> list[Axes]:
    """Empty axes for each panel, with all that surrounds them."""
    panels = make_panels(drawn, frame, own_axes)
    write_footer(drawn, frame.notes, panels, is_own=own_axes is not None)
    return panels


def make_panels(drawn: Drawn, frame: Frame, own_axes: list[Axes] | None) -> list[Axes]:
    panels = _on_new_sheet(drawn, frame) if own_axes is None else _on_own_axes(drawn, frame, own_axes)
    if dim := drawn.placement.roles.panels:
        for index, axes in enumerate(panels):
            axes.set_title(drawn.label(dim, index), size=10)
    return panels


def panel_size(count: int) -> tuple[float, float]:
    return {1: (6.2, 4.5), 2: (4.3, 3.8), 3: (3.5, 3.1)}[_columns(count)]


def _columns(count: int) -> int:
    return {1: 1, 2: 2, 4: 2}.get(count, 3)


def _title_lines(drawn: Drawn, width: float) -> list[str]:
    title = drawn.display.text(one_line(drawn.placement.options.title or "", 300))
    return wrapped(title.split(), _TITLE, width, plain=True)


def _on_new_sheet(drawn: Drawn, frame: Frame) -> list[Axes]:
    count = len(drawn.value)
    columns = _columns(count)
    rows = math.ceil(count / columns)
    wide, high = frame.width or panel_size(count)[0], frame.height or panel_size(count)[1]
    below = frame.below + (0.16 if _has_long_title(drawn, wide) else 0)
    cell_width = frame.left + wide
    cell_height = (0.32 if drawn.placement.roles.panels else 0.06) + high + below
    width = columns * cell_width + 0.3

    title = _title_lines(drawn, width - 0.4)
    footer = wrapped(footer_items(drawn.placement, frame.notes), _FOOTER, width - 0.4)
    per_row = _entries_per_row(frame.legend, width)
    top = 0.14 + _TITLE_LINE * len(title) + _LEGEND_LINE * math.ceil(len(frame.legend) / per_row)
    bottom = _EDGE + _FOOTER_LINE * (len(footer) + frame.spare_lines)
    height = top + rows * cell_height + bottom

    sheet = blank_sheet(width, height)
    if title:
        sheet.text(
            0.5, 1 - 0.1 / height, "\n".join(title), ha="center", va="top", size=_TITLE, parse_math=False
        )
    if frame.legend:
        _add_legend(sheet, frame.legend, per_row, foot=1 - (top + 0.04) / height)
    panels = []
    for index in range(count):
        row, column = divmod(index, columns)
        left, foot = frame.left + column * cell_width, bottom + (rows - 1 - row) * cell_height + below
        panels.append(sheet.add_axes((left / width, foot / height, wide / width, high / height)))
    return panels


def _has_long_title(drawn: Drawn, panel_width: float) -> bool:
    """Whether the title under the x axis will take two lines."""
    across = drawn.shown if drawn.placement.kind == "ranking" else drawn.placement.shown(drawn.placement.x)
    return width_of(across.title, 10) > panel_width


def _entries_per_row(legend: Sequence[Artist], width: float) -> int:
    widest = max((width_of(str(entry.get_label()), _LEGEND) for entry in legend), default=0)
    return max(1, int(width / (widest + 0.75)))


def _add_legend(sheet: Sheet, entries: Sequence[Artist], per_row: int, foot: float) -> None:
    sheet.legend(
        handles=entries,
        loc="lower center",
        bbox_to_anchor=(0.5, foot),
        ncols=per_row,
        frameon=False,
        fontsize=_LEGEND,
        handlelength=3,
        borderaxespad=0,
        borderpad=0.2,
    )


def _on_own_axes(drawn: Drawn, frame: Frame, panels: list[Axes]) -> list[Axes]:
    """Everything hangs on the axes, so the rest of the user's figure stays as it is."""
    first = panels[0]
    if title := "\n".join(_title_lines(drawn, inches(first)[0])):
        if drawn.placement.roles.panels:
            first.annotate(
                title, (0.5, 1.3), xycoords=first.title, ha="center", size=_TITLE, parse_math=False
            )
        else:
            first.set_title(title, size=_TITLE, parse_math=False)
    if frame.legend:
        first.legend(handles=frame.legend, fontsize=_FOOTER, handlelength=3).set_zorder(8)
    return panels


def write_footer(drawn: Drawn, notes: Sequence[str], panels: list[Axes], is_own: bool) -> None:
    """At the foot of the sheet, or under the last of the user's axes."""
    items, last = footer_items(drawn.placement, notes), panels[-1]
    if not is_own:
        width, height = np.array(last.figure.bbox.size) / last.figure.dpi
        for line, text in enumerate(reversed(wrapped(items, _FOOTER, width - 0.4))):
            foot = _EDGE + _FOOTER_LINE * line
            last.figure.text(0.2 / width, foot / height, text, size=_FOOTER, color="0.2")
    elif items:
        last.annotate(
            "\n".join(wrapped(items, _FOOTER - 1, inches(last)[0])),
            (0, 0),
            xycoords=("axes fraction", last.xaxis.label if last.axison else "axes fraction"),
            xytext=(0, -4),
            textcoords="offset points",
            va="top",
            size=_FOOTER - 1,
            color="0.2",
            annotation_clip=False,
        )
