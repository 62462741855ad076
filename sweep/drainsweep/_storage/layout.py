"""Divides the lazy variables of a Dataset into jobs: the units that are written, recorded and resumed."""

import hashlib
import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drainkernels import processor_hash

from .._typing import Variable

Region = tuple[slice, ...]
Values = NDArray[np.generic]
DaskKey = tuple[str, *tuple[int, ...]]
_LARGEST_BLOCK = 2**30  # bytes; Blosc takes under 2 GiB, and a chunk of HDF5 under 4


@dataclass(frozen=True)
class Piece:
    """One block of one variable."""

    name: str
    region: Region
    key: DaskKey


class Layout:
    """Job n writes block n of the grid, and the blocks of smaller variables that it is the first to touch."""

    def __init__(self, dataset: xr.Dataset) -> None:
        lazy = {
            str(name): array.variable
            for name, array in dataset.data_vars.items()
            if array.chunks and array.size and array.dtype.kind in "fiubU"
        }
        self.chunks: dict[Hashable, int] = {}
        for variable in sorted(lazy.values(), key=lambda variable: -variable.size):
            for dim, lengths in variable.chunksizes.items():
                self.chunks.setdefault(dim, max(lengths))
        self._limit_chunks(lazy.values())
        self.sizes = {dim: dataset.sizes[dim] for dim in self.chunks}
        self.grid = tuple(math.ceil(self.sizes[dim] / length) for dim, length in self.chunks.items())
        self.jobs = math.prod(self.grid) if lazy else 0
        # The status goes last, so that it never says `ok` of values that are not there yet.
        self.lazy = {
            name: self._regular(lazy[name]) for name in sorted(lazy, key=lambda name: name == "status")
        }
        self.rest = dataset.drop_vars(lazy).compute()

    def _limit_chunks(self, variables: Iterable[Variable]) -> None:
        for variable in variables:
            while (
                math.prod(self.chunks[dim] for dim in variable.dims) * variable.dtype.itemsize
                > _LARGEST_BLOCK
            ):
                longest = max(variable.dims, key=self.chunks.__getitem__)
                self.chunks[longest] = math.ceil(self.chunks[longest] / 2)

    def _regular(self, variable: Variable) -> Variable:
        """A Zarr chunk must belong to one job, and Zarr's chunks are all of one size."""
        own = variable.chunksizes
        if all(set(own[dim][:-1]) <= {self.chunks[dim]} and own[dim][-1] <= self.chunks[dim] for dim in own):
            return variable
        return variable.chunk({dim: self.chunks[dim] for dim in variable.dims})

    def _position(self, job: int) -> dict[Hashable, int]:
        return dict(zip(self.chunks, map(int, np.unravel_index(job, self.grid)), strict=True))

    def pieces(self, job: int) -> list[Piece]:
        """What the job writes."""
        at, pieces = self._position(job), []
        for name, variable in self.lazy.items():
            if not any(block for dim, block in at.items() if dim not in variable.dims):
                starts = {dim: at[dim] * self.chunks[dim] for dim in variable.dims}
                region = tuple(
                    slice(i, min(i + self.chunks[dim], self.sizes[dim])) for dim, i in starts.items()
                )
                pieces.append(Piece(name, region, (variable.data.name, *(at[dim] for dim in variable.dims))))
        return pieces

    def earlier_jobs(self, job: int) -> set[int]:
        """The jobs that write the smaller variables under this job's status."""
        at = self._position(job)
        owners = ([at[dim] if dim in variable.dims else 0 for dim in at] for variable in self.lazy.values())
        return {int(np.ravel_multi_index(owner, self.grid)) for owner in owners} - {job}

    def fingerprint(self, *options: object) -> str:
        """Equal only if the same bits would be written. Dask names its arrays after what computes them."""
        described = [(name, v.dims, v.data.name, v.attrs) for name, v in self.lazy.items()]
        digest = hashlib.sha256(
            repr((described, self.chunks, self.rest.attrs, options, processor_hash())).encode()
        )
        for name, variable in self.rest.variables.items():
            values = variable.values
            digest.update(repr((name, variable.dims, variable.attrs)).encode())
            digest.update(values.tobytes() if values.dtype.kind in "fiub" else repr(values.tolist()).encode())
        return digest.hexdigest()[:24]


def checksum(blocks: list[Values]) -> int:
    """Tells written blocks from lost ones. A disk loses whole sectors, so it sums one word from each."""
    total = 0
    for block in blocks:
        raw = np.ascontiguousarray(block).reshape(-1).view(np.uint8)
        whole = raw.size // 8 * 8
        total = 31 * total + int(raw[:whole].view(np.uint64)[::63].sum()) + int(raw[-8:].sum())
    return total % 2**64
