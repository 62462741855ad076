"""A netCDF-4 file that is laid out first, and then filled block by block."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from .layout import Piece
from .netcdf_file import netcdf_name
from .stores import UNWRITTEN, Store
from .workspace import scratch_in

_PROBE = 2**18  # bytes: more than a full disk has left


class NetcdfStore(Store):
    """Variables are contiguous and allocated at creation. Later writes leave HDF5's own records
    alone, so a killed process cannot leave the file unreadable."""

    suffix, workers_write = ".nc", False
    file: Any = None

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
        packing: dict[str, Any] = {"zlib": True, "complevel": 1, "shuffle": True} if compress else {}
        encoding = {
            name: {"_FillValue": None, **(packing if variable.ndim else {})}
            for name, variable in rest.variables.items()
            if variable.dtype.kind in "fiu"
        }
        with self._errors(), netcdf_name(path) as alias:
            rest.to_netcdf(alias, engine="netcdf4", format="NETCDF4", encoding=encoding)
            with NETCDF4_PYTHON_LOCK, netCDF4.Dataset(alias, "a") as file:
                for dim in self.layout.sizes.keys() - file.dimensions.keys():
                    file.createDimension(dim, self.layout.sizes[dim])
                for name, variable in self.layout.lazy.items():
                    is_bool = variable.dtype == bool
                    chunked: dict[str, Any] = {**packing, "chunksizes": variable.data.chunksize}
                    stored = file.createVariable(
                        name,
                        np.int8 if is_bool else variable.dtype,
                        tuple(map(str, variable.dims)),
                        fill_value=None if name == "status" else False,  # filling would double the writing
                        **(chunked if compress else {"contiguous": True}),
                    )
                    stored.setncatts(self._attributes(variable) | ({"dtype": "bool"} if is_bool else {}))
                    if not compress:
                        stored[(-1,) * variable.ndim] = UNWRITTEN if name == "status" else 0

    def open(self) -> None:
        with self._errors(), NETCDF4_PYTHON_LOCK, netcdf_name(self.path) as alias:
            self.file = netCDF4.Dataset(alias, "a")
            self.file.set_auto_maskandscale(False)

    def write(self, piece: Piece, block: NDArray[Any]) -> None:
        with self._errors(), NETCDF4_PYTHON_LOCK:
            if piece.name == "status":  # HDF5 holds small writes back, and a kill would lose them
                self.file.sync()
            self.file[piece.name][piece.region] = block

    def read(self, piece: Piece) -> NDArray[Any]:
        with self._errors(), NETCDF4_PYTHON_LOCK:
            return np.asarray(self.file[piece.name][piece.region])

    def close(self) -> None:
        file, self.file = self.file, None
        if file is not None:
            with self._errors(), NETCDF4_PYTHON_LOCK:
                file.close()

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
                for piece in self.layout.pieces(job).values():
                    packed.write(piece, self.read(piece))
        finally:
            with suppress(OSError):
                self.close()
            packed.close()
        return packed.path
