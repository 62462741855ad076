"""Checks the names in a request, and picks the stages that answer it."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from typing import Any

from .._errors import InputError, listed, unknown
from .._models.records import Model, Stage


@dataclass(frozen=True)
class Recipe:
    """`stages` can all run; `defaults` are the optional inputs that they need and that were not given."""

    stages: tuple[Stage, ...]
    outputs: tuple[str, ...]
    defaults: dict[str, float]


def names_from(value: Any, what: str) -> tuple[str, ...]:
    """A name, or a list of different names."""
    names = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
    if not names:
        raise InputError(f"{what} is an empty list. Name at least one, or leave it out.")
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{what} takes a name or a list of names, not {value!r}.")
    if repeated := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        raise InputError(f"{what} lists {listed(repeated)} more than once.")
    return tuple(map(str, names))


def checked_methods(model: Model, method: Any) -> tuple[str, ...]:
    methods = names_from(method, "method")
    for name in methods:
        if name not in model.methods:
            raise unknown(f"method of {model.name}:", name, model.methods)
    return methods


def check_names(model: Model, given: Iterable[str], solve_for: str | None) -> None:
    for name in given:
        if name not in model.inputs:
            raise unknown(f"input of {model.name}:", name, model.inputs)
    if solve_for is not None and not model.solvable:
        raise InputError(f"the model {model.name} has no unknown to solve for. Leave solve_for out.")
    if solve_for is not None and (not isinstance(solve_for, str) or solve_for not in model.solvable):
        raise unknown("solve_for", solve_for, model.solvable)


def make_recipe(
    model: Model, given: Set[str], solve_for: str | None, outputs: Any, extra: Sequence[Stage] = ()
) -> Recipe:
    """The names have passed `check_names`."""
    _check_unknown(model, given, solve_for)
    _check_required(model, given, solve_for)
    candidates = [*model.stages(given, solve_for), *extra]
    stages, known = [], {*given, *model.defaults}
    for stage in candidates:
        if known >= set(stage.inputs) and not given >= set(stage.outputs):
            stages.append(stage)
            known.update(stage.outputs)

    used = {name for stage in stages for name in stage.inputs}
    for name in (name for name in model.inputs if name in given - used):
        users = [stage for stage in candidates if name in stage.inputs]
        if not users:
            unknowns = [key for key, needs in model.solvable.items() if name in needs]
            raise InputError(
                f"{name} is an input only when solving for {listed(unknowns, 'or')}. Leave it out."
            )
        lacking = min((_lacking(model, stage, known, candidates) for stage in users), key=len)
        raise InputError(
            f"{name} is only used together with {listed(lacking)}. Add that, or leave {name} out."
        )

    offered = list(dict.fromkeys([*([solve_for] if solve_for else []), *model.outputs]))
    available = [name for name in offered if name in known - given]
    wanted = (
        [name for name in names_from(outputs, "outputs") if name != "status"] if outputs is not None else []
    )
    for name in wanted:
        if name in given:
            raise InputError(f"{name} is an input here, so it cannot be among the outputs.")
        if name not in offered:
            raise unknown(f"output of {model.name}:", name, available)
        if name not in available:
            makers = [stage for stage in candidates if name in stage.outputs]
            needs = listed(_lacking(model, makers[0], known, candidates)) if makers else ""
            raise InputError(f"the output {name} needs {needs or 'other inputs: see `drainsweep models`'}.")
    if solve_for and wanted and solve_for not in wanted:
        wanted.insert(0, solve_for)
    defaults = {name: value for name, value in model.defaults.items() if name in used - given}
    return Recipe(tuple(stages), tuple(wanted or available), defaults)


def _lacking(model: Model, stage: Stage, known: Set[str], stages: Sequence[Stage]) -> list[str]:
    """The inputs that would let `stage` run."""
    lacking: list[str] = []
    for name in (name for name in stage.inputs if name not in known):
        if name in model.inputs:
            lacking.append(name)
        else:
            lacking += _lacking(
                model, next(other for other in stages if name in other.outputs), known, stages
            )
    return list(dict.fromkeys(lacking))


def _check_unknown(model: Model, given: Set[str], solve_for: str | None) -> None:
    if solve_for is None:
        return
    rivals = [solve_for, *(way.needs[0] for way in model.stand_ins if way.target == solve_for)]
    for name in (name for name in rivals if name in given):
        raise InputError(f"solve_for is {solve_for}, so leave {name} out of the inputs.")
    if missing := [name for name in model.solvable[solve_for] if name not in given and name != solve_for]:
        raise InputError(f"solving for {solve_for} needs {listed(missing)}.")


def _check_required(model: Model, given: Set[str], solve_for: str | None) -> None:
    present = {*given, solve_for}
    missing = []
    for target in model.required:
        ways = [way for way in model.stand_ins if way.target == target]
        chosen = [way for way in ways if way.needs[0] in given]
        if target not in present and not chosen:
            alternatives = "; or ".join(listed(way.needs) for way in ways)
            missing.append(f"{target} (or {alternatives})" if ways else target)
            continue
        used = {*model.optional, *(name for way in chosen[:1] for name in (*way.needs, *way.optional))}
        spare = [name for way in ways for name in (*way.needs, *way.optional) if name in given - used]
        if spare or (chosen and target in present):
            first = target if target in present else chosen[0].needs[0]
            second = spare[0] if spare else chosen[0].needs[0]
            if first == solve_for:
                raise InputError(f"solve_for is {solve_for}, so leave {second} out of the inputs.")
            raise InputError(f"{first} and {second} are two ways to give {target}. Give only one of them.")
        if chosen and (lacking := [name for name in chosen[0].needs if name not in present]):
            raise InputError(
                f"{chosen[0].needs[0]} stands in for {target} only together with {listed(lacking)}."
            )
    if missing:
        raise InputError(f"the model {model.name} needs {listed(missing)}.")
