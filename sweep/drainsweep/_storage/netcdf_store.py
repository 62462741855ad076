"""A netCDF-4 file that is laid out first, and then filled block by block."""

import tempfile
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from .._typing import Variable
from .layout import Piece, Values
from .netcdf_file import netcdf_name
from .stores import UNWRITTEN, Store
from .workspace import scratch_in

_PACKING: dict[str, Any] = {"zlib": True, "complevel": 1, "shuffle": True}
_FEW_CHARACTERS, _MOST_CHARACTERS = 2**16, 2**27
_PROBE = 2**18  # bytes: more than a full disk has left


class NetcdfStore(Store):
    """Variables are contiguous and allocated at creation. Later writes leave HDF5's own records
    alone, so a killed process cannot leave the file unreadable."""

    suffix, workers_write = ".nc", False
    file: netCDF4.Dataset
    is_open = False

    @contextmanager
    def _errors(self) -> Iterator[None]:
        """netCDF-C says "HDF error" or "Permission denied" whatever went wrong, so we ask the system."""
        try:
            yield
        except NotImplementedError:
            raise
        except (RuntimeError, OSError) as error:
            size = self.layout.rest.nbytes + sum(variable.nbytes for variable in self.layout.lazy.values())
            with tempfile.TemporaryFile(dir=self.path.parent) as probe:
                probe.seek(size)
                probe.write(bytes(_PROBE))
            raise OSError(getattr(error, "strerror", None) or str(error)) from error

    def create(self) -> None:
        self._create(self.path, compress=self.compress and not self.layout.lazy)

    def _create(self, path: Path, compress: bool) -> None:
        rest = self.layout.rest
        encoding = {name: _encoding(name, variable, compress) for name, variable in rest.variables.items()}
        with self._errors(), netcdf_name(path) as alias:
            rest.to_netcdf(alias, engine="netcdf4", format="NETCDF4", encoding=encoding)
            with NETCDF4_PYTHON_LOCK, netCDF4.Dataset(alias, "a") as file:
                for name, variable in self.layout.lazy.items():
                    self._add_variable(file, name, variable, compress)

    def _add_variable(self, file: netCDF4.Dataset, name: str, variable: Variable, compress: bool) -> None:
        sizes = {str(dim): size for dim, size in variable.sizes.items()}
        dtype, chunks, attributes = variable.dtype, variable.data.chunksize, self._attributes(variable)
        if dtype.kind == "b":
            dtype, attributes["dtype"] = np.dtype(np.int8), "bool"
        elif dtype.kind == "U":
            width = dtype.itemsize  # four bytes for a character, which is also the most that UTF-8 takes
            sizes[f"string{width}"], chunks = width, (*chunks, width)
            dtype, attributes["_Encoding"] = np.dtype("S1"), "utf-8"
        for dim in sizes:
            if dim not in file.dimensions:
                file.createDimension(dim, sizes[dim])
        stored = file.createVariable(
            name,
            dtype,
            tuple(sizes),
            fill_value=None if name == "status" else False,  # filling would double the writing
            **({**_PACKING, "chunksizes": chunks} if compress else {"contiguous": True}),
        )
        if not compress:  # the first write allocates the whole variable
            stored[(-1,) * len(sizes)] = UNWRITTEN if name == "status" else np.zeros((), dtype)
        stored.setncatts(attributes)

    def open(self) -> None:
        with self._errors(), NETCDF4_PYTHON_LOCK, netcdf_name(self.path) as alias:
            self.file = netCDF4.Dataset(alias, "a")
            self.is_open = True
            self.file.set_auto_maskandscale(False)
            self.file.set_auto_chartostring(False)

    def write(self, piece: Piece, block: Values) -> None:
        if block.dtype.kind == "U":
            block = _characters(block, self.layout.lazy[piece.name].dtype.itemsize)
        with self._errors(), NETCDF4_PYTHON_LOCK:
            if piece.name == "status":  # HDF5 holds small writes back, and a kill would lose them
                self.file.sync()
            self.file[piece.name][piece.region] = block

    def read(self, piece: Piece) -> Values:
        with self._errors(), NETCDF4_PYTHON_LOCK:
            block = np.asarray(self.file[piece.name][piece.region])
        dtype = self.layout.lazy[piece.name].dtype
        return _text(block).astype(dtype) if dtype.kind == "U" else block

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            with self._errors(), NETCDF4_PYTHON_LOCK:
                self.file.close()

    def finish(self) -> Path:
        if not (self.compress and self.layout.lazy):
            return self.path
        # Compressed chunks move HDF5's records as they are written, so they go into a copy.
        packed = NetcdfStore(scratch_in(self.path.parent, self.suffix), self.layout, True)
        packed.path.unlink(missing_ok=True)
        self._create(packed.path, compress=True)
        try:
            self.open()
            packed.open()
            for job in range(self.layout.jobs):
                for piece in self.layout.pieces(job):
                    packed.write(piece, self.read(piece))
        finally:
            with suppress(OSError):
                self.close()
            packed.close()
        return packed.path


def _encoding(name: Hashable, variable: Variable, compress: bool) -> dict[str, object]:
    """Text goes into arrays of characters: strings of variable length can crash a reader."""
    if variable.dtype.kind in "fiu":
        return {"_FillValue": None, **(_PACKING if compress and variable.ndim else {})}
    if variable.dtype.kind not in "OU":
        return {}
    padded = variable.size * max(map(len, variable.values.flat), default=0)
    if padded > _MOST_CHARACTERS and variable.dims != (name,):  # one long note among a million sites
        return {}
    return {"dtype": "S1", **(_PACKING if padded > _FEW_CHARACTERS else {})}


def _characters(text: Values, width: int) -> Values:
    encoded = np.char.encode(text.astype(str), "utf-8").astype(f"S{width}", order="C")
    return encoded[..., None].view("S1")


def _text(characters: Values) -> Values:
    encoded = np.ascontiguousarray(characters).view(f"S{characters.shape[-1]}")
    return np.char.decode(encoded[..., 0], "utf-8")
