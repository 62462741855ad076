"""Passes selections down to a sweep's inputs, so that only their points are computed."""

from collections.abc import Hashable, Mapping
from typing import TypeVar

import xarray as xr

from .._typing import Variable
from .layers import output_array
from .trace import as_index, output_of
from .view import Index

Data = TypeVar("Data", xr.Dataset, xr.DataArray)


def variables_of(data: xr.Dataset | xr.DataArray) -> list[Variable]:
    if isinstance(data, xr.Dataset):
        return list(data.variables.values())
    return [data.variable, *data.coords.variables.values()]


def narrowed(data: Data) -> Data:
    """The same values. Outputs that were cut by `isel` or `sel` no longer compute whole blocks."""
    result = data.copy(deep=False)
    for variable in variables_of(result):
        if output := output_of(variable):
            variable.data = output_array(output)
    return result


def select(dataset: xr.Dataset, indexers: Mapping[str, object]) -> xr.Dataset:
    """`dataset.isel(indexers)`, in a time that does not grow with the blocks of a sweep."""
    indexes = {dim: index for dim, given in indexers.items() if (index := as_index(given)) is not None}
    if len(indexes) < len(indexers) or not indexes.keys() <= dataset.sizes.keys():
        return narrowed(dataset.isel(indexers))
    passed_down = {
        name: variable
        for name in dataset.data_vars
        if (variable := _passed_down(dataset.variables[name], indexes)) is not None
    }
    if not passed_down:
        return dataset.isel(indexes)
    rest = dataset.drop_vars(passed_down).isel(indexes, missing_dims="ignore")
    variables: dict[Hashable, Variable] = {**rest.variables, **passed_down}
    result = xr.Dataset({name: variables[name] for name in dataset.data_vars}, rest.coords, rest.attrs)
    result.encoding = rest.encoding
    return result


def _passed_down(variable: Variable, indexes: Mapping[str, Index]) -> Variable | None:
    output = output_of(variable)
    if output is None:
        return None
    own = {dim: indexes.get(str(dim), slice(None)) for dim in variable.dims}
    output = output.select(list(own.values()))
    if 0 in output.shape:
        return None
    dims = [dim for dim, index in own.items() if not isinstance(index, int)]
    return xr.Variable(dims, output_array(output), variable.attrs, variable.encoding)
