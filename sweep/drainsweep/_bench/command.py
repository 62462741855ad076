"""Runs the benchmark, and prints each case as it finishes."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import xarray as xr
from dask.system import CPU_COUNT

from .._charts.sheet import save_chart
from .._errors import listed, unknown
from .._storage.destination import check_destination
from .._storage.save import save
from . import peers_c, results
from .cases import CASES, COMPILER
from .measure import Figures, measure
from .problems import OURS, SIZES


def _is_present(need: str) -> bool:
    return (peers_c.library() if need == COMPILER else find_spec(need)) is not None


def bench_and_tell(cases: Sequence[str], size: str, peers: Sequence[str], out: Path) -> xr.Dataset:
    known = {name.lower(): name for case in CASES.values() for name in case.entrants}
    for kind, names, choices in (
        ("case", cases, CASES),
        ("size", [size], SIZES),
        ("peer", map(str.lower, peers), known),
    ):
        for name in (name for name in names if name not in choices):
            raise unknown(kind, name, choices)
    wanted = {known[name.lower()] for name in peers} or set(known.values())
    check_destination(out / "bench.nc", 0)
    print(f"{results.machine(CPU_COUNT)}\nThe ratio is drainsweep's speed over the row's.", flush=True)
    found: dict[tuple[str, str], Figures] = {}
    absent: set[str] = set()
    for case in dict.fromkeys(cases or CASES):
        entrants = {n: e for n, e in CASES[case].entrants.items() if n == OURS or n in wanted or e.yardstick}
        absent |= {entrant.needs for entrant in entrants.values() if not _is_present(entrant.needs)}
        present = [name for name, entrant in entrants.items() if entrant.needs not in absent]
        found |= {(case, name): figures for name, figures in measure(case, present, size, CPU_COUNT).items()}
        dataset = results.to_dataset(found, CPU_COUNT)
        print(f"\n{results.table(dataset, case)}", flush=True)
    save(dataset, out / "bench.nc")
    save_chart(results.draw(dataset), out / "bench.png")
    if absent:
        print(f"\nNot installed, so not timed: {listed(sorted(absent))}. The extra `bench` has the packages.")
    print(f"\nWrote {out / 'bench.nc'} and {out / 'bench.png'}")
    return dataset
