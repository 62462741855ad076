"""What several test modules share."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import drainsweep as dsw

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "drainsweep"]
OK, INVALID_INPUT, NO_SOLUTION, BACKFLOW, NOT_CONVERGED, EXTRAPOLATED = range(6)
METHODS = ["paper", "friction", "full"]
# The 2023 paper's worked example.
EXAMPLE = {
    "diameter": 0.1,
    "length": 255.6,
    "head_end": 1.1,
    "resistance": 43200.0,
    "friction_factor": 0.035,
    "E": 12.0,
    "q_m": 5e-7,
}


def solved(model, method="paper", **inputs):
    return dsw.sweep(model, method, **inputs).compute()


def without(inputs, *names):
    return {name: value for name, value in inputs.items() if name not in names}


def points(values):
    return xr.DataArray(np.asarray(values, float), dims="point")


def scattered(count, seed=0, **ranges):
    """Log-uniform points in each range."""
    random = np.random.default_rng(seed)
    return {name: points(np.exp(random.uniform(*np.log(ends), count))) for name, ends in ranges.items()}


def domain(count, seed=0):
    return scattered(count, seed, zeta=(1e-2, 1e4), A=(1e-3, 1e3))


def reference(name):
    return pd.read_csv(ROOT / "tests" / "reference" / f"{name}.csv").to_dict("records")


def close(found, expected, rtol, atol=0.0):
    np.testing.assert_allclose(np.asarray(found, float), np.asarray(expected, float), rtol=rtol, atol=atol)


def cli(*arguments, cwd, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
        **options,
    )


def stored(path):
    """A result as plain xarray reads it."""
    with xr.open_dataset(path, engine="zarr" if Path(path).is_dir() else None) as dataset:
        return dataset.load()


def five_axes(**options):
    return dsw.sweep(
        "drain",
        zeta=np.geomspace(1, 300, 37),
        A=[0.2, 0.5, 1, 2],
        V_tr=np.linspace(0, 0.1, 5),
        E=[8, 12, 20],
        q_m=["0.5 l/s/ha", "5 l/s/ha"],
        resistance="0.5 day/m",
        head_end=1.1,
        **options,
    )
