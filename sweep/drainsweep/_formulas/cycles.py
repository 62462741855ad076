"""Untangles formulas that read one another, so that each can be worked out from those before it.

A cycle must pass through a root's unknown. That root is sought first, and the rest of the cycle is
worked out at each of its trials, and once more when it is found.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from drainkernels.formulas.tree import Node, apply, number, root, substitute, walk
from drainkernels.formulas.work import code_size

from .._errors import InputError
from .definitions import Formula

DEEPEST_ROOTS = 3
MOST_INSTRUCTIONS = 30_000

Reads = Mapping[str, Sequence[str]]


@dataclass
class Untangled:
    """`trees` have no cycles, and come after those that they read.

    The roots in `through_model` have no tree: their trials need the model's own stages.
    """

    trees: dict[str, Node] = field(default_factory=dict)
    through_model: list[Formula] = field(default_factory=list)


def untangle(formulas: Mapping[str, Formula], model_reads: Reads) -> Untangled:
    """`model_reads` has what each output of the model's stages is worked out from."""
    reads = {**model_reads, **{name: formula.reads for name, formula in formulas.items()}}
    return _untangle(formulas, reads, 1)


def _untangle(formulas: Mapping[str, Formula], reads: Reads, depth: int) -> Untangled:
    found = Untangled()
    for group in _groups(reads):
        own = [formulas[name] for name in group if name in formulas]
        if not own or not _is_cycle(group, reads):
            found.trees |= {formula.name: _closed_form(formula) for formula in own}
            continue
        cycle = {name: reads[name] for name in group}
        outer, *rivals = _outer_roots(own, cycle)
        if depth > DEEPEST_ROOTS:
            raise InputError(f"formula {outer.name}: roots are nested past the limit of {DEEPEST_ROOTS}.")
        inner = _untangle(formulas, _without(cycle, outer.name), depth + 1)
        if len(own) < len(group):
            found.through_model.append(outer)
        else:
            tree = _within_limit(outer.name, _root(outer, inner.trees))
            if rivals and depth == 1 and sum(bool(formula.ends) for formula in own) == 2:
                reversed_inner = _untangle(formulas, _without(cycle, rivals[0].name), depth + 1)
                tree = _with_second_try(tree, rivals[0], reversed_inner.trees)
            found.trees[outer.name] = tree
        found.trees |= inner.trees
        found.through_model += inner.through_model
    return found


def _closed_form(formula: Formula) -> Node:
    if formula.ends:
        raise InputError(
            f"formula {formula.name}: root_of does not depend on {formula.name}, so it cannot decide it. "
            "A root's unknown has the formula's own name."
        )
    return _within_limit(formula.name, formula.expression.tree)


def _root(formula: Formula, inner: Mapping[str, Node]) -> Node:
    residual = substitute(formula.expression.tree, _written_out(inner, {}))
    return root(formula.name, residual, *(end.tree for end in formula.ends))


def _written_out(trees: Mapping[str, Node], known: Mapping[str, Node]) -> dict[str, Node]:
    whole = dict(known)
    for name, tree in trees.items():
        whole[name] = substitute(tree, whole)
    return whole


def _with_second_try(first: Node, rival: Formula, inner: Mapping[str, Node]) -> Node:
    """Of two roots that read each other, either may go outside, and their brackets may suit only one way."""
    failed = apply("!=", first, first)
    residual, low, high = _root(rival, inner).operands
    where_needed = root(rival.name, residual, apply("where", failed, low, number(math.nan)), high)
    both = apply("where", failed, _written_out(inner, {rival.name: where_needed})[first.label], first)
    return both if code_size(both) <= MOST_INSTRUCTIONS else first


def _within_limit(name: str, tree: Node) -> Node:
    # Counting the nodes first spares a huge tree its slopes.
    if sum(1 for _ in walk(tree)) > MOST_INSTRUCTIONS // 10 or code_size(tree) > MOST_INSTRUCTIONS:
        raise InputError(
            f"formula {name}: with the formulas and slopes inside it, it is past the limit of about "
            f"{MOST_INSTRUCTIONS:,} instructions. Simplify it, or nest fewer roots."
        )
    return tree


def _outer_roots(formulas: Sequence[Formula], cycle: Reads) -> list[Formula]:
    """The roots that can be sought first, by how little nesting they leave. Failing any, the least bad."""
    roots = [formula for formula in formulas if formula.ends]
    if not roots:
        raise _cycle_error(formulas[0], cycle)
    free = [formula for formula in roots if not any(end.tree.reads & cycle.keys() for end in formula.ends)]
    if not free:
        name = next(name for end in roots[0].ends for name in end.names if name in cycle)
        raise roots[0].error_at(name, f"between makes a cycle: it cannot depend on {roots[0].name} itself.")
    unknowns = {formula.name for formula in roots}
    left = {formula.name: _left_over(_without(cycle, formula.name), unknowns) for formula in free}
    ranked = sorted(free, key=lambda formula: left[formula.name])
    return [formula for formula in ranked if not left[formula.name].faults] or ranked[:1]


class _LeftOver(NamedTuple):
    """`faults` are cycles without a root, and roots that no longer depend on their own unknown."""

    faults: int
    most_roots_in_a_cycle: int


def _left_over(reads: Reads, unknowns: Set[str]) -> _LeftOver:
    groups = [(len(unknowns & set(group)), _is_cycle(group, reads)) for group in _groups(reads)]
    faults = sum(bool(roots) != cyclic for roots, cyclic in groups)
    return _LeftOver(faults, max((roots for roots, _ in groups), default=0))


def _cycle_error(formula: Formula, cycle: Reads) -> InputError:
    paths = {name: [name] for name in formula.reads if name in cycle}
    while formula.name not in paths:
        paths = {name: [*path, name] for end, path in paths.items() for name in cycle[end] if name in cycle}
    path = paths[formula.name]
    return formula.error_at(
        path[0],
        f"a cycle: {' -> '.join([formula.name, *path])}. To solve it, make one of these a root, "
        "with root_of and between.",
    )


def _without(reads: Reads, name: str) -> Reads:
    return {key: names for key, names in reads.items() if key != name}


def _is_cycle(group: Sequence[str], reads: Reads) -> bool:
    return len(group) > 1 or group[0] in reads[group[0]]


def _groups(reads: Reads) -> Iterator[list[str]]:
    """Names that all depend on one another, each group after those that it reads."""
    reach = {name: reached_from([name], reads) for name in reads}
    grouped: set[str] = set()
    for name in sorted(reads, key=lambda name: (len(reach[name]), name)):
        if name not in grouped:
            group = sorted(other for other in reach[name] if name in reach.get(other, ()))
            grouped.update(group)
            yield group


def reached_from(names: Collection[str], reads: Reads) -> set[str]:
    """These names, and all that they depend on."""
    reached, latest = set(names), set(names)
    while latest:
        latest = {read for name in latest for read in reads.get(name, ())} - reached
        reached |= latest
    return reached
