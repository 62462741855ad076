"""A request as a lazy Dataset."""

from collections.abc import Mapping

import xarray as xr

from .chunks import choose_chunks
from .describe import dataset_attributes, status_attributes, token
from .graph import View, output_array
from .plan import Plan
from .request import Request


def lazy_dataset(request: Request, chunks: int | Mapping[str, int] | None, hash_all: bool) -> xr.Dataset:
    plan = Plan(request)
    lengths = choose_chunks(plan, chunks)
    attributes = dataset_attributes(request)
    everything = {dim: range(size) for dim, size in plan.dims.items()}
    view = View(plan, token(request, hash_all, attributes, lengths), lengths, everything)
    described = {name: request.model.quantity(name).attributes() for name in plan.outputs} | {
        "status": status_attributes()
    }
    variables = {
        name: xr.Variable(plan.nodes[plan.home[name]].dims, output_array(view, name), own, fastpath=True)
        for name, own in described.items()
    }
    return xr.Dataset(variables, request.coordinates(), attributes)
