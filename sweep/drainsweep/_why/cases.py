"""Some points of one study, which can be run again with changed inputs."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from drainkernels.status import EXTRAPOLATED, OK

from .._engine.evaluate import evaluate
from .._engine.request import Request, make_request
from .._inputs import Floats, Input

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Study:
    """The arguments of `sweep` other than the inputs. `target` is a name; its value is among the inputs."""

    model: str
    method: str | None
    solve_for: str | None = None
    outputs: Sequence[str] | None = None
    sizes: Sequence[float] | None = None
    formulas: Mapping[str, object] | None = None
    target: str | None = None
    between: Sequence[float] | None = None


@dataclass(frozen=True)
class Cases:
    """Each input is a flat array with a value for every case. A formula may need no input at all."""

    study: Study
    inputs: Mapping[str, Floats]
    count: int
    _results: dict[str, Floats] = field(default_factory=dict, init=False)  # once they are computed

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, name: str) -> Floats:
        """An input or an output."""
        return self.inputs[name] if name in self.inputs else self.results[name]

    def has(self, *names: str) -> bool:
        return all(name in self.inputs for name in names)

    def knows(self, name: str) -> bool:
        return self.has(name) or name in self.results

    def picked(self, which: Flags | Indices) -> "Cases":
        inputs = {name: values[which] for name, values in self.inputs.items()}
        part = Cases(self.study, inputs, np.arange(self.count)[which].size)
        part._results.update({name: values[which] for name, values in self._results.items()})
        return part

    def changed(self, values: Mapping[str, Floats | float], without: Collection[str] = ()) -> "Cases":
        inputs = {name: own for name, own in self.inputs.items() if name not in without}
        inputs |= {name: np.broadcast_to(value, len(self)).astype(float) for name, value in values.items()}
        return Cases(self.study, inputs, self.count)

    def forward(self, outputs: Sequence[str]) -> "Cases":
        """The same cases with nothing to solve for. The unknown then needs a value."""
        study = Study(self.study.model, self.study.method, outputs=outputs, formulas=self.study.formulas)
        return Cases(study, self.changed({}, without=[f"{self.study.target}_target"]).inputs, self.count)

    def tried_with(self, name: str, trials: Floats) -> "Cases":
        """Each case once for every value in its row of `trials`."""
        repeated = self.picked(np.repeat(np.arange(len(self)), trials.shape[1]))
        return repeated.changed({name: trials.ravel()})

    @cached_property
    def request(self) -> Request:
        study = self.study
        return make_request(
            study.model,
            study.method,
            study.solve_for,
            study.outputs,
            None if study.sizes is None else Input(np.array(study.sizes, float), ("sizes",)),
            {name: Input(values, ("the case",), checked=False) for name, values in self.inputs.items()},
            formulas=study.formulas,
            target=study.target,
            between=study.between,
        )

    @property
    def results(self) -> Mapping[str, Floats]:
        if not self._results:
            for name, values in evaluate(self.request).items():
                self._results[name] = np.broadcast_to(values, len(self))
        return self._results

    def succeed(self) -> Flags:
        return np.isin(self["status"], (OK, EXTRAPOLATED))
