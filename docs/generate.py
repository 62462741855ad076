"""Rewrites the pages that come from the code: `make docs`."""

import shutil
import tempfile
import tomllib
from pathlib import Path

import drainsweep as dsw
from drainsweep._cli.describing import input_rows, output_rows
from drainsweep._models import MODELS
from drainsweep._study.bundled import bundled_configs

DOCS = Path(__file__).parent
MADE_BY = "`make docs` writes this page"


def table(rows: list[tuple[str, ...]]) -> str:
    header, *body = rows
    lines = [header, ("---",) * len(header), *((f"`{name}`", *rest) for name, *rest in body)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def reference_page() -> str:
    parts = [
        "# Inputs and outputs",
        f"{MADE_BY} from the models' records; `drainsweep models NAME` prints the same.\n"
        "[Models](models.md) has the equations, and says which inputs each output needs.",
    ]
    for model in MODELS.values():
        facts = f"{model.summary}. Methods: {', '.join(f'`{name}`' for name in model.methods)}."
        if model.solvable:
            facts += f" `solve_for`: {', '.join(f'`{name}`' for name in model.solvable)}."
        parts += [f"## `{model.name}`", facts, table(input_rows(model)), table(output_rows(model))]
    return "\n\n".join(parts) + "\n"


def gallery_page() -> str:
    """Runs every bundled config, and keeps its pictures."""
    pictures = DOCS / "gallery"
    shutil.rmtree(pictures, ignore_errors=True)
    pictures.mkdir()
    parts = [
        "# Gallery",
        f"Every bundled config, with the command that draws it. {MADE_BY} and its pictures.\n"
        "`drainsweep init NAME` copies a config for you to edit.",
    ]
    for name, path in sorted(bundled_configs().items(), key=lambda pair: pair[0] != "fig3"):
        title = tomllib.loads(path.read_text(encoding="utf-8"))["title"]
        parts += [f"## {title}", f"    drainsweep run {name}"]
        with tempfile.TemporaryDirectory() as folder:
            for picture in (file for file in dsw.run(name, folder).files if file.suffix == ".png"):
                shutil.copy(picture, pictures)
                parts.append(f"![{title}](gallery/{picture.name})")
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    (DOCS / "reference.md").write_text(reference_page(), encoding="utf-8")
    (DOCS / "gallery.md").write_text(gallery_page(), encoding="utf-8")
