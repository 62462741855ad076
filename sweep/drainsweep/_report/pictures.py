"""The charts of a report: Matplotlib figures, or PNG and SVG files."""

import base64
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from matplotlib.figure import Figure

from .._charts.sheet import rendered
from .._errors import InputError
from .._paths import PathArgument, as_path

Chart = Figure | PathArgument


@dataclass(frozen=True)
class Picture:
    """A figure is inline `svg`. A file is the `address` of an image, where no script in it can run."""

    svg: str = ""
    readout: list[dict[str, object]] = field(default_factory=list)
    address: str = ""
    name: str = ""


def pictures(charts: Chart | Iterable[Chart] | None) -> list[Picture]:
    if charts is None:
        return []
    if isinstance(charts, str | os.PathLike) or not isinstance(charts, Iterable):
        charts = [charts]
    return [_picture(chart) for chart in charts]


def _picture(chart: object) -> Picture:
    if isinstance(chart, Figure):
        return Picture(svg=_inline_svg(chart), readout=getattr(chart, "readout", []))
    if isinstance(chart, str | os.PathLike):
        return _from_file(chart)
    raise InputError(
        f"charts takes figures from chart(), or PNG and SVG files, and was given a {type(chart).__name__}."
    )


def _inline_svg(chart: Figure) -> str:
    """Matplotlib has escaped its text already. The metadata goes, since it names web addresses."""
    svg = rendered(chart, "svg").decode()
    return re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], count=1, flags=re.DOTALL)


def _from_file(name: PathArgument) -> Picture:
    path = as_path(name, "charts")
    if path.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"charts: a page cannot show {path}. Give a figure from chart(), a PNG or an SVG.")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"charts: cannot read {path}: {error.strerror}.") from None
    if content.startswith(b"\x89PNG"):
        media_type = "image/png"
    elif b"<svg" in content:
        media_type = "image/svg+xml"
    else:
        raise InputError(f"charts: {path} holds neither a PNG nor an SVG picture.")
    return Picture(address=f"data:{media_type};base64,{base64.b64encode(content).decode()}", name=path.name)
