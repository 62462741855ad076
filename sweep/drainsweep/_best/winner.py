"""The fold that finds the winner, and keeps what stands at it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from drainkernels.status import EXTRAPOLATED, NO_SOLUTION, OK

from .._formulas.evaluate import evaluate
from .._formulas.parser import Expression
from .._lazy.fold import Dtypes, Fold
from .._lazy.view import Array, Block, Region

# No formula can have these names. The least score wins, and is infinite where there is no candidate.
_SCORE, _POSITION = "winning score", "winning position"


@dataclass(frozen=True)
class Rule:
    """The variable to judge by, whether its greatest value wins, and the condition on candidates."""

    judged: str
    greatest: bool
    require: Expression | None

    def scores(self, values: Block) -> Array:
        status, value = values["status"], values[self.judged].astype(np.float64, copy=False)
        allowed = ((status == OK) | (status == EXTRAPOLATED)) & np.isfinite(value)
        if self.require:
            allowed = allowed & (np.abs(evaluate(self.require.tree, values)) > 0)  # NaN is not true
        return np.where(allowed, -value if self.greatest else value, np.inf)


class Winner(Fold):
    """Candidates lie along the dimensions of `over`, which has their sizes, and are numbered in that order.

    `carried` variables are picked from each tile. `tables` span nothing but those dimensions, with a
    length of 1 along any that they lack, and are looked up once the winner is known.
    """

    def __init__(self, rule: Rule, over: Mapping[str, int], carried: Dtypes, tables: Block) -> None:
        self.rule, self.over, self.carried, self.tables = rule, over, carried, tables
        self.state_types = {_SCORE: np.dtype(np.float64), _POSITION: np.dtype(np.int64), **carried}
        self.result_types = {**carried, **{name: table.dtype for name, table in tables.items()}}

    def identity(self) -> Sequence[object]:
        require = self.rule.require.text if self.rule.require else None
        return [self.rule.judged, self.rule.greatest, require, self.result_types, *self.tables.values()]

    def summarize(self, values: Block, region: Region, axes: tuple[int, ...]) -> Block:
        shape = tuple(part.stop - part.start for part in region.values())
        scores = np.broadcast_to(self.rule.scores(values), shape)
        where = _where_least(scores, axes)
        state = {name: np.broadcast_to(values[name], shape)[where] for name in self.carried}
        in_grid = [where[axis] + region[dim].start for axis, dim in zip(axes, self.over, strict=True)]
        position = np.asarray(np.ravel_multi_index(in_grid, tuple(self.over.values())))
        return {**state, _SCORE: scores[where], _POSITION: position}

    def merge(self, first: Block, second: Block) -> Block:
        tied = second[_SCORE] == first[_SCORE]
        better = (second[_SCORE] < first[_SCORE]) | (tied & (second[_POSITION] < first[_POSITION]))
        return {name: np.where(better, second[name], first[name]) for name in self.state_types}

    def finish(self, state: Block) -> Block:
        found = np.isfinite(state[_SCORE])
        sizes = tuple(self.over.values())
        where = np.unravel_index(state[_POSITION], sizes)
        winners = {name: state[name] for name in self.carried}
        winners |= {name: np.broadcast_to(table, sizes)[where] for name, table in self.tables.items()}
        return {
            name: np.where(found, winners[name], _blank(name, dtype)).astype(dtype, copy=False)
            for name, dtype in self.result_types.items()
        }


def _where_least(scores: Array, axes: tuple[int, ...]) -> tuple[Array, ...]:
    """An index of the first least score along `axes`, at each place along the other axes."""
    kept = [axis for axis in range(scores.ndim) if axis not in axes]
    kept_shape, folded_shape = ([scores.shape[axis] for axis in group] for group in (kept, axes))
    first = scores.transpose(*kept, *axes).reshape(*kept_shape, -1).argmin(axis=-1)
    index = dict(zip(axes, np.unravel_index(first, folded_shape), strict=True))
    index |= dict(zip(kept, np.indices(kept_shape, sparse=True), strict=True))
    return tuple(index[axis] for axis in range(scores.ndim))


def _blank(name: str, dtype: np.dtype[Any]) -> Array:
    """What stands where nothing wins."""
    if name == "status":
        return np.array(NO_SOLUTION, dtype)
    return np.array({"U": "", "M": "NaT", "m": "NaT"}.get(dtype.kind, np.nan), dtype)
