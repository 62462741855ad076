"""Evaluates a model at samples around each case: one site, or one point of the inputs' own axes."""

from collections.abc import Mapping
from concurrent.futures import CancelledError
from dataclasses import dataclass

import numpy as np

from drainkernels.status import EXTRAPOLATED, OK, gravest

from .._engine.plan import Block, Plan
from . import estimators
from .estimators import Floats

_STEP = 1e-4  # in the logarithm: truncation and the solvers' error both stay near 1e-7
_MOST_POINTS_AT_ONCE = 2**18  # fewer, and Python's overhead shows; more, and the cache overflows
_LONGEST_STEP, _ESTIMATING = 5e7, 8.0  # nanoseconds: between two looks for Ctrl-C, and for each evaluation


class Stop:
    """Ends the tasks that threads have in hand. Python would otherwise wait for them after Ctrl-C."""

    wanted = False

    def check(self) -> None:
        if self.wanted:
            raise CancelledError


@dataclass(frozen=True)
class Threshold:
    """A sample is effective if this output reaches this value."""

    output: str
    value: float


@dataclass(frozen=True)
class Cases:
    """`plan` runs over the dimensions method, case and sample; its own inputs are only placeholders.

    `own` is each input by case. `draws` is each parameter by sample: a factor on the case's own
    value if it is in `scaled`, else the value itself.
    """

    plan: Plan
    own: Mapping[str, Floats]
    draws: Mapping[str, Floats]
    scaled: frozenset[str]
    outputs: tuple[str, ...]
    threshold: Threshold | None
    confidence: float
    levels: Floats

    @property
    def samples(self) -> int:
        """Evaluations for each case."""
        return next(iter(self.draws.values())).size

    @property
    def cost(self) -> float:
        """Nanoseconds for one evaluation."""
        return _ESTIMATING + sum(node.cost for node in self.plan.nodes if "sample" in node.dims)

    @property
    def points_at_once(self) -> int:
        return max(1, min(_MOST_POINTS_AT_ONCE, int(_LONGEST_STEP / self.cost)))

    def _varied(self, cases: slice, samples: slice) -> dict[str, Floats]:
        return {
            name: self._own(name, cases) * draws[samples] if name in self.scaled else draws[None, samples]
            for name, draws in self.draws.items()
        }

    def _evaluate_samples(self, method: int, cases: slice, stop: Stop) -> Block:
        """In steps that are short enough for Ctrl-C."""
        stop.check()
        if self.samples <= self.points_at_once:
            return self._evaluate(method, cases, self._varied(cases, slice(None)))
        shape = (cases.stop - cases.start, self.samples)
        found: Block = {name: np.empty(shape) for name in self.plan.outputs}
        found["status"] = np.empty(shape, np.uint8)
        for first in range(0, self.samples, self.points_at_once):
            stop.check()
            step = slice(first, first + self.points_at_once)
            for name, values in self._evaluate(method, cases, self._varied(cases, step)).items():
                found[name][:, step] = values
        return found

    def _evaluate(self, method: int, cases: slice, varied: Mapping[str, Floats]) -> Block:
        """Outputs and status by case and sample. A stage that no parameter reaches runs once per case."""
        samples = next(iter(varied.values())).shape[-1]
        inputs = {name: values[cases, None] if values.ndim else values for name, values in self.own.items()}
        inputs |= varied
        where = {"method": slice(method, method + 1), "case": cases, "sample": slice(0, samples)}
        blocks: list[Block] = []
        for number, node in enumerate(self.plan.nodes):
            kept = tuple(slice(None) if dim in node.dims else 0 for dim in ("case", "sample"))
            replaced = {
                name: values[(*kept, ...)] if values.ndim else values for name, values in inputs.items()
            }
            parents = [blocks[parent] for parent in node.parents]
            blocks.append(
                self.plan.compute_block(number, [where[dim] for dim in node.dims], parents, None, replaced)
            )
        found = {}
        for name in (*self.plan.outputs, "status"):
            home = self.plan.home[name]
            shape = [
                where[dim].stop - where[dim].start if dim in self.plan.nodes[home].dims else 1
                for dim in where
            ]
            found[name] = np.broadcast_to(
                blocks[home][name].reshape(shape[1:]), (cases.stop - cases.start, samples)
            )
        return found

    def _own(self, name: str, cases: slice) -> Floats:
        values = self.own[name]
        return values[cases, None] if values.ndim else values.reshape(1, 1)

    def local(self, method: int, cases: slice) -> Block:
        """The cases' own outputs, and d ln(output) / d ln(parameter) by central differences."""
        count = len(self.draws)
        steps = np.exp(_STEP * np.hstack([np.zeros((count, 1)), np.eye(count), -np.eye(count)]))
        found = self._evaluate(
            method, cases, {n: self._own(n, cases) * steps[i] for i, n in enumerate(self.draws)}
        )
        values = np.stack([found[name] for name in self.outputs], axis=1)
        rise = values[..., 1 : count + 1] - values[..., count + 1 :]
        with np.errstate(divide="ignore", invalid="ignore"):
            elasticity = rise / (2 * _STEP * values[..., :1])
        return {
            "elasticity": elasticity,
            **{f"own_{name}": array[:, 0].copy() for name, array in found.items()},
        }

    def study(self, method: int, cases: slice, stop: Stop) -> Block:
        """The samples' statistics, by case and then, where it applies, by output."""
        found = self._evaluate_samples(method, cases, stop)
        shape = (cases.stop - cases.start, len(self.draws) + 2, -1)
        status = found["status"]
        failed = (status != OK) & (status != EXTRAPOLATED)
        values = [found[name].reshape(shape) for name in self.outputs]
        by_output = []
        for output in values:
            stop.check()
            indices = estimators.sobol_indices(output, self.confidence)
            by_output.append({**vars(indices), "quantiles": estimators.quantiles(output, self.levels)})
        result = {key: np.stack([output[key] for output in by_output], axis=1) for key in by_output[0]}
        result["failed_samples"] = np.count_nonzero(failed, axis=1)
        result["sample_status"] = gravest(status, axis=1)
        if self.threshold:
            judged = found[self.threshold.output].reshape(shape)[:, :2]
            result["probability_effective"] = np.mean(judged >= self.threshold.value, axis=(1, 2))
        return result
