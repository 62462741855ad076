"""Computes a store's missing blocks, on threads or on a cluster, and keeps a journal of finished ones."""

import re
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import dask
import dask.array as da
import dask.threaded
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.system import CPU_COUNT
from dask.task_spec import Task, TaskRef

from .._memory import reuse_freed_blocks
from .layout import DaskKey, Layout, Piece, checksum
from .stores import Store
from .workspace import clear_workspace

if TYPE_CHECKING:
    from distributed import Client, Future

_TASKS_AT_ONCE = 30_000

# Blocks finished, and blocks in all. The first call says how many resume.
Progress = Callable[[int, int], None]
Graph = dict[DaskKey, object]
Record = Callable[[int, int], None]


def fill_store(folder: Path, kind: type[Store], layout: Layout, compress: bool, progress: Progress) -> Path:
    """Build the store in `folder`, resuming an earlier attempt at the same one."""
    # Stores are named by their fingerprint, so a changed study cannot reach an old one.
    name = layout.fingerprint(kind.suffix, compress)
    store = kind(folder / f"unfinished-{name}{kind.suffix}", layout, compress)
    journal_path = folder / f"{name}.journal"
    try:
        done = _resume(store, journal_path)
        if done is None:
            clear_workspace(folder)
            store.create()
            store.open()
            done = set()
        progress(len(done), layout.jobs)
        lock = threading.Lock()
        with journal_path.open("ab", buffering=0) as journal:

            def record(job: int, total: int) -> None:
                with lock:
                    journal.write(f"\n{job} {total};".encode())
                    done.add(job)
                    progress(len(done), layout.jobs)

            if missing := [job for job in range(layout.jobs) if job not in done]:
                _run(store, missing, record)
    except BaseException:
        with suppress(OSError):
            store.close()
        raise
    store.close()
    return store.finish()


def _resume(store: Store, journal: Path) -> set[int] | None:
    """The jobs whose blocks are really in the store; None if there is no store to go on with."""
    if not (journal.exists() and store.path.exists()):
        return None
    try:
        store.open()
    except (OSError, ValueError):
        return None
    done = set()
    for job, total in dict(re.findall(rb"\n(\d+) (\d+);", journal.read_bytes())).items():
        with suppress(OSError, RuntimeError, ValueError):  # a torn block is a missing block
            blocks = [store.read(piece) for piece in store.layout.pieces(int(job))]
            if checksum(blocks) == int(total):
                done.add(int(job))
    return done


def _write(store: Store, pieces: Sequence[Piece], *values: object) -> int:
    """`values` are the pieces' blocks, then the results of any jobs that had to come first."""
    blocks = [np.asarray(block) for block in values[: len(pieces)]]
    for piece, block in zip(pieces, blocks, strict=True):
        store.write(piece, block)
    return checksum(blocks)


def _compute_graph(layout: Layout, jobs: Sequence[int]) -> Graph:
    keys = [piece.key for job in jobs for piece in layout.pieces(job)]
    return dict(
        da.optimize(HighLevelGraph.merge(*(variable.data.dask for variable in layout.lazy.values())), keys)
    )


def _write_graph(
    store: Store, jobs: Sequence[int], write: Callable[..., object]
) -> tuple[Graph, list[DaskKey]]:
    layout, waiting = store.layout, set(jobs)
    graph, name = _compute_graph(layout, jobs), f"write-{dask.base.tokenize(str(store.path))}"
    for job in jobs:
        pieces = layout.pieces(job)
        needs = [
            *(piece.key for piece in pieces),
            *((name, earlier) for earlier in layout.earlier_jobs(job) & waiting),
        ]
        graph[name, job] = Task((name, job), write, job, store, tuple(pieces), *map(TaskRef, needs))
    return graph, [(name, job) for job in jobs]


def _run(store: Store, jobs: Sequence[int], record: Record) -> None:
    reuse_freed_blocks()
    scheduler = dask.base.get_scheduler()
    client = getattr(scheduler, "__self__", None)
    if client is not None and hasattr(client, "scheduler_info"):
        run_on_cluster = _workers_write if store.workers_write else _client_writes
        run_on_cluster(client, store, jobs, record)
        return
    threads = 1 if scheduler is dask.local.get_sync else dask.config.get("num_workers", None)
    # With a single writer, one thread is often waiting its turn.
    threads = threads or (CPU_COUNT if store.workers_write else CPU_COUNT + 1)
    # A pool of our own, so that after Ctrl-C the blocks in hand are finished before the store closes.
    with ThreadPoolExecutor(threads) as pool:
        for batch in _batches(store.layout, jobs):
            graph, keys = _write_graph(store, batch, lambda job, *arguments: record(job, _write(*arguments)))
            dask.threaded.get(graph, keys, pool=pool)


def _batches(layout: Layout, jobs: Sequence[int]) -> list[Sequence[int]]:
    """dask keeps kilobytes for each task of a graph, so a huge one is run a part at a time."""
    layers = {name: layer for v in layout.lazy.values() for name, layer in v.data.dask.layers.items()}
    return _split(jobs, max(1, _TASKS_AT_ONCE * layout.jobs // sum(map(len, layers.values()))))


def _split(jobs: Sequence[int], size: int) -> list[Sequence[int]]:
    return [jobs[first : first + size] for first in range(0, len(jobs), size)]


def _write_on_worker(job: int, store: Store, pieces: Sequence[Piece], *values: object) -> tuple[int, int]:
    return job, _write(store, pieces, *values)


def _workers_write(client: "Client", store: Store, jobs: Sequence[int], record: Record) -> None:
    from distributed import as_completed

    for batch in _batches(store.layout, jobs):
        futures = client.get(*_write_graph(store, batch, _write_on_worker), sync=False)
        try:
            for future in as_completed(futures):
                record(*future.result())
        finally:
            client.cancel(futures)


def _client_writes(client: "Client", store: Store, jobs: Sequence[int], record: Record) -> None:
    """netCDF has one writer. Workers stay one batch ahead of it, which bounds their memory."""
    layout = store.layout
    batches = _split(jobs, max(8, 4 * sum(client.nthreads().values())))

    def submit(batch: Sequence[int]) -> "list[list[Future[object]]]":
        keys = [[piece.key for piece in layout.pieces(job)] for job in batch]
        return client.get(_compute_graph(layout, batch), keys, sync=False) if batch else []

    ahead = submit(batches[0])
    for batch, following in zip(batches, [*batches[1:], []], strict=True):
        current, ahead = ahead, submit(following)
        for job, futures in zip(batch, current, strict=True):
            record(job, _write(store, layout.pieces(job), *client.gather(futures)))
