"""`drainsweep chart`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from .._charts.chart import draw
from .._charts.options import Options
from .._charts.sheet import format_of, save_chart
from .._errors import about
from .._storage.ownership import RunFolder
from .._study.files import ChartFiles, chart_files
from .._study.look import Look
from .._study.stored import kept_config, stored_config
from .chart_flags import Flag, read_flags
from .results import open_named, stored_look
from .text import read_list, split_list


def chart_and_tell(path: Path, out: Path | None, flags: Mapping[str, Flag]) -> None:
    given: dict[str, Any] = read_flags(flags)
    file = out if out and out.suffix and not out.is_dir() else None
    if file:
        format_of(file)
    with open_named(path) as result, about(path):
        if "select" in given:
            given["select"] = {name: _picked(result, name, text) for name, text in given["select"].items()}
        charts = _charts(result, given, out or path.parent, path.stem)
        folder = RunFolder(path)
        for chart in charts[:1] if file else charts:
            figure = draw(result, chart.options)
            for target in [file] if file else map(folder.free_path, chart.paths):
                save_chart(figure, target)
                print(f"Wrote {target}")


def _picked(result: xr.Dataset, axis: str, text: str) -> str | list[str]:
    """One value or several. A site's name may hold a comma."""
    if axis not in result.coords or text in result[axis].values.ravel().tolist():
        return text
    values = read_list(text) if result[axis].dtype.kind == "f" else split_list(text)
    return values if len(values) > 1 else text


def _charts(result: xr.Dataset, given: dict[str, Any], folder: Path, stem: str) -> list[ChartFiles]:
    """Without x and y, the charts of the result's config, amended by the other options."""
    asked = Options(**given)
    if asked.x is None and asked.y is None and kept_config(result).get("charts"):
        charts = chart_files(stored_config(result), folder, stem)
    else:
        options = stored_look(result).on(Options())
        drawn = asked.z or asked.y or []
        name = "-".join([stem, drawn] if isinstance(drawn, str) else [stem, *drawn])
        charts = [ChartFiles(1, options, [folder / f"{name}.png"])]

    def amended(own: Options) -> Options:
        return Look.of(asked).over(Look.of(own)).on(replace(own, **given))

    return [replace(chart, options=amended(chart.options)) for chart in charts]
