"""Where charts and reports are written, and what a report takes as its charts."""

import base64
import os

import pytest

import drainsweep as dsw
from helpers import solved


@pytest.fixture
def result():
    return solved("drain", zeta=[1, 10, 100], A=1)


@pytest.mark.parametrize("folder", ["~", "~/Field #2", "~/what? [1] 100%", "~/Поле"])
def test_any_path_is_a_path(result, tmp_path, monkeypatch, folder):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    dsw.chart(result, "zeta", "V_end", path=f"{folder}/a.svg")
    page = dsw.report(result, f"{folder}/a.html")
    assert os.listdir(tmp_path) == ["home"]
    assert page.parent == tmp_path / folder.replace("~", "home")
    assert set(os.listdir(page.parent)) - {".cache", ".config"} == {"a.html", "a.svg"}  # Matplotlib's own


def test_a_report_does_not_replace_its_result(result, tmp_path):
    stored = dsw.save(result, tmp_path / "a.nc")
    before = stored.read_bytes()
    with pytest.raises(dsw.InputError, match="its own result"):
        dsw.report(stored, stored)
    assert stored.read_bytes() == before


def test_a_report_takes_one_figure(result, tmp_path):
    page = dsw.report(result, tmp_path / "a.html", dsw.chart(result, "zeta", "V_end"))
    assert page.read_text(encoding="utf-8").count("<svg") == 1


@pytest.mark.parametrize("name", ["a.png", "a.svg"])
def test_a_report_embeds_files(result, tmp_path, name):
    dsw.chart(result, "zeta", "V_end", path=tmp_path / name)
    for charts in (str(tmp_path / name), [tmp_path / name]):
        page = dsw.report(result, tmp_path / "a.html", charts)
        assert base64.b64encode((tmp_path / name).read_bytes()) in page.read_bytes()


@pytest.mark.parametrize(
    ("charts", "message"),
    [(["a.pdf"], "cannot show a.pdf"), ("absent.png", "cannot read absent.png"), ([{"x": "zeta"}], "a dict")],
)
def test_what_a_report_cannot_show(result, tmp_path, charts, message):
    with pytest.raises(dsw.InputError, match=message):
        dsw.report(result, tmp_path / "a.html", charts)
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("name", ["a.png", "a.svg", "a.pdf", "a.html"])
def test_our_files_are_marked_as_ours(result, tmp_path, name):
    if name == "a.html":
        dsw.report(result, tmp_path / name)
    else:
        dsw.chart(result, "zeta", "V_end", path=tmp_path / name)
    assert b"made by drainsweep" in (tmp_path / name).read_bytes()
