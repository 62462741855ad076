"""Checks the names in a request against its model, before any value is read."""

from collections.abc import Iterable, Set

from .._errors import InputError, MissingInput, listed, unknown
from .._models.records import Model


def names_from(value: object, what: str) -> tuple[str, ...]:
    """A name, or a list of different names."""
    names = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
    if not names:
        raise InputError(f"{what} is an empty list. Name at least one, or leave it out.")
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{what} takes a name or a list of names, not {value!r}.")
    if repeated := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        raise InputError(f"{what} lists {listed(repeated)} more than once.")
    return tuple(map(str, names))


def checked_methods(model: Model, method: object) -> tuple[str, ...]:
    """None is the model's default."""
    if method is None:
        return model.methods[:1]
    if not model.methods:
        raise InputError(f"the model {model.name} has one method, and takes none. Leave method out.")
    methods = names_from(method, "method")
    for name in methods:
        if name not in model.methods:
            raise unknown(f"method of {model.name}:", name, model.methods)
    return methods


def check_names(model: Model, given: Iterable[str], solve_for: str | None, has_target: bool = False) -> None:
    for name in given:
        if name not in model.inputs:
            raise unknown(f"input of {model.name}:", name, model.inputs)
    if solve_for is None:
        return
    if has_target:
        if solve_for not in model.inputs:
            raise unknown("solve_for", solve_for, model.inputs)
    elif not model.solvable:
        raise InputError(f"the model {model.name} has no unknown to solve for, unless a target is given.")
    elif not isinstance(solve_for, str) or solve_for not in model.solvable:
        error = unknown("solve_for", solve_for, model.solvable)
        raise InputError(f"{error} With a target, it takes any input.")


def check_unknown(model: Model, given: Set[str], solve_for: str, has_target: bool) -> None:
    if solve_for in model.supplied:
        raise InputError(f"solve_for is {solve_for}, so leave its formula out.")
    for name in [solve_for, *(way.needs[0] for way in model.stand_ins if way.target == solve_for)]:
        if name in given:
            raise InputError(f"solve_for is {solve_for}, so leave {name} out of the inputs.")
    needs = () if has_target else model.solvable[solve_for]
    if missing := [name for name in needs if name not in {*given, *model.supplied, solve_for}]:
        raise MissingInput(f"solving for {solve_for} needs {listed(missing)}.")


def check_required(model: Model, present: Set[str], solve_for: str | None) -> None:
    """`present` has the inputs that are given, supplied by formulas or solved for."""
    missing = []
    for target in model.required:
        ways = [way for way in model.stand_ins if way.target == target]
        chosen = [way for way in ways if way.needs[0] in present]
        if target not in present and not chosen:
            alternatives = "; or ".join(listed(way.needs) for way in ways)
            missing.append(f"{target} (or {alternatives})" if ways else target)
            continue
        used = {*model.optional, *(name for way in chosen[:1] for name in (*way.needs, *way.optional))}
        spare = [name for way in ways for name in (*way.needs, *way.optional) if name in present - used]
        if spare or (chosen and target in present):
            first = target if target in present else chosen[0].needs[0]
            second = spare[0] if spare else chosen[0].needs[0]
            if solve_for in (first, second):
                rival = second if first == solve_for else first
                raise InputError(f"solve_for is {solve_for}, so leave {rival} out of the inputs.")
            raise InputError(f"{first} and {second} are two ways to give {target}. Give only one of them.")
        if chosen and (lacking := [name for name in chosen[0].needs if name not in present]):
            raise MissingInput(
                f"{chosen[0].needs[0]} stands in for {target} only together with {listed(lacking)}."
            )
    if missing:
        raise MissingInput(f"the model {model.name} needs {listed(missing)}.")
