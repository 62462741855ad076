"""The compiler machinery: the only code that touches LLVM or addresses."""
