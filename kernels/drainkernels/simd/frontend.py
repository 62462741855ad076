"""Has Numba translate marked functions to LLVM code. The one place that sets its flags.

Left to itself, Numba would optimise and assemble every helper, and then again inside each of its
callers. Here it stops at LLVM code, and `machine` optimises each kernel once, whole.
"""

from collections.abc import Iterator, Sequence
from functools import cache

from llvmlite import ir
from numba import types
from numba.core import compiler, config, utils
from numba.core.base import BaseContext
from numba.core.codegen import CPUCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import Signature, signature
from numba.extending import lower_builtin, typeof_impl

from .compile import Compiled
from .instructions import ELEMENTS, I64, INSTRUCTIONS, bits_of
from .lane_type import LanesType, Lowerer, Typer, function_type, on_lanes
from .machine import Module
from .symbols import Symbol


class _Unoptimised(CPUCodeLibrary):  # type: ignore[misc]
    """Only collects the code of one function, and the libraries of those that it calls."""

    def __init__(self, name: str) -> None:
        super().__init__(cpu_target.target_context.codegen(), name)
        self.texts: list[str] = []
        self.callees: list[CPUCodeLibrary] = []

    def add_ir_module(self, module: ir.Module) -> None:
        self.texts.append(str(module))

    def add_linking_library(self, library: CPUCodeLibrary) -> None:
        self.callees.append(library)

    def finalize(self) -> None:
        self._finalized = True


def _texts(library: CPUCodeLibrary) -> Iterator[str]:
    if isinstance(library, _Unoptimised):
        yield from library.texts
        for callee in dict.fromkeys(library.callees):
            yield from _texts(callee)
    else:
        yield library.get_llvm_str()


@cache
@global_compiler_lock  # type: ignore[untyped-decorator, unused-ignore]
def _translate(function: Compiled, arguments: tuple[types.Type, ...]) -> compiler.CompileResult:
    # No fastmath: it deletes NaN checks, and its flags leak between functions by compile order.
    flags = compiler.Flags()
    flags.error_model = "numpy"
    flags.nrt = False
    flags.forceinline = function.kind == "inline"
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    contexts = cpu_target.typing_context, cpu_target.target_context
    library = _Unoptimised(function.__name__)
    # Lanes have no interpreted form, so NUMBA_DISABLE_JIT cannot apply to kernels.
    disabled, config.DISABLE_JIT = config.DISABLE_JIT, False
    try:
        return compiler.compile_extra(*contexts, function.function, arguments, None, flags, {}, library)
    finally:
        config.DISABLE_JIT = disabled


def _by_numba(function: Compiled) -> tuple[Typer, Lowerer]:
    def typer(arguments: Sequence[types.Type]) -> Signature:
        found = _translate(function, tuple(map(types.unliteral, arguments))).signature
        return found.replace(pysig=utils.pysignature(function.function))

    def lower(
        context: BaseContext, builder: ir.IRBuilder, call: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        callee = _translate(function, tuple(call.args))
        context.add_linking_libs([callee.library])
        return _call(builder, callee, values)

    return typer, lower


def _call(builder: ir.IRBuilder, callee: compiler.CompileResult, values: Sequence[ir.Value]) -> ir.Value:
    # Kernels raise nothing, so Numba's error code is left unread.
    context = cpu_target.target_context
    return context.call_internal_no_propagate(builder, callee.fndesc, callee.signature, values)[1]


def _by_unrolling(function: Compiled) -> tuple[Typer, Lowerer]:
    def run(builder: ir.IRBuilder, kinds: Sequence[types.Type], values: Sequence[ir.Value]) -> object:
        return function.function(*(_to_symbols(builder, *pair) for pair in zip(kinds, values, strict=True)))

    @cache
    def result_type(arguments: tuple[types.Type, ...]) -> types.Type:
        """Found by a trial run, whose code is thrown away."""
        kinds = [cpu_target.target_context.get_value_type(kind) for kind in arguments]
        scrap = ir.Function(Module(), ir.FunctionType(ir.VoidType(), kinds), "scrap")
        return _type_of(run(ir.IRBuilder(scrap.append_basic_block()), arguments, scrap.args))

    def typer(arguments: Sequence[types.Type]) -> Signature | None:
        known = all(isinstance(kind, LanesType | types.BaseTuple | types.Literal) for kind in arguments)
        return signature(result_type(tuple(arguments)), *arguments) if known else None

    def lower(
        _context: BaseContext, builder: ir.IRBuilder, call: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        return _to_value(builder, run(builder, call.args, values))

    return typer, lower


@cache
def _function_type(function: Compiled) -> types.Function:
    if function.kind == "primitive":
        typer, lower = on_lanes(INSTRUCTIONS[function.__name__])
    elif function.kind == "unrolled":
        typer, lower = _by_unrolling(function)
    else:
        typer, lower = _by_numba(function)
    lower_builtin(function, types.VarArg(types.Any))(lower)
    return function_type(function, typer, prefer_literal=function.kind == "unrolled")


typeof_impl.register(Compiled)(lambda function, _context: _function_type(function))


def _type_of(item: object) -> types.Type:
    if isinstance(item, tuple):
        return types.BaseTuple.from_types([_type_of(part) for part in item])
    if not isinstance(item, Symbol):
        return types.boolean if isinstance(item, bool) else types.float64
    kind = item.value.type
    return types.int64 if kind == I64 else LanesType(bits_of(kind), kind.count)


def _to_value(builder: ir.IRBuilder, item: object) -> ir.Value:
    if isinstance(item, tuple):
        parts = [_to_value(builder, part) for part in item]
        return cpu_target.target_context.make_tuple(builder, _type_of(item), parts)
    if isinstance(item, Symbol):
        return item.value
    return ELEMENTS[1 if isinstance(item, bool) else 64](item)


def _to_symbols(builder: ir.IRBuilder, kind: types.Type, value: ir.Value) -> object:
    if isinstance(kind, types.BaseTuple):
        return tuple(
            _to_symbols(builder, part, builder.extract_value(value, i)) for i, part in enumerate(kind)
        )
    return kind.literal_value if isinstance(kind, types.Literal) else Symbol(builder, value)


def emit_call(builder: ir.IRBuilder, function: Compiled, arguments: tuple[object, ...]) -> object:
    """Call a marked function on symbols, tuples of them and plain numbers."""
    callee = _translate(function, tuple(map(_type_of, arguments)))
    if isinstance(builder.module, Module):
        builder.module.callees += _texts(callee.library)
    else:
        cpu_target.target_context.add_linking_libs([callee.library])
    result = _call(builder, callee, [_to_value(builder, argument) for argument in arguments])
    return _to_symbols(builder, callee.signature.return_type, result)
