"""Chooses the blocks. The choice ignores the machine, so a run can resume with any number of threads."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

from .._errors import InputError, unknown
from .plan import Plan

LARGEST_BLOCK = 2**20  # points
MOST_BLOCKS = 4_000_000
_SHORTEST_TASK, _LONGEST_TASK = 4e6, 2e8  # nanoseconds: dask's overhead, and what a crash may lose
_TASKS_PER_NODE = 64


def choose_chunks(plan: Plan, wanted: Any) -> dict[str, int]:
    """The length of a block along each dimension. `wanted` is points per block, or some of those lengths."""
    if isinstance(wanted, Mapping):
        for dim in (dim for dim in wanted if dim not in plan.dims):
            raise unknown("dimension in chunks:", dim, plan.dims)
        fixed = {
            dim: plan.dims[dim] if size == -1 else min(_count(size), plan.dims[dim])
            for dim, size in wanted.items()
        }
        largest = None
    else:
        fixed, largest = {}, None if wanted is None else _count(wanted)
    if "method" in plan.dims:
        fixed["method"] = 1
    chunks = {**plan.dims, **fixed}
    for node in sorted(plan.nodes, key=lambda node: -node.cost):
        work = math.prod(plan.dims[dim] for dim in node.dims) * node.cost
        task = min(max(work / _TASKS_PER_NODE, _SHORTEST_TASK), _LONGEST_TASK)
        limit = largest or min(LARGEST_BLOCK, math.ceil(task / node.cost))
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


def _count(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 1:
        raise InputError(f"chunks takes whole numbers of 1 or more, not {value!r}.")
    return int(value)
