"""`drainsweep.run`."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from .._charts.chart import draw
from .._charts.sheet import save_chart
from .._columns import own_label
from .._display import Units
from .._errors import InputError, about, quoted
from .._paths import PathArgument, as_path
from .._report.page import write_report
from .._storage.read import count_statuses, open_result
from .._storage.save import space_needed
from .._storage.stream import Progress
from .._storage.table import write_table
from .._why.results import Reasons, find_reasons
from .cluster import Computers
from .files import ChartFiles, Files, check_files, plan_files
from .job import Coordinates, Job, make_job
from .load import load_source
from .look import Look
from .source import Source

_BYTES_PER_SECOND, _COMPRESSED_PER_SECOND = 500e6, 60e6  # a usual local disk, and zlib
_SECONDS_PER_CHART = 0.5


@dataclass(frozen=True)
class Summary:
    """What a run did, or in a dry run would do.

    `size` is in bytes, before compression. `resumed_share` of the work was done by an earlier run.
    `columns` maps each input from a table of sites to its header and unit there.
    `kept` are files of your own that had names which the run wanted; it chose others.
    `reasons` explain one failure of each kind.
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
    kept: list[Path] = field(default_factory=list)
    model: str = ""
    methods: list[str] = field(default_factory=list)
    reasons: list[str] = field(default_factory=list)


def run(
    config: PathArgument,
    out: PathArgument = "results",
    *,
    dry_run: bool = False,
    threads: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    units: Units = None,
    language: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> Summary:
    """Run a config, a bundled config's name or a stored result, and write its files to the folder `out`.

    Everything is checked before anything is computed. After an interruption, the same call resumes.
    `workers` starts local processes, and `scheduler` is the address of a dask cluster. With
    `dry_run` nothing is computed or written, and the summary's `seconds` is an estimate.
    `units`, `language` and `labels` are laid over the config's own.
    """
    started = time.perf_counter()
    computers = Computers(threads, workers, scheduler)
    if progress is not None and not callable(progress):
        raise InputError(f"progress is a function of the blocks finished and in all, not {quoted(progress)}.")
    look = Look(units, language, labels)
    source, folder = load_source(as_path(config, "config")), as_path(out, "out")
    with about(source.path):
        source = replace(source, config=source.config.looking(look))
        job = make_job(source)
        source.config.look.display().check(job.preview)
        files = plan_files(source, job.preview, folder)
    check_files(files, source, job.preview)
    forecast = _forecast(source, job, files, computers.cores)
    if dry_run:
        return forecast

    tracker = _Tracker(progress)
    with computers.in_use():
        job.store(files.result, tracker)
    statuses, reasons = _present(source, files)
    seconds = time.perf_counter() - started
    return replace(
        forecast,
        seconds=seconds,
        statuses=statuses,
        reasons=reasons,
        resumed_share=tracker.resumed_share or 0.0,
    )


@dataclass
class _Tracker:
    """Passes progress on. The first report tells what an earlier run had finished."""

    listener: Progress | None
    resumed_share: float | None = None

    def __call__(self, done: int, total: int) -> None:
        if self.resumed_share is None:
            self.resumed_share = done / max(total, 1)
        if self.listener:
            self.listener(done, total)


def _forecast(source: Source, job: Job, files: Files, cores: int) -> Summary:
    size = space_needed(job.preview, files.result, source.config.dtype, compress=False)
    speed = _COMPRESSED_PER_SECOND if source.config.compress else _BYTES_PER_SECOND
    seconds = job.core_seconds / cores + size / speed + _SECONDS_PER_CHART * len(files.charts)
    return Summary(
        files.result,
        files.paths,
        job.points,
        job.blocks,
        size,
        seconds,
        _columns(job.coordinates),
        _labels(job.coordinates),
        kept=files.kept,
        model=source.config.model,
        methods=np.ravel(job.coordinates.get("method", [])).tolist(),
    )


def _present(source: Source, files: Files) -> tuple[dict[str, int], list[str]]:
    """Write the tables, charts and pages of the stored result. Gives its statuses and their reasons."""
    display = source.config.look.display()
    with open_result(files.result) as result:
        statuses = count_statuses(result)
        reasons = find_reasons(result, display) if statuses.keys() - {"ok", "extrapolated"} else Reasons()
        explained = reasons.added_to(result)
        for path in files.tables:
            write_table(explained, path, display, files.folder.record_table)
        figures, refusals = _draw_charts(result, files.charts)
        if files.report:
            write_report(
                explained, files.report, figures, source.config.title, statuses, source.text, display
            )
        if files.explorer:
            from .._explore.page import explore

            explore(result, files.explorer, **vars(source.config.look))
    if refusals:
        raise InputError(f"{' '.join(refusals)} The run's other files are in {files.result.parent}.")
    return statuses, reasons.examples


def _draw_charts(result: xr.Dataset, charts: list[ChartFiles]) -> tuple[list[Figure], list[str]]:
    """Only the values can show that a chart is impossible, as when an alignment chart does not fit."""
    figures, refusals = [], []
    for chart in charts:
        try:
            figure = draw(result, chart.options)
        except InputError as error:
            refusals.append(f"chart {chart.number} was not drawn: {error}")
            continue
        figures.append(figure)
        for path in chart.paths:
            save_chart(figure, path)
    return figures, refusals


def _is_input_column(name: object, array: xr.DataArray) -> bool:
    return "source_column" in array.attrs and not str(name).endswith("_given")


def _columns(coordinates: Coordinates) -> dict[str, tuple[str, str]]:
    columns = {}
    for name, array in coordinates.items():
        if _is_input_column(name, array):
            bare = "no unit" if array.attrs["units"] == "1" else f"no unit stated, so {array.attrs['units']}"
            columns[str(name)] = (array.attrs["source_column"], array.attrs["source_units"] or bare)
    return columns


def _labels(coordinates: Coordinates) -> list[str]:
    """The headers of the tables' other columns."""
    labels = []
    for name, array in coordinates.items():
        dim = str(array.dims[0]) if array.ndim == 1 else ""
        ours = (dim, own_label("source_row", dim), own_label("problem", dim))
        if ours[1] in coordinates and name not in ours and not _is_input_column(name, array):
            labels.append(array.attrs.get("source_column", array.attrs.get("long_name", name)))
    return labels
