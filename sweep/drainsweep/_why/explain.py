"""Gives each failed case its reason: a cause, and the values that would cure it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from string import Formatter

import numpy as np

from drainkernels.status import BACKFLOW, INVALID_INPUT, NO_SOLUTION, NOT_CONVERGED

from .._display import mark
from .._errors import InputError
from .cases import Cases
from .causes import CAUSES, Cause, Cure
from .general import failed_formula, impossible_input
from .limits import Criterion, nearest_cure
from .target import missed_target
from .wording import Wording

_MOST_CURES = 2
PLAIN_REASONS = {
    INVALID_INPUT: mark("these inputs are impossible together"),
    NO_SOLUTION: mark("no value meets the demand"),
    BACKFLOW: mark("water would flow out of the pipe into the soil"),
    NOT_CONVERGED: mark("the solver did not converge, as may happen far outside a model's stated range"),
}

# Gives a text for each case, which is empty where it has nothing to say.
Finder = Callable[[Cases, Wording], list[str]]


def explain(cases: Cases, wording: Wording) -> list[str]:
    """A reason for each case; none where it succeeds."""
    reasons = np.full(len(cases), "", dtype=object)
    waiting = np.flatnonzero(~cases.succeed())
    for find in _finders(cases.study.model):
        if waiting.size == 0:
            break
        # A user's formula may supply an input that a finder wants to change.
        with suppress(InputError), np.errstate(all="ignore"):
            reasons[waiting] = find(cases.picked(waiting), wording)
        waiting = waiting[reasons[waiting] == ""]
    return list(reasons)


def _finders(model: str) -> Iterator[Finder]:
    yield from (impossible_input, failed_formula, missed_target)
    for cause in CAUSES.get(model, ()):
        yield partial(_by_cause, cause)
    yield _by_status


def _by_status(cases: Cases, wording: Wording) -> list[str]:
    return [wording.text(PLAIN_REASONS.get(int(code), "")) for code in cases["status"]]


def _by_cause(cause: Cause, cases: Cases, wording: Wording) -> list[str]:
    reasons = [""] * len(cases)
    affected = np.arange(len(cases))
    for test in cause.tests:
        holds = np.broadcast_to(test(cases), len(cases))
        if not holds.any():
            return reasons
        affected, cases = affected[holds], cases.picked(holds)
    for index, statement, cures in zip(
        affected, _statements(cause, cases, wording), _cures(cause, cases, wording), strict=True
    ):
        reasons[index] = "; ".join([statement, *cures])
    return reasons


def _statements(cause: Cause, cases: Cases, wording: Wording) -> Iterator[str]:
    names = [name for _, name, _, _ in Formatter().parse(cause.words) if name]
    for index in range(len(cases)):
        amounts = {}
        for name in names:
            if name == "largest":
                amounts[name] = wording.amount("diameter", max(cases.study.sizes or ()))
            else:
                amounts[name] = wording.amount(name, cases[name][index]) if cases.knows(name) else name
        yield wording.text(cause.words, **amounts)


def _cures(cause: Cause, cases: Cases, wording: Wording) -> list[list[str]]:
    found: list[list[str]] = [[] for _ in range(len(cases))]

    def add(cure: Cure, is_cured: Criterion, most: int) -> None:
        wanting = np.flatnonzero([len(cures) < most for cures in found])
        if wanting.size == 0 or not cases.has(cure.name):
            return
        limits = nearest_cure(cases.picked(wanting), cure.name, cure.upward, is_cured)
        for index, limit in zip(wanting, limits, strict=True):
            if np.isfinite(limit):
                words = cure.alternative if found[index] else cure.words
                found[index].append(wording.text(words, value=wording.limit(cure.name, limit, cure.upward)))

    for cure in cause.cures:
        add(cure, Cases.succeed, _MOST_CURES)
    if cause.bound:
        add(cause.bound, lambda trials: np.logical_not(cause.tests[-1](trials)), most=1)
    return found
