"""`drainsweep.explore`."""

from collections.abc import Mapping
from dataclasses import asdict
from importlib import resources
from pathlib import Path

import jinja2
import numpy as np
import xarray as xr
from plotly.offline import get_plotlyjs

from .._display import Display, Units, one_line
from .._errors import InputError
from .._paths import PathArgument, as_path, check_writable, replacing
from .._storage.read import opened
from .._version import MARK, __version__
from .content import page_content
from .quantiles import with_quantiles_apart
from .thinning import thinned
from .view import chosen_view, starting_positions

_MOST_BYTES = 14_400_000  # of script and values, which leaves room for the words in 15 MB
_SCRIPTS = ("data.js", "plot.js", "controls.js")


def explore(
    result: xr.Dataset | xr.DataArray | PathArgument,
    path: PathArgument,
    *,
    output: str | None = None,
    x: str | None = None,
    curves: str | None = None,
    y: str | None = None,
    select: Mapping[str, object] | None = None,
    title: str | None = None,
    units: Units = None,
    language: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> Path:
    """Write one HTML file, which opens offline, with a plot of a result and a slider for each other axis.

    The page opens on `output` over `x`, with `curves` for a second axis, or as a map over `x` and `y`.
    `select` sets the sliders. The reader can change all of these, and what is left out is chosen for them.
    A large result is thinned to keep the file under 15 MB, and only the points kept are computed or read.
    Returns the file's path.
    """
    display, target = Display(units, language, labels), as_path(path)
    if target.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"the explorer is a web page, so end its name in .html, unlike {target}.")
    check_writable(target)
    with opened(result) as dataset:
        display.check(dataset)
        whole, quantiles = with_quantiles_apart(_without_labels(dataset))
        positions = starting_positions(whole, select, display)
        if output == "quantiles" and quantiles:
            output = list(quantiles.values())[positions.get("output", 0)]
        view = chosen_view(whole, output, x, y, curves)
        room = _MOST_BYTES - len(get_plotlyjs().encode())
        part, positions = thinned(whole, positions, room)
        content = page_content(part, whole, display) | {"view": asdict(view), "positions": positions}
        page = _rendered(content, part, _thinning_note(whole, part, display), title, display)
    with replacing(target) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="replace")
    return target


def _without_labels(dataset: xr.Dataset) -> xr.Dataset:
    """Only the outputs, their axes and the fixed inputs."""
    labels = [name for name, array in dataset.coords.items() if array.ndim and name not in dataset.dims]
    used = {dim for array in dataset.data_vars.values() for dim in array.dims}
    bare = dataset.drop_vars(labels)
    return bare.drop_dims([dim for dim in bare.dims if dim not in used])


def _rendered(
    content: Mapping[str, object], part: xr.Dataset, note: str, title: str | None, display: Display
) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("drainsweep", "_explore"), autoescape=True, trim_blocks=True
    )
    templates.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    own = resources.files(__package__)
    return templates.get_template("page.html").render(
        title=one_line(title or display.text(str(part.attrs.get("title", "drainsweep"))), 300),
        content=content,
        thinning=note,
        model=display.term(str(part.attrs.get("model", ""))),
        fixed=_fixed_values(part, display),
        version=__version__,
        mark=MARK,
        language=display.language.code,
        text=display.text,
        library=get_plotlyjs(),
        script="\n".join((own / name).read_text(encoding="utf-8") for name in _SCRIPTS),
    )


def _thinning_note(whole: xr.Dataset, part: xr.Dataset, display: Display) -> str:
    shortened = [
        display.text(
            "{kept} of {count} values of {name}",
            kept=display.count(part.sizes[dim]),
            count=display.count(size),
            name=display.shown(part[dim]).caption,
        )
        for dim, size in whole.sizes.items()
        if part.sizes[dim] < size
    ]
    if not shortened:
        return ""
    return display.text(
        "The result is thinned to fit this page, which holds {axes}. Nothing is averaged.",
        axes="; ".join(shortened),
    )


def _fixed_values(part: xr.Dataset, display: Display) -> list[str]:
    items = []
    for array in part.coords.values():
        if array.ndim == 0:
            shown = display.shown(array)
            value = shown.convert(array.values)[()]
            if shown.numeric and np.isfinite(value):
                items.append(shown.plain(value))
            elif not shown.numeric and str(value):
                items.append(f"{shown.caption}: {shown.word(value)}")
    return items
