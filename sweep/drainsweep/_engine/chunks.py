"""Chooses the blocks. The choice ignores the machine, so a run can resume with any number of threads."""

import math
from collections.abc import Mapping
from numbers import Integral

from .._errors import InputError, unknown
from .._lazy.view import LARGEST_BLOCK
from .plan import Plan

MOST_BLOCKS = 4_000_000
_SHORTEST_TASK, _LONGEST_TASK = 4e6, 2e8  # nanoseconds: dask's overhead, and what a crash may lose
_TASKS_PER_NODE = 64
_MOST_TASKS_PER_NODE = 2**18  # beyond this, merely listing the blocks takes dask seconds and gigabytes


def choose_chunks(plan: Plan, wanted: object) -> dict[str, int]:
    """The length of a block along each dimension. `wanted` is points per block, or some of those lengths."""
    fixed, largest = {}, None
    if isinstance(wanted, Mapping):
        fixed = {dim: _length(plan, dim, length) for dim, length in wanted.items()}
    elif wanted is not None:
        largest = _count(wanted)
    if "method" in plan.dims:
        fixed["method"] = 1
    chunks = {**plan.dims, **fixed}
    for node in sorted(plan.nodes, key=lambda node: -node.cost):
        limit = largest or _points_per_block(math.prod(plan.dims[dim] for dim in node.dims), node.cost)
        # Leading dimensions are split first: a block is then one run of memory, and of a netCDF file.
        for dim in (dim for dim in node.dims if dim not in fixed):
            others = math.prod(chunks[other] for other in node.dims if other != dim)
            pieces = math.ceil(plan.dims[dim] / max(1, min(chunks[dim], limit // others)))
            chunks[dim] = math.ceil(plan.dims[dim] / pieces)
    blocks = math.prod(math.ceil(plan.dims[dim] / chunks[dim]) for dim in plan.nodes[-1].dims)
    if blocks > MOST_BLOCKS:
        raise InputError(
            f"{blocks:,} blocks are past the limit of {MOST_BLOCKS:,}. Use larger chunks or fewer points."
        )
    return chunks


def _points_per_block(points: int, cost: float) -> int:
    task = min(max(points * cost / _TASKS_PER_NODE, _SHORTEST_TASK), _LONGEST_TASK)
    return max(min(LARGEST_BLOCK, math.ceil(task / cost)), points // _MOST_TASKS_PER_NODE)


def _length(plan: Plan, dim: str, wanted: object) -> int:
    if dim not in plan.dims:
        raise unknown("dimension in chunks:", dim, plan.dims)
    return plan.dims[dim] if wanted == -1 else min(_count(wanted), plan.dims[dim])


def _count(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 1:
        raise InputError(f"chunks takes whole numbers of 1 or more, not {value!r}.")
    return int(value)
