"""A request: a model with checked inputs, the dimensions that they span, and the labels on those."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from drainkernels import ROUND_UP

from .._errors import InputError, warn
from .._inputs import LARGEST_COPIED, Input, read_input
from .._models import model_named
from .._models.records import Model, Stage
from .._quantities import QUANTITIES
from .._typing import Variable
from .recipe import Recipe, check_names, checked_methods, make_recipe, names_from

MOST_POINTS = 10**12


@dataclass(frozen=True)
class Request:
    model: Model
    methods: tuple[str, ...]
    solve_for: str | None
    sizes_on_sale: tuple[float, ...] | None
    recipe: Recipe
    inputs: dict[str, Input]
    dims: dict[str, int]  # in order; has "method" if the methods were a list
    labels: dict[str, Variable]

    def coordinates(self) -> dict[str, Variable]:
        """The methods, every input, and the labels that came with DataArrays."""
        listed = "method" in self.dims
        methods = np.array(self.methods, dtype=object) if listed else np.array(self.methods[0])
        coordinates = {
            "method": xr.Variable(("method",) * listed, methods, {"long_name": "method of solution"})
        }
        for name, given in self.inputs.items():
            attributes = {**QUANTITIES[name].attributes(), **given.attributes}
            # Editing a coordinate in place must not reach the values that lazy outputs are computed from.
            values = given.values.copy() if given.values.size <= LARGEST_COPIED else given.values.view()
            values.flags.writeable = values.flags.owndata
            coordinates[name] = xr.Variable(given.dims, values, attributes, fastpath=True)
        return {**coordinates, **self.labels}


def make_request(
    model_name: str, method: Any, solve_for: str | None, outputs: Any, sizes: Any, values: Mapping[str, Any]
) -> Request:
    model = model_named(model_name)
    methods = checked_methods(model, method)
    values = {name: value for name, value in values.items() if value is not None}
    check_names(model, (), solve_for)  # first, since the spare columns depend on solve_for
    spare = _spare_columns(model, solve_for, values)
    given = {name: value for name, value in values.items() if name not in spare}
    check_names(model, given, solve_for)
    on_sale = _read_sizes(model, solve_for, sizes)
    if on_sale is None and outputs is not None and "diameter_selected" in np.ravel(outputs):
        raise InputError("the output diameter_selected needs sizes: the inner diameters on sale.")
    if on_sale and outputs is not None:
        outputs = list(dict.fromkeys([*names_from(outputs, "outputs"), "diameter_selected"]))
    with _naming_columns(given):
        recipe = make_recipe(
            model,
            given.keys(),
            solve_for,
            outputs,
            [Stage(ROUND_UP, {"value": "diameter"}, {"entry": "diameter_selected"}, on_sale)]
            if on_sale
            else [],
        )
    inputs = {name: read_input(model.quantity(name), value) for name, value in given.items()}
    inputs |= {name: Input(np.array(value), ()) for name, value in recipe.defaults.items()}
    _check_order(model, inputs)

    dims = {} if isinstance(method, str) else {"method": len(methods)}
    for name, item in inputs.items():
        for dim, size in zip(item.dims, item.values.shape, strict=True):
            if dim in ("method", "status", *recipe.outputs) or (dim in inputs and inputs[dim].dims != (dim,)):
                raise InputError(
                    f"{name}: the dimension {dim!r} has the name of another variable. Rename it."
                )
            if dims.setdefault(dim, size) != size:
                raise InputError(
                    f"{name} has {size:,} values along {dim!r}, but another input has {dims[dim]:,}."
                )
    check_points(math.prod(dims.values()))
    for name, column in spare.items():
        header = column.attrs["source_column"]
        warn(f"the column {header!r} ({name}) is not an input of this study, so it is only carried along.")
    arrays = {name: value for name, value in values.items() if isinstance(value, xr.DataArray)}
    labels = _labels(arrays, spare, inputs, dims, {"method", "status", *recipe.outputs, *inputs})
    return Request(model, methods, solve_for, on_sale, recipe, inputs, dims, labels)


def check_points(points: int) -> None:
    if points > MOST_POINTS:
        raise InputError(
            f"a grid of {points:.3g} points is past the limit of {MOST_POINTS:.0e}. "
            "Use fewer values on the longest axes, or split the study."
        )


@contextmanager
def _naming_columns(given: Mapping[str, Any]) -> Iterator[None]:
    """A message may be about an input that the user never typed, since a table's header implied it."""
    try:
        yield
    except InputError as error:
        for name in re.findall(r"\w+", str(error).partition("Choose from")[0]):
            if header := getattr(given.get(name), "attrs", {}).get("source_column"):
                remedy = f"columns = {{ {header!r} = 'label' }} leaves it out"
                raise InputError(f"{error} ({name} is the column {header!r}; {remedy}.)") from None
        raise


def _spare_columns(model: Model, solve_for: str | None, values: Mapping[str, Any]) -> dict[str, xr.DataArray]:
    """A site table serves many studies: its columns that this one cannot take become labels."""
    ways = [way for way in model.stand_ins if way.target == solve_for]
    solved = {solve_for, *(name for way in ways for name in (*way.needs, *way.optional))}
    solved -= set(model.optional) - {solve_for}
    return {
        name: value
        for name, value in values.items()
        if isinstance(value, xr.DataArray)
        and "source_column" in value.attrs
        and name in QUANTITIES
        and (name not in model.inputs or name in solved)
    }


def _read_sizes(model: Model, solve_for: str | None, sizes: Any) -> tuple[float, ...] | None:
    if sizes is None:
        return None
    if solve_for != "diameter" or "diameter_selected" not in model.outputs:
        raise InputError("sizes are the diameters on sale, and need solve_for = 'diameter'.")
    quantity = replace(QUANTITIES["diameter_selected"], name="sizes")
    values = read_input(quantity, sizes).values
    return tuple(sorted(values.ravel().tolist()))


def _check_order(model: Model, inputs: Mapping[str, Input]) -> None:
    """Refuse a value that is impossible whatever it is crossed with. Kernels flag the other cases."""
    for upper, lower in model.exceeds:
        if upper in inputs and inputs[upper].checked and inputs[lower].checked:
            above, below = inputs[upper].values, inputs[lower].values
            for extreme in (np.min, np.max):
                if extreme(above) <= extreme(below):
                    raise InputError(
                        f"{upper} ({extreme(above):g}) must be above {lower} ({extreme(below):g})."
                    )


def _labels(
    arrays: Mapping[str, xr.DataArray],
    spare: Mapping[str, xr.DataArray],
    inputs: Mapping[str, Input],
    dims: Mapping[str, int],
    taken: set[str],
) -> dict[str, Variable]:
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
            name in dims or variable.equals(xr.Variable(inputs[name].dims, inputs[name].values))
        ):
            continue
        if all(dims.get(str(dim)) == size for dim, size in variable.sizes.items()):
            while name in taken or name in labels or (name in dims and variable.dims != (name,)):
                name += "_label"
            labels[name] = variable
    return labels
