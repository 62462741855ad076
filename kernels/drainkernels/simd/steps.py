"""Steps: kernels, with the names of the values that they read and write."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .kernel import Kernel

if TYPE_CHECKING:
    from .machine import Module


class _RoundUp(Kernel):
    def __init__(self) -> None:
        super().__init__("round_up", tuple, ["value"], ["entry"], cost=5, width=16)

    def build(self) -> Module:
        from .lookup import round_up
        from .loop import plain_entry

        return plain_entry(round_up, 4)


ROUND_UP = _RoundUp()  # the least entry of its step's `table` that is not below the value


@dataclass(frozen=True)
class Search:
    """What a search kernel runs at each trial: `steps` that lead from `unknown` to `residual`."""

    steps: tuple[Step, ...]
    unknown: str
    residual: str

    def reads(self) -> list[str]:
        return [name for name in free_names(self.steps) if name != self.unknown]


@dataclass(frozen=True)
class Step:
    """A kernel's `inputs` are names or numbers. Of its `outputs`, those that are not needed are None.

    The status of a `quiet` step is dropped: it only makes a guess.
    """

    kernel: Kernel
    inputs: tuple[str | float, ...]
    outputs: tuple[str | None, ...]
    search: Search | None = None
    table: tuple[float, ...] = ()
    quiet: bool = False

    @property
    def cost(self) -> float:
        """Nanoseconds per point, roughly."""
        trial = 1 + sum(step.cost for step in self.search.steps) if self.search else 1
        return self.kernel.cost * trial

    def kernels(self) -> Iterator[Kernel]:
        yield self.kernel
        if self.kernel.effort:
            yield self.kernel.effort
        for step in self.search.steps if self.search else ():
            yield from step.kernels()

    def reads(self) -> list[str]:
        """The names that it needs from outside."""
        names = [name for name in self.inputs if isinstance(name, str)]
        if self.search:
            names += self.search.reads()
        return list(dict.fromkeys(names))


def free_names(steps: Sequence[Step]) -> list[str]:
    """The names that `steps` read and do not compute."""
    made = {name for step in steps for name in step.outputs}
    return list(dict.fromkeys(name for step in steps for name in step.reads() if name not in made))
