"""A result without some of its dimensions, in the two forms in which it can be stored and resumed."""

from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence

import xarray as xr

from .._typing import Variable
from .fold import Folding, Parts

_MOST_PARTS, _PARTS_BYTES = 32, 2**27


class Summary(ABC):
    """Stream `whole()`, which resumes by its own blocks; or, if `part_count` is above 1, `parts()`.

    A small answer has too few blocks to resume by. Its parts are partial answers for `combine` to join.
    """

    def __init__(self, foldings: Sequence[Folding]) -> None:
        self._foldings = foldings
        widest = max(foldings, key=lambda folding: len(folding.reader.sizes))
        along = max(widest.over, key=widest.reader.block_count)
        size = sum(folding.state_bytes(folding.reader.sizes) for folding in foldings)
        self.part_count = max(1, min(_MOST_PARTS, widest.reader.block_count(along), _PARTS_BYTES // size))
        taken = {*widest.reader.sizes, *(name for folding in foldings for name in folding.fold.state_types)}
        self._parts = Parts(along, self.part_count, free_name("part", taken))

    @abstractmethod
    def _described(self, results: Mapping[str, Variable]) -> xr.Dataset:
        """The folds' results, with their attributes and coordinates."""

    def whole(self) -> xr.Dataset:
        return self._described(ChainMap(*(folding.results() for folding in self._foldings)))

    def parts(self) -> xr.Dataset:
        return xr.Dataset(dict(ChainMap(*(folding.states(self._parts) for folding in self._foldings))))

    def combine(self, parts: xr.Dataset) -> xr.Dataset:
        return self._described(ChainMap(*(folding.combine(parts, self._parts) for folding in self._foldings)))


def free_name(name: str, taken: Iterable[object]) -> str:
    taken = set(taken)
    while name in taken:
        name += "_label"
    return name
