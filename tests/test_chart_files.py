"""Where charts and reports are written, and what a report takes as its charts."""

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
    assert sorted(os.listdir(page.parent)) == ["a.html", "a.svg"]


def test_a_report_does_not_replace_its_result(result, tmp_path):
    stored = dsw.save(result, tmp_path / "a.nc")
    before = stored.read_bytes()
    with pytest.raises(dsw.InputError, match="its own result"):
        dsw.report(stored, stored)
    assert stored.read_bytes() == before
