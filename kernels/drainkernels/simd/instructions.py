"""The LLVM instructions behind each operation on lanes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from llvmlite import ir

from . import rows
from .estimates import estimate

I8, I32, I64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
ELEMENTS = {1: ir.IntType(1), 32: ir.FloatType(), 64: ir.DoubleType()}
LOOP = ir.FunctionType(ir.VoidType(), [I64] * 4)  # first point, stop, slots, row

# Added to this, a whole number fills the last 32 bits of a double. That is far quicker than converting it.
_WHOLE = 1.5 * 2.0**52

Emit = Callable[..., ir.Value]


@dataclass(frozen=True)
class Instruction:
    """`emit` takes a builder and the operands. The result has `bits` in each lane, if not the operands'."""

    emit: Emit
    bits: int | None = None


def bits_of(vector: ir.VectorType) -> int:
    return next(bits for bits, element in ELEMENTS.items() if element == vector.element)


def splat(builder: ir.IRBuilder, value: ir.Value, width: int) -> ir.Value:
    vector = ir.Constant(ir.VectorType(value.type, width), ir.Undefined)
    first = builder.insert_element(vector, value, I32(0))
    return builder.shuffle_vector(first, vector, ir.Constant(ir.VectorType(I32, width), None))


def freeze(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    """Make a conversion that was out of range some number, instead of undefined behaviour."""
    instruction = ir.Instruction(builder.block, value.type, "freeze", [value])
    builder._insert(instruction)
    return instruction


def call_llvm(builder: ir.IRBuilder, name: str, result: ir.Type, operands: Sequence[ir.Value]) -> ir.Value:
    function = builder.module.globals.get(name)
    if function is None:
        function = ir.Function(builder.module, ir.FunctionType(result, [x.type for x in operands]), name)
    return builder.call(function, operands)


def read_word(builder: ir.IRBuilder, table: ir.Value, index: ir.Value | int) -> ir.Value:
    """Entry `index` of the table of 64-bit integers at the address `table`."""
    index = I64(index) if isinstance(index, int) else index
    return builder.load(builder.gep(builder.inttoptr(table, I64.as_pointer()), [index]))


class Slot:
    """Where a value keeps its lanes. A `step` of 0 bytes repeats the first ones."""

    def __init__(self, builder: ir.IRBuilder, slots: ir.Value, number: ir.Value) -> None:
        entry = builder.add(slots, builder.mul(number, I64(16)))
        self.builder = builder
        self.address, self.step = read_word(builder, entry, 0), read_word(builder, entry, 1)

    def pointer(self, first: ir.Value, vector: ir.VectorType) -> ir.Value:
        address = self.builder.add(self.address, self.builder.mul(self.step, first))
        return self.builder.inttoptr(address, vector.as_pointer())


def _maths(name: str) -> Instruction:
    def emit(builder: ir.IRBuilder, *operands: ir.Value) -> ir.Value:
        vector = operands[0].type
        return call_llvm(builder, f"llvm.{name}.v{vector.count}f{bits_of(vector)}", vector, operands)

    return Instruction(emit)


def _arithmetic(name: str) -> Instruction:
    # Fusing a multiply with an add is the only liberty taken: NaN and infinity keep their meaning.
    return Instruction(lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"]))


def _comparison(symbol: str) -> Instruction:
    return Instruction(lambda builder, a, b: builder.fcmp_ordered(symbol, a, b), bits=1)


def _pick(symbol: str) -> Instruction:
    def emit(builder: ir.IRBuilder, x: ir.Value, bound: ir.Value) -> ir.Value:
        return builder.select(builder.fcmp_ordered(symbol, bound, x), bound, x)

    return Instruction(emit)


def _resize(name: str, bits: int) -> Instruction:
    def emit(builder: ir.IRBuilder, x: ir.Value) -> ir.Value:
        return getattr(builder, name)(x, ir.VectorType(ELEMENTS[bits], x.type.count))

    return Instruction(emit, bits)


def any_lane(builder: ir.IRBuilder, mask: ir.Value) -> ir.Value:
    word = ir.IntType(mask.type.count)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, word), word(0))


def power(builder: ir.IRBuilder, base: ir.Value, exponent: int) -> ir.Value:
    product = base
    for _ in range(exponent - 1):
        product = builder.fmul(product, base, flags=["contract"])
    return product


def _nowhere(_builder: ir.IRBuilder, model: ir.Value) -> ir.Value:
    return ir.Constant(ir.VectorType(ELEMENTS[1], model.type.count), None)


def _rough_inverse(builder: ir.IRBuilder, x: ir.Value) -> ir.Value:
    return estimate(builder, "rcp", x) or builder.fdiv(splat(builder, x.type.element(1), x.type.count), x)


def _rough_inverse_sqrt(builder: ir.IRBuilder, x: ir.Value) -> ir.Value:
    return estimate(builder, "rsqrt", x) or _rough_inverse(builder, _maths("sqrt").emit(builder, x))


def _bit_pattern(builder: ir.IRBuilder, x: ir.Value) -> ir.Value:
    width = x.type.count
    words = builder.bitcast(x, ir.VectorType(ir.IntType(bits_of(x.type)), width))
    if bits_of(x.type) == 32:
        return builder.sitofp(words, x.type)
    high = builder.lshr(words, splat(builder, I64(32), width))
    offset = splat(builder, ELEMENTS[64](_WHOLE + 2.0**31), width)  # the second term makes room for a sign
    return builder.fsub(
        builder.bitcast(builder.xor(high, builder.bitcast(offset, words.type)), x.type), offset
    )


def _from_bit_pattern(builder: ir.IRBuilder, x: ir.Value) -> ir.Value:
    width = x.type.count
    if bits_of(x.type) == 32:
        return builder.bitcast(freeze(builder, builder.fptosi(x, ir.VectorType(I32, width))), x.type)
    words = builder.bitcast(
        builder.fadd(x, splat(builder, ELEMENTS[64](_WHOLE), width)), ir.VectorType(I64, width)
    )
    return builder.bitcast(builder.shl(words, splat(builder, I64(32), width)), x.type)


def _residual_at(builder: ir.IRBuilder, trial: ir.Value, stages: ir.Value) -> ir.Value:
    """`stages` holds the first point, the address of the slots, and that of the search's own row."""
    first, slots, own_row = (builder.extract_value(stages, index) for index in range(3))
    unknown = Slot(builder, slots, read_word(builder, own_row, rows.TRIAL))
    builder.store(trial, unknown.pointer(first, trial.type), align=8)

    def past(row: ir.Value, field: int) -> ir.Value:
        return builder.add(row, builder.mul(read_word(builder, row, field), I64(8)))

    start, end = past(own_row, rows.EXTRA), past(own_row, rows.LENGTH)
    before = builder.block
    test, body, after = (builder.append_basic_block(name) for name in ("stage", "run", "ran"))
    builder.branch(test)
    builder.position_at_end(test)
    row = builder.phi(I64)
    row.add_incoming(start, before)
    builder.cbranch(builder.icmp_unsigned("<", row, end), body, after)
    builder.position_at_end(body)
    loop = builder.inttoptr(read_word(builder, row, rows.LOOP), LOOP.as_pointer())
    builder.call(loop, [first, builder.add(first, I64(trial.type.count)), slots, row])
    row.add_incoming(past(row, rows.LENGTH), body)
    builder.branch(test)
    builder.position_at_end(after)
    residual = Slot(builder, slots, read_word(builder, own_row, rows.RESIDUAL))
    return builder.load(residual.pointer(first, trial.type), align=8)


# By the name of the function in `operator`.
OPERATORS = {
    "add": _arithmetic("fadd"),
    "sub": _arithmetic("fsub"),
    "mul": _arithmetic("fmul"),
    "truediv": _arithmetic("fdiv"),
    "lt": _comparison("<"),
    "le": _comparison("<="),
    "gt": _comparison(">"),
    "ge": _comparison(">="),
    "eq": _comparison("=="),
    "ne": Instruction(lambda builder, a, b: builder.fcmp_unordered("!=", a, b), bits=1),
    "and_": Instruction(ir.IRBuilder.and_),
    "or_": Instruction(ir.IRBuilder.or_),
    "xor": Instruction(ir.IRBuilder.xor),
    "invert": Instruction(ir.IRBuilder.not_),
    "neg": Instruction(ir.IRBuilder.fneg),
    "abs": _maths("fabs"),
}
# By the name of the declaration in `lanes`. With 0 bits, the result is one truth value.
INSTRUCTIONS = {
    "where": Instruction(ir.IRBuilder.select),
    "any_lane": Instruction(any_lane, bits=0),
    "like": Instruction(lambda _builder, _model, value: value),
    "nowhere": Instruction(_nowhere, bits=1),
    "minimum": _pick("<"),
    "maximum": _pick(">"),
    "sqrt": _maths("sqrt"),
    "floor": _maths("floor"),
    "fma": _maths("fma"),
    "rounded_product": Instruction(ir.IRBuilder.fmul),
    "copysign": _maths("copysign"),
    "rough_inverse": Instruction(_rough_inverse),
    "rough_inverse_sqrt": Instruction(_rough_inverse_sqrt),
    "bit_pattern": Instruction(_bit_pattern),
    "from_bit_pattern": Instruction(_from_bit_pattern),
    "to_single": _resize("fptrunc", 32),
    "to_double": _resize("fpext", 64),
    "residual_at": Instruction(_residual_at),
}
