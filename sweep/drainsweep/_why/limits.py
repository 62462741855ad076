"""Finds how far one input must move for failed cases to succeed."""

from collections.abc import Callable

import numpy as np

from .._inputs import Floats
from .cases import Cases, Flags

Criterion = Callable[[Cases], Flags]

# A scan by factors of about 1.3 at first, and wider ones later, up to a million.
_FACTORS = np.concatenate([np.geomspace(1, 10, 10), np.geomspace(20, 1e6, 11)])
_PARTS, _ROUNDS = 8, 6  # which narrow a step of the scan to a few parts in a million


def nearest_cure(cases: Cases, name: str, upward: bool, is_cured: Criterion = Cases.succeed) -> Floats:
    """For each case, the nearest value of an input with which it succeeds; NaN if the scan meets none.

    Success needs only the status, so it runs the kernels that the study has compiled already.
    """
    scan = cases[name][:, None] * (_FACTORS if upward else 1 / _FACTORS)
    # A scan that stepped over the last possible value would miss any cure just short of it.
    for upper, lower in (pair for pair in cases.request.model.at_least if cases.has(*pair)):
        if name == lower and upward:
            scan = np.minimum(scan, cases[upper][:, None])
        elif name == upper and not upward:
            scan = np.maximum(scan, cases[lower][:, None])
    return narrowed(cases, name, scan, is_cured)


def narrowed(cases: Cases, name: str, scan: Floats, is_cured: Criterion = Cases.succeed) -> Floats:
    """Where each row of `scan`, whose first value fails, begins to succeed; NaN if it never does."""
    failing, curing = _first_cure(cases, name, scan, is_cured)
    found = np.isfinite(curing)
    if found.any():
        curable, low, high = cases.picked(found), failing[found], curing[found]
        for _ in range(_ROUNDS):
            low, high = _first_cure(curable, name, np.linspace(low, high, _PARTS + 1, axis=1), is_cured)
        curing[found] = high
    return curing


def _first_cure(cases: Cases, name: str, trials: Floats, is_cured: Criterion) -> tuple[Floats, Floats]:
    """In each row of `trials`, whose first value fails, the first that succeeds and the one before it."""
    succeeds = is_cured(cases.tried_with(name, trials[:, 1:])).reshape(len(cases), -1)
    rows, first = np.arange(len(cases)), succeeds.argmax(axis=1)
    return trials[rows, first], np.where(succeeds.any(axis=1), trials[rows, first + 1], np.nan)
