"""Opens netCDF files around the traps of netCDF-C, HDF5 and xarray."""

import mmap
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xarray.backends import CachingFileManager, NetCDF4DataStore
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from .stamp import Stamp

if TYPE_CHECKING:
    import netCDF4

_LARGEST_COPIED = 2**24


@contextmanager
def netcdf_name(path: Path) -> Iterator[str]:
    """A name by which netCDF-C finds `path`: it takes a backslash for a slash, and needs UTF-8."""
    name = str(path)
    if os.name == "nt" or ("\\" not in name and name.isprintable()):
        yield name
        return
    with tempfile.TemporaryDirectory() as folder:
        link = Path(folder) / "link.nc"
        link.symlink_to(path)
        yield str(link)


def netcdf_reader(path: Path) -> NetCDF4DataStore:
    """A handle of our own. xarray shares handles by path, so a replaced file would read as the old one."""
    opener: Callable[..., Any] = _open  # xarray's types do not admit a netCDF4.Dataset
    manager = CachingFileManager(opener, str(path), Stamp.of(path), mode="r", lock=NETCDF4_PYTHON_LOCK)
    return NetCDF4DataStore(manager, mode="r")


def _open(name: str, stamp: Stamp, mode: str) -> "netCDF4.Dataset":
    """HDF5 shares one file among its handles, and can then crash on strings of variable length, which
    format 1 has (netcdf4-python 1444). A handle on the file's image in memory shares nothing."""
    import netCDF4

    stamp.check()
    with suppress(OSError, ValueError):  # the ordinary way below then works, or gives the true cause
        apart = netCDF4.Dataset("image.nc", memory=_image(Path(name)))
        if any(variable.dtype is str for variable in apart.variables.values()):
            return apart
        apart.close()
    with netcdf_name(Path(name)) as alias:
        return netCDF4.Dataset(alias)


def _image(path: Path) -> bytes | mmap.mmap:
    if path.stat().st_size <= _LARGEST_COPIED:
        return path.read_bytes()
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
