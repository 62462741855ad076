"""`drainsweep solve`."""

import os
import re
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import close
from terminal import command

# The 2023 paper's example, whose lengths are 255.600 m, 522.223 m and 512.699 m by the three methods.
DRAIN = "diameter=100mm head_end=1.1m friction_factor=0.035 E=12m q_m=5l/s/ha resistance=0.5day/m"


def rows(line):
    table = command(f"solve {line}").succeeds().split("\n\n")[0]
    return {cells[0]: cells[1:] for cells in (re.split(r"  +", row) for row in table.splitlines())}


def test_the_unknown_comes_first_and_relative_values_on_request():
    found = rows(f"pipe --for length {DRAIN}")
    assert list(found) == ["", "length", "discharge_end", "velocity_end", "head_start", "margin", "status"]
    assert found["length"] == ["m", "255.60", "522.22", "512.70", "-50.1%"]
    assert rows(f"pipe --for length {DRAIN} --relative")["A"][0] == "1.9821"
    assert "V_end" in rows("drain zeta=20 A=1")


def test_units_language_and_labels_reach_the_table():
    assert rows(f"pipe --for length {DRAIN} --units us")["length"][:2] == ["ft", "838.58"]
    found = rows(f"pipe --for length {DRAIN} --language uk --labels length=L --units length=km --method full")
    assert found["L"] == ["км", "0,51270"]


@pytest.mark.parametrize(
    "spacing", ["spacing=12m", "'Tile spacing=12 m'", "spacing_cm=1200", "'spacing (cm)=1200'", "E=12,0 m"]
)
def test_an_input_by_the_name_of_its_header(spacing):
    assert rows(f"pipe --for 'pipe length' {DRAIN.replace('E=12m', spacing)}")["length"][1] == "255.60"


def test_a_target_between_two_values():
    found = rows(
        f"pipe --for length --target discharge_end=4.458l/s --between 10,3000m --method full {DRAIN}"
    )
    close(float(found["length"][1]), 255.6, 3e-4)


def test_formulas_alone_and_on_a_model():
    root = "'x = {root_of = \"x + 2 * log10(k / 3.7 + 2.51 * x / Re)\", between = [1, 20]}'"
    found = rows(f"custom k=1e-4 Re=1e5 --formula {root} --formula 'f = 1 / x^2'")
    assert (found[""], found["f"]) == (["unit", "value"], ["0.018514"])
    found = rows(f"pipe --for length {DRAIN} price=2 --formula 'cost=price*length' --method paper")
    assert list(found.items())[2] == ("cost", ["511.20"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("spacing=3", "E and spacing both mean E"),
        ("lenght=3", "Did you mean 'length'"),
        ("--formula 2*E", "--formula takes NAME=FORMULA"),
        ("--formula 'y={root_of=y}'", "formula y: this is not valid TOML"),
        ("--target 4l/s", "expected NAME=VALUE"),
        ("--between 1,2", "Give a target"),
        ("--units imperial", "unknown system of units"),
    ],
)
def test_a_fault_is_named(words, message):
    command(f"solve pipe --for length {DRAIN} {words}").refuses(message)


@given(
    st.sampled_from(
        ["", "--for ", "--sizes ", "--target ", "--between ", "--formula ", "--units ", "--method "]
    ),
    st.lists(
        st.sampled_from(["E", "length", "spacing", "=", "=", ",", ";", "1", "3/8", "m", " ", "{", "%"]),
        max_size=6,
    ),
)
def test_any_words_give_an_answer_or_a_message(flag, parts):
    done = command(f"solve pipe {DRAIN} length=200 {flag}'{''.join(parts)}'")
    assert (done.code == 0 and "status" in done.stdout) or (done.code == 2 and "error: " in done.stderr)


@pytest.mark.slow
def test_it_says_when_it_compiles_and_then_starts_without_the_heavy_packages(tmp_path):
    line = [sys.executable, "-X", "importtime", "-m", "drainsweep", "solve", "pipe", "--for", "length"]
    first, second = (
        subprocess.run(
            [*line, *DRAIN.split(), "--method", "paper"],
            env={**os.environ, "DRAINSWEEP_CACHE_DIR": str(tmp_path)},
            capture_output=True,
            text=True,
            check=True,
        )
        for _ in range(2)
    )
    assert (first.stderr.count("Compiling"), second.stderr.count("Compiling")) == (1, 0)
    assert not re.search(r"\| +(numba|xarray|pandas|dask|matplotlib|pint)$", second.stderr, re.M)


def test_a_method_that_cannot_take_the_case_is_left_out():
    two_sizes = f"pipe {DRAIN} length=300m diameter_start=80mm length_start=100m"
    assert rows(two_sizes)[""] == ["unit", "friction", "full"]
    assert "paper is left out" in command(f"solve {two_sizes}").succeeds()
    command(f"solve {two_sizes} --method paper").refuses("paper")


def test_a_slope_by_the_published_formulas_is_called_horizontal():
    assert (
        "paper: the published formulas know no slope"
        in command(f"solve pipe {DRAIN} length=99 grade=1:500").succeeds()
    )


def test_a_main_by_a_worksheets_figures():
    found = rows("capacity diameter=10in manning=0.017 grade=0.1% DC=3/8in/day acres=33.6 --units us")
    close([float(found[name][-1]) for name in ("discharge_full", "margin")], [0.5298, 1], 2e-3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            "drain_depth=4ft water_table_depth=5ft",
            "drain_depth (4 ft) must be above water_table_depth (5 ft)",
        ),
        ("drain_depth=1 water_table_depth=1.524 --units us", "water_table_depth (5 ft)"),
        # 3 ft of head is used up after 3 / 0.007 ft, or in 1,300 ft by a slope of 0.23077%.
        (
            "head=3ft slope=0.7% water_table_slope=0",
            "the greatest length is 428.5 ft; or flatten the slope to 0.2307 %",
        ),
    ],
)
def test_values_that_are_impossible_together_are_told_in_the_readers_units(words, message):
    command(f"solve pipe diameter=4in length=1300ft resistance=1day/m manning=0.015 {words}").refuses(message)


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("""--formula 'x = {root_of = "x*x + 1", between = [0, 1]}'""", "x has no root between 0 and 1"),
        ("--formula 'y = x*x + 1' --for x --target y=0 --between 0,1", "there is 1"),
    ],
)
def test_a_case_with_no_inputs_is_told_why_it_fails(words, reason):
    assert reason in command(f"solve custom {words}").stdout
