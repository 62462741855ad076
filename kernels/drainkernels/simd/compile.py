"""Marks functions for compiling. Numba is not imported until a kernel is missing from the cache."""

from collections.abc import Callable
from typing import Literal, TypeVar, cast

F = TypeVar("F", bound=Callable[..., object])
Kind = Literal["inline", "routine", "unrolled", "primitive"]


class Compiled:
    """A function that exists in compiled code alone."""

    def __init__(self, function: Callable[..., object], kind: Kind) -> None:
        self.function, self.kind = function, kind
        self.__name__, self.__doc__ = function.__name__, function.__doc__
        self.__wrapped__ = function

    def __call__(self, *arguments: object) -> object:
        from .symbols import call

        return call(self, arguments)


def _mark(kind: Kind, function: F) -> F:
    return cast(F, Compiled(function, kind))


def inline(function: F) -> F:
    """Compile a short function into each of its callers."""
    return _mark("inline", function)


def routine(function: F) -> F:
    """Compile a long function once, for its callers to call."""
    return _mark("routine", function)


def unrolled(function: F) -> F:
    """Run a function of plain arithmetic while compiling, so that its loops and lists vanish.

    It takes lanes, tuples of lanes and constant integers, and returns lanes or a tuple of them. It
    compiles far sooner than an `inline` function. And LLVM does not unroll the triangular loops of a
    series product, whose bookkeeping would cost more than their arithmetic.
    """
    return _mark("unrolled", function)


def primitive(declaration: F) -> F:
    """Declare a function whose body is the entry of that name in `instructions.INSTRUCTIONS`."""
    return _mark("primitive", declaration)
