"""The examples in the README and the docs run, and the generated pages are current."""

import doctest
import re
import runpy

import pytest

import drainsweep as dsw
from drainsweep._engine import sweep
from helpers import ROOT
from terminal import command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """Each fenced block's language, what follows that on the fence, and its text."""
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^```(python|toml|console|csv) ?([^\n]*)\n(.*?)^```", text, re.S | re.M)


def begins_as_shown(text, shown):
    """In what a page shows, ... stands for anything."""
    return re.match(".*?".join(map(re.escape, shown.removesuffix("...\n").split("..."))), text, re.S)


def run_console(code):
    for step in code.replace("\\\n", "").split("$ drainsweep ")[1:]:
        line, _, shown = step.partition("\n")
        printed = command(line).succeeds()
        assert begins_as_shown(printed, shown), printed


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::drainsweep.InputWarning")
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    """A block with a file's name on its fence is that file: the reader's own, or one in results/."""
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, file, code in examples(page):
        if file.startswith("results/"):
            written = (tmp_path / file).read_text(encoding="utf-8-sig")
            assert begins_as_shown(written, code), written
        elif file:
            (tmp_path / file).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "toml":
            (tmp_path / "example.toml").write_text(code, encoding="utf-8")
            assert "ok" in dsw.run("example.toml").statuses
        elif language == "console":
            run_console(code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()
        if heading:
            assert (
                f"# {heading.replace('-', ' ')}\n"
                in (page.parent / target).read_text(encoding="utf-8").lower()
            )


def test_generated_pages_are_current():
    reference = runpy.run_path(str(ROOT / "docs" / "generate.py"))["reference_page"]()
    assert (ROOT / "docs" / "reference.md").read_text(encoding="utf-8") == reference, "run `make docs`"
    gallery = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    assert set(re.findall(r"drainsweep run (\w+)", gallery)) == {
        path.stem for path in ROOT.glob("configs/*.toml")
    }


def test_the_docstring_example():
    assert doctest.testmod(sweep) == (0, 2)
