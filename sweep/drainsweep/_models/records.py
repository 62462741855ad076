"""The records that declare a model."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any

from drainkernels import Step

from .._quantities import QUANTITIES, Quantity, Range


@dataclass(frozen=True, eq=False)
class Stage:
    """A kernel, or one for each method. It runs if its inputs exist and an output of it is needed.

    A kernel's arguments and outputs are the quantities of the same names, unless `takes` binds an
    argument to another quantity or to a number, or `gives` renames an output.
    """

    kernel: Any
    takes: Mapping[str, str | float] = field(default_factory=dict)
    gives: Mapping[str, str] = field(default_factory=dict)
    table: tuple[float, ...] = ()
    quiet: bool = False

    @property
    def by_method(self) -> bool:
        return isinstance(self.kernel, Mapping)

    def step(self, method: str, outputs: tuple[str | None, ...]) -> Step:
        return Step(self.kernel_for(method), self.arguments, outputs, table=self.table)

    def kernel_for(self, method: str) -> Any:
        return self.kernel[method] if isinstance(self.kernel, Mapping) else self.kernel

    @property
    def _any_kernel(self) -> Any:
        return next(iter(self.kernel.values())) if isinstance(self.kernel, Mapping) else self.kernel

    @property
    def arguments(self) -> tuple[str | float, ...]:
        return tuple(self.takes.get(name, name) for name in self._any_kernel.inputs)

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(name for name in self.arguments if isinstance(name, str))

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(self.gives.get(name, name) for name in self._any_kernel.outputs)


@dataclass(frozen=True)
class StandIn:
    """Inputs that may be given in place of `target`. Giving the first of `needs` chooses this way."""

    target: str
    needs: tuple[str, ...]
    optional: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Model:
    """`stages` takes the names given and the unknown, and lists stages after those that feed them.

    `solvable` maps each unknown to the optional inputs that solving for it needs. In each pair of
    `exceeds`, the first input must be above the second. `valid` overrides a quantity's own range.
    """

    name: str
    summary: str
    dois: tuple[str, ...]
    methods: tuple[str, ...]
    required: tuple[str, ...]
    outputs: tuple[str, ...]
    stages: Callable[[Set[str], str | None], Sequence[Stage]]
    optional: tuple[str, ...] = ()
    defaults: Mapping[str, float] = field(default_factory=dict)
    stand_ins: tuple[StandIn, ...] = ()
    solvable: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    exceeds: tuple[tuple[str, str], ...] = ()
    valid: Mapping[str, Range] = field(default_factory=dict)

    @property
    def inputs(self) -> tuple[str, ...]:
        stand_ins = (name for way in self.stand_ins for name in (*way.needs, *way.optional))
        return tuple(dict.fromkeys([*self.required, *self.optional, *stand_ins]))

    def quantity(self, name: str) -> Quantity:
        return replace(QUANTITIES[name], valid=self.valid[name]) if name in self.valid else QUANTITIES[name]


PAPER_2020 = "10.32347/2524-0021.2020.33.34-40"
PAPER_2022 = "10.32347/2524-0021.2022.41.52-58"
PAPER_2023 = "10.32347/2522-4182.13.2023.149-159"
PAPER_2025 = "10.32347/2524-0021.2025.52.39-45"
PAPER_2026 = "10.32347/2524-0021.2026.53.49-55"
