"""The maths behind drainsweep. Internal: programs should import `drainsweep` instead."""

__all__: list[str] = []
