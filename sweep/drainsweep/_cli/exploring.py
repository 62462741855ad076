"""`drainsweep explore`."""

from collections.abc import Mapping
from pathlib import Path

from .._errors import about
from .._explore.page import explore
from .._storage.ownership import RunFolder
from .._study.look import Look
from .results import open_named, stored_look


def explore_and_tell(
    path: Path, out: Path | None, view: Mapping[str, str | None], select: Mapping[str, str], look: Look
) -> None:
    if out is None or not out.suffix or out.is_dir():
        out = RunFolder(path).free_path((out or path.parent) / f"{path.stem}-explorer.html")
    with open_named(path) as result, about(path):
        look = look.over(stored_look(result))
        explore(
            result, out, **view, select=select, units=look.units, language=look.language, labels=look.labels
        )
    print(f"Wrote {out}")
