"""Formulas, targets, catalogues and the best choice in configs, and again from their results alone."""

import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drainsweep as dsw
from helpers import EXAMPLE, close, solved, stored, without
from terminal import command

PIPE = """[inputs]
head_end = 1.1
resistance = "0.5 day/m"
friction_factor = 0.035
E = 12
q_m = "5 l/s/ha"
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run_twice(folder, text):
    """The result of a config, which must come again with neither the config nor its tables."""
    (folder / "study.toml").write_text("report = false\n" + text, encoding="utf-8")
    summary = dsw.run("study.toml")
    for path in (*folder.glob("*.toml"), *folder.glob("*.csv")):
        path.unlink()
    result = stored(summary.result)
    xr.testing.assert_identical(stored(dsw.run(summary.result, "again").result), result)
    return result


def test_formulas_alone(folder):
    text = """model = "custom"
    [inputs]
    fall = { linspace = ["1 ft", "2 m", 3] }
    title = "50 mm"
    Re = 1e5
    [formulas]
    speed = { formula = "sqrt(2 * g * (fall + title))", unit = "m/s" }
    x = { root_of = "x + 2 * log10(1e-4 / 3.7 + 2.51 * x / Re)", between = [1, 20] }
    "λ" = "1 / x^2"
    """
    result = run_twice(folder, text)
    close(result.speed, np.sqrt(2 * 9.81 * (np.linspace(0.3048, 2, 3) + 0.05)), 1e-14)
    close(result["λ"], 0.0185138661, 1e-8)


def test_a_target_axis(folder):
    text = """model = "pipe"
    method = "full"
    solve_for = "length"
    target = { discharge_end = { values = [2, 4], unit = "l/s" } }
    between = ["10 m", "3 km"]
    """
    result = run_twice(folder, text + PIPE + "diameter = 0.1")
    assert result.length.dims == ("discharge_end_target",)
    forward = solved("pipe", "full", **EXAMPLE | {"length": result.length.values})
    close(forward.discharge_end, [0.002, 0.004], 1e-9)


def test_a_target_from_a_column(folder):
    (folder / "outlets.csv").write_text("site,Outlet (l/s)\na,2\nb,4\n")
    text = 'model = "pipe"\nmethod = "full"\nsolve_for = "length"\ntarget = "discharge_end"\n'
    sites = '[sites]\nfile = "outlets.csv"\ncolumns = { discharge_end_target = "Outlet (l/s)" }'
    close(run_twice(folder, f"{text}{PIPE}diameter = 0.1\n{sites}").discharge_end, [0.002, 0.004], 1e-9)


@pytest.mark.parametrize("chunks", [2, 1000])
def test_the_best_of_a_catalogue_for_each_site(folder, chunks):
    (folder / "fields.csv").write_text("Field,Length (m)\nshort,100\nlong,500\nendless,5000\n")
    (folder / "pipes.csv").write_text("Name,Diameter (mm),Price\nsmall,50,1\nlarge,160,6\nmiddle,100,3\n")
    text = f"""model = "pipe"
    method = "full"
    outputs = "discharge_end"
    chunks = {chunks}
    {PIPE}
    [sites]
    file = "fields.csv"
    [catalogue]
    file = "pipes.csv"
    columns = {{ price = "Price" }}
    [formulas]
    cost = "price * length"
    [best]
    over = "product"
    least = "cost"
    require = "margin >= 1"
    """
    result = run_twice(folder, text)
    assert result["product"].values.tolist() == ["small", "middle", ""]
    close(result.cost, [100, 1500, math.nan], 1e-15)
    table = pd.read_csv("results/study.csv")
    assert table.status.tolist() == ["ok", "ok", "no_solution"]


def test_a_choice_made_in_python_runs_again():
    result = dsw.sweep("pipe", "full", **without(EXAMPLE, "diameter"), diameter=[0.05, 0.08, 0.1])
    choice = dsw.best(result, "diameter", least="diameter", require="margin >= 1")
    xr.testing.assert_equal(stored(dsw.run(dsw.save(choice, "mine.nc")).result), choice.compute())


def test_sensitivity_of_a_formula(folder):
    text = """model = "custom"
    [formulas]
    y = "a + 2 * b"
    [sensitivity]
    uncertain = { a = { uniform = [0, 1] }, b = { uniform = [0, 1] } }
    """
    close(run_twice(folder, text).first_order.squeeze(), [0.2, 0.8], 0.01)


@pytest.mark.parametrize(
    ("top", "end", "message"),
    [
        ("", '[formulas]\ny = "2 * lenght"', "Did you mean 'length'"),
        ("", '[formulas]\ny = "__import__(E)"', "formula y"),
        ("", "target = { margin = 2 }", "target is under [inputs], but belongs at the top"),
        ("target = 4\n", "", "target should be a table"),
        ("between = [1, 2]\n", "", "Give a target"),
        ("", '[best]\nover = "length"\nlest = "E"', "[best] unknown key 'lest'. Did you mean 'least'"),
        ("", '[best]\nover = "length"\nleast = "margn"', "[best]: unknown variable 'margn'"),
        ("", '[best]\nover = "length"\n[reduce]\nover = "E"', "[reduce] and [best] cannot be in one config"),
        ("", '[catalogue]\nfile = "pipes.csv"', "diameter is given both in [inputs] and by the column"),
    ],
)
def test_a_fault_is_named_before_computing(folder, top, end, message, no_computing):
    (folder / "pipes.csv").write_text("Name,Diameter (mm)\nsmall,50\n")
    (folder / "study.toml").write_text(f'model = "pipe"\n{top}{PIPE}diameter = 0.1\nlength = [50, 90]\n{end}')
    command("run study.toml").refuses(message)


def test_the_summary_names_the_method_and_an_unstated_one_warns_once(folder):
    design = f'model = "pipe"\nsolve_for = "length"\nreport = false\n{PIPE}diameter = [0.08, 0.1]\n'
    (folder / "study.toml").write_text(design + '[best]\nover = "diameter"\ngreatest = "length"')
    done = command("run study.toml")
    assert "method  paper" in done.succeeds()
    assert done.stderr.count("no method is stated") == 1
    (folder / "study.toml").write_text('method = "paper"\n' + design)
    assert command("run study.toml --dry-run").stderr == ""
