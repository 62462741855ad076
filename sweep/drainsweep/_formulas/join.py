"""Joins formulas to a model, as further stages, inputs and outputs."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import replace

from drainkernels.formulas.kernel import ANY_VALUE, Bounds, formula_kernel
from drainkernels.formulas.tree import Node

from .._errors import InputError
from .._models.records import Implicit, Model, Problem
from .._models.stages import Stage, in_order, stage
from .._quantities import Quantity
from .cycles import Reads, reached_from, untangle
from .definitions import Formula, read_formulas
from .names import check_all_read, check_names
from .quantities import formula_quantity, input_quantity, supplied_quantity


def with_formulas(
    model: Model,
    written: object,
    given: Mapping[str, object],
    solve_for: str | None = None,
    target: object = None,
    between: object = None,
) -> Model:
    """The arguments are those of `sweep`, with its inputs in `given`. Of the values, only units matter."""
    formulas = read_formulas({} if written is None else written, given)
    if not formulas:
        if not model.outputs:
            raise InputError(f"the model {model.name} is empty: give it formulas, like {{'y': '2 * x'}}.")
        return model
    unknown = solve_for if isinstance(solve_for, str) else None
    check_names(model, formulas, given, unknown, target)

    values = dict(given) if unknown is None else {unknown: between, **given}
    read = dict.fromkeys(name for formula in formulas.values() for name in formula.reads)
    inputs = [name for name in read if name not in {*model.inputs, *model.outputs, *formulas}]
    quantities = {name: input_quantity(name, values[name]) for name in inputs}
    quantities |= {name: _quantity(model, formula, given, target) for name, formula in formulas.items()}

    present = {*values, *formulas} & set(model.inputs)
    supplied = tuple(name for name in formulas if name in model.inputs)
    model = _making_room(model, quantities.keys() - supplied)
    model_reads = _model_reads(model, present)
    model = _sharing_stand_ins(model, formulas, present, reached_from(read, model_reads))
    model = replace(
        model,
        optional=(*model.optional, *inputs),
        outputs=tuple(dict.fromkeys([*model.outputs, *formulas])),
        quantities={**model.quantities, **quantities},
        supplied=supplied,
        formulas={name: formula.written for name, formula in formulas.items()},
    )
    model = _with_stages(model, formulas, model_reads)
    check_all_read(model, given, unknown)
    return model


def _making_room(model: Model, names: Set[str]) -> Model:
    """The model's stages pass one another values that no user sees. Any with one of these names gives way."""
    inward = {name: f"your {name}" for name in names} | {f"the model's {name}": name for name in names}
    outward = {inner: outer for outer, inner in inward.items()}

    def renamed(stages: Sequence[Stage], new: Mapping[str, str]) -> list[Stage]:
        return [one.renamed(new) for one in stages]

    return replace(
        model,
        stages=lambda problem: renamed(model.stages(problem), outward),
        design=lambda problem, stages: renamed(model.design(problem, renamed(stages, inward)), outward),
    )


def _model_reads(model: Model, present: Set[str]) -> Reads:
    """What each value that the model can work out depends on, by any method."""
    reads: dict[str, list[str]] = {}
    for method in model.methods or [""]:
        for one in in_order(model.stages(Problem(present, method)), {*present, *model.defaults}):
            for name in set(one.outputs) - present:
                reads.setdefault(name, []).extend(one.inputs)
    return reads


def _quantity(model: Model, formula: Formula, given: Mapping[str, object], target: object) -> Quantity:
    if formula.name in model.inputs:
        return supplied_quantity(formula, model.quantity(formula.name))
    aim = target.get(formula.name) if isinstance(target, Mapping) else given.get(f"{formula.name}_target")
    return formula_quantity(formula, aim)


def _sharing_stand_ins(
    model: Model, formulas: Mapping[str, Formula], present: Set[str], needed: Set[str]
) -> Model:
    """A formula may read `conductivity`, say, without that choosing the model's way to a resistance."""
    kept = tuple(
        way
        for way in model.stand_ins
        if not (way.target in formulas and way.needs[0] not in formulas)
        and not (way.target in present and way.needs[0] in needed)
    )
    names = (name for way in model.stand_ins for name in (*way.needs, *way.optional))
    shared = [name for name in names if name in needed or name in formulas]
    return replace(model, stand_ins=kept, optional=tuple(dict.fromkeys([*model.optional, *shared])))


def _with_stages(model: Model, formulas: Mapping[str, Formula], model_reads: Reads) -> Model:
    untangled = untangle(formulas, model_reads)
    stages = []
    for name, tree in untangled.trees.items():
        valid = model.quantity(name).valid
        stages.append(_stage(name, tree, (valid.low, valid.high)))
    implicit = []
    for formula in reversed(untangled.through_model):  # inner roots first
        names = [f"{formula.name}'s {part}" for part in ("residual", "first end", "second end")]
        parts = (formula.expression, *formula.ends)
        stages += [_stage(name, part.tree) for name, part in zip(names, parts, strict=True)]
        implicit.append(Implicit(formula.name, *names))
    return replace(model, added_stages=(*model.added_stages, *stages), implicit=tuple(implicit))


def _stage(name: str, tree: Node, valid: Bounds = ANY_VALUE) -> Stage:
    kernel = formula_kernel(tree, name, valid)
    return stage(kernel, takes=None if tree.reads else dict.fromkeys(kernel.inputs, 0.0))
