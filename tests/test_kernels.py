"""The machinery under the models: elementary functions, the tile walker and the generated code."""

import json
import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import mutually_broadcastable_shapes

from drainkernels.hydraulics import pipe
from drainkernels.numerics import elementary
from drainkernels.simd.kernel import Kernel
from helpers import close


def call(kernel, *inputs, bounds=()):
    shape = np.broadcast_shapes(*(values.shape for values in inputs))
    outputs, status = [np.empty(shape) for _ in kernel.outputs], np.empty(shape, np.uint8)
    kernel(inputs, outputs, status, bounds)
    return *outputs, status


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
def test_elementary_functions_match_numpy(name, values, monkeypatch):
    monkeypatch.setattr("drainkernels.simd.compile._cache_folder", lambda: None)
    function = getattr(elementary, name)
    found, _ = call(Kernel(lambda x: (function(x), 0), ["y"], 1, 16, name), values)
    close(found, getattr(np, name)(values), 1e-15)


@given(mutually_broadcastable_shapes(num_shapes=2, max_dims=3, max_side=70))
def test_the_walker_broadcasts_like_numpy(shapes):
    random = np.random.default_rng(0)
    top, bottom = (np.asarray(1 + random.random(shape)) for shape in shapes.input_shapes)
    top = np.asfortranarray(top) if top.ndim else top
    np.testing.assert_array_equal(call(pipe.margin, top, bottom)[0], top / bottom)


@pytest.mark.parametrize("row", [127, 128, 129, 513, 1500])
def test_long_rows_and_bounds(row):
    top, bottom = np.arange(3.0 * row).reshape(3, row)[:, ::-1], np.array([[1.0], [-1.0], [2.0]])
    found, status = call(pipe.margin, top, bottom, bounds=[(5, np.inf), (0, np.inf)])
    invalid = (top < 5) | (bottom < 0)
    np.testing.assert_array_equal(found, np.where(invalid, np.nan, top / bottom))
    np.testing.assert_array_equal(status, invalid)


INSPECT = """
import json, re
from drainkernels.hydraulics import drain_exact
from drainkernels.hydraulics import drain_paper
from drainkernels.hydraulics import transit_paper
counts = {}
for kernel in (drain_paper.drain, transit_paper.transit_limit, drain_exact.FULL.drain):
    code = kernel.compile()._library.get_asm_str()
    counts[kernel.name] = [
        len(re.findall(r"v(?:mul|div|fn?madd\\d+)p[sd].*%[yz]mm", code)),
        len(re.findall(r"v?(?:mul|div|fn?madd\\d+)s[sd]\\s", code)),
        len(re.findall(r"\\b(?:cbrt|pow|exp|log)f?\\b", code)),
        code.count("%zmm"),
    ]
print(json.dumps(counts))
"""


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
def test_kernels_are_vectorised_with_avx2_alone(tmp_path):
    target = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}
    environment = {**os.environ, **target, "DRAINSWEEP_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", INSPECT], env=environment)
    for name, (packed, scalar, library_calls, avx512) in json.loads(output).items():
        assert packed > 100, name
        assert scalar < packed / 50, name
        assert library_calls == avx512 == 0, name


def test_an_unwritable_cache_does_not_stop_computing(tmp_path):
    (tmp_path / "file").touch()
    script = "import drainsweep as d; print(float(d.sweep('drain', zeta=1.5, A=1).V_inf))"
    environment = {**os.environ, "DRAINSWEEP_CACHE_DIR": str(tmp_path / "file" / "cache")}
    close(float(subprocess.check_output([sys.executable, "-c", script], env=environment)), 1, 1e-15)
