"""Formulas as trees of known operations, their slopes, and the kernels made from them."""
