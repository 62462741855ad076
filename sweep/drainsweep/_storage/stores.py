"""netCDF and Zarr files that are laid out first, and then filled block by block."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from .._typing import Variable
from .layout import Layout, Piece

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
    def write(self, piece: Piece, block: NDArray[Any]) -> None: ...

    @abstractmethod
    def read(self, piece: Piece) -> NDArray[Any]: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def finish(self) -> Path:
        """Once every block is written: the finished file or folder."""

    def _attributes(self, variable: Variable) -> dict[str, Any]:
        """A lazy variable's own attributes, and CF's list of its auxiliary coordinates."""
        rest = self.layout.rest
        names = [
            str(name)
            for name, coordinate in rest.coords.items()
            if name not in rest.dims and set(coordinate.dims) <= set(variable.dims) and " " not in str(name)
        ]
        return {**variable.attrs, **({"coordinates": " ".join(names)} if names else {})}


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


class ZarrStore(Store):
    suffix, workers_write = ".zarr", True
    arrays: dict[str, Any]

    def __getstate__(self) -> dict[str, Any]:
        return {"path": self.path, "arrays": self.arrays}  # all that a worker needs

    def create(self) -> None:
        import zarr
        from zarr.codecs import BloscCodec

        # Zarr's default codec writes at a sixth of the speed of this one.
        codec = BloscCodec(cname="zstd" if self.compress else "lz4", clevel=3, shuffle="shuffle")
        rest = self.layout.rest.copy()
        for name, variable in self.layout.rest.variables.items():
            if variable.dtype.kind == "U":  # Zarr specifies only strings of variable length
                rest[name] = variable.to_base_variable().astype(object)
        numeric = [name for name, variable in rest.variables.items() if variable.dtype.kind in "fiu"]
        encoding = {name: {"_FillValue": None, "compressors": [codec]} for name in numeric}
        rest.to_zarr(self.path, mode="w", zarr_format=3, consolidated=False, encoding=encoding)
        group = zarr.open_group(self.path, mode="r+")
        for name, variable in self.layout.lazy.items():
            attributes = {
                key: np.asarray(value).tolist() for key, value in self._attributes(variable).items()
            }
            group.create_array(
                name,
                shape=variable.shape,
                chunks=tuple(self.layout.chunks[dim] for dim in variable.dims),
                dtype=variable.dtype,
                compressors=[codec],
                fill_value=UNWRITTEN if name == "status" else np.nan if variable.dtype.kind == "f" else 0,
                dimension_names=tuple(map(str, variable.dims)),
                attributes=attributes,
            )

    def open(self) -> None:
        import zarr

        # Writing empty chunks too saves comparing every block with the fill value.
        with zarr.config.set({"array.write_empty_chunks": True}):
            self.arrays = {name: zarr.open_array(self.path / name, mode="r+") for name in self.layout.lazy}

    def write(self, piece: Piece, block: NDArray[Any]) -> None:
        if not (self.path / "zarr.json").exists():
            raise FileNotFoundError(f"this worker cannot see {self.path.parent}; Zarr needs a shared folder")
        self.arrays[piece.name][piece.region] = block

    def read(self, piece: Piece) -> NDArray[Any]:
        return np.asarray(self.arrays[piece.name][piece.region])

    def close(self) -> None:
        """Zarr holds nothing open."""

    def finish(self) -> Path:
        import zarr

        for torn in self.path.rglob("*.partial"):  # left by a writer that was killed
            if torn.is_file():
                torn.unlink()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Consolidated metadata")
            zarr.consolidate_metadata(self.path)
        return self.path


STORES: dict[str, type[Store]] = {".nc": NetcdfStore, ".nc4": NetcdfStore, ".zarr": ZarrStore}
