"""Rewrites the pages that come from the code: `make docs`. Name `reference` or `gallery` for only one."""

import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

from PIL import Image

import drainsweep as dsw
from drainsweep._cli.describing import input_rows, output_rows
from drainsweep._models import MODELS
from drainsweep._study.bundled import bundled_configs

DOCS = Path(__file__).parent
PICTURES = DOCS / "gallery"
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
        facts = f"{model.summary}."
        if model.methods:
            facts += f" Methods: {', '.join(f'`{name}`' for name in model.methods)}."
        if model.solvable:
            facts += f" `solve_for`: {', '.join(f'`{name}`' for name in model.solvable)}."
        tables = [table(rows) for rows in (input_rows(model), output_rows(model)) if len(rows) > 1]
        parts += [f"## `{model.name}`", facts, *tables]
    return "\n\n".join(parts) + "\n"


def keep_small(picture: Path) -> None:
    """With a palette, a chart looks the same in a third of the bytes."""
    with Image.open(picture) as image:
        few_colours = image.convert("RGB").quantize(128, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
    few_colours.save(PICTURES / picture.name, optimize=True)


def gallery_page() -> str:
    """Runs every bundled config, and keeps its pictures. Draws the models page's long section too."""
    from long_section import long_section  # beside this script

    shutil.rmtree(PICTURES, ignore_errors=True)
    PICTURES.mkdir()
    parts = [
        "# Gallery",
        f"Every bundled config, with the command that draws it. {MADE_BY} and its pictures.\n"
        "`drainsweep init NAME` copies a config for you to edit.",
    ]
    with tempfile.TemporaryDirectory() as folder:
        long_section().savefig(Path(folder) / "long_section.png", dpi=150)
        keep_small(Path(folder) / "long_section.png")
    for name, path in sorted(bundled_configs().items(), key=lambda pair: pair[0] != "fig3"):
        title = tomllib.loads(path.read_text(encoding="utf-8"))["title"]
        parts += [f"## {title}", f"    drainsweep run {name}"]
        with tempfile.TemporaryDirectory() as folder:
            for picture in (file for file in dsw.run(name, folder).files if file.suffix == ".png"):
                keep_small(picture)
                parts.append(f"![{title}](gallery/{picture.name})")
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    pages = {"reference": reference_page, "gallery": gallery_page}
    for name in sys.argv[1:] or pages:
        (DOCS / f"{name}.md").write_text(pages[name](), encoding="utf-8")
