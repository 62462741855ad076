"""`drainsweep.run`."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import xarray as xr

from .._charts.chart import draw
from .._charts.placement import place
from .._charts.sheet import save_chart
from .._errors import InputError, about, quoted, warn
from .._report.page import write_report
from .._storage.destination import check_destination
from .._storage.read import count_statuses, open_result
from .._storage.save import space_needed
from .._storage.table import check_table, is_exported, write_table
from .cluster import Computers
from .job import make_job
from .schema import Chart, Config
from .source import Source, load_source

_BYTES_PER_SECOND, _COMPRESSED_PER_SECOND = 500e6, 60e6  # a usual local disk, and zlib


@dataclass(frozen=True)
class Summary:
    """What a run did, or in a dry run would do.

    `size` is in bytes, before compression. `resumed_share` of the work was done by an earlier run.
    `columns` maps each input from a table of sites to its header and unit there.
    """

    result: Path
    files: list[Path]
    points: int
    blocks: int
    size: int
    seconds: float
    columns: dict[str, tuple[str, str]]
    labels: list[str]
    statuses: dict[str, int] = field(default_factory=dict)
    resumed_share: float = 0.0


def run(
    config: str | os.PathLike[str],
    out: str | os.PathLike[str] = "results",
    *,
    dry_run: bool = False,
    threads: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Summary:
    """Run a config, a bundled config's name or a stored result, and write its files to the folder `out`.

    Everything is checked before anything is computed. After an interruption, the same call resumes.
    `workers` starts local processes, and `scheduler` is the address of a dask cluster. With
    `dry_run` nothing is computed or written, and the summary's `seconds` is an estimate.
    """
    started = time.perf_counter()
    computers = Computers(threads, workers, scheduler)
    if progress is not None and not callable(progress):
        raise InputError(f"progress is a function of the blocks finished and in all, not {quoted(progress)}.")
    source, folder = load_source(Path(config)), Path(out).expanduser()
    settings, stem = source.config, source.path.stem
    result = folder / f"{stem}.{'zarr' if settings.format == 'zarr' else 'nc'}"
    with about(source.path):
        job = make_job(source)
        tables = _table_paths(source, job.preview, folder)
        settings.charts = _drawable_charts(source, job.preview)
        charts = chart_paths(settings, folder, stem)
    same_form = {name: variable.dims for name, variable in job.preview.variables.items()} == source.stored
    if source.stored and not same_form and result.exists() and result.samefile(source.path):
        raise InputError(f"{result} was changed after its run, and would be replaced. Choose another folder.")
    pages = [folder / f"{stem}.html"] * settings.report
    files = [result, *tables, *(path for paths in charts for path in paths), *pages]
    check_destination(result, space_needed(job.preview, result, settings.dtype, settings.compress))
    for path in files[1:]:
        check_destination(path, 0)
    for path in tables:
        check_table(job.preview, path)

    size = space_needed(job.preview, result, settings.dtype, False)
    speed = _COMPRESSED_PER_SECOND if settings.compress else _BYTES_PER_SECOND
    estimate = job.core_seconds / computers.cores + size / speed + 0.5 * len(charts)
    summary = Summary(result, files, job.points, job.blocks, size, estimate, *_columns(job.preview))
    if dry_run:
        return summary

    shares: list[float] = []

    def on_progress(done: int, total: int) -> None:
        shares[1:] = [done / max(total, 1)]
        if progress:
            progress(done, total)

    with computers.in_use():
        job.store(result, on_progress)
    with open_result(result) as stored:
        statuses = count_statuses(stored)
        for path in tables:
            write_table(stored, path)
        figures = [draw(stored, chart.options()) for chart in settings.charts]
        for figure, paths in zip(figures, charts, strict=True):
            for path in paths:
                save_chart(figure, path)
        for path in pages:
            write_report(stored, path, figures, settings.title, statuses, source.text)
    return replace(summary, seconds=time.perf_counter() - started, statuses=statuses, resumed_share=shares[0])


def _drawable_charts(source: Source, preview: xr.Dataset) -> list[Chart]:
    """A config's charts must all be possible. Those of a result that was cut down since may not be."""
    charts = []
    for number, chart in enumerate(source.config.charts, 1):
        try:
            with about(f"chart {number}"):
                place(preview, chart.options())
            charts.append(chart)
        except InputError as error:
            if not source.stored:
                raise
            warn(f"not drawn: {error}")
    return charts


def chart_paths(config: Config, folder: Path, stem: str) -> list[list[Path]]:
    """The first chart takes the config's own name, unless it has one of its own."""
    names = [
        chart.name or (str(number) if number > 1 else "") for number, chart in enumerate(config.charts, 1)
    ]
    if len({name.casefold() for name in names}) < len(names):
        raise InputError("two charts have the same name, and one would overwrite the other. Rename one.")
    return [
        [folder / f"{stem}{'-' * bool(name)}{name}.{kind}" for kind in dict.fromkeys(chart.formats)]
        for name, chart in zip(names, config.charts, strict=True)
    ]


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


def _columns(preview: xr.Dataset) -> tuple[dict[str, tuple[str, str]], list[str]]:
    columns, labels = {}, []
    for name, array in preview.coords.items():
        if "source_column" in array.attrs and not str(name).endswith("_given"):
            bare = "no unit" if array.attrs["units"] == "1" else f"no unit stated, so {array.attrs['units']}"
            columns[str(name)] = (array.attrs["source_column"], array.attrs["source_units"] or bare)
        elif array.dims == ("site",) and name not in ("site", "source_row", "problem"):
            labels.append(array.attrs.get("source_column", array.attrs.get("long_name", name)))
    return columns, labels
