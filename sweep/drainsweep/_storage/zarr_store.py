"""A Zarr store that is laid out first, and then filled block by block."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec
from zarr.storage import LocalStore

from .layout import Piece, Values
from .stores import UNWRITTEN, Store

_UNWRITTEN_BY_KIND = {"f": np.nan, "U": ""}


class ZarrStore(Store):
    suffix, workers_write = ".zarr", True
    arrays: dict[str, "zarr.Array[Any]"]

    def __getstate__(self) -> dict[str, object]:
        return {"path": self.path, "arrays": self.arrays}  # all that a worker needs

    def create(self) -> None:
        # Zarr's default codec writes at a sixth of the speed of this one.
        codec = BloscCodec(cname="zstd" if self.compress else "lz4", clevel=3, shuffle="shuffle")
        rest = self.layout.rest.copy()
        for name, variable in self.layout.rest.variables.items():
            if variable.dtype.kind == "U":  # Zarr specifies only strings of variable length
                rest[name] = variable.to_base_variable().astype(object)
        numeric = [name for name, variable in rest.variables.items() if variable.dtype.kind in "fiu"]
        encoding = {name: {"_FillValue": None, "compressors": [codec]} for name in numeric}
        folder = LocalStore(self.path)
        # Mode "w" would let Zarr delete.
        rest.to_zarr(folder, mode="w-", zarr_format=3, consolidated=False, encoding=encoding)
        group = zarr.open_group(folder, mode="r+")
        for name, variable in self.layout.lazy.items():
            attributes = {
                key: np.asarray(value).tolist() for key, value in self._attributes(variable).items()
            }
            group.create_array(
                name,
                shape=variable.shape,
                chunks=tuple(self.layout.chunks[dim] for dim in variable.dims),
                dtype=str if variable.dtype.kind == "U" else variable.dtype,
                compressors=[codec],
                fill_value=UNWRITTEN if name == "status" else _UNWRITTEN_BY_KIND.get(variable.dtype.kind, 0),
                dimension_names=tuple(map(str, variable.dims)),
                attributes=attributes,
            )

    def open(self) -> None:
        # Writing empty chunks too saves comparing every block with the fill value.
        with zarr.config.set({"array.write_empty_chunks": True}):
            self.arrays = {
                name: zarr.open_array(LocalStore(self.path / name), mode="r+") for name in self.layout.lazy
            }

    def write(self, piece: Piece, block: Values) -> None:
        if not (self.path / "zarr.json").exists():
            raise FileNotFoundError(f"this worker cannot see {self.path.parent}; Zarr needs a shared folder")
        try:
            self.arrays[piece.name][piece.region] = block
        except TypeError:
            if block.dtype.kind == "U":
                "".join(map(str, block.flat)).encode()  # Zarr's error does not say which text is not Unicode
            raise

    def read(self, piece: Piece) -> Values:
        block, dtype = np.asarray(self.arrays[piece.name][piece.region]), self.layout.lazy[piece.name].dtype
        return block.astype(dtype) if dtype.kind == "U" else block

    def close(self) -> None:
        """Zarr holds nothing open."""

    def finish(self) -> Path:
        for torn in self.path.rglob("*.partial"):  # left by a writer that was killed
            if torn.is_file():
                torn.unlink()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Consolidated metadata")
            zarr.consolidate_metadata(LocalStore(self.path))
        return self.path
