"""Stages, and ways to make new ones from a model's own: run again at another value, or inside a search."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from drainkernels import Kernel, Search, Step
from drainkernels.numerics.crossing import crossing, mismatch

Source = str | float  # a quantity's name, or a number


@dataclass(frozen=True)
class Stage:
    """A kernel's step, between named quantities. It runs if its inputs exist and an output is needed."""

    step: Step

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return tuple(self.step.reads())

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        return tuple(name for name in self.step.outputs if name is not None)

    def giving(self, names: Collection[str]) -> Stage:
        """The same stage, with only those of its outputs that are among `names`."""
        outputs = tuple(name if name in names else None for name in self.step.outputs)
        return self if outputs == self.step.outputs else Stage(replace(self.step, outputs=outputs))

    def renamed(self, names: Mapping[str, Source]) -> Stage:
        """The same stage, reading and giving other names in place of these."""
        return Stage(_renamed(self.step, names))


def stage(
    kernel: Kernel,
    takes: Mapping[str, Source] | None = None,
    gives: Mapping[str, str] | None = None,
    *,
    quiet: bool = False,
    table: tuple[float, ...] = (),
) -> Stage:
    """A kernel's arguments and outputs are the quantities of the same names, but for those in `takes`
    and `gives`. A `quiet` stage only makes a guess, and cannot fail a point.
    """
    inputs = tuple((takes or {}).get(name, name) for name in kernel.inputs)
    outputs = tuple((gives or {}).get(name, name) for name in kernel.outputs)
    return Stage(Step(kernel, inputs, outputs, table=table, quiet=quiet))


def in_order(stages: Iterable[Stage], known: Collection[str]) -> list[Stage]:
    """Those that can run from the `known` names, each after the stages that feed it."""
    waiting, ordered, names = list(stages), [], set(known)
    while ready := next((one for one in waiting if names.issuperset(one.inputs)), None):
        waiting = [one for one in waiting if one is not ready]
        ordered.append(ready)
        names.update(ready.outputs)
    return ordered


def followers(stages: Sequence[Stage], unknown: str) -> set[str]:
    """The names that change with `unknown`. Here and below, `stages` are in order."""
    moving = {unknown}
    for one in stages:
        if moving.intersection(one.inputs):
            moving.update(one.outputs)
    return moving - {unknown}


def leading(stages: Sequence[Stage], unknown: str, outputs: Collection[str]) -> list[Stage]:
    """The stages on the way from `unknown` to `outputs`."""
    moving = {unknown, *followers(stages, unknown)}
    makers = {name: one for one in reversed(stages) for name in one.outputs}
    needed, path = set(outputs), []
    for one in reversed(stages):
        made = [name for name in one.outputs if name in needed and makers[name] is one]
        if made and moving.intersection(one.inputs):
            path.append(one.giving(made))
            needed.update(one.inputs)
    return path[::-1]


def rerun(
    stages: Sequence[Stage], unknown: str, value: Source, outputs: Mapping[str, str], quiet: bool = False
) -> list[Stage]:
    """The stages that give `outputs` under new names, with `value` in place of `unknown`.

    Each of `outputs` must follow the unknown.
    """
    path = leading(stages, unknown, outputs)
    names: dict[str, Source] = {name: f"{name} at {unknown}={value}" for one in path for name in one.outputs}
    names |= {**outputs, unknown: value}
    return [Stage(replace(_renamed(one.step, names), quiet=quiet or one.step.quiet)) for one in path]


def _renamed(step: Step, names: Mapping[str, Source]) -> Step:
    inputs = tuple(names.get(name, name) if isinstance(name, str) else name for name in step.inputs)
    outputs = tuple(None if name is None else str(names.get(name, name)) for name in step.outputs)
    if step.search is None:
        return replace(step, inputs=inputs, outputs=outputs)
    free = {name: names[name] for name in step.search.reads() if name in names}
    inner = tuple(_renamed(one, free) for one in step.search.steps)
    return replace(step, inputs=inputs, outputs=outputs, search=replace(step.search, steps=inner))


def search(
    kernel: Kernel,
    stages: Sequence[Stage],
    unknown: str,
    residual: str,
    takes: Mapping[str, Source] | None = None,
    gives: str | None = None,
    *,
    quiet: bool = False,
) -> Stage:
    """A search `kernel` that moves `unknown` through `stages` until `residual` is zero.

    Its answer is the unknown, unless `gives` names it otherwise. Stages that do not follow the unknown
    stay outside, and run once.
    """
    trial, found = f"trial {unknown}", f"{residual} of trial {unknown}"
    inner = rerun(stages, unknown, trial, {residual: found})
    outer = stage(kernel, takes, {kernel.outputs[0]: gives or unknown}, quiet=quiet).step
    return Stage(replace(outer, search=Search(tuple(one.step for one in inner), trial, found)))


def meet_target(
    stages: Sequence[Stage], unknown: str, output: str, target: Source, low: Source, high: Source
) -> Stage:
    """Solve for any `unknown`, between `low` and `high`, so that any `output` is `target`."""
    compare = stage(mismatch, {"value": output, "target": target}, {"mismatch": "target mismatch"})
    return find_zero([*stages, compare], unknown, "target mismatch", low, high)


def find_zero(stages: Sequence[Stage], unknown: str, residual: str, low: Source, high: Source) -> Stage:
    return search(crossing, stages, unknown, residual, {"low": low, "high": high})
