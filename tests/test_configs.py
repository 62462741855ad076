"""Any config gives a result or a clear refusal."""

import copy
import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import drainsweep as dsw
from helpers import stored

SMALL = 'model = "drain"\nreport = false\n[inputs]\nA = 1\n'


def run_text(folder, text, **options):
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return dsw.run(folder / "study.toml", folder / "results", **options)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (f"zeta = {'[' * 70}1{']' * 70}", "line 5 nests lists or tables past the limit"),
        (f"zeta = {'{a = ' * 70}1{'}' * 70}", "line 5 nests lists or tables past the limit"),
        (f"{'a.' * 50_000}a = 1", "line 5 has a dotted key past the limit"),
        ("[" + '"a" . ' * 50_000 + "a]", "line 5 has a dotted key past the limit"),
        ("".join(f"a.k{number} = 1\n" for number in range(50_000)), "past the limit of 20,000 keys"),
        ('zeta = "' + '\\"' * 200_000, "not valid TOML"),
        (f"zeta = {'9' * 5000}", "not valid TOML"),
    ],
    ids=["arrays", "tables", "one key", "one header", "many keys", "open quote", "digits"],
)
def test_toml_past_a_limit_is_refused(tmp_path, entry, message):
    with pytest.raises(dsw.InputError, match=message):
        run_text(tmp_path, SMALL + entry)


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_text_and_comments_count_towards_no_limit(tmp_path, quote):
    title = "[{a.b" * 30 + ".c" * 30
    summary = run_text(tmp_path, f"title = {quote}{title}{quote}  # {title}\n{SMALL}zeta = 2")
    assert stored(summary.result).title == title


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"threads": "2"}, "threads must be a whole number from 1 to 256, not '2'"),
        ({"threads": 1.5}, "threads must be a whole number"),
        ({"workers": True}, "workers must be a whole number"),
        ({"scheduler": 8786}, "scheduler is the address"),
        ({"progress": True}, "progress is a function"),
    ],
)
def test_an_option_of_the_wrong_type_is_named(tmp_path, option, message):
    with pytest.raises(dsw.InputError, match=message):
        dsw.run("fig3", tmp_path, **option)


@pytest.mark.slow
def test_workers_need_no_main_guard(tmp_path):
    (tmp_path / "study.toml").write_text(SMALL + "zeta = [1, 2]")
    script = "import drainsweep\nprint('begun')\nprint(drainsweep.run('study.toml', workers=1).statuses)"
    (tmp_path / "script.py").write_text(script)
    command = [sys.executable, "script.py"]
    process = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (process.stdout, process.stderr) == ("begun\n{'ok': 2}\n", "")


# Every section, each key of which the properties below replace in turn.
WHOLE = {
    "model": "drain",
    "method": ["paper"],
    "outputs": ["V_end"],
    "title": "A study",
    "chunks": {"zeta": 2},
    "table": "csv",
    "sizes": None,
    "solve_for": None,
    "inputs": {
        "zeta": {"geomspace": [1, 30, 3]},
        "A": [0.5, 2],
        "E": {"values": [10], "unit": "m"},
        "q_m": "5 l/s/ha",
        "resistance": {"linspace": ["0.5 day/m", "1 day/m", 1]},
        "head_end": 1.1,
    },
    "charts": [
        {"x": "zeta", "y": "V_end", "curves": "A", "name": "a", "case": {"zeta": 2, "A": 2}, "levels": None}
        | {"select": {"A": [2]}, "units": {"E": "ft"}, "difference": None}
    ],
}
WORDS = ["zeta", "A", "E", "V_end", "margin", "unit", "values", "linspace", "m", "3/8 in", "1,5", "", "site"]
VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | st.sampled_from(WORDS) | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=2),
    max_leaves=4,
)


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(toml_lines(value)) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)


def toml_lines(table):
    return [f"{as_toml(key)} = {as_toml(value)}" for key, value in table.items() if value is not None]


def places(value):
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else []
    return [(key, *rest) for key in keys for rest in [(), *places(value[key])]]


def replaced(table, place, value):
    table = inner = copy.deepcopy(table)
    for key in place[:-1]:
        inner = inner[key]
    inner[place[-1]] = value
    return table


def is_checked_or_refused(folder, text):
    try:
        summary = run_text(folder, text, dry_run=True)
    except dsw.InputError as error:
        return str(error).startswith(str(folder))
    return summary.points > 0


def variant(**sections):
    return {key: value for key, value in WHOLE.items() if key != "charts"} | sections


CONFIGS = {
    "sweep": WHOLE,
    "reduce": variant(reduce={"over": ["A"], "min": "V_end", "effective_share": True}),
    "sensitivity": variant(chunks=1, sensitivity={"samples": 8, "factors": {"A": {"uniform": [0.9, 1.1]}}}),
    "best": variant(
        solve_for="V_tr",
        target={"V_end": {"values": [0.3]}},
        between=[0, 1],
        formulas={"r": {"root_of": "r - A", "between": [0, "2 * A"], "unit": "m"}},
        best={"over": ["A"], "least": "r", "require": "V_end > 0"},
        units={"system": "us", "E": "m"},
        language="uk",
        labels={"E": "spacing"},
    ),
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::drainsweep.InputWarning")
@pytest.mark.parametrize("name", CONFIGS)
def test_any_value_under_any_key_is_checked_or_refused(tmp_path, name):
    config = CONFIGS[name]
    assert run_text(tmp_path, "\n".join(toml_lines(config)), dry_run=True).points > 0

    @settings(max_examples=100)
    @given(st.sampled_from(places(config)), VALUES)
    def check(place, value):
        assert is_checked_or_refused(tmp_path, "\n".join(toml_lines(replaced(config, place, value))))

    check()


@pytest.mark.filterwarnings("ignore::drainsweep.InputWarning")
def test_any_slip_of_the_keyboard_is_checked_or_refused(tmp_path):
    text = "\n".join(toml_lines(WHOLE))

    @settings(max_examples=100)
    @given(st.integers(0, len(text)), st.integers(0, 3), st.text("[]{}=.,'\"#\\\n 1e-я", max_size=3))
    def check(at, deleted, typed):
        assert is_checked_or_refused(tmp_path, text[:at] + typed + text[at + deleted :])

    check()


def test_a_dry_run_of_a_trillion_point_reduction(tmp_path, no_computing):
    axis = "{ geomspace = [1, 300, 1000000] }"
    text = f'model = "transit_limit"\n[inputs]\nzeta = {axis}\nA = {axis}\n'
    summary = run_text(tmp_path, text + '[reduce]\nover = ["zeta", "A"]\nmin = "V_tr_max"', dry_run=True)
    assert summary.points == 10**12


def test_a_column_may_have_the_name_of_a_reductions_output(tmp_path):
    (tmp_path / "fields.csv").write_text("site,V_tr,V_end_min,failed_points,part\nnorth,0,a,b,c\n")
    text = SMALL + 'zeta = [1, 2]\n[sites]\nfile = "fields.csv"\n[reduce]\nover = "zeta"\nmin = "V_end"'
    result = stored(run_text(tmp_path, text).result)
    assert (result.V_end_min_label.item(), result.failed_points.item()) == ("a", 0)
