"""`drainsweep run`: the progress bar and the closing summary."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

import drainkernels

from .._errors import listed, readable_size
from .._study.cluster import Computers
from .._study.look import Look
from .._study.run import Summary, run
from .._terminal import aligned
from .text import duration


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Computing", total=None)
        with drainkernels.on_compile(lambda: bar.update(task, description="Compiling")):
            yield lambda done, total: bar.update(task, description="Computing", completed=done, total=total)


def run_and_tell(config: str, out: Path, dry_run: bool, computers: Computers, look: Look) -> None:
    try:
        with _progress_bar() as progress:
            summary = run(config, out, dry_run=dry_run, progress=progress, **vars(computers), **vars(look))
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to resume.", file=sys.stderr)
        raise typer.Exit(130) from None
    print(aligned(_rows(summary, dry_run), left=2))


def _rows(summary: Summary, dry_run: bool) -> list[tuple[str, str]]:
    rows: list[tuple[str, str]] = []

    def add(title: str, lines: Iterable[str]) -> None:
        rows.extend(("" if number else title, line) for number, line in enumerate(lines))

    add("model", [summary.model])
    if summary.methods:
        add("method", [", ".join(summary.methods)])
    add("columns", (f"{header!r} as {name} ({unit})" for name, (header, unit) in summary.columns.items()))
    if summary.labels:
        add("labels", [listed(map(repr, summary.labels))])
    add("points", [f"{summary.points:,}"])
    resumed = f", {summary.resumed_share:.0%} resumed from an earlier run" if summary.resumed_share else ""
    add("blocks", [f"{summary.blocks:,}{resumed}"])
    if dry_run:
        add("size", [readable_size(summary.size)])
        add("estimated time", [f"about {duration(summary.seconds)}"])
    else:
        add("time", [duration(summary.seconds)])
    add("status", (f"{word} {count:,}" for word, count in summary.statuses.items()))
    add("why", summary.reasons)
    add("kept", (f"{path}, which is your own or was edited" for path in summary.kept))
    shown = (str(path) for path in summary.files if path.suffix != ".drainsweep")
    add("would write" if dry_run else "wrote", shown)
    return rows
