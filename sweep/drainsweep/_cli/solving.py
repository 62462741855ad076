"""`drainsweep solve`: one case, in engineers' units. It imports neither xarray nor dask, to start quickly."""

import math
import sys
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cache

import numpy as np

import drainkernels
from drainkernels.status import EXTRAPOLATED, MEANINGS, OK

from .._display import Display, Shown
from .._engine.evaluate import evaluate
from .._engine.request import Request
from .._errors import InputError
from .._terminal import aligned
from .question import Asked, Typed, read_question

# The papers' numbers, which a real pipe's answer shows only on request.
_RELATIVE = ("zeta", "A", "V_tr", "V_inf", "V_end", "z_start", "f_eff")

Answers = Mapping[str, Sequence[float]]  # a value for each method


def solve_and_tell(typed: Typed, relative: bool, display: Display) -> None:
    try:
        asked = read_question(typed)
    except InputError as error:
        raise InputError(_refusal(typed, display) or str(error)) from None
    request = asked.request
    display.check_names([*request.inputs, *request.recipe.outputs])
    shown = {
        name: display.described(name, request.model.quantity(name).attributes()) for name in _order(request)
    }
    with _telling_of_compiling():
        count = len(request.methods) or 1
        answers = {
            name: np.broadcast_to(values, count).tolist() for name, values in evaluate(request).items()
        }
        notes = _reasons(asked, answers["status"], display)

    known = [name for name in shown if name == request.solve_for or not np.isnan(answers[name]).all()]
    hidden = [name for name in known if name in _relative_ones(request) and not relative]
    print(_table(request, [shown[name] for name in known if name not in hidden], answers, display))
    notes += [f"{method} is left out: {reason}" for method, reason in asked.left_out.items()]
    if hidden:
        notes.append(display.text("--relative adds {names}.", names=", ".join(hidden)))
    if notes:
        print("", *notes, sep="\n")


def _refusal(typed: Typed, display: Display) -> str:
    """Why the values are impossible together, in the reader's units. Empty if something else is wrong."""
    try:
        asked = read_question(typed, checked=False)
    except InputError:
        return ""
    from .._why.single import reason_for

    method = asked.request.methods[-1] if asked.request.methods else None
    with _telling_of_compiling():
        reason = reason_for(asked.request, method, extrapolated=False, units=asked.units, display=display)
    return reason and f"{reason}."


def _telling_of_compiling() -> AbstractContextManager[None]:
    @cache
    def say_once() -> None:
        print("Compiling for this processor. It is done once, and kept.", file=sys.stderr, flush=True)

    return drainkernels.on_compile(say_once)


def _order(request: Request) -> list[str]:
    """The unknown is first among the outputs. The user's own formulas follow what would be bought."""

    def rank(name: str) -> int:
        if name == request.solve_for or (request.model.sizes and name == request.model.sizes.selected):
            return 0
        if name in request.model.formulas:
            return 1
        return 3 if name in _relative_ones(request) else 2

    return sorted(request.recipe.outputs, key=rank)


def _relative_ones(request: Request) -> list[str]:
    """A model in relative quantities has nothing else to show."""
    model, outputs = request.model, request.recipe.outputs
    own = [name for name in outputs if name not in model.formulas]
    if all(model.quantity(name).unit == "1" for name in own):
        return []
    aim = request.target.output if request.target else None
    return [name for name in own if name in _RELATIVE and name not in (request.solve_for, aim)]


def _table(request: Request, outputs: Sequence[Shown], answers: Answers, display: Display) -> str:
    methods = request.methods
    rows = [["", display.text("unit"), *(map(display.term, methods) if methods else [display.text("value")])]]
    for shown in outputs:
        rows.append([shown.caption, shown.unit_name, *(_cell(shown, value) for value in answers[shown.name])])
    rows.append(
        [display.term("status"), "", *(display.term(MEANINGS[int(code)]) for code in answers["status"])]
    )

    exact = max(methods, key=request.model.methods.index, default="paper")  # the last is the most exact
    if "paper" in methods and not exact.startswith("paper"):
        first, second = methods.index("paper"), methods.index(exact)
        title = display.text("{first} vs {second}", first=display.term("paper"), second=display.term(exact))
        errors = [_deviation(answers[one.name][first], answers[one.name][second], display) for one in outputs]
        rows = [[*row, cell] for row, cell in zip(rows, [title, *errors, ""], strict=True)]
    return aligned(rows, left=2)


def _cell(shown: Shown, value: float) -> str:
    if math.isnan(value):
        return "-"
    return shown.language.decimals(f"{shown.convert(value):#.5g}".rstrip("."))


def _deviation(value: float, exact: float, display: Display) -> str:
    if exact == 0 or not math.isfinite(value + exact):
        return ""
    return display.language.decimals(f"{100 * (value / exact - 1):+z.1f}%")


def _reasons(asked: Asked, statuses: Sequence[float], display: Display) -> list[str]:
    """One line for each different reason, after the methods that share it."""
    if all(status == OK for status in statuses):
        return []
    from .._why.single import reason_for

    sharing: dict[str, list[str]] = {}
    for method, status in zip(asked.request.methods or [None], statuses, strict=True):
        if status != OK:
            reason = reason_for(asked.request, method, status == EXTRAPOLATED, asked.units, display)
            sharing.setdefault(reason, []).append(display.term(method or asked.request.model.name))
    return [f"{', '.join(methods)}: {reason}." for reason, methods in sharing.items()]
