"""From LLVM code to machine code for this processor, and from that to an address."""

import os
from functools import cache

import llvmlite.binding as llvm
from llvmlite import ir

ENTRY = "entry"


class Module(ir.Module):  # type: ignore[misc]
    """Defines the function `ENTRY`. `callees` are the texts of the modules that it calls."""

    def __init__(self) -> None:
        super().__init__()
        self.triple = llvm.get_process_triple()
        self.callees: list[str] = []


@cache
def processor() -> tuple[str, str, str]:
    """The system, the processor and its features. Numba's variables can name an older one."""
    name = os.environ.get("NUMBA_CPU_NAME")
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if name == "generic" else None)
    if features is None:
        features = _host_features()
    return llvm.get_process_triple(), name or llvm.get_host_cpu_name(), features


@cache
def has_wide_registers() -> bool:
    """AVX-512's hold four times as many lanes as AVX2's or Arm's."""
    return "+avx512f" in processor()[2].split(",")


def _host_features() -> str:
    try:
        features = llvm.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on some systems
        return ""
    if os.environ.get("NUMBA_ENABLE_AVX") == "0":
        features.update({name: False for name in features if name.startswith("avx")})
    return str(features.flatten())


def target_machine() -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, name, features = processor()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "pic" if "ppc" in target.name else "default"
    return target.create_target_machine(name, features, 3, relocation, "jitdefault", jit=True)


def optimised(module: Module, machine: llvm.TargetMachine) -> llvm.ModuleRef:
    whole = llvm.parse_assembly(str(module))
    whole.data_layout = str(machine.target_data)
    for text in dict.fromkeys(module.callees):
        whole.link_in(llvm.parse_assembly(text))
    for symbol in (*whole.functions, *whole.global_variables):
        if not symbol.is_declaration and symbol.name != ENTRY:
            symbol.linkage = "internal"
    whole.verify()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(whole, passes)
    return whole


def assemble(module: Module) -> bytes:
    machine = target_machine()
    return bytes(machine.emit_object(optimised(module, machine)))


class Code:
    """Machine code in memory. `address` is that of its entry, for as long as this object lives."""

    def __init__(self, assembled: bytes) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(assembled))
        self._engine.finalize_object()
        self.address = int(self._engine.get_function_address(ENTRY))
