"""Computes outputs straight into their final arrays, on threads, with no task graph."""

import math
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from .._memory import aligned_empty
from .view import (
    LARGEST_BLOCK,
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
_BLOCKS_PER_THREAD = 16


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
    work = math.prod(sizes.values()) * node.cost
    duration = min(max(work / (threads * _BLOCKS_PER_THREAD), _SHORTEST_BLOCK), _LONGEST_BLOCK)
    blocks = regions(sizes, fit(sizes, node.dims, min(LARGEST_BLOCK, math.ceil(duration / node.cost))))
    fill_block = partial(_fill_block, view, number, filled)
    if threads == 1 or work <= _SHORTEST_BLOCK:
        for region in blocks:
            fill_block(region)
    else:
        pool = ThreadPoolExecutor(threads)
        try:
            list(pool.map(fill_block, blocks))
        finally:
            pool.shutdown(cancel_futures=True)  # after Ctrl-C, only the blocks in hand are finished


def _fill_block(view: View, number: int, filled: Mapping[int, Block], region: Region) -> None:
    nodes = view.plan.nodes
    picks = {dim: view.picks[dim][part] for dim, part in region.items()}
    parents = [cut(filled[parent], nodes[parent].dims, region) for parent in nodes[number].parents]
    compute_points(view.plan, number, picks, parents, cut(filled[number], nodes[number].dims, region))
