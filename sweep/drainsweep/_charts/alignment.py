"""Puts a straightedge nomogram on a sheet."""

import numpy as np
from matplotlib.axes import Axes

from drainkernels.status import EXTRAPOLATED, OK

from .data import Drawn
from .guides import case_value
from .layout import Frame, make_panels, write_footer

_LINES_OF_NOTES = 3


def draw_nomogram(drawn: Drawn, own_axes: list[Axes] | None) -> list[Axes]:
    from .._alignment import SIZE, Axis, draw_alignment  # it imports SciPy, which other charts do without

    placement, status = drawn.placement, drawn.status[0, 0, 0]
    frame = Frame(left=0.3, below=0.1, width=SIZE[0], height=SIZE[1], spare_lines=_LINES_OF_NOTES)
    panels = make_panels(drawn, frame, own_axes)
    x = Axis(placement.shown(placement.x), drawn.x[0, 0, 0, :, 0])
    y = Axis(placement.shown(placement.y), drawn.y[0, 0, 0, 0])
    z = Axis(drawn.shown, np.where(np.isin(status, (OK, EXTRAPOLATED)), drawn.value[0, 0, 0], np.nan))
    case = (
        (case_value(drawn, placement.x), case_value(drawn, placement.y)) if placement.options.case else None
    )
    notes = draw_alignment(panels[0], x, y, z, case)
    if (status == EXTRAPOLATED).any():
        notes.append(drawn.display.text("Some of its values are extrapolated."))
    write_footer(drawn, notes, panels, is_own=own_axes is not None)
    return panels
