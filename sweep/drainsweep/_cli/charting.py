"""`drainsweep chart`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from .._charts.chart import draw
from .._charts.options import Options
from .._charts.sheet import format_of, save_chart
from .._errors import InputError, about, listed
from .._storage.ownership import RunFolder
from .._storage.read import open_result
from .._study.files import ChartFiles, chart_files
from .._study.look import Look
from .._study.source import kept_config, stored_config
from .chart_flags import Flag, read_flags
from .text import split_list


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


def open_named(path: Path) -> xr.Dataset:
    """A run's folder is easily given in place of the result in it."""
    if path.is_dir() and not (path / "zarr.json").exists() and path.suffix not in (".zarr", ".partial"):
        results = sorted(str(inside) for inside in path.iterdir() if inside.suffix in (".nc", ".zarr"))
        remedy = f"Name one in it: {listed(results, 'or', most=8)}" if results else "It holds none"
        raise InputError(f"{path} is a folder, not a result. {remedy}.")
    return open_result(path)


def _picked(result: xr.Dataset, axis: str, text: str) -> str | list[str]:
    """A site's name may hold a comma."""
    if axis in result.coords and text in result[axis].values.ravel().tolist():
        return text
    values = split_list(text)
    return values if len(values) > 1 else text


def stored_look(result: xr.Dataset) -> Look:
    """A run's units, language and labels hold for all that is drawn from its result."""
    kept = kept_config(result)
    return Look(kept.get("units"), kept.get("language"), kept.get("labels"))


def _charts(result: xr.Dataset, given: dict[str, Any], folder: Path, stem: str) -> list[ChartFiles]:
    """Without x and y, the charts of the result's config, amended by the other options."""
    asked = Options(**given)
    if asked.x is None and asked.y is None and kept_config(result).get("charts"):
        charts = chart_files(stored_config(result), folder, stem)
    else:
        options = stored_look(result).on(Options())
        charts = [ChartFiles(1, options, [folder / f"{stem}-{asked.z or asked.y}.png"])]

    def amended(own: Options) -> Options:
        return Look.of(asked).over(Look.of(own)).on(replace(own, **given))

    return [replace(chart, options=amended(chart.options)) for chart in charts]
