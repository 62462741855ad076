"""The records that declare a model."""

from collections.abc import Callable, Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from .._quantities import QUANTITIES, Quantity, Range
from .stages import Source, Stage


@dataclass(frozen=True)
class StandIn:
    """Inputs that may be given in place of `target`. Giving the first of `needs` chooses this way."""

    target: str
    needs: tuple[str, ...]
    optional: tuple[str, ...] = ()


@dataclass(frozen=True)
class Problem:
    """What a model's functions are told. `given` has every input with a value, and the `unknown`."""

    given: Set[str]
    method: str
    unknown: str | None = None


@dataclass(frozen=True)
class Sizes:
    """The option `sizes` rounds `unknown` up to `selected`. `also` renames the outputs at that size."""

    unknown: str
    selected: str
    also: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Implicit:
    """An input that is the root of a `residual` which depends on it through the model's stages."""

    unknown: str
    residual: str
    low: Source
    high: Source


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    summary: str
    dois: tuple[str, ...]
    # The first is the default. A model with none takes no method, and its functions are told "".
    methods: tuple[str, ...]
    required: tuple[str, ...]
    outputs: tuple[str, ...]
    # From inputs to outputs, in any order. Those that cannot run, or give only what is given, are dropped.
    stages: Callable[[Problem], Sequence[Stage]]
    optional: tuple[str, ...] = ()
    defaults: Mapping[str, float] = field(default_factory=dict)
    stand_ins: tuple[StandIn, ...] = ()
    # Each unknown that needs no target, and the optional inputs that solving for it needs.
    solvable: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # The further stages that give such an unknown, made from the runnable ones, which come in order.
    design: Callable[[Problem, Sequence[Stage]], Sequence[Stage]] = lambda _problem, _stages: ()
    sizes: Sizes | None = None
    # Raises an InputError for a problem that a chosen method cannot take.
    check: Callable[[Problem], None] = lambda _problem: None
    # The same for the values of constants and axes. It is also told the names of all inputs.
    check_values: Callable[[Mapping[str, NDArray[np.float64]], Set[str]], None] = lambda _values, _given: None
    # The outputs that come only when asked for, given these inputs.
    on_request: Callable[[Set[str]], Collection[str]] = lambda _given: ()
    # With one of these inputs, as in any design, leaving the method unstated gets this advice.
    method_matters_with: tuple[str, ...] = ()
    method_advice: str = ""
    # In each pair the first input must be above the second; in `at_least`, it may equal it.
    exceeds: tuple[tuple[str, str], ...] = ()
    at_least: tuple[tuple[str, str], ...] = ()
    # Ranges that override a quantity's own.
    valid: Mapping[str, Range] = field(default_factory=dict)

    # What users' formulas and targets add: records that win over the built-in ones, stages, the inputs
    # that those stages supply, inputs that are roots through the model, and the formulas as they are stored.
    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    added_stages: tuple[Stage, ...] = ()
    supplied: tuple[str, ...] = ()
    implicit: tuple[Implicit, ...] = ()
    formulas: Mapping[str, object] = field(default_factory=dict)

    @property
    def inputs(self) -> tuple[str, ...]:
        stand_ins = (name for way in self.stand_ins for name in (*way.needs, *way.optional))
        return tuple(dict.fromkeys([*self.required, *self.optional, *stand_ins]))

    def quantity(self, name: str) -> Quantity:
        quantity = self.quantities.get(name) or QUANTITIES[name]
        return replace(quantity, valid=self.valid[name]) if name in self.valid else quantity


PAPER_2020 = "10.32347/2524-0021.2020.33.34-40"
PAPER_2022 = "10.32347/2524-0021.2022.41.52-58"
PAPER_2023 = "10.32347/2522-4182.13.2023.149-159"
PAPER_2025 = "10.32347/2524-0021.2025.52.39-45"
PAPER_2026 = "10.32347/2524-0021.2026.53.49-55"
