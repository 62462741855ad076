"""A result's coordinates: its methods and inputs, and the labels that came with DataArrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs import LARGEST_COPIED, Input
from .._models.records import Model
from .._typing import Variable


def coordinates_of(
    model: Model, methods: Sequence[str], listed: bool, inputs: Mapping[str, Input]
) -> dict[str, Variable]:
    """The methods, along a dimension if they were `listed`, and every input."""
    coordinates: dict[str, Variable] = {}
    if methods:
        dims, names = (("method",), np.array(methods, dtype=object)) if listed else ((), np.array(methods[0]))
        coordinates["method"] = xr.Variable(dims, names, {"long_name": "method of solution"})
    for name, given in inputs.items():
        attributes = {**model.quantity(name).attributes(), **given.attributes}
        # Editing a coordinate in place must not reach the values that lazy outputs are computed from.
        values = given.values.copy() if given.values.size <= LARGEST_COPIED else given.values.view()
        values.flags.writeable = values.flags.owndata
        coordinates[name] = xr.Variable(given.dims, values, attributes, fastpath=True)
    return coordinates


def labels_of(
    arrays: Mapping[str, xr.DataArray],
    spare: Mapping[str, xr.DataArray],
    inputs: Mapping[str, Input],
    dims: Mapping[str, int],
    taken: set[str],
) -> dict[str, Variable]:
    """The coordinates of `arrays`, and the `spare` columns, under names that are not `taken`."""
    found: dict[str, tuple[str, Any]] = {}
    for owner, array in arrays.items():
        for key, coordinate in array.coords.variables.items():
            name, variable = str(key), coordinate.to_base_variable()
            first_owner, first = found.setdefault(name, (owner, variable))
            if name in dims and first_owner != owner and not first.equals(variable):
                raise InputError(
                    f"{first_owner} and {owner} have different labels along {name!r}. "
                    "Put them in one order first, for example with xarray.align."
                )
    candidates = {name: variable for name, (_, variable) in found.items()}
    candidates |= {f"{name}_given": column.variable for name, column in spare.items()}
    labels: dict[str, Variable] = {}
    for name, variable in candidates.items():
        if name in inputs and (
            variable.dims == (name,) or variable.equals(xr.Variable(inputs[name].dims, inputs[name].values))
        ):
            continue
        if all(dims.get(str(dim)) == size for dim, size in variable.sizes.items()):
            while name in taken or name in labels or (name in dims and variable.dims != (name,)):
                name += "_label"
            labels[name] = variable
    return labels
