"""`@kernel`: declares a function of lanes as one that programs can run."""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ..status import OK
from .cache import address_of
from .compile import inline
from .lanes import Lanes

if TYPE_CHECKING:
    from .machine import Module

Function = Callable[..., tuple[object, ...]]


class Kernel:
    """Computes `outputs` and a status from `inputs`. Kernels of one `name` share their machine code.

    `function` is run once, on symbolic lanes, and only if the cache lacks that name.
    `cost` is roughly nanoseconds per point, and sizes blocks. `width` points, a power of two up to 64,
    are computed together: more hide the latency of long formulas, fewer wait less for the slowest
    point of an iteration. A `search` gets `Stages` before its inputs; its `cost` counts its trials.
    `effort` is a cheap kernel on some of the same inputs. It grades the work of a point, from 0 to 127.
    A kernel that `spills` has more live values than narrow registers hold, and takes half the width there.
    """

    def __init__(
        self,
        name: str,
        function: Function,
        inputs: Sequence[str],
        outputs: Sequence[str],
        cost: float = 2,
        width: int = 16,
        search: bool = False,
        effort: Kernel | None = None,
        spills: bool = False,
    ) -> None:
        self.name, self.function, self.inputs, self.outputs = name, function, tuple(inputs), tuple(outputs)
        self.cost, self._width, self.search, self.effort = cost, width, search, effort
        self._spills = spills

    @property
    def width(self) -> int:
        from .machine import has_wide_registers

        return self._width // 2 if self._spills and not has_wide_registers() else self._width

    def build(self) -> Module:
        from .loop import kernel_loop

        return kernel_loop(self.function, len(self.inputs), len(self.outputs), self.width, self.search)

    def compile(self) -> int:
        """The address of the kernel's loop."""
        return address_of(self.name, self.build)


class _Declared(Kernel):
    """A kernel of this package. It is pickled by name, so workers import their own."""

    module: str

    def __reduce__(self) -> tuple[object, ...]:
        return _import_kernel, (self.module, self.name)


_DECLARED: dict[str, Kernel] = {}


def _import_kernel(module: str, name: str) -> Kernel:
    importlib.import_module(module)
    return _DECLARED[name]


def kernel(
    *outputs: str, cost: float = 2, width: int = 16, effort: Kernel | None = None, spills: bool = False
) -> Callable[[Function], Kernel]:
    """Declare a function that returns `outputs`, then a status. Its argument names are its inputs.

    If the first is called `stages`, it is a search.
    """

    def declare(function: Function) -> Kernel:
        name = f"{function.__module__.rpartition('.')[2]}_{function.__name__}"
        inputs = list(inspect.signature(function).parameters)
        search = inputs[0] == "stages"
        inputs = inputs[1:] if search else inputs
        declared = _Declared(name, inline(function), inputs, outputs, cost, width, search, effort, spills)
        declared.module = function.__module__
        _DECLARED[name] = declared
        return declared

    return declare


@kernel("copy", cost=1)
def copy(value: Lanes) -> tuple[Lanes, int]:
    return value, OK
