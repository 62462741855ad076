"""What a format must offer to be filled block by block."""

from abc import ABC, abstractmethod
from pathlib import Path

from .._typing import Variable
from .layout import Layout, Piece, Values

UNWRITTEN = 255  # the status of a block that is not there yet; it is netCDF's own fill value for bytes


class Store(ABC):
    suffix: str
    workers_write: bool

    def __init__(self, path: Path, layout: Layout, compress: bool) -> None:
        self.path, self.layout, self.compress = path, layout, compress

    @abstractmethod
    def create(self) -> None:
        """Write everything but the values of the lazy variables."""

    @abstractmethod
    def open(self) -> None: ...

    @abstractmethod
    def write(self, piece: Piece, block: Values) -> None: ...

    @abstractmethod
    def read(self, piece: Piece) -> Values: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def finish(self) -> Path:
        """Once every block is written: the finished file or folder."""

    def _attributes(self, variable: Variable) -> dict[str, object]:
        """A lazy variable's own attributes, and CF's list of its auxiliary coordinates."""
        rest = self.layout.rest
        names = [
            str(name)
            for name, coordinate in rest.coords.items()
            if name not in rest.dims and set(coordinate.dims) <= set(variable.dims) and " " not in str(name)
        ]
        return {**variable.attrs, **({"coordinates": " ".join(names)} if names else {})}
