"""The benchmark's figures as a Dataset, a table and a chart."""

import math
import platform
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from drainkernels.simd.machine import processor

from .._charts.sheet import COLOURS, STYLE, Sheet
from .._errors import readable_size
from .._terminal import aligned
from .cases import CASES
from .measure import Figures
from .problems import OURS

_PACKAGES = ("drainsweep", "numba", "numpy", "scipy", "dask", "numexpr", "jax", "diffrax", "xyzpy", "SALib")
_COLUMNS = {
    "points": ("1", "points in a run"),
    "seconds": ("s", "time of the fastest run"),
    "worst_error": ("1", "worst error against the reference"),
    "iterations": ("1", "mean iterations per point"),
    "compile_seconds": ("s", "extra time of the first call"),
    "peak_memory": ("byte", "peak resident memory, inputs included"),
}


def machine(threads: int) -> str:
    name = platform.processor()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        name = next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
    _, target, features = processor()
    vectors = ", AVX-512" if "+avx512f" in features else ""
    return f"{name} ({target}{vectors}), {threads} threads"


def to_dataset(found: Mapping[tuple[str, str], Figures], threads: int) -> xr.Dataset:
    cases, solvers = (list(dict.fromkeys(key[part] for key in found)) for part in (0, 1))
    variables: dict[str, Any] = {}
    for name, (unit, words) in _COLUMNS.items():
        values = [
            [getattr(found.get((case, solver), Figures()), name) for solver in solvers] for case in cases
        ]
        variables[name] = (("case", "solver"), np.array(values, float), {"units": unit, "long_name": words})
    coordinates: dict[str, Any] = {"case": np.array(cases, object), "solver": np.array(solvers, object)}
    for dim, field in (("size", "by_size"), ("threads", "by_threads")):
        speeds = [getattr(found[case, OURS], field) for case in cases]
        coordinates[dim] = np.array(sorted({count for speed in speeds for count in speed}), int)
        values = [[speed.get(count, math.nan) for count in coordinates[dim]] for speed in speeds]
        variables[f"speed_{field}"] = (("case", dim), np.array(values), {"units": "1/s"})
    versions = []
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    dataset = xr.Dataset(
        variables, coordinates, {"machine": machine(threads), "packages": ", ".join(versions)}
    )
    speed = (dataset["points"] / dataset["seconds"]).drop_attrs()
    return dataset.assign(
        points_per_second=speed.assign_attrs(units="1/s"),
        ratio=(speed.sel(solver=OURS, drop=True) / speed).assign_attrs(
            long_name="drainsweep's speed over this one's"
        ),
    )


def _short(value: float) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:,.0f}" if 100 <= value < 1e5 else f"{value:.3g}".replace("e+0", "e")


def table(dataset: xr.Dataset, case: str) -> str:
    rows = [["", "points", "points/s", "ratio", "worst error", "iterations", "compile", "peak memory"]]
    for solver in (name for name in CASES[case].entrants if name in dataset["solver"]):
        row = {
            str(name): float(value)
            for name, value in dataset.sel(case=case, solver=solver).items()
            if not value.ndim
        }
        if not math.isnan(row["points"]):
            rows.append(
                [
                    solver,
                    f"{row['points']:,.0f}",
                    "WRONG" if math.isnan(row["seconds"]) else _short(row["points_per_second"]),
                    _short(row["ratio"]),
                    "-" if math.isnan(row["worst_error"]) else f"{row['worst_error']:.0e}",
                    _short(row["iterations"]),
                    f"{row['compile_seconds']:.1f} s",
                    readable_size(row["peak_memory"]),
                ]
            )
    lines = [f"{case}: {CASES[case].title}", aligned(rows)]
    for dim in ("size", "threads"):
        speeds = dataset[f"speed_by_{dim}"].sel(case=case).dropna(dim)
        if speeds.size:
            pairs = zip(speeds[dim].values.tolist(), speeds.values.tolist(), strict=True)
            lines.append(
                f"points/s by {dim}:  " + "   ".join(f"{count:,}: {_short(speed)}" for count, speed in pairs)
            )
    return "\n".join(lines)


def draw(dataset: xr.Dataset) -> Sheet:
    """Every entrant's speed on the left, and drainsweep's scaling on the right."""
    rows: list[tuple[str, str | None]] = []
    for case in dataset["case"].values:
        ranked = dataset["points_per_second"].sel(case=case).dropna("solver")
        rows += [(case, None), *((case, name) for name in ranked.sortby(-ranked)["solver"].values)]
    with matplotlib.rc_context(STYLE):
        sheet = Sheet((12, max(7, 1.3 + 0.21 * len(rows))), layout="constrained")
        panels = sheet.subplot_mosaic([["all", "size"], ["all", "threads"]], width_ratios=[3, 2])
        _draw_bars(panels["all"], dataset, rows)
        _draw_scaling(panels["size"], panels["threads"], dataset)
        sheet.suptitle(dataset.attrs["machine"], size=10, parse_math=False)
    return sheet


def _draw_bars(axes: Axes, dataset: xr.Dataset, rows: list[tuple[str, str | None]]) -> None:
    """A row without a solver is a case's heading."""
    for place, (case, solver) in enumerate(rows):
        if solver is None:
            continue
        one = dataset.sel(case=case, solver=solver)
        speed = float(one["points_per_second"])
        if solver == OURS:
            axes.barh(place, speed, color=COLOURS[1])
        else:
            axes.barh(place, speed, color="0.85" if CASES[case].entrants[solver].yardstick else "0.55")
            axes.text(speed * 1.15, place, f"{_short(float(one['ratio']))}×", va="center", size=8)
    axes.set_yticks(range(len(rows)), [solver or CASES[case].title for case, solver in rows], size=8)
    for label, (_, solver) in zip(axes.get_yticklabels(), rows, strict=True):
        label.set_fontweight("normal" if solver else "bold")
    speeds = dataset["points_per_second"]
    axes.set(xscale="log", ylim=(len(rows), -1), xlim=(float(speeds.min()) / 3, float(speeds.max()) * 30))
    axes.set_xlabel("Points per second, and drainsweep's speed as a multiple of it")


def _draw_scaling(by_size: Axes, by_threads: Axes, dataset: xr.Dataset) -> None:
    for case, marker, colour in zip(dataset["case"].values, cycle("osD^vP*X<>"), cycle(COLOURS)):
        style: dict[str, Any] = {"marker": marker, "color": colour, "label": case}
        sizes = dataset["speed_by_size"].sel(case=case).dropna("size")
        threads = dataset["speed_by_threads"].sel(case=case).dropna("threads")
        by_size.plot(sizes["size"], sizes, **style)
        by_threads.plot(threads["threads"], threads.values / threads.values[:1], **style)
    by_size.set(xlabel="Points in the sweep", ylabel="Points per second")
    if dataset.sizes["size"]:
        by_size.set(xscale="log", yscale="log")
    by_threads.set(xlabel="Threads", ylabel="Speed over one thread", xticks=dataset["threads"].values)
    by_threads.legend(fontsize=8)
    for axes in (by_size, by_threads):
        axes.grid(color="0.85")
