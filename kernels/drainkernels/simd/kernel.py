"""`@kernel`: turns a function of lanes into one over broadcast NumPy arrays."""

import functools
import importlib
import inspect
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..status import EXTRAPOLATED, NOT_CONVERGED, OK
from .compile import entry_point, inline
from .lanes import I32, I64, LanesType, freeze, splat
from .walk import LOOP_SIGNATURE, Bounds, walk

_PREFETCH_BYTES = 2048
_COMPILING = threading.Lock()


class Kernel:
    """A function of lanes that returns its `outputs`, then a status.

    Its argument names are its inputs. `cost` is roughly nanoseconds per point, and sizes blocks.
    `width` points, a power of two, are computed together: more hide the latency of long formulas,
    fewer wait less for the slowest point of an iteration.
    """

    def __init__(
        self, function: Callable[..., Any], outputs: Sequence[str], cost: float, width: int, variant: str
    ) -> None:
        self.function, self.outputs, self.cost, self.width = function, tuple(outputs), cost, width
        self.inputs = tuple(inspect.signature(function).parameters)
        self.name = f"{function.__module__.rpartition('.')[2]}_{function.__name__}_{variant}".strip("_")
        function.__qualname__ = self.name
        self._loop: Any = None
        KERNELS[self.name] = self

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers import the kernel and use their own compile cache.
        return _import_kernel, (self.function.__module__, self.name)

    def compile(self) -> Any:
        with _COMPILING:
            if self._loop is None:
                self._loop = entry_point(
                    _loop,
                    LOOP_SIGNATURE,
                    f"loop_{self.name}",
                    _function=inline(self.function),
                    _load=_loader(len(self.inputs), self.width),
                    _store=_storer(len(self.inputs)),
                    _WIDTH=self.width,
                )
        return self._loop

    def __call__(
        self,
        inputs: Sequence[NDArray[np.float64]],
        outputs: Sequence[NDArray[np.float64] | None],
        status: NDArray[np.uint8],
        bounds: Sequence[Bounds | None] = (),
    ) -> None:
        """Fill `status` and the outputs that are not None, all contiguous and of the broadcast shape.

        A point with an input outside its `bounds` gets NaN and `INVALID_INPUT`.
        """
        walk((self._loop or self.compile()).address, self.width, inputs, outputs, status, bounds)


KERNELS: dict[str, Kernel] = {}


def kernel(
    *outputs: str, cost: float = 2, width: int = 32, variant: str = ""
) -> Callable[[Callable[..., Any]], Kernel]:
    """Declare a kernel. `variant` tells apart those that are made from one function."""
    return lambda function: Kernel(function, outputs, cost, width, variant)


def _import_kernel(module: str, name: str) -> Kernel:
    importlib.import_module(module)
    return KERNELS[name]


_function: Any
_load: Any
_store: Any
_WIDTH: int


def _loop(count: int, addresses: Any, steps: Any) -> None:
    """Every kernel's outer loop; `Kernel.compile` binds the four names declared above."""
    for first in range(0, count, _WIDTH):  # noqa: F821
        _store(addresses, steps, first, _function(*_load(addresses, steps, first)))  # noqa: F821


def _operand(builder: Any, values: Any, number: int, vector: Any) -> Any:
    """Where operand `number` keeps the lanes from point `first` on; a step of 0 repeats them."""
    addresses, steps, first = values[:3]
    address, step = (builder.load(builder.gep(table, [I64(number)])) for table in (addresses, steps))
    return builder.inttoptr(builder.add(address, builder.mul(step, first)), vector.as_pointer())


def _prefetch(builder: Any, pointer: Any, width: int) -> None:
    """Ask for lanes well ahead: the processor's own prefetcher falls behind on several long arrays."""
    byte = ir.IntType(8).as_pointer()
    signature = ir.FunctionType(ir.VoidType(), [byte, I32, I32, I32])
    prefetch = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    for line in range(0, 8 * width, 64):
        ahead = builder.gep(builder.bitcast(pointer, byte), [I64(_PREFETCH_BYTES + line)])
        builder.call(prefetch, [ahead, I32(0), I32(3), I32(1)])


def _loader(count: int, width: int) -> Any:
    lanes = LanesType(64, width)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        pointers = [_operand(builder, values, i, lanes.vector) for i in range(count)]
        for pointer in pointers:
            _prefetch(builder, pointer, width)
        loaded = [builder.load(pointer, align=8) for pointer in pointers]
        return context.make_tuple(builder, call.return_type, loaded)

    def load(_context: Any, addresses: Any, steps: Any, first: Any) -> Any:
        return types.UniTuple(lanes, count)(addresses, steps, first), emit

    return intrinsic(load)


def _storer(inputs: int) -> Any:
    def emit(_context: Any, builder: Any, call: Any, values: Any) -> None:
        *outputs, status = (builder.extract_value(values[3], i) for i in range(len(call.args[3])))
        lanes = call.args[3][0]
        for number, output in enumerate(outputs, inputs):
            pointer = _operand(builder, values, number, lanes.vector)
            builder.store(output, pointer, align=8)
            _prefetch(builder, pointer, lanes.width)
        total = functools.reduce(builder.fadd, outputs)
        nan_if_not_finite = builder.fsub(total, total)

        def code(value: int) -> Any:
            return splat(builder, I32(value), lanes.width)

        if isinstance(call.args[3][-1], LanesType):
            status = freeze(builder, builder.fptosi(status, code(0).type))
        else:
            status = splat(builder, builder.trunc(status, I32), lanes.width)
        # No kernel can pass off NaN or an overflow as an answer.
        answered = builder.or_(*(builder.icmp_signed("==", status, code(s)) for s in (OK, EXTRAPOLATED)))
        broken = builder.and_(answered, builder.fcmp_unordered("uno", nan_if_not_finite, total))
        status = builder.select(broken, code(NOT_CONVERGED), status)
        flags = ir.VectorType(ir.IntType(8), lanes.width)
        builder.store(
            builder.trunc(status, flags), _operand(builder, values, inputs + len(outputs), flags), 1
        )

    def store(_context: Any, addresses: Any, steps: Any, first: Any, results: Any) -> Any:
        return types.none(addresses, steps, first, results), emit

    return intrinsic(store)
