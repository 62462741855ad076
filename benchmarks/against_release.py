"""Today's code beside an earlier commit's, taking turns: `python benchmarks/against_release.py [COMMIT]`.

Both get the same inputs and both cores, and their answers are compared before any time counts.
"""

import io
import math
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

ROOT = Path(__file__).parents[1]
RELEASE, ROUNDS = "0304495", 3
SOLVE = "solve pipe --for length diameter=100mm head_end=1.1m friction_factor=0.035 E=12m q_m=5l/s/ha"
REDUCTION = """model = "transit_limit"
report = false
[inputs]
zeta = { geomspace = [1, 300, 20000] }
A = { geomspace = [0.05, 10, 10000] }
[reduce]
over = "zeta"
min = "V_tr_max"
mean = "V_tr_max"
"""
PIPE = {
    "diameter": (0.06, 0.2),
    "length": (50, 500),
    "head_end": (0.7, 1.5),
    "E": (8, 25),
    "q_m": (5e-8, 2e-7),
}
PLAIN = {**PIPE, "resistance": (2e4, 1e5), "friction_factor": (0.03, 0.06)}
SOIL = {**PIPE, "conductivity": (5e-6, 5e-5), "barrier_depth": (0.3, 6), "manning_n": (0.01, 0.02)}

Work = Callable[[], np.ndarray]


def scattered(points: int, ranges: dict[str, tuple[float, float]]) -> dict[str, xr.DataArray]:
    random = np.random.default_rng(0)
    return {
        name: xr.DataArray(np.exp(random.uniform(*np.log(ends), points)), dims="site")
        for name, ends in ranges.items()
    }


def sweeping(model: str, method: str, answer: str, inputs: dict[str, object], **options: object) -> Work:
    import drainsweep as dsw

    compute = getattr(dsw, "compute", xr.Dataset.compute)
    return lambda: compute(dsw.sweep(model, method, **inputs, **options))[answer].values


def reducing() -> np.ndarray:
    import drainsweep as dsw

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "reduce.toml").write_text(REDUCTION)
        with dsw.open_result(dsw.run(Path(folder, "reduce.toml"), folder).result) as result:
            return result["V_tr_max_mean"].values


def works() -> dict[str, Work]:
    grid = {"zeta": np.geomspace(1, 300, 4096), "A": np.geomspace(0.05, 10, 4096)}
    drains = scattered(500_000, {"zeta": (1, 300), "A": (0.05, 10), "V_tr": (1e-5, 2e-3)})
    found = {
        "eq. 19, 4096²": sweeping("transit_limit", "paper", "V_tr_max", grid),
        "drain by paper, 4096²": sweeping("drain", "paper", "V_end", {**grid, "V_tr": 0.01}),
        "drain by full, 5e5 scattered": sweeping("drain", "full", "V_end", drains),
        "pipe by paper, 5e5 sites, soil": sweeping("pipe", "paper", "margin", scattered(500_000, SOIL)),
        "min and mean of 2e8": reducing,
    }
    for method, points in (("paper", 200_000), ("full", 30_000)):
        for kind, ranges in (("plain", PLAIN), ("soil", SOIL)):
            inputs = scattered(points, ranges)
            for unknown in (name for name in (*PIPE, "resistance") if name in ranges):
                rest = {name: values for name, values in inputs.items() if name != unknown}
                work = sweeping("pipe", method, unknown, rest, solve_for=unknown)
                found[f"{unknown} by {method}, {kind}"] = work
    return found


def time_works() -> dict[str, tuple[float, np.ndarray]]:
    """The best time of each, and a sample of its answers."""
    warnings.simplefilter("ignore")
    timed = {}
    for name, work in works().items():
        sample, times = work().ravel()[::97].copy(), []
        while len(times) < 2 or sum(times) < 0.3:
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
        timed[name] = min(times), sample
    return timed


def python_in(source: Path, cache: str, *arguments: str) -> bytes:
    roots = os.pathsep.join(str(source / root) for root in ("sweep", "kernels"))
    environment = {**os.environ, "PYTHONPATH": roots, "DRAINSWEEP_CACHE_DIR": cache}
    return subprocess.check_output([sys.executable, *arguments], env=environment, stderr=subprocess.DEVNULL)


def one_round(source: Path, cache: str) -> dict[str, tuple[float, np.ndarray]]:
    timed = pickle.loads(python_in(source, cache, __file__, "--inside"))
    with tempfile.TemporaryDirectory() as empty:
        solve = partial(python_in, source, empty, "-m", "drainsweep", *SOLVE.split(), "resistance=0.5day/m")
        for name in ("solve, empty cache", "solve, cached"):
            start = time.perf_counter()
            row = next(line for line in solve().decode().splitlines() if line.startswith("length"))
            timed[name] = time.perf_counter() - start, np.array(row.split()[2:5], float)
    return timed


def main(commit: str) -> None:
    best: dict[str, list[float]] = {}
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        for _ in range(ROUNDS):
            then, now = (one_round(source, str(Path(folder, "cache"))) for source in (Path(folder), ROOT))
            for name in then:
                np.testing.assert_allclose(now[name][1], then[name][1], rtol=1e-9, err_msg=name)
                before = best.get(name, [math.inf, math.inf])
                best[name] = [min(before[0], then[name][0]), min(before[1], now[name][0])]
    print(f"{'':34}{commit:>11}{'today':>11}{'gain':>8}")
    for name, (old, new) in best.items():
        print(f"{name:34}{old * 1e3:8.1f} ms{new * 1e3:8.1f} ms{old / new:7.2f}×")


if __name__ == "__main__":
    if sys.argv[1:] == ["--inside"]:
        sys.stdout.buffer.write(pickle.dumps(time_works()))
    else:
        main(sys.argv[1] if sys.argv[1:] else RELEASE)
