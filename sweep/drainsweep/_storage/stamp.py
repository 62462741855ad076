"""Tells a result from the one that later takes its place."""

from dataclasses import dataclass
from pathlib import Path

from .._errors import InputError


@dataclass(frozen=True)
class Stamp:
    """A result is read lazily, and must never mix its coordinates with a later result's values."""

    path: Path
    modified: int

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        metadata = path / "zarr.json"
        return cls(path, (metadata if metadata.exists() else path).stat().st_mtime_ns)

    def check(self) -> None:
        if self != Stamp.of(self.path):
            raise InputError(f"{self.path} has been replaced since it was opened. Open it again.")
