"""A request: a model with checked inputs, the dimensions that they span, and the labels on those."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Set
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from .._columns import is_offered, listing_unrecognised, settled, under_own_names
from .._errors import InputError, warn
from .._inputs import Input, is_data_array, read_input
from .._models import model_named
from .._models.records import Model
from .names import check_names, checked_methods, names_from
from .recipe import Question, Recipe, make_recipe
from .target import Target, read_target, with_target

if TYPE_CHECKING:
    import xarray as xr

    from .._typing import Variable

MOST_POINTS = 10**12


@dataclass(frozen=True)
class Request:
    model: Model
    methods: tuple[str, ...]  # empty for a model that takes none
    solve_for: str | None
    target: Target | None
    sizes_on_sale: tuple[float, ...] | None
    recipe: Recipe
    inputs: dict[str, Input]
    dims: dict[str, int]  # in order; has "method" if the methods were a list
    labels: dict[str, Variable]

    def coordinates(self) -> dict[str, Variable]:
        from .coordinates import coordinates_of

        return {**coordinates_of(self.model, self.methods, "method" in self.dims, self.inputs), **self.labels}


def make_request(
    model_name: str,
    method: object,
    solve_for: str | None,
    outputs: object,
    sizes: object,
    values: Mapping[str, object],
    *,
    formulas: object = None,
    target: object = None,
    between: object = None,
) -> Request:
    """The arguments are those of `sweep`. `target` may also be a name whose value is among `values`."""
    values = under_own_names({name: value for name, value in values.items() if value is not None})
    model = model_named(model_name)
    methods = checked_methods(model, method)
    if formulas is not None or not model.outputs:
        from .._formulas.join import with_formulas

        with listing_unrecognised(values):
            model = with_formulas(model, formulas, values, solve_for, target, between)
    # First, since the spare columns depend on solve_for.
    check_names(model, (), solve_for, has_target=target is not None)
    goal, goal_values = read_target(model, solve_for, target, between)
    if goal and goal.name in goal_values and goal.name in values:
        raise InputError(f"{goal.name} is given twice: in target, and as an input. Leave the input out.")
    model, values = with_target(model, goal), {**values, **goal_values}
    wanted = None if outputs is None else names_from(outputs, "outputs")
    question = Question(methods, solve_for, goal, _read_sizes(model, solve_for, sizes), wanted)

    with listing_unrecognised(values):
        values, spare = _settle_columns(model, question, values)
        given = {name: value for name, value in values.items() if name not in spare}
        with _naming_columns(given):
            recipe = make_recipe(model, frozenset(given), question)
    inputs = {name: read_input(model.quantity(name), value) for name, value in given.items()}
    inputs |= {name: Input(np.array(value), ()) for name, value in recipe.defaults.items()}
    _check_values(model, inputs, solve_for)
    listed = method is not None and not isinstance(method, str)
    dims = _dimensions({"method": len(methods)} if listed else {}, inputs, recipe)
    labels = _labels(values, spare, inputs, dims, recipe)
    if (
        method is None
        and model.method_advice
        and (solve_for or given.keys() & set(model.method_matters_with))
    ):
        warn(f"no method is stated, so {methods[0]!r} is used. State the method: {model.method_advice}.")
    return Request(model, methods, solve_for, goal, question.sizes, recipe, inputs, dims, labels)


def _dimensions(leading: Mapping[str, int], inputs: Mapping[str, Input], recipe: Recipe) -> dict[str, int]:
    dims = dict(leading)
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
    return dims


def _labels(
    values: Mapping[str, object],
    spare: Mapping[str, xr.DataArray],
    inputs: Mapping[str, Input],
    dims: Mapping[str, int],
    recipe: Recipe,
) -> dict[str, Variable]:
    for name, column in spare.items():
        header = column.attrs["source_column"]
        warn(f"the column {header!r} ({name}) is not an input of this study, so it is only carried along.")
    arrays = {name: value for name, value in values.items() if is_data_array(value)}
    if not arrays:
        return {}
    from .coordinates import labels_of

    return labels_of(arrays, spare, inputs, dims, {"method", "status", *recipe.outputs, *inputs})


def check_points(points: int) -> None:
    if points > MOST_POINTS:
        raise InputError(
            f"a grid of {points:.3g} points is past the limit of {MOST_POINTS:.0e}. "
            "Use fewer values on the longest axes, or split the study."
        )


@contextmanager
def _naming_columns(given: Mapping[str, object]) -> Iterator[None]:
    """A message may be about an input that the user never typed, since a table's header implied it."""
    try:
        yield
    except InputError as error:
        for name in re.findall(r"\w+", str(error).partition("Choose from")[0]):
            if header := getattr(given.get(name), "attrs", {}).get("source_column"):
                remedy = f"columns = {{ {header!r} = 'label' }} leaves it out"
                raise type(error)(f"{error} ({name} is the column {header!r}; {remedy}.)") from None
        raise


def _settle_columns(
    model: Model, question: Question, values: Mapping[str, object]
) -> tuple[dict[str, object], dict[str, xr.DataArray]]:
    """The values with as many of a table's columns as this study can take, and those that are spare."""
    firm = {name: value for name, value in values.items() if not is_offered(value)}
    spare = _spare_columns(model, question.solve_for, firm).keys()

    def check(names: Set[str]) -> None:
        make_recipe(model, frozenset(names - spare), question)

    values = settled(values, model.inputs, check)
    return values, {
        name: column for name, column in values.items() if name in spare and is_data_array(column)
    }


def _spare_columns(
    model: Model, solve_for: str | None, values: Mapping[str, object]
) -> dict[str, xr.DataArray]:
    """A site table serves many studies: its columns that this one cannot take become labels."""
    ways = [way for way in model.stand_ins if way.target == solve_for]
    solved = {solve_for, *(name for way in ways for name in (*way.needs, *way.optional))}
    solved -= set(model.optional) - {solve_for}
    solved -= {name for stage in model.added_stages for name in stage.inputs} - {solve_for}
    return {
        name: value
        for name, value in values.items()
        if is_data_array(value)
        and "source_column" in value.attrs
        and (name not in model.inputs or name in solved)
    }


def _read_sizes(model: Model, solve_for: str | None, sizes: object) -> tuple[float, ...] | None:
    if sizes is None:
        return None
    if model.sizes is None:
        raise InputError(f"the model {model.name} takes no sizes.")
    if solve_for != model.sizes.unknown:
        name = model.sizes.unknown
        raise InputError(f"sizes are the {name}s on sale, and need solve_for = {name!r}.")
    values = read_input(replace(model.quantity(model.sizes.selected), name="sizes"), sizes).values
    return tuple(sorted(values.ravel().tolist()))


def _check_values(model: Model, inputs: Mapping[str, Input], solve_for: str | None) -> None:
    """Refuse a value that is impossible whatever it is crossed with. Kernels flag the other cases."""
    checked = {name: item.values for name, item in inputs.items() if item.checked}
    for pairs, words, holds in (
        (model.exceeds, "above", np.greater),
        (model.at_least, "at least", np.greater_equal),
    ):
        for upper, lower in pairs:
            for extreme in (np.min, np.max) if upper in checked and lower in checked else ():
                above, below = extreme(checked[upper]), extreme(checked[lower])
                if not holds(above, below):
                    unit = "" if model.quantity(upper).unit == "1" else f" {model.quantity(upper).unit}"
                    raise InputError(f"{upper} ({above:g}{unit}) must be {words} {lower} ({below:g}{unit}).")
    model.check_values(checked, {*inputs, *model.supplied, *filter(None, [solve_for])})
