"""The machinery under the models: elementary functions, the tile walker and the generated code."""

import json
import os
import platform
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import mutually_broadcastable_shapes

from drainkernels import ROUND_UP, Kernel, Program, Step, evaluate
from drainkernels.hydraulics import drain_exact, pipe
from drainkernels.numerics import elementary
from drainkernels.simd import cache
from drainkernels.simd.lanes import like, where
from drainkernels.simd.symbols import repeat
from helpers import ROOT, close


def run(steps, output, bounds, sort=True, **inputs):
    program = Program(steps, [output], bounds, sort)
    shape = np.broadcast_shapes(*(values.shape for values in inputs.values()))
    found, status = np.empty(shape), np.empty(shape, np.uint8)
    program.run([inputs[name] for name in program.inputs], [found], status)
    return found, status


def in_new_process(script, cache_folder, **variables):
    environment = {**os.environ, "DRAINSWEEP_CACHE_DIR": str(cache_folder), **variables}
    return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("cbrt", np.geomspace(1e-300, 1e300, 5001)),
        ("log", np.geomspace(1e-300, 1e300, 5000)),
        ("log1p", np.geomspace(1e-20, 1e20, 5001)),
        ("exp", np.linspace(-700, 700, 5001)),
        ("expm1", np.concatenate([np.geomspace(1e-20, 700, 2000), -np.geomspace(1e-20, 700, 2000)])),
    ],
)
def test_elementary_functions_match_numpy(name, values):
    function = getattr(elementary, name)
    found, _ = evaluate(Kernel(f"test_{name}", lambda x: (function(x), 0), ["x"], ["y"]), values)
    close(found, getattr(np, name)(values), 1e-15)


@given(mutually_broadcastable_shapes(num_shapes=2, max_dims=3, max_side=70))
def test_the_walker_broadcasts_like_numpy(shapes):
    random = np.random.default_rng(0)
    top, bottom = (np.asarray(1 + random.random(shape)) for shape in shapes.input_shapes)
    top = np.asfortranarray(top) if top.ndim else top
    np.testing.assert_array_equal(evaluate(pipe.margin, top, bottom)[0], top / bottom)


@pytest.mark.parametrize("row", [127, 128, 129, 513, 1500])
def test_long_rows_and_bounds(row):
    top, bottom = np.arange(3.0 * row).reshape(3, row)[:, ::-1], np.array([[1.0], [-1.0], [2.0]])
    steps = [Step(pipe.margin, ("top", "bottom"), ("ratio",)), Step(pipe.margin, ("ratio", 1.0), ("same",))]
    found, status = run(steps, "same", {"top": (5, np.inf), "bottom": (0, np.inf)}, top=top, bottom=bottom)
    invalid = (top < 5) | (bottom < 0)
    np.testing.assert_array_equal(found, np.where(invalid, np.nan, top / bottom))
    np.testing.assert_array_equal(status, invalid)


@pytest.mark.parametrize("entries", [1, 2, 5, 8, 1000])
def test_rounding_up_matches_a_sorted_search(entries):
    table, values = np.arange(1.0, entries + 1), np.arange(0.5, entries + 2, 0.25)
    found, status = run([Step(ROUND_UP, ("x",), ("y",), table=tuple(table))], "y", {}, x=values)
    np.testing.assert_array_equal(found, np.append(table, np.nan)[np.searchsorted(table, values)])
    np.testing.assert_array_equal(status, np.where(values > entries, 2, 0))


def test_symbolic_lanes_iterate_until_each_has_finished():
    def halve(state):
        going, x, count = state
        x = where(going, x / 2, x)
        return x > 1, x, where(going, count + 1, count)

    def halvings(x):
        return repeat(halve, (x > 1, x, like(x, 0.0)), 100)[2], 0

    values = np.geomspace(1.1, 1e9, 77)
    found, _ = evaluate(Kernel("test_halvings", halvings, ["x"], ["count"]), values)
    np.testing.assert_array_equal(found, np.ceil(np.log2(values)))


def test_line_endings_do_not_change_the_hash_but_an_edit_does(tmp_path):
    copy = shutil.copytree(ROOT / "kernels" / "drainkernels", tmp_path / "copy")
    before = cache.hash_sources(copy)
    for path in copy.rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert cache.hash_sources(copy) == before
    (copy / "hydraulics" / "pipe.py").write_text("G = 10")
    assert cache.hash_sources(copy) != before


INSPECT = """
import json, re
from drainkernels.hydraulics import drain_exact
from drainkernels.hydraulics import drain_paper
from drainkernels.hydraulics import transit_paper
from drainkernels.simd import machine
counts = {}
for kernel in (drain_paper.drain, transit_paper.transit_limit, drain_exact.drain):
    target = machine.target_machine()
    code = target.emit_assembly(machine.optimised(kernel.build(), target))
    counts[kernel.name] = [
        len(re.findall(r"v(?:mul|div|fn?madd\\d+)p[sd].*%[yz]mm", code)),
        len(re.findall(r"v?(?:mul|div|fn?madd\\d+)s[sd]\\s", code)),
        len(re.findall(r"\\b(?:cbrt|pow|exp|log)f?\\b", code)),
        code.count("%zmm"),
        kernel.width,
    ]
print(json.dumps(counts))
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
def test_kernels_are_vectorised_with_avx2_alone(tmp_path):
    target = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}
    output = in_new_process(INSPECT, tmp_path, **target)
    for name, (packed, scalar, library_calls, avx512, width) in json.loads(output).items():
        assert packed > 100, name
        assert scalar < packed / 50, name
        assert library_calls == avx512 == 0, name
        assert width <= 32, name


DIVIDE = """
import sys
from drainkernels import evaluate
from drainkernels.hydraulics import pipe
print(evaluate(pipe.margin, 3, 2)[0], "numba" in sys.modules)
"""


@pytest.mark.slow
def test_an_unwritable_cache_does_not_stop_computing(tmp_path):
    (tmp_path / "file").touch()
    assert in_new_process(DIVIDE, tmp_path / "file" / "cache").split()[0] == "1.5"


@pytest.mark.slow
def test_a_damaged_cache_is_mended_and_a_sound_one_needs_no_numba(tmp_path):
    assert in_new_process(DIVIDE, tmp_path, NUMBA_DISABLE_JIT="1").split() == ["1.5", "True"]
    emptied, cut_short = tmp_path.rglob("*.code")
    emptied.write_bytes(b"")
    cut_short.write_bytes(cut_short.read_bytes()[:-100])
    assert in_new_process(DIVIDE, tmp_path).split() == ["1.5", "True"]
    assert in_new_process(DIVIDE, tmp_path).split() == ["1.5", "False"]


@pytest.mark.slow
def test_sorting_by_effort_changes_no_bit():
    random = np.random.default_rng(0)
    zeta, A, V_tr = np.exp(random.uniform(-4, 4, (3, 1500)))
    zeta[::7] = -1
    step = Step(drain_exact.drain, (1.0, "zeta", "A", "V_tr"), (None, "V_end", None))
    inputs = {"zeta": zeta, "A": A, "V_tr": V_tr / 100}
    plain, in_order = (run([step], "V_end", {"zeta": (0, np.inf)}, sort, **inputs) for sort in (False, True))
    np.testing.assert_array_equal(plain, in_order)
    assert set(plain[1]) == {0, 1, 3}
