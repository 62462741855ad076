"""`drainsweep.chart`."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.text import Text

from .._paths import PathArgument, as_path, check_writable
from .._storage.read import opened
from .curves import draw_curves
from .data import load
from .fonts import quiet_about_glyphs, supply_glyphs
from .maps import draw_map
from .named import draw_grid, draw_ranking
from .options import HELP, Options
from .placement import place
from .sheet import STYLE, format_of, save_chart

_KINDS = {"curves": draw_curves, "map": draw_map, "ranking": draw_ranking, "grid": draw_grid}


def chart(
    result: xr.Dataset | xr.DataArray | PathArgument,
    x: str | None = None,
    y: str | None = None,
    curves: str | None = None,
    *,
    z: str | None = None,
    panels: str | None = None,
    styles: str | None = None,
    difference: Sequence[str] | None = None,
    select: Mapping[str, Any] | None = None,
    case: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    xscale: str | None = None,
    yscale: str | None = None,
    levels: Sequence[Any] | None = None,
    title: str | None = None,
    path: PathArgument | None = None,
) -> Figure:
    """Draw `y` over `x` from a result, or with `z` a contour map of it over two axes.

    Every other dimension goes to `curves`, `panels` or `styles` (where methods go by themselves), or
    is fixed in `select`. `difference` draws one method's deviation from another in percent. `case`
    gives the inputs of a worked case, and `units` other units to show. `path` also saves the chart
    as PNG, SVG or PDF. Only the values drawn are computed or read.
    """
    arguments = locals()
    options = Options(**{name: arguments[name] for name in HELP})
    target = None if path is None else as_path(path)
    if target:
        format_of(target)
        check_writable(target)
    with opened(result) as dataset:
        figure = draw(dataset, options)
    if target:
        save_chart(figure, target)
    return figure


def draw(dataset: xr.Dataset, options: Options) -> Figure:
    drawn = load(place(dataset, options))
    with matplotlib.rc_context(STYLE), quiet_about_glyphs():
        sheet = _KINDS[drawn.placement.kind](drawn)
        supply_glyphs(sheet.findobj(Text))
    return sheet
