"""The earlier home of `plan_of`."""

from .lazy import plan_of

__all__ = ["plan_of"]
