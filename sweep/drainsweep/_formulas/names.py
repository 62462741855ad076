"""Checks that formulas, inputs and the model agree on their names."""

import difflib
from collections.abc import Collection, Mapping, Set

from .._errors import InputError, MissingInput, quoted
from .._models.records import Model
from .definitions import Formula
from .parser import CONSTANTS

_OPTIONS = (
    "model",
    "method",
    "status",
    "outputs",
    "solve_for",
    "target",
    "between",
    "formulas",
    "sizes",
    "chunks",
)


def check_names(
    model: Model,
    formulas: Mapping[str, Formula],
    given: Mapping[str, object],
    unknown: str | None,
    target: object,
) -> None:
    """Every name that is read has one meaning."""
    if unknown in formulas:
        raise InputError(f"solve_for is {unknown}, so it cannot have a formula. Leave one of them out.")
    _check_clashes(model, formulas, given)
    _check_target_name(formulas, target)
    sought = [] if unknown is None else [unknown]
    _check_all_known(formulas, {*model.inputs, *model.outputs, *formulas, *given, *sought}, given)


def _check_clashes(model: Model, formulas: Mapping[str, Formula], given: Mapping[str, object]) -> None:
    computed = set(model.outputs) - set(model.inputs)
    for name in formulas:
        if name in computed:
            raise InputError(
                f"formula {name}: the model {model.name} works out its own {name}. Rename yours."
            )
    for name, value in given.items():
        if name in formulas and (name in model.inputs or not _header(value)):
            column = f" (the column {quoted(_header(value))})" if _header(value) else ""
            raise InputError(f"{name} is both an input{column} and a formula. Leave one of them out.")
        if name in CONSTANTS:
            raise InputError(f"{name} is a constant in formulas, {CONSTANTS[name]:g}. Rename the input.")
        if name in computed and not _header(value):
            raise InputError(f"the model {model.name} works out its own {name}. Rename the input.")


def _check_all_known(formulas: Mapping[str, Formula], known: Set[str], given: Collection[str]) -> None:
    read = {name for formula in formulas.values() for name in formula.reads}
    for formula in formulas.values():
        for name in formula.reads:
            if name in _OPTIONS:
                raise formula.error_at(name, f"{name} means something else to a sweep. Choose another name.")
            if name not in known:
                # An input that nothing reads is the likeliest to have been meant.
                hint = _hint(name, set(given) - read) or _hint(name, {*known, *CONSTANTS})
                error = formula.error_at(
                    name, f"unknown name {name!r}.{hint} Give it as an input, or a formula."
                )
                raise MissingInput(str(error))


def _check_target_name(formulas: Mapping[str, Formula], target: object) -> None:
    taken = {*formulas, *(name for formula in formulas.values() for name in formula.reads)}
    for output in target if isinstance(target, Mapping) else ():
        if f"{output}_target" in taken:
            raise InputError(f"{output}_target is what the target's value is called. Rename yours.")


def check_all_read(model: Model, given: Mapping[str, object], unknown: str | None) -> None:
    """`model` has the formulas' inputs. A table may have columns to spare."""
    if unknown is not None and unknown not in model.inputs:
        raise InputError(
            f"solve_for is {quoted(unknown)}, which no formula reads.{_hint(unknown, model.inputs)}"
        )
    targets = {f"{name}_target" for name in model.outputs}
    for name, value in given.items():
        if name not in model.inputs and name not in targets and not _header(value):
            hint = _hint(name, set(model.inputs) - given.keys())
            nor_model = f", nor by the model {model.name}" if model.required else ""
            raise InputError(
                f"the input {name} is unused: it is read by no formula{nor_model}.{hint} Leave it out."
            )


def _header(value: object) -> str:
    """The header of a table's column, or nothing for any other value."""
    return str(getattr(value, "attrs", {}).get("source_column", ""))


def _hint(name: str, choices: Collection[str]) -> str:
    by_lower_case = {choice.lower(): choice for choice in sorted(choices)}
    close = difflib.get_close_matches(name.lower()[:200], by_lower_case, n=1)
    return f" Did you mean {by_lower_case[close[0]]!r}?" if close else ""
