"""`drainsweep.best`."""

import json
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drainkernels.status import MEANINGS, OK

from .._errors import InputError, about, quoted, unknown
from .._formulas.parser import Expression, parse
from .._formulas.tokens import spelling
from .._lazy.fold import Folding
from .._lazy.summary import Summary
from .._lazy.view import Array
from .._typing import Variable
from .record import CANDIDATES, recorded
from .winner import Rule, Winner


def best(
    dataset: xr.Dataset,
    over: str | Sequence[str],
    *,
    least: str | None = None,
    greatest: str | None = None,
    require: str | None = None,
) -> xr.Dataset:
    """Choose along the dimensions `over` the point with the `least` or the `greatest` value of a variable.

    `require` is a condition in the language of formulas, on the result's variables in SI units. The
    answer is lazy, lacks those dimensions, and holds every output, input and label at the winner.
    Failed points never win, and the first wins a tie. Where there is no candidate, the status is
    `no_solution`, numbers are NaN and text is empty.

    >>> import drainsweep
    >>> result = drainsweep.sweep("transit_limit", zeta=[5, 20, 100], A=2)
    >>> best(result, "zeta", greatest="zeta", require="V_tr_max > 0.15").zeta.values.tolist()
    20.0
    """
    return Choice(dataset, over, least=least, greatest=greatest, require=require).whole()


def needed_names(judged: str | None, require: str | None) -> list[str]:
    """The variables that a choice reads."""
    condition = _condition(require)
    return [*([judged] if judged else []), *(condition.names if condition else ())]


class Choice(Summary):
    def __init__(
        self,
        source: xr.Dataset,
        over: str | Sequence[str],
        *,
        least: str | None = None,
        greatest: str | None = None,
        require: str | None = None,
    ) -> None:
        if not isinstance(source, xr.Dataset):
            raise InputError(f"best takes a result as a Dataset, not a {type(source).__name__}.")
        self.over = _checked_dims(source, over)
        self.source = _completed(source, self.over)
        rule, read = _rule(self.source, least, greatest, require)
        self.spec = {"over": self.over, "greatest" if rule.greatest else "least": rule.judged}
        if require is not None:
            self.spec["require"] = require
        self.varying = _varying(self.source, self.over)
        self.deciding = {dim for one in (self.varying["status"], *read.values()) for dim in one.dims}
        super().__init__([self._folding(rule, read)])

    def _folding(self, rule: Rule, read: Mapping[str, Variable]) -> Folding:
        in_tables = [
            name
            for name, variable in self.varying.items()
            if name in self.source.coords and set(variable.dims) <= set(self.over)
        ]
        carried = {name: _plain(own) for name, own in self.varying.items() if name not in in_tables}
        variables = {**read, **carried}
        dims = [dim for variable in (carried["status"], *variables.values()) for dim in variable.dims]
        sizes = {str(dim): self.source.sizes[dim] for dim in (*dims, *self.over)}
        over = {dim: size for dim, size in sizes.items() if dim in self.over}
        tables = {name: _table(_plain(self.varying[name]), list(over)) for name in in_tables}
        types = {name: _result_type(name, variable.dtype) for name, variable in carried.items()}
        return Folding(Winner(rule, over, types, tables), variables, sizes, self.over)

    def _described(self, results: Mapping[str, Variable]) -> xr.Dataset:
        source = self.source
        results = {name: self._like(variable, results[name]) for name, variable in self.varying.items()}
        candidates = {name: source.variables[name] for name in self.varying if name in source.coords}
        variables = {name: results.get(str(name), source.variables[name]) for name in (*candidates, *source)}
        attributes = {"drainsweep_best": json.dumps(self.spec), CANDIDATES: recorded(candidates)}
        return xr.Dataset(variables, source.drop_dims(self.over).coords, {**source.attrs, **attributes})

    def _like(self, own: Variable, picked: Variable) -> Variable:
        """The fold spreads each variable over the others' dimensions, such as a study's `quantile`."""
        if foreign := set(picked.dims) - self.deciding - set(own.dims):
            picked = picked.isel(dict.fromkeys(foreign, 0))
        picked.attrs = own.attrs
        return picked


def _checked_dims(source: xr.Dataset, over: object) -> list[str]:
    dims = [over] if isinstance(over, str) else over
    if not isinstance(dims, list | tuple) or not dims or not all(isinstance(dim, str) for dim in dims):
        raise InputError(f"over takes the name of a dimension, or a list of them, not {quoted(over)}.")
    for dim in dims:
        if dim not in source.dims:
            raise unknown("dimension", dim, source.dims)
    for other, size in source.sizes.items():
        if not size:
            raise InputError(f"there is nothing to choose from: the dimension {other!r} is empty.")
    return list(dict.fromkeys(dims))


def _completed(source: xr.Dataset, over: Sequence[str]) -> xr.Dataset:
    """With a status, and with a label for each candidate: its position, if it has no other."""
    if "status" not in source.variables:
        flags = {"flag_values": np.arange(len(MEANINGS), dtype=np.uint8), "flag_meanings": " ".join(MEANINGS)}
        source = source.assign(status=xr.Variable((), np.uint8(OK), flags))
    unlabelled = [dim for dim in over if dim not in source.variables]
    return source.assign_coords({dim: np.arange(source.sizes[dim]) for dim in unlabelled})


def _rule(
    source: xr.Dataset, least: object, greatest: object, require: object
) -> tuple[Rule, dict[str, Variable]]:
    """The rule, and the variables that it reads."""
    judged = greatest if least is None else least
    if not isinstance(judged, str) or (least is not None and greatest is not None):
        raise InputError("best needs either least or greatest: the name of the variable to judge by.")
    numbers = {
        spelling(str(name)): variable
        for name, variable in source.variables.items()
        if variable.dtype.kind in "fiub"
    }
    condition = _condition(require)
    for name in condition.names if condition else ():
        if condition and name not in numbers:
            with about("require"):
                raise condition.error_at(name, str(_not_a_number(source, name, numbers)))
    if spelling(judged) not in numbers:
        raise _not_a_number(source, judged, numbers)
    read = {name: numbers[name] for name in (condition.names if condition else ())}
    return Rule(judged, least is None, condition), {**read, judged: numbers[spelling(judged)]}


def _condition(require: object) -> Expression | None:
    if require is None:
        return None
    if not isinstance(require, str):
        raise InputError('require takes a condition as text, such as "margin >= 1 and length < 300".')
    with about("require"):
        return parse(require)


def _not_a_number(source: xr.Dataset, name: str, numbers: Mapping[str, Variable]) -> InputError:
    if name in source.variables:
        return InputError(f"{name} is a label that does not hold numbers, so it cannot be compared.")
    return unknown("variable", name, numbers)


def _varying(source: xr.Dataset, over: Sequence[str]) -> dict[str, Variable]:
    """What the choice decides, in a table's order: the candidates' names, labels and inputs, then outputs."""
    text = [name for name in source.coords if source.variables[name].dtype.kind in "OUT"]
    names: list[Hashable] = [*over, *text, *source.coords, *source.data_vars]
    return {
        str(name): source.variables[name]
        for name in names
        if name == "status" or not set(over).isdisjoint(source.variables[name].dims)
    }


def _plain(variable: Variable) -> Variable:
    """Numbers and dates stay. Anything else becomes text of a fixed width, which can be streamed."""
    if isinstance(variable.dtype, np.dtype) and variable.dtype.kind in "fiubUMm":
        return variable
    values = np.asarray(variable.values, dtype=object)
    words = ["" if pd.isna(value) is True else str(value) for value in values.flat]
    return xr.Variable(variable.dims, np.array(words).reshape(values.shape))


def _table(variable: Variable, over: Sequence[str]) -> Array:
    values = variable.to_base_variable().set_dims(over).values
    return np.asarray(values, _result_type("", values.dtype))


def _result_type(name: str, dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Whole numbers have no NaN to stand where nothing wins."""
    return np.dtype(np.float64) if dtype.kind in "iub" and name != "status" else dtype
