"""`drainsweep.chart`."""

from collections.abc import Iterable, Mapping, Sequence

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from .._errors import InputError
from .._paths import PathArgument, as_path, check_writable
from .._storage.read import opened
from .alignment import draw_nomogram
from .curves import draw_curves
from .data import load
from .fonts import quiet_about_glyphs, supply_glyphs
from .maps import draw_map
from .named import draw_grid, draw_ranking
from .options import HELP, Options
from .placement import Placement, place
from .sheet import STYLE, format_of, save_chart

_KINDS = {
    "curves": draw_curves,
    "map": draw_map,
    "ranking": draw_ranking,
    "grid": draw_grid,
    "alignment": draw_nomogram,
}


def chart(
    result: xr.Dataset | xr.DataArray | PathArgument,
    x: str | None = None,
    y: str | Sequence[str] | None = None,
    curves: str | None = None,
    *,
    z: str | None = None,
    panels: str | None = None,
    styles: str | None = None,
    kind: str | None = None,
    difference: Sequence[str] | None = None,
    select: Mapping[str, object] | None = None,
    case: Mapping[str, object] | None = None,
    units: str | Mapping[str, str] | None = None,
    language: str | None = None,
    labels: Mapping[str, str] | None = None,
    xscale: str | None = None,
    yscale: str | None = None,
    levels: Sequence[object] | None = None,
    title: str | None = None,
    path: PathArgument | None = None,
    ax: Axes | Iterable[Axes] | None = None,
) -> Figure:
    """Draw `y` over `x` from a result, or with `z` a contour map of it over two axes.

    With `kind="alignment"`, the output over two axes is a straightedge nomogram instead.
    `y` may list outputs of one unit, which then make a dimension called `output`.
    Every other dimension goes to `curves`, `panels` or `styles` (where methods go by themselves), or
    is fixed in `select`. `difference` draws one method's deviation from another in percent, and `case`
    gives the inputs of a worked case. `units` ("us", "metric", "si", or a table by name), `language`
    and `labels` choose how it reads. `ax` is Matplotlib axes of your own to draw into, one for each panel.
    `path` also saves the figure as PNG, SVG or PDF. Only the values drawn are computed or read.
    """
    arguments = locals()
    options = Options(**{name: arguments[name] for name in HELP})
    target = None if path is None else as_path(path)
    if target:
        format_of(target)
        check_writable(target)
    with opened(result) as dataset:
        figure = draw(dataset, options, ax)
    if target:
        save_chart(figure, target)
    return figure


def draw(dataset: xr.Dataset, options: Options, ax: Axes | Iterable[Axes] | None = None) -> Figure:
    placement = place(dataset, options)
    own_axes = None if ax is None else _one_for_each_panel(ax, placement)
    drawn = load(placement)
    with matplotlib.rc_context(STYLE), quiet_about_glyphs():
        panels = _KINDS[placement.kind](drawn, own_axes)
        figure = panels[0].get_figure(root=True)
        assert figure is not None
        ours: Sequence[Artist] = [figure] if own_axes is None else own_axes
        supply_glyphs(text for artist in ours for text in artist.findobj(Text))
    return figure


def _one_for_each_panel(ax: Axes | Iterable[Axes], placement: Placement) -> list[Axes]:
    given = list(np.ravel(np.array(ax, dtype=object)))
    if not all(isinstance(axes, Axes) for axes in given):
        raise InputError(f"ax takes Matplotlib axes, as from plt.subplots(), not a {type(ax).__name__}.")
    dim = placement.roles.panels
    if dim is None and len(given) != 1:
        raise InputError(f"the chart has one panel, but ax has {len(given)} axes.")
    if dim is not None and len(given) != placement.dataset.sizes[dim]:
        raise InputError(
            f"the chart has {placement.dataset.sizes[dim]} panels over {dim}, but ax has {len(given)}. "
            f"Give axes for each, or fix {dim} in select."
        )
    return given
