"""A request as a lazy Dataset."""

from collections.abc import Mapping
from typing import cast

import dask.array as da
import xarray as xr

from .._lazy.layers import OutputLayer, output_array
from .._lazy.view import Output, View
from .chunks import choose_chunks
from .describe import dataset_attributes, status_attributes, token
from .plan import Plan
from .request import Request


def lazy_dataset(request: Request, chunks: int | Mapping[str, int] | None, hash_all: bool) -> xr.Dataset:
    plan = Plan(request)
    lengths = choose_chunks(plan, chunks)
    attributes = dataset_attributes(request)
    everything = {dim: range(size) for dim, size in plan.dims.items()}
    view = View(plan, token(request, hash_all, attributes, lengths), lengths, everything)
    variables = {}
    for name in (*plan.outputs, "status"):
        described = status_attributes() if name == "status" else request.model.quantity(name).attributes()
        dims = plan.nodes[plan.home[name]].dims
        array = output_array(Output(view, name, dims))
        variables[name] = xr.Variable(dims, array, described, fastpath=True)
    return xr.Dataset(variables, request.coordinates(), attributes)


def plan_of(array: da.Array) -> Plan:
    """The plan behind an array that came straight from `lazy_dataset`."""
    layer: OutputLayer = array.dask.layers[array.name]
    return cast(Plan, layer.output.view.plan)
