"""The examples in the README and the docs run, and the generated pages are current."""

import doctest
import re
import runpy
import shlex

import pytest

import drainsweep as dsw
from drainsweep._engine import sweep
from helpers import ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```(python|toml|console)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.filterwarnings("ignore::drainsweep.InputWarning")
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "toml":
            (tmp_path / "example.toml").write_text(code, encoding="utf-8")
            assert "ok" in dsw.run("example.toml").statuses
        else:
            for step in code.replace("\\\n", "").split("$ drainsweep ")[1:]:
                command, _, shown = step.partition("\n")
                process = cli(*shlex.split(command), cwd=tmp_path)
                assert process.returncode == 0, process.stderr
                assert process.stdout.startswith(shown.removesuffix("...\n"))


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
