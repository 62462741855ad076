"""Computes outputs straight into their final arrays, on threads, with no task graph."""

import math
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from .._memory import aligned_empty
from .view import (
    Block,
    Region,
    View,
    compute_points,
    cut,
    dtype_of,
    fit,
    regions,
    with_ancestors,
)

# Nanoseconds: what starting a thread costs a few times over, and what Ctrl-C may wait.
_SHORTEST_BLOCK, _LONGEST_BLOCK = 5e5, 1e8
_MOST_POINTS = 2**22  # in a block: outputs that are not kept take memory meanwhile


def fill(view: View, names: Collection[str], threads: int) -> Block:
    """New arrays of the named outputs at the view's points, each with its node's dimensions."""
    plan = view.plan
    numbers = with_ancestors(plan, (plan.home[name] for name in names))
    parents = {parent for number in numbers for parent in plan.nodes[number].parents}
    filled: dict[int, Block] = {}
    for number in numbers:
        node = plan.nodes[number]
        wanted = [name for name in names if plan.home[name] == number]
        kept = [*node.exports, "status"] if number in parents else wanted
        sizes = view.sizes(node.dims)
        filled[number] = {name: aligned_empty(tuple(sizes.values()), dtype_of(name)) for name in kept}
        _fill_node(view, number, filled, threads)
    return {name: filled[plan.home[name]][name] for name in names}


def _fill_node(view: View, number: int, filled: Mapping[int, Block], threads: int) -> None:
    node = view.plan.nodes[number]
    sizes = view.sizes(node.dims)
    least, most = (math.ceil(duration / node.cost) for duration in (_SHORTEST_BLOCK, _LONGEST_BLOCK))
    threads = min(threads, math.ceil(math.prod(sizes.values()) / least))
    blocks = _shrinking_blocks(sizes, least, min(most, _MOST_POINTS), threads)
    _share_out(partial(_fill_block, view, number, filled), blocks, threads)


def _shrinking_blocks(sizes: Mapping[str, int], least: int, most: int, threads: int) -> Iterator[Region]:
    """Large blocks first, since each costs some Python, and small ones last, so that threads end together."""
    left = math.prod(sizes.values())
    for region in regions(sizes, fit(sizes, sizes, most)):
        lengths = {dim: part.stop - part.start for dim, part in region.items()}
        dim = next((dim for dim, length in lengths.items() if length > 1), None)
        if dim is None or threads == 1:
            yield region
            continue
        row, start, stop = math.prod(lengths.values()) // lengths[dim], region[dim].start, region[dim].stop
        while start < stop:
            rows = min(stop - start, math.ceil(max(left / (1.5 * threads), least) / row))
            yield {**region, dim: slice(start, start + rows)}
            start, left = start + rows, left - rows * row


def _share_out(work: Callable[[Region], None], blocks: Iterator[Region], threads: int) -> None:
    """This thread works too. An error in any of them, or Ctrl-C, stops all after their present blocks."""
    lock, stopped = threading.Lock(), threading.Event()

    def take_blocks() -> None:
        try:
            while not stopped.is_set():
                with lock:
                    block = next(blocks, None)
                if block is None:
                    return
                work(block)
        finally:
            stopped.set()

    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(take_blocks) for _ in range(threads - 1)]
        take_blocks()
        for other in others:
            other.result()


def _fill_block(view: View, number: int, filled: Mapping[int, Block], region: Region) -> None:
    nodes = view.plan.nodes
    picks = {dim: view.picks[dim][part] for dim, part in region.items()}
    parents = [cut(filled[parent], nodes[parent].dims, region) for parent in nodes[number].parents]
    compute_points(view.plan, number, picks, parents, cut(filled[number], nodes[number].dims, region))
