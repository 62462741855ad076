"""The command line. Commands import what they need themselves, so that `--help` loads none of it."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

import typer
from typer import Argument, Option

from .._paths import as_path
from .._version import __version__
from .chart_flags import Flag, with_chart_flags
from .messages import Commands, plain_messages
from .text import read_look, read_pairs

app = typer.Typer(
    help="Fast parametric sweeps for the hydraulics of collecting drainage pipes. Try: drainsweep run fig3",
    cls=Commands,
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


Units = Annotated[
    list[str] | None, Option(metavar="SYSTEM|NAME=UNIT", help="us, metric or si; or one unit. Repeatable.")
]
Language = Annotated[str | None, Option(metavar="en|uk", help="The language of words and numbers.")]
Labels = Annotated[list[str] | None, Option(metavar="NAME=WORDS", help="Your words for a name. Repeatable.")]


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
    out: Annotated[str, Option(metavar="DIR", help="The folder for the files.")] = "results",
    dry_run: Annotated[bool, Option("--dry-run", help="Check it, and print its size and time.")] = False,
    threads: Annotated[int | None, Option(metavar="N", help="Threads to use.  [default: all cores]")] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Use N local processes, on loopback.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Use a running dask cluster.")] = None,
    units: Units = None,
    language: Language = None,
    labels: Labels = None,
) -> None:
    """Run a study, or resume an interrupted one."""
    with _loading():
        from .._study.cluster import Computers
        from .running import run_and_tell

    computers = Computers(threads, workers, scheduler)
    run_and_tell(config, as_path(out), dry_run, computers, read_look(units, language, labels))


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
    target: Annotated[
        str | None, Option(metavar="OUTPUT=VALUE", help="What the unknown must give.  [default: margin 1]")
    ] = None,
    between: Annotated[str | None, Option(metavar="LOW,HIGH", help="Where to seek it: 10,3000m.")] = None,
    formula: Annotated[
        list[str] | None, Option(metavar="NAME=FORMULA", help="An equation of your own. Repeatable.")
    ] = None,
    relative: Annotated[bool, Option("--relative", "--all", help="Show the relative values too.")] = False,
    units: Units = None,
    language: Language = None,
    labels: Labels = None,
) -> None:
    """Solve one case, with the methods side by side."""
    with _loading():
        from .question import Typed
        from .solving import solve_and_tell

    typed = Typed(model, inputs or [], unknown, method or [], sizes, formula or [], target, between)
    solve_and_tell(typed, relative, read_look(units, language, labels).display())


@app.command()
def models(name: Annotated[str | None, Argument(help="A model to describe.")] = None) -> None:
    """List the models, or describe one."""
    from .describing import describe, overview

    print(overview() if name is None else describe(name))


@app.command()
def init(
    name: Annotated[str, Argument(help="A bundled config, or a model.")],
    out: Annotated[str, Option(metavar="DIR", help="The folder for the copy.")] = ".",
) -> None:
    """Copy a bundled config, to edit as your own."""
    from .._study.bundled import copy_config

    copies = copy_config(name, as_path(out))
    print(f"Wrote {' and '.join(map(str, copies))}. Edit, then: drainsweep run {copies[0]}")


@app.command()
@with_chart_flags
def chart(
    result: Annotated[str, Argument(help="A stored result.")],
    out: Annotated[
        str | None, Option("--out", "-o", metavar="FILE", help="A .png, .svg or .pdf file.")
    ] = None,
    **flags: Flag,
) -> None:
    """Draw a chart from a stored result. Without --x and --y, redraw its config's charts."""
    with _loading():
        from .charting import chart_and_tell

    chart_and_tell(as_path(result), None if out is None else as_path(out), flags)


@app.command()
def explore(
    result: Annotated[str, Argument(help="A stored result.")],
    out: Annotated[
        str | None, Option("--out", "-o", metavar="FILE", help="An .html file.  [default: beside the result]")
    ] = None,
    output: Annotated[str | None, Option(metavar="NAME", help="The output to open on.")] = None,
    x: Annotated[str | None, Option("--x", "-x", metavar="AXIS", help="The horizontal axis.")] = None,
    y: Annotated[str | None, Option("--y", "-y", metavar="AXIS", help="A second axis, for a map.")] = None,
    curves: Annotated[str | None, Option(metavar="AXIS", help="A curve for each value.")] = None,
    select: Annotated[
        list[str] | None, Option(metavar="AXIS=VALUE", help="Where a slider starts. Repeatable.")
    ] = None,
    title: Annotated[str | None, Option(metavar="TEXT", help="The page's heading.")] = None,
    units: Units = None,
    language: Language = None,
    labels: Labels = None,
) -> None:
    """Write a page with a plot of a stored result and a slider for each other axis."""
    with _loading():
        from .exploring import explore_and_tell

    view = {"output": output, "x": x, "y": y, "curves": curves, "title": title}
    target = None if out is None else as_path(out)
    explore_and_tell(
        as_path(result), target, view, read_pairs(select or []), read_look(units, language, labels)
    )


@app.command()
def bench(
    cases: Annotated[list[str] | None, Argument(help="Cases to run.  [default: all]")] = None,
    size: Annotated[str, Option(metavar="tiny|quick|full", help="tiny only checks the answers.")] = "quick",
    peer: Annotated[list[str] | None, Option(metavar="NAME", help="Only these peers. Repeatable.")] = None,
    out: Annotated[str, Option(metavar="DIR", help="The folder for the chart and dataset.")] = "results",
) -> None:
    """Time the kernels beside the installed peers, on this machine."""
    from .._bench.command import bench_and_tell

    bench_and_tell(cases or [], size, peer or [], as_path(out))


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        with plain_messages():
            # On Windows, the default would read * [ and % in a path or a value as patterns.
            app(arguments, prog_name="drainsweep", windows_expand_args=False)
    finally:
        gc.freeze()  # collecting Numba's objects would add a third of a second to every exit
