"""Hand-written C, in `peer.c`, built with the machine's compiler."""

import ctypes
import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from .problems import Answer, Arrays, Floats, Solver, fresh, shape_of

_SOURCE = Path(__file__).with_name("peer.c")
_FLAGS = ["-O3", "-march=native", "-ffast-math", "-fopenmp", "-fPIC"]
# Tried first: x86 alone knows the flag, and glibc alone has the library.
_WIDE_VECTORS, _VECTOR_MATHS = ["-mprefer-vector-width=512"], ["-lmvec"]


def _build(compiler: str, folder: str, flags: list[str], libraries: list[str]) -> bool:
    # Linked with -ffast-math, the library would make the whole process flush subnormal numbers.
    commands = (
        [compiler, *_FLAGS, *flags, "-c", str(_SOURCE), "-o", "peer.o"],
        [compiler, "-shared", "-fopenmp", "peer.o", "-o", "peer.so", *libraries, "-lm"],
    )
    return all(subprocess.run(words, cwd=folder, capture_output=True).returncode == 0 for words in commands)


@cache
def library() -> ctypes.CDLL | None:
    """None without a C compiler that has OpenMP."""
    compiler = shutil.which(os.environ.get("CC", "gcc")) or shutil.which("cc")
    if compiler is None:
        return None
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")  # or its idle threads slow the next entrant
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if not (_build(compiler, folder, _WIDE_VECTORS, _VECTOR_MATHS) or _build(compiler, folder, [], [])):
            return None
        built = ctypes.CDLL(str(Path(folder, "peer.so")))
    built.transit_limit.restype = ctypes.c_double
    return built


def _call(name: str, threads: int, shape: tuple[int, ...], *arrays: Floats) -> float:
    contiguous = [np.ascontiguousarray(array) for array in arrays]
    addresses = (ctypes.c_void_p(array.ctypes.data) for array in contiguous)
    return float(getattr(library(), name)(threads, *map(ctypes.c_ssize_t, shape), *addresses))


def transit_limit(threads: int) -> Solver:
    def solve(inputs: Arrays) -> Answer:
        shape = shape_of(inputs)
        V = fresh(shape)
        return Answer((V,), _call("transit_limit", threads, shape, *inputs.values(), V, np.empty(shape[1])))

    return solve


def drain(threads: int) -> Solver:
    def solve(inputs: Arrays) -> Answer:
        shape = shape_of(inputs)
        outputs = tuple(fresh(shape) for _ in range(3))
        if len(shape) == 2:
            _call("drain_grid", threads, shape, *inputs.values(), *outputs, np.empty(shape[1]))
        else:
            _call("drain_scattered", threads, shape, *inputs.values(), *outputs)
        return Answer(outputs)

    return solve
