"""The reason for a target that is out of reach, with the nearest one that can be met."""

import numpy as np

from drainkernels.status import NO_SOLUTION

from .._display import mark
from .._engine.target import Target
from .._inputs import Floats
from .cases import Cases
from .limits import narrowed
from .wording import Wording

_SCANNED, _CLOSER, _ROUNDS = 65, 17, 6  # values of the unknown, at first and in each round after that
_INSIDE = 1e-6  # of the output's range: the solver needs a crossing, and the extreme itself is none


def missed_target(cases: Cases, wording: Wording) -> list[str]:
    target, unknown = cases.request.target, cases.study.solve_for
    reasons = [""] * len(cases)
    if target is None or unknown is None:
        return reasons
    missed = np.flatnonzero((cases["status"] == NO_SOLUTION) & np.isnan(cases[unknown]))
    if missed.size == 0:
        return reasons
    low, high = (wording.amount(unknown, end) for end in target.between)
    for index, nearest in zip(missed, _nearest_met(cases.picked(missed), unknown, target), strict=True):
        aim = cases[target.name][index]
        reasons[index] = wording.text(
            "no {unknown} from {low} to {high} makes {output} {aim}",
            unknown=wording.name(unknown),
            low=low,
            high=high,
            output=wording.name(target.output),
            aim=wording.amount(target.output, aim),
        )
        if np.isfinite(nearest):
            upward = nearest > aim
            words = mark("the least there is {value}") if upward else mark("the most there is {value}")
            reasons[index] += "; " + wording.text(words, value=wording.limit(target.output, nearest, upward))
    return reasons


def _nearest_met(cases: Cases, unknown: str, target: Target) -> Floats:
    """NaN where the output has no value, or has values on both sides of its target."""
    aim, reached = cases[target.name], _reached(cases, unknown, target)
    least, most = np.fmin.reduce(reached, axis=1), np.fmax.reduce(reached, axis=1)
    nearest: Floats = np.select([aim > most, aim < least], [most, least], np.nan)
    farthest = least + most - nearest
    inside = nearest + _INSIDE * (farthest - nearest)
    # The solver's own scan can miss a narrow peak, and the number told must be one that it meets.
    unmet = np.isfinite(nearest) & ~cases.changed({target.name: inside}).succeed()
    if unmet.any():
        trials = np.linspace(inside[unmet], farthest[unmet], _CLOSER, axis=1)
        met = narrowed(cases.picked(unmet), target.name, trials)
        nearest[unmet] = np.where(np.isnan(met), nearest[unmet], met)
    return nearest


def _reached(cases: Cases, unknown: str, target: Target) -> Floats:
    """A row of outputs for each case, from scans that close in on the one nearest to its target."""
    low, high = target.between
    first = np.geomspace(low, high, _SCANNED) if low > 0 else np.linspace(low, high, _SCANNED)
    forward, rows, scan = (
        cases.forward([target.output]),
        np.arange(len(cases)),
        np.tile(first, (len(cases), 1)),
    )
    found = []
    for _ in range(1 + _ROUNDS):
        found.append(forward.tried_with(unknown, scan)[target.output].reshape(scan.shape))
        best = np.nan_to_num(np.abs(found[-1] - cases[target.name][:, None]), nan=np.inf).argmin(axis=1)
        before, after = np.maximum(best - 1, 0), np.minimum(best + 1, scan.shape[1] - 1)
        scan = np.linspace(scan[rows, before], scan[rows, after], _CLOSER, axis=1)
    return np.hstack(found)
