"""Any config gives a result or a clear refusal."""

import subprocess
import sys

import pytest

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
