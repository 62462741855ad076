"""Storing and reducing eq. 19, beside the bare kernel and the bare writer. Needs 10 GB free in `results/`."""

import math
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr
import zarr
from dask.system import CPU_COUNT

import drainsweep as dsw
from drainkernels import evaluate
from drainkernels.hydraulics.transit_paper import transit_limit
from drainsweep._bench.measure import best_time, new_process, with_peak_memory
from drainsweep._storage.workspace import remove

COLUMNS, ROWS_IN_BLOCK, ROUNDS = 10_000, 100, 2
REDUCTION = """model = "transit_limit"
report = false
[inputs]
zeta = {{ geomspace = [1, 300, {rows}] }}
A = {{ geomspace = [0.05, 10, {columns}] }}
[reduce]
over = "zeta"
min = "V_tr_max"
mean = "V_tr_max"
"""


def grid(points: int) -> xr.Dataset:
    zeta, A = np.geomspace(1, 300, points // COLUMNS), np.geomspace(0.05, 10, COLUMNS)
    return dsw.sweep("transit_limit", zeta=zeta, A=A)


def for_each_block(points: int, work: Callable[[slice], None], threads: int = CPU_COUNT) -> None:
    starts = range(0, points // COLUMNS, ROWS_IN_BLOCK)
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, (slice(start, start + ROWS_IN_BLOCK) for start in starts)))


def bare_kernel(points: int, _path: Path) -> None:
    axes = grid(points)
    zeta, A = axes["zeta"].values[:, None], axes["A"].values[None]

    def compute_and_drop(rows: slice) -> None:
        evaluate(transit_limit, zeta[rows], A)

    for_each_block(points, compute_and_drop)


def bare_writer(points: int, path: Path) -> None:
    """One real block, written again and again with the product's own settings."""
    block = {
        name: array.values for name, array in grid(points).isel(zeta=slice(ROWS_IN_BLOCK)).compute().items()
    }
    shape = (points // COLUMNS, COLUMNS)

    def write(rows: slice) -> None:
        for name, values in block.items():
            arrays[name][rows] = values

    if path.suffix == ".zarr":
        codec = zarr.codecs.BloscCodec(cname="lz4", clevel=3, shuffle="shuffle")
        group = zarr.open_group(path, mode="w")
        arrays = {
            name: group.create_array(name, shape=shape, chunks=v.shape, dtype=v.dtype, compressors=[codec])
            for name, v in block.items()
        }
        for_each_block(points, write)
        return
    with netCDF4.Dataset(path, "w") as file:
        dims = [file.createDimension(name, size) for name, size in zip(("zeta", "A"), shape, strict=True)]
        arrays = {
            name: file.createVariable(name, v.dtype, dims, fill_value=False) for name, v in block.items()
        }
        for_each_block(points, write, threads=1)  # netCDF-C is not thread-safe


def store(points: int, path: Path) -> None:
    dsw.save(grid(points), path)


def reduce(points: int, path: Path) -> None:
    config = path.with_suffix(".toml")
    config.write_text(REDUCTION.format(rows=points // COLUMNS, columns=COLUMNS))
    dsw.run(config, path.parent)


def measure(points: int, path: Path, *works: Callable[[int, Path], None]) -> tuple[list[float], int]:
    """The best time of each, taking turns, and the first one's peak memory."""
    times, peak = [math.inf] * len(works), 0
    for round_ in range(-1, ROUNDS if points > 10**8 else 4 * ROUNDS):
        for index, work in enumerate(works):
            remove(path)
            getattr(os, "sync", lambda: None)()  # no run may pay for the one before it
            start = time.perf_counter()
            # The first round only warms up, at a small size.
            work(points if round_ >= 0 else 10**6, path)
            if round_ >= 0:
                times[index] = min(times[index], time.perf_counter() - start)
            elif index == 0:
                peak = with_peak_memory(partial(work, points, path))[1]
    return times, peak


def main() -> None:
    Path("results").mkdir(exist_ok=True)
    print(f"building 1e10 points: {best_time(lambda: grid(10**10), 1) * 1e3:.0f} ms")
    jobs = [(suffix, power) for suffix in (".nc", ".zarr") for power in (7, 8, 9)]
    for suffix, power in [*jobs, *(("reduce", power) for power in (7, 8, 9, 10))]:
        works = (reduce, bare_kernel) if suffix == "reduce" else (store, bare_kernel, bare_writer)
        with tempfile.TemporaryDirectory(dir="results") as folder, new_process() as process:
            path = Path(folder, "result.zarr" if suffix == ".zarr" else "result.nc")
            (own, *bare), peak = process.submit(measure, 10**power, path, *works).result()
        others = ", ".join(f"{work.__name__} {t:.2f} s" for work, t in zip(works[1:], bare, strict=True))
        share = f"{max(bare) / own:.0%} of the slower"
        print(f"{suffix:7}1e{power:<3}{own:7.2f} s  {peak / 2**20:4.0f} MiB  {share}  ({others})", flush=True)


if __name__ == "__main__":
    main()
