"""Reads Zarr folders. Zarr always gets a `LocalStore`: it would take a path for a URL, and cut it at `#`."""

from pathlib import Path

from zarr.abc.store import ByteRequest
from zarr.core.buffer import Buffer, BufferPrototype
from zarr.storage import LocalStore

from .stamp import Stamp


class ZarrReader(LocalStore):
    """Reads the result that was at `root` when it was made, or raises."""

    def __init__(self, root: Path, *, read_only: bool = True) -> None:
        super().__init__(root, read_only=read_only)
        self.stamp = Stamp.of(root)

    async def get(
        self, key: str, prototype: BufferPrototype | None = None, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        found = await super().get(key, prototype, byte_range)
        self.stamp.check()
        return found
