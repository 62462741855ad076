"""A netCDF-4 file that is laid out first, and then filled block by block."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from .layout import Piece
from .stores import UNWRITTEN, Store


@contextmanager
def _netcdf_errors() -> Iterator[None]:
    """netCDF-C reports a full disk as a RuntimeError."""
    try:
        yield
    except NotImplementedError:
        raise
    except RuntimeError as error:
        raise OSError(str(error)) from error


class NetcdfStore(Store):
    """Variables are contiguous and allocated at creation. Later writes leave HDF5's own records
    alone, so a killed process cannot leave the file unreadable."""

    suffix, workers_write = ".nc", False
    file: Any = None

    def create(self) -> None:
        self._create(self.path, compress=self.compress and not self.layout.lazy)

    def _create(self, path: Path, compress: bool) -> None:
        import netCDF4

        rest = self.layout.rest
        packing: dict[str, Any] = {"zlib": True, "complevel": 1, "shuffle": True} if compress else {}
        encoding = {
            name: {"_FillValue": None, **(packing if variable.ndim else {})}
            for name, variable in rest.variables.items()
            if variable.dtype.kind in "fiu"
        }
        with _netcdf_errors():
            rest.to_netcdf(path, engine="netcdf4", format="NETCDF4", encoding=encoding)
            with NETCDF4_PYTHON_LOCK, netCDF4.Dataset(path, "a") as file:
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
        import netCDF4

        with _netcdf_errors(), NETCDF4_PYTHON_LOCK:
            self.file = netCDF4.Dataset(self.path, "a")
            self.file.set_auto_maskandscale(False)

    def write(self, piece: Piece, block: NDArray[Any]) -> None:
        with _netcdf_errors(), NETCDF4_PYTHON_LOCK:
            if piece.name == "status":  # HDF5 holds small writes back, and a kill would lose them
                self.file.sync()
            self.file[piece.name][piece.region] = block

    def read(self, piece: Piece) -> NDArray[Any]:
        with _netcdf_errors(), NETCDF4_PYTHON_LOCK:
            return np.asarray(self.file[piece.name][piece.region])

    def close(self) -> None:
        file, self.file = self.file, None
        if file is not None:
            with _netcdf_errors(), NETCDF4_PYTHON_LOCK:
                file.close()

    def finish(self) -> Path:
        if not (self.compress and self.layout.lazy):
            return self.path
        # Compressed chunks move HDF5's records as they are written, so they go into a copy.
        packed = NetcdfStore(self.path.with_name("compressed.nc"), self.layout, True)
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
