"""Picks the stages that answer a request, from the names in it alone."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import lru_cache

from drainkernels import ROUND_UP

from .._errors import InputError, MissingInput, listed, unknown
from .._models.records import Model, Problem, Sizes
from .._models.stages import Stage, find_zero, followers, in_order, meet_target, rerun, stage
from .names import check_names, check_required, check_unknown
from .target import Target


@dataclass(frozen=True)
class Question:
    """What is asked of a model, apart from its inputs."""

    methods: tuple[str, ...]
    solve_for: str | None
    target: Target | None
    sizes: tuple[float, ...] | None
    outputs: tuple[str, ...] | None


@dataclass(frozen=True)
class Recipe:
    """`by_method` has each method's stages, in order. Every method computes the `shared` names alike.

    `defaults` are the optional inputs that the stages need and that were not given.
    """

    by_method: Mapping[str, tuple[Stage, ...]]
    shared: frozenset[str]
    outputs: tuple[str, ...]
    defaults: Mapping[str, float]

    @property
    def stages(self) -> tuple[Stage, ...]:
        return tuple(one for stages in self.by_method.values() for one in stages)


@lru_cache(maxsize=256)
def make_recipe(model: Model, given: frozenset[str], question: Question) -> Recipe:
    present = _check_inputs(model, given, question)
    problems = [Problem(present, method, question.solve_for) for method in model.methods or ("",)]
    chosen = [problem for problem in problems if problem.method in (question.methods or ("",))]
    for problem in chosen:
        model.check(problem)
    candidates = [one for problem in chosen for one in (*model.stages(problem), *model.added_stages)]
    # Which outputs get a dimension for the method must not depend on the methods that are listed.
    stages = {
        problem.method: _stages_of(model, given, question, problem, problem in chosen) for problem in problems
    }
    by_method = {problem.method: stages[problem.method] for problem in chosen}

    used = {name for method in stages.values() for one in method for name in one.inputs}
    made = set.intersection(
        *({name for one in method for name in one.outputs} for method in by_method.values())
    )
    known = {*given, *model.defaults, *made}
    _check_all_run(model, known, candidates)
    _check_all_used(model, given - used, known, candidates)
    outputs = _choose_outputs(model, present, question, made - given, known, candidates)
    defaults = {name: value for name, value in model.defaults.items() if name in used - present}
    return Recipe(by_method, _shared_names(list(stages.values())), outputs, defaults)


def _check_inputs(model: Model, given: Set[str], question: Question) -> frozenset[str]:
    """Returns the inputs that will have a value."""
    has_target = question.target is not None
    check_names(model, sorted(given), question.solve_for, has_target)
    if question.target and question.target.name not in given:
        raise MissingInput(f"target needs a value for {question.target.output}.")
    present = {*given, *model.supplied, *(root.unknown for root in model.implicit)}
    if question.solve_for is not None:
        check_unknown(model, given, question.solve_for, has_target)
        present.add(question.solve_for)
    check_required(model, present, question.solve_for)
    return frozenset(present)


def _stages_of(
    model: Model, given: Set[str], question: Question, problem: Problem, chosen: bool
) -> tuple[Stage, ...]:
    known = {*given, *(model.defaults.keys() - problem.given)}
    unknowns = [] if problem.unknown is None else [problem.unknown]
    own = [one.giving(set(one.outputs) - problem.given) for one in model.stages(problem)]
    stages = [one for one in (*own, *model.added_stages) if one.outputs]
    roots = [root.unknown for root in model.implicit]
    for root in model.implicit:
        forward = in_order(stages, {*known, *unknowns, *roots})
        roots.remove(root.unknown)
        if root.residual in followers(forward, root.unknown):
            stages.append(find_zero(forward, root.unknown, root.residual, root.low, root.high))
    forward = in_order(stages, {*known, *unknowns})
    if problem.unknown is None:
        return tuple(forward)

    if (target := question.target) is None:
        solver = model.design(problem, forward)
    elif target.output in followers(forward, problem.unknown):
        solver = [meet_target(forward, problem.unknown, target.output, target.name, *target.between)]
    elif chosen:
        raise _out_of_reach(model, problem, target, {*known, *unknowns}, forward, stages)
    else:
        solver = []
    bought = _size_stages(model.sizes, question.sizes, forward) if model.sizes and question.sizes else []
    return tuple(in_order([*stages, *solver, *bought], known))


def _size_stages(sizes: Sizes, on_sale: tuple[float, ...], forward: Sequence[Stage]) -> list[Stage]:
    moving = followers(forward, sizes.unknown)
    renamed = {name: new for name, new in sizes.also.items() if name in moving}
    return [
        stage(ROUND_UP, {"value": sizes.unknown}, {"entry": sizes.selected}, table=on_sale),
        *rerun(forward, sizes.unknown, sizes.selected, renamed),
    ]


def _out_of_reach(
    model: Model,
    problem: Problem,
    target: Target,
    inputs: Set[str],
    forward: Sequence[Stage],
    stages: Sequence[Stage],
) -> InputError:
    if target.output in problem.given - set(model.supplied):
        return InputError(f"{target.output} is an input here, so it cannot be the target.")
    known = {*inputs, *(name for one in forward for name in one.outputs)}
    if target.output not in known:
        return _needs(model, f"the target {target.output}", target.output, known, stages)
    by = f" by the method {problem.method}" if len(model.methods) > 1 else ""
    return InputError(
        f"{target.output} does not depend on {problem.unknown}{by}, so no value of it meets a target."
    )


def _shared_names(methods: Sequence[Sequence[Stage]]) -> frozenset[str]:
    first, *others = ({name: one for one in reversed(stages) for name in one.outputs} for stages in methods)
    computed = {name for makers in (first, *others) for name in makers}
    shared: set[str] = set()
    for one in methods[0]:
        if shared.issuperset(computed.intersection(one.inputs)):
            shared.update(
                name for name in one.outputs if all(makers.get(name) == one for makers in (first, *others))
            )
    return frozenset(shared)


def _check_all_run(model: Model, known: Set[str], candidates: Sequence[Stage]) -> None:
    for one in model.added_stages:
        if not known >= set(one.inputs):
            lacking = _lacking(model, one.inputs, known, candidates)
            subject = f"the formula {one.outputs[0]}"
            for name in (name for name in lacking if name not in model.inputs):
                raise _needs(model, f"{subject} reads {name}, which", name, known, candidates)
            if lacking:
                raise MissingInput(f"{subject} needs {listed(lacking)}.")
            raise InputError(
                f"{subject} needs what the model computes from formulas, in a cycle. "
                "Only a root's own unknown may close a cycle: write it with root_of."
            )


def _check_all_used(model: Model, unused: Set[str], known: Set[str], candidates: Sequence[Stage]) -> None:
    for name in (name for name in model.inputs if name in unused):
        users = [one for one in candidates if name in one.inputs]
        unknowns = [key for key, needs in model.solvable.items() if name in needs]
        if users:
            lacking = min((_lacking(model, one.inputs, known, candidates) for one in users), key=len)
            raise MissingInput(
                f"{name} is only used together with {listed(lacking)}. Add that, or leave {name} out."
            )
        if unknowns:
            raise InputError(
                f"{name} is an input only when solving for {listed(unknowns, 'or')}. Leave it out."
            )
        raise InputError(f"{name} is not used together with these inputs. Leave it out.")


def _choose_outputs(
    model: Model,
    present: Set[str],
    question: Question,
    made: Set[str],
    known: Set[str],
    candidates: Sequence[Stage],
) -> tuple[str, ...]:
    answers = [] if question.solve_for is None else [question.solve_for]
    offered = list(dict.fromkeys([*answers, *model.outputs]))
    available = [name for name in offered if name in made]
    wanted = [name for name in question.outputs or () if name != "status"]
    if not wanted and not (question.outputs and question.sizes):
        left_out = model.on_request(present)
        return tuple(name for name in available if name in answers or name not in left_out)
    for name in (name for name in wanted if name not in available):
        if name in present:
            raise InputError(f"{name} is an input here, so it cannot be among the outputs.")
        if name not in offered:
            raise unknown(f"output of {model.name}:", name, available)
        raise _needs(model, f"the output {name}", name, known, candidates)
    bought = [model.sizes.selected] if model.sizes and question.sizes else []
    return tuple(dict.fromkeys([*(name for name in answers if name not in wanted), *wanted, *bought]))


def _needs(model: Model, subject: str, name: str, known: Set[str], stages: Sequence[Stage]) -> MissingInput:
    if model.sizes and name in (model.sizes.selected, *model.sizes.also.values()):
        return MissingInput(f"{subject} needs sizes: the inner {model.sizes.unknown}s on sale.")
    makers = [one for one in stages if name in one.outputs]
    lacking = _lacking(model, makers[0].inputs, known, stages) if makers else []
    return MissingInput(f"{subject} needs {listed(lacking) or 'other inputs: see `drainsweep models`'}.")


def _lacking(
    model: Model, names: Iterable[str], known: Collection[str], stages: Sequence[Stage]
) -> list[str]:
    """The inputs that would make `names` known."""
    lacking, seen, waiting = [], set(known), list(names)
    while waiting:
        name = waiting.pop(0)
        if name in seen:
            continue
        seen.add(name)
        maker = next((one for one in stages if name in one.outputs), None)
        if maker is None or (name in model.inputs and name not in model.supplied):
            lacking.append(name)
        else:
            waiting[:0] = maker.inputs
    return lacking
