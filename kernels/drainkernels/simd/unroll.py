from .compile import unrolled

__all__ = ["unrolled"]
