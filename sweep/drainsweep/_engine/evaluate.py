"""Computes a small request at once, with NumPy alone."""

from .._lazy.fill import fill
from .._lazy.view import Block, View
from .plan import Plan
from .request import Request


def evaluate(request: Request) -> Block:
    """Each output and the status, over the request's dimensions that it spans."""
    plan = Plan(request)
    everything = {dim: range(size) for dim, size in plan.dims.items()}
    chunks = {**plan.dims, "method": 1} if "method" in plan.dims else plan.dims
    return fill(View(plan, "", chunks, everything), [*plan.outputs, "status"], threads=1)
