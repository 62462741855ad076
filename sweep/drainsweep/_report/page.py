"""`drainsweep.report`."""

import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path

import jinja2
import xarray as xr

from .._charts.footer import origin_of
from .._display import Display, Units
from .._errors import InputError
from .._paths import PathArgument, as_path, check_writable, real, replacing
from .._storage.read import count_statuses, opened
from .._version import MARK
from .inputs import input_tables
from .pictures import Chart, pictures
from .results import ranking_table, result_table


def report(
    result: xr.Dataset | xr.DataArray | PathArgument,
    path: PathArgument,
    charts: Chart | Iterable[Chart] = (),
    *,
    title: str | None = None,
    units: Units = None,
    language: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> Path:
    """Write one HTML file that opens offline: `charts`, statuses, sites, inputs and how to reproduce it.

    `charts` are figures, or PNG and SVG files. They appear as they were drawn, so give `chart` the same
    `units`, `language` and `labels`.
    """
    target, display = as_path(path), Display(units, language, labels)
    check_writable(target)
    with opened(result) as dataset:
        display.check(dataset)
        if "source" in dataset.encoding and real(Path(dataset.encoding["source"])) == real(target):
            raise InputError(f"the report would replace its own result, {target}. End its name in .html.")
        write_report(dataset, target, charts, title, count_statuses(dataset), None, display)
    return target


def write_report(
    dataset: xr.Dataset,
    path: Path,
    charts: Chart | Iterable[Chart],
    title: str | None,
    statuses: dict[str, int],
    config_text: str | None,
    display: Display | None = None,
) -> None:
    display = display or Display()
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("drainsweep", "_report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("page.html").render(
        mark=MARK,
        text=display.text,
        language=display.language.code,
        title=display.text(str(title or dataset.attrs.get("title", "drainsweep"))),
        origin=_origin(dataset, display),
        charts=pictures(charts),
        statuses={display.term(word): display.count(count) for word, count in statuses.items()},
        reasons=str(dataset.attrs.get("why", "")).splitlines(),
        results=[
            table for table in (result_table(dataset, display), ranking_table(dataset, display)) if table
        ],
        inputs=input_tables(dataset, display),
        version=dataset.attrs.get("drainsweep_version"),
        stored=shlex.quote(Path(dataset.encoding.get("source", "RESULT.nc")).name),
        config_text=config_text,
        papers=str(dataset.attrs.get("references", "")).replace("https://doi.org/", "doi:").split(),
    )
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="replace")  # a file's name may not be UTF-8


def _origin(dataset: xr.Dataset, display: Display) -> list[str]:
    sentences = origin_of(dataset, display)
    if "source" in dataset.attrs:
        sentences.append(display.text("Computed by {program}.", program=dataset.attrs["source"]))
    return sentences
