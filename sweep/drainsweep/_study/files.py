"""Names the files of a run, and checks that each can be written, before anything is computed."""

from dataclasses import dataclass, replace
from pathlib import Path

import xarray as xr

from .._charts.options import Options
from .._charts.placement import place
from .._errors import InputError, about, warn
from .._storage.destination import check_destination
from .._storage.ownership import RunFolder
from .._storage.save import space_needed
from .._storage.table import check_table
from .look import Look
from .schema import Config
from .source import Source


@dataclass(frozen=True)
class ChartFiles:
    number: int
    options: Options
    paths: list[Path]  # one for each format


@dataclass(frozen=True)
class Files:
    """`kept` are the user's own files, which had names that the run wanted."""

    folder: RunFolder
    tables: list[Path]
    charts: list[ChartFiles]
    report: Path | None
    explorer: Path | None
    kept: list[Path]

    @property
    def result(self) -> Path:
        return self.folder.result

    @property
    def paths(self) -> list[Path]:
        pictures = [path for chart in self.charts for path in chart.paths]
        record = self.folder.record if self.tables else None
        return [
            path
            for path in (self.result, *self.tables, *pictures, self.report, self.explorer, record)
            if path
        ]


def plan_files(source: Source, preview: xr.Dataset, out: Path) -> Files:
    config, stem = source.config, source.path.stem
    folder = RunFolder(out / f"{stem}.{'zarr' if config.format == 'zarr' else 'nc'}", source.files)
    kept = []

    def free(wanted: Path) -> Path:
        path = folder.free_path(wanted)
        if path != wanted:
            kept.append(wanted)
        return path

    tables = [free(out / f"{stem}.{kind}") for kind in _table_kinds(config, preview)]
    charts = _drawable(chart_files(config, out, stem), preview, must_be=not source.stored)
    charts = [replace(chart, paths=[free(path) for path in chart.paths]) for chart in charts]
    report = free(out / f"{stem}.html") if config.report else None
    explorer = free(out / f"{stem}-explorer.html") if config.explore else None
    return Files(folder, tables, charts, report, explorer, kept)


def check_files(files: Files, source: Source, preview: xr.Dataset) -> None:
    config = source.config
    form = {name: variable.dims for name, variable in preview.variables.items()}
    was_changed = source.stored and source.stored != form
    if was_changed and files.result.exists() and files.result.samefile(source.path):
        raise InputError(
            f"{files.result} was changed after its run, and would be replaced. Choose another folder."
        )
    files.folder.check_result()
    for path in files.paths:
        if files.paths.count(path) > 1:
            raise InputError(f"two files of this run would be called {path}. Give the chart another name.")
        is_result = path == files.result
        check_destination(
            path, space_needed(preview, path, config.dtype, config.compress) if is_result else 0
        )
    for path in files.tables:
        check_table(preview, path)


def chart_files(config: Config, folder: Path, stem: str) -> list[ChartFiles]:
    """The first chart takes the config's own name, unless it has one of its own."""
    charts, taken = [], set()
    for number, chart in enumerate(config.charts, 1):
        own_name = chart.name or (str(number) if number > 1 else None)
        name = f"{stem}-{own_name}" if own_name else stem
        if name.casefold() in taken:
            raise InputError(f"two charts have the same name, {own_name!r}. Give each its own.")
        taken.add(name.casefold())
        with about(f"chart {number}"):
            options = chart.options()
            options = Look.of(options).over(config.look).on(options)
        charts.append(ChartFiles(number, options, [folder / f"{name}.{kind}" for kind in chart.formats]))
    return charts


def _drawable(charts: list[ChartFiles], preview: xr.Dataset, must_be: bool) -> list[ChartFiles]:
    """A config's charts must all be possible. Those of a result that was cut down since may not be."""
    possible = []
    for chart in charts:
        try:
            with about(f"chart {chart.number}"):
                place(preview, chart.options)
            possible.append(chart)
        except InputError as error:
            if must_be:
                raise
            warn(f"not drawn: {error}")
    return possible


def _table_kinds(config: Config, preview: xr.Dataset) -> list[str]:
    kinds: list[str] = [config.format] if config.format in ("csv", "xlsx") else []
    if not kinds and config.table is None and "site" in preview["status"].dims:
        return ["csv"]
    return list(dict.fromkeys([*kinds, *(config.table or [])]))
