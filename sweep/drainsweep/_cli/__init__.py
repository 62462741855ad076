"""The command line. Commands import what they need themselves, so that `--help` loads none of it."""

import gc
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from .._errors import InputError, InputWarning
from .._version import __version__

app = typer.Typer(
    help="Fast parametric sweeps for the hydraulics of collecting drainage pipes. Try: drainsweep run fig3",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@contextmanager
def _loading() -> Iterator[None]:
    """Imports make no garbage, and looking for it would take a tenth of a short run."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _print_version(asked: bool) -> None:
    if asked:
        print(f"drainsweep {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool, Option("--version", help="Show the version and exit.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    pass


@app.command()
def run(
    config: Annotated[str, Argument(help="A TOML file, a bundled config's name, or a stored result.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the files.")] = Path("results"),
    dry_run: Annotated[bool, Option("--dry-run", help="Check it, and print its size and time.")] = False,
    threads: Annotated[int | None, Option(metavar="N", help="Threads to use.  [default: all cores]")] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Use N local processes, on loopback.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Use a running dask cluster.")] = None,
) -> None:
    """Run a study, or resume an interrupted one."""
    with _loading():
        from .running import run_and_tell

    run_and_tell(config, out, dry_run, threads, workers, scheduler)


@app.command()
def solve(
    model: Annotated[str, Argument(help="A model's name.")],
    inputs: Annotated[
        list[str] | None, Argument(metavar="NAME=VALUE...", help="Like diameter=100mm.")
    ] = None,
    unknown: Annotated[str | None, Option("--for", metavar="NAME", help="The unknown of a design.")] = None,
    method: Annotated[
        list[str] | None, Option(metavar="NAME", help="Repeat it for more.  [default: all]")
    ] = None,
    sizes: Annotated[str | None, Option(metavar="LIST", help="Diameters on sale: 50mm,65mm,80mm.")] = None,
) -> None:
    """Solve one case, with the methods side by side."""
    with _loading():
        from .solving import solve_and_tell

    solve_and_tell(model, inputs or [], unknown, method or [], sizes)


@app.command()
def models(name: Annotated[str | None, Argument(help="A model to describe.")] = None) -> None:
    """List the models, or describe one."""
    from .describing import describe, overview

    print(overview() if name is None else describe(name))


@app.command()
def init(
    name: Annotated[str, Argument(help="A bundled config, or a model.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the copy.")] = Path(),
) -> None:
    """Copy a bundled config, to edit as your own."""
    from .._study.bundled import copy_config

    copies = copy_config(name, out)
    print(f"Wrote {' and '.join(map(str, copies))}. Edit, then: drainsweep run {copies[0]}")


_Pairs = list[str] | None


@app.command()
def chart(
    result: Annotated[Path, Argument(help="A stored result.")],
    x: Annotated[str | None, Option("--x", "-x", metavar="NAME", help="An axis or an output.")] = None,
    y: Annotated[
        str | None, Option("--y", "-y", metavar="NAME", help="An output; in a map, an axis.")
    ] = None,
    z: Annotated[str | None, Option("--z", "-z", metavar="NAME", help="The output to map.")] = None,
    curves: Annotated[str | None, Option(metavar="AXIS", help="A curve for each value.")] = None,
    panels: Annotated[str | None, Option(metavar="AXIS", help="A panel for each value.")] = None,
    styles: Annotated[str | None, Option(metavar="AXIS", help="A line style for each value.")] = None,
    difference: Annotated[str | None, Option(metavar="A,B", help="Method A against B, in percent.")] = None,
    select: Annotated[_Pairs, Option(metavar="AXIS=VALUE[,...]", help="Fix an axis. Repeatable.")] = None,
    case: Annotated[
        _Pairs, Option(metavar="NAME=VALUE", help="An input of a worked case. Repeatable.")
    ] = None,
    units: Annotated[_Pairs, Option(metavar="NAME=UNIT", help="Another unit to show. Repeatable.")] = None,
    xscale: Annotated[str | None, Option(metavar="log|linear")] = None,
    yscale: Annotated[str | None, Option(metavar="log|linear")] = None,
    levels: Annotated[str | None, Option(metavar="LIST", help="A map's contours: 0.5,1,2.")] = None,
    title: Annotated[str | None, Option(metavar="TEXT")] = None,
    out: Annotated[
        Path | None, Option("--out", "-o", metavar="FILE", help="A .png, .svg or .pdf file.")
    ] = None,
) -> None:
    """Draw a chart from a stored result. Without --x and --y, redraw its config's charts."""
    with _loading():
        from .charting import chart_and_tell

    names = {"x": x, "y": y, "z": z, "curves": curves, "panels": panels, "styles": styles}
    looks = {"xscale": xscale, "yscale": yscale, "title": title}
    chart_and_tell(result, out, names | looks, difference, levels, select or [], case or [], units or [])


@app.command()
def bench(
    cases: Annotated[list[str] | None, Argument(help="Cases to run.  [default: all]")] = None,
    size: Annotated[str, Option(metavar="tiny|quick|full", help="tiny only checks the answers.")] = "quick",
    peer: Annotated[list[str] | None, Option(metavar="NAME", help="Only these peers. Repeatable.")] = None,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the chart and dataset.")] = Path(
        "results"
    ),
) -> None:
    """Time the kernels beside the installed peers, on this machine."""
    from .._bench.command import bench_and_tell

    bench_and_tell(cases or [], size, peer or [], out)


def main() -> None:
    """Bad input exits with 2, and a failed write with 1; neither shows a traceback."""
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    show = warnings.showwarning

    def show_plainly(message: Any, category: type[Warning], *where: Any) -> None:
        if issubclass(category, InputWarning):
            print(f"warning: {message}", file=sys.stderr)
        else:
            show(message, category, *where)

    warnings.showwarning = show_plainly  # type: ignore[assignment]
    try:
        app(prog_name="drainsweep")
    except (InputError, OSError, MemoryError) as error:
        plain = isinstance(error, OSError) and error.strerror and not error.filename
        print(f"error: {error.strerror if plain and isinstance(error, OSError) else error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()  # collecting Numba's objects would add a third of a second to every exit
