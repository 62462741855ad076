"""The inputs that vary: their distributions, their own values, and their samples."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._columns import is_offered
from .._engine.request import Request
from .._errors import InputError, about, listed, unknown, warn
from .._inputs import Measured, read_input
from .._models.records import Model
from . import estimators
from .distributions import Distribution, read_distribution, unit_of
from .estimators import Floats


@dataclass(frozen=True)
class Parameters:
    """`uncertain` distributions replace an input, and `factors` scale each case's own value."""

    uncertain: Mapping[str, Distribution]
    factors: Mapping[str, Distribution]

    def draws(self, samples: int, seed: int) -> dict[str, Floats]:
        """Each parameter at every evaluation of Sobol's design."""
        distributions = {**self.uncertain, **self.factors}
        base = estimators.base_shares(len(distributions), samples, seed)
        for row, distribution in zip(base, distributions.values(), strict=True):
            row[...] = distribution.quantiles(row.ravel()).reshape(row.shape)
        return dict(zip(distributions, estimators.design(base).reshape(len(base), -1), strict=True))

    def spec(self) -> dict[str, object]:
        return {
            "uncertain": {name: distribution.record for name, distribution in self.uncertain.items()},
            "factors": {name: distribution.record for name, distribution in self.factors.items()},
        }


def check_tables(uncertain: object, factors: object, formulas: object) -> None:
    names: list[str] = []
    for option, table in (("uncertain", uncertain), ("factors", factors)):
        if not isinstance(table, Mapping) or not all(isinstance(name, str) for name in table):
            raise InputError(f"{option} maps names of inputs to distributions.")
        if both := [name for name in table if name in names]:
            raise InputError(f"{listed(both)} is in both uncertain and factors. Keep one.")
        names += table
    if not names:
        raise InputError("no input varies. Give at least one distribution, in uncertain or in factors.")
    if derived := [name for name in names if isinstance(formulas, Mapping) and name in formulas]:
        raise InputError(f"{derived[0]} has a formula, so it cannot vary itself. Vary the formula's inputs.")


def check_name(option: str, name: str, model: Model, solve_for: str | None) -> None:
    if name not in model.inputs or name == solve_for:
        raise unknown(f"input in {option}:", name, (key for key in model.inputs if key != solve_for))


def with_medians(
    model: Model, inputs: Mapping[str, object], uncertain: Mapping[str, object], target: object
) -> dict[str, object]:
    """An uncertain input's own value, for the elasticities, is its median unless one is given."""
    values = {name: value for name, value in inputs.items() if value is not None}
    aims = target.items() if isinstance(target, Mapping) else ()
    in_target = {f"{output}_target" for output, value in aims if value is not None}
    for name, given in uncertain.items():
        with about(f"uncertain.{name}"):
            if name in model.inputs and (name not in values or is_offered(values[name])):
                values[name] = read_distribution(given, model.quantity(name).unit).median
            elif name not in model.inputs:  # only a formula reads it, so the distribution tells its dimension
                unit = unit_of(given)
                if name not in values and name not in in_target:
                    median = read_distribution(given, unit).median
                    values[name] = median if unit == "1" else Measured(median, unit)
    return values


def read_parameters(
    request: Request, uncertain: Mapping[str, object], factors: Mapping[str, object]
) -> Parameters:
    return Parameters(
        {name: _replacement(request, name, given) for name, given in uncertain.items()},
        {name: _factor(request, name, given) for name, given in factors.items()},
    )


def _replacement(request: Request, name: str, given: object) -> Distribution:
    check_name("uncertain", name, request.model, request.solve_for)
    if name not in request.inputs:
        raise InputError(f"{name} is not an input of this study. Leave it out of uncertain.")
    quantity, own = request.model.quantity(name), request.inputs[name].values
    with about(f"uncertain.{name}"):
        distribution = read_distribution(given, quantity.unit)
    if not np.array_equal(own, distribution.median):  # else it has been checked, and warned of
        read_input(quantity, distribution.median)
    return distribution


def _factor(request: Request, name: str, given: object) -> Distribution:
    check_name("factors", name, request.model, request.solve_for)
    with about(f"factors.{name}"):
        distribution = read_distribution(given, "1")
    if name not in request.inputs:
        ways = [
            way for way in request.model.stand_ins if way.target == name and way.needs[0] in request.inputs
        ]
        remedy = f"Scale {listed(ways[0].needs, 'or')} instead" if ways else "Give it, or use uncertain"
        raise InputError(f"factors scales {name}, so {name} must be among the inputs. {remedy}.")
    median = distribution.median
    if not 0.1 <= median <= 10:
        warn(f"the factor on {name} is typically {median:g}. Factors lie around 1: 20% more is 1.2.")
    return distribution
