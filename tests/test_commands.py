"""The commands' flags and messages, run in this process."""

import dataclasses
from pathlib import Path

import pandas as pd
import pytest

import drainsweep as dsw
from drainsweep._charts.options import Options
from drainsweep._cli import running
from drainsweep._cli.text import read_list
from helpers import stored
from terminal import command

CONFIG = """model = "drain"
report = false
[inputs]
zeta = [1, 10, 100]
A = [0.5, 2]
[[charts]]
x = "zeta"
y = "V_end"
curves = "A"
formats = "svg"
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    (tmp_path / "study.toml").write_text(CONFIG)
    return tmp_path


def test_every_command_expands_the_home_folder(folder):
    command("init fig3 --out ~/configs").succeeds()
    command("run ~/configs/fig3.toml --dry-run").succeeds()
    command("run study.toml --out '~/Field #2?'").succeeds()
    command("chart '~/Field #2?/study.nc' --out ~/again.svg").succeeds()
    assert sorted(path.name for path in folder.iterdir() if path.name != "study.toml") == ["home"]
    assert (folder / "home" / "again.svg").exists()


def test_a_folder_in_place_of_a_result_or_config():
    dsw.run("study.toml")
    command("chart results").refuses("results is a folder, not a result. Name one in it: results/study.nc")
    command("run results").refuses("results is a folder. Name a config")
    command(f"run {'x' * 5000}").refuses("is not a file")


def test_a_charts_name_may_hold_spaces_but_no_folder(folder):
    (folder / "study.toml").write_text(CONFIG + 'name = "my chart"')
    assert "study-my chart.svg" in command("run study.toml").succeeds()
    (folder / "study.toml").write_text(CONFIG + 'name = "../chart"')
    command("run study.toml").refuses("chart 1: name is part of a file's name")


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (EOFError("Ran out of input"), "a file or a connection ended too early: Ran out of input."),
        (PermissionError(13, "Permission denied", "a.nc"), "a.nc: Permission denied."),
        (MemoryError(), "out of memory."),
    ],
)
def test_a_failure_of_the_machine_names_its_cause(monkeypatch, error, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(running, "run", fail)
    done = command("run study.toml")
    assert (done.code, done.stderr) == (1, f"error: {message}\n")


def test_a_chart_of_several_outputs():
    dsw.run("study.toml")
    shown = command("chart results/study.nc -x zeta -y V_end,V_inf --select A=2").succeeds()
    assert shown == "Wrote results/study-V_end-V_inf.png\n"


def test_every_chart_option_is_a_flag():
    shown = command("chart --help").succeeds()
    assert [field.name for field in dataclasses.fields(Options) if f"--{field.name} " not in shown] == []


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("50,80,100mm", ["50 mm", "80 mm", "100mm"]),
        ("3 in, 100 mm", ["3 in", "100 mm"]),
        ("1 1/2, 2, 2 1/2 in", ["1 1/2 in", "2 in", "2 1/2 in"]),
        ("5,5; 6,5 cm", ["5,5 cm", "6,5 cm"]),
        ("-1e-2,1e-2", ["-1e-2", "1e-2"]),
        ("paper,full", ["paper", "full"]),
    ],
)
def test_a_list_shares_its_last_unit(text, items):
    assert read_list(text) == items


def test_a_run_replaces_its_own_files_and_none_of_the_users(folder):
    (folder / "study.toml").write_text('table = "csv"\n' + CONFIG.replace("report = false", ""))
    own = [folder / name for name in ("study.csv", "study-results.csv", "study.svg", "study.html")]
    for path in own:
        path.write_text("method,status\nmine,kept\n")
    first = command("run study.toml --out .").succeeds()
    assert "study.csv, which is your own" in first
    assert command("run study.toml --out .").succeeds().split("wrote")[1] == first.split("wrote")[1]
    assert {path.read_text() for path in own} == {"method,status\nmine,kept\n"}
    assert (folder / "study-results-2.csv").read_text().startswith("zeta,A")
    assert "study-results.svg" in command("chart study.nc").succeeds()


def test_a_run_shows_its_own_numbers_while_the_last_result_is_open(folder):
    config = 'model = "drain"\nmethod = "full"\ntable = "csv"\n[inputs]\nzeta = 20\nA = 1\nV_tr = '
    (folder / "study.toml").write_text(config + "0")
    with dsw.open_result(dsw.run("study.toml").result) as earlier:
        assert earlier.status == 0
        (folder / "study.toml").write_text(config + "5")
        assert dsw.run("study.toml").statuses == {"backflow": 1}
    assert "backflow" in (folder / "results" / "study.csv").read_text()


PIPES = """model = "pipe"
table = "csv"
outputs = "discharge_end"
[inputs]
diameter = ["3 in", "4 in"]
length = ["500 ft", "1000 ft"]
head_end = 1
resistance = "0.5 day/m"
friction_factor = 0.035
[[charts]]
x = "length"
y = "discharge_end"
curves = "diameter"
units = { discharge_end = "gal/min" }
formats = "svg"
"""


def text_of(name):
    return Path("results", name).read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(("top", "flags"), [('units = "us"\n', ""), ('units = "metric"\n', "--units us")])
def test_units_chosen_once_reach_every_file(folder, top, flags):
    (folder / "study.toml").write_text(top + PIPES)
    command(f"run study.toml {flags}").succeeds()
    table = pd.read_csv("results/study.csv")
    assert table["diameter [in]"].tolist() == [3, 3, 4, 4]
    assert "gal/min" in text_of("study.svg")
    assert "500, 1000" in text_of("study.html")
    assert stored("results/study.nc").length.values.tolist() == [152.4, 304.8]
    command("chart results/study.nc -x length -y discharge_end --curves diameter -o results/a.svg").succeeds()
    assert "ft³/s" in text_of("a.svg")


def test_a_selection_shares_its_last_unit(folder):
    (folder / "study.toml").write_text(PIPES)
    dsw.run("study.toml")
    command("chart results/study.nc --select diameter=3,4in --units us").succeeds()
    assert "4 in" in text_of("study.svg")


def test_a_command_lays_its_language_and_labels_over_the_configs(folder):
    (folder / "study.toml").write_text('labels = { length = "run" }\n' + PIPES)
    command("run study.toml --language uk --labels diameter=bore --units metric,length=km").succeeds()
    assert 'lang="uk"' in text_of("study.html")
    assert text_of("study.csv").startswith("bore [")
    assert ",run [" in text_of("study.csv")
    assert ",0.1524," in text_of("study.csv")


@pytest.mark.parametrize(
    ("top", "message"),
    [
        ('units = "imperial"', "unknown system of units 'imperial'"),
        ('units = { lenght = "ft" }', "Did you mean 'length'"),
        ('units = { length = "l/s" }', "wrong dimension"),
        ("units = 5", "units takes 'us'"),
        ('language = "ua"', "unknown language 'ua'"),
    ],
)
def test_a_bad_look_is_refused_before_computing(folder, top, message, no_computing):
    (folder / "study.toml").write_text(f"{top}\n{PIPES}")
    command("run study.toml").refuses(message)


def test_a_chart_that_its_values_refuse_costs_no_other_file(folder):
    config = CONFIG.replace("report = false", 'method = "full"').replace(
        "[1, 10, 100]", "[1, 10, 100]\nV_tr = 5"
    )
    (folder / "study.toml").write_text(
        config + '[[charts]]\nkind = "alignment"\nx = "zeta"\ny = "A"\nz = "V_end"'
    )
    command("run study.toml").refuses("chart 2 was not drawn")
    assert (folder / "results" / "study.html").exists()


def test_an_explorer_from_a_config_or_from_the_command(folder):
    (folder / "study.toml").write_text('explore = true\nunits = "us"\n' + PIPES)
    assert "study-explorer.html" in command("run study.toml").succeeds()
    from_run = text_of("study-explorer.html")
    assert "ft³/s" in from_run
    assert command("explore results/study.nc").succeeds() == "Wrote results/study-explorer.html\n"
    assert text_of("study-explorer.html") == from_run
    command("explore results/study.nc --out results/a.html --units metric --x diameter").succeeds()
    assert "ft³/s" not in text_of("a.html")
    command("explore results/study.nc --x diamter").refuses("Did you mean 'diameter'")
