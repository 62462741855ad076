"""Names the files of a run, and checks that each can be written, before anything is computed."""

from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from .._charts.options import Options
from .._charts.placement import place
from .._errors import InputError, about, warn
from .._storage.destination import check_destination
from .._storage.save import space_needed
from .._storage.table import check_table, is_exported
from .schema import Config
from .source import Source


@dataclass(frozen=True)
class ChartFiles:
    options: Options
    paths: list[Path]  # one for each format


@dataclass(frozen=True)
class Files:
    result: Path
    tables: list[Path]
    charts: list[ChartFiles]
    report: Path | None

    @property
    def paths(self) -> list[Path]:
        pictures = [path for chart in self.charts for path in chart.paths]
        return [path for path in (self.result, *self.tables, *pictures, self.report) if path]


def plan_files(source: Source, preview: xr.Dataset, folder: Path) -> Files:
    config, stem = source.config, source.path.stem
    return Files(
        result=folder / f"{stem}.{'zarr' if config.format == 'zarr' else 'nc'}",
        tables=_table_paths(source, preview, folder),
        charts=_drawable(chart_files(config, folder, stem), preview, must_be=not source.stored),
        report=folder / f"{stem}.html" if config.report else None,
    )


def check_files(files: Files, source: Source, preview: xr.Dataset) -> None:
    config = source.config
    form = {name: variable.dims for name, variable in preview.variables.items()}
    was_changed = source.stored and source.stored != form
    if was_changed and files.result.exists() and files.result.samefile(source.path):
        raise InputError(
            f"{files.result} was changed after its run, and would be replaced. Choose another folder."
        )
    for path in files.paths:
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
            charts.append(ChartFiles(chart.options(), [folder / f"{name}.{kind}" for kind in chart.formats]))
    return charts


def _drawable(charts: list[ChartFiles], preview: xr.Dataset, must_be: bool) -> list[ChartFiles]:
    """A config's charts must all be possible. Those of a result that was cut down since may not be."""
    possible = []
    for number, chart in enumerate(charts, 1):
        try:
            with about(f"chart {number}"):
                place(preview, chart.options)
            possible.append(chart)
        except InputError as error:
            if must_be:
                raise
            warn(f"not drawn: {error}")
    return possible


def _table_paths(source: Source, preview: xr.Dataset, folder: Path) -> list[Path]:
    config = source.config
    kinds = [config.format] if config.format in ("csv", "xlsx") else []
    kinds = list(dict.fromkeys([*kinds, *(config.table or [])]))
    paths = [folder / f"{source.path.stem}.{kind}" for kind in kinds]
    if not kinds and config.table is None and "site" in preview["status"].dims:
        paths = [folder / f"{source.path.stem}.csv"]
    # A table of results must never take the place of a table of sites, this study's or another's.
    return [
        path.with_stem(f"{path.stem}-results") if path.is_file() and not _may_replace(path, source) else path
        for path in paths
    ]


def _may_replace(path: Path, source: Source) -> bool:
    return is_exported(path) and not (source.sites_file and path.samefile(source.sites_file))
