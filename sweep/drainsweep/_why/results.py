"""Finds the reasons for a result's failures, for its tables, its report and a run's summary."""

import json
import math
import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from drainkernels.status import INVALID_INPUT

from .._display import Display
from .._errors import InputError
from .._lazy.compute import compute
from .._lazy.select import select
from .._lazy.summary import free_name
from .._lazy.view import Array
from .._typing import Variable
from .cases import Cases, Indices, Study
from .explain import PLAIN_REASONS, explain
from .general import bad_value
from .wording import Wording

MOST_EXAMINED = 20_000  # failed points, each of which is run a few hundred times
_LARGEST_READ = 2**24  # statuses
_MOST_PER_SITE = 8  # with more points, a site is given the reason for its first failure
_SAMPLED, _MOST_EXAMPLES = 64, 5

Points = Mapping[Hashable, Indices]  # for each dimension, every point's position along it


@dataclass(frozen=True)
class Reasons:
    """`by_site` is a column for the table of sites, and `examples` are one failure of each kind."""

    by_site: xr.DataArray | None = None
    examples: list[str] = field(default_factory=list)

    def added_to(self, result: xr.Dataset) -> xr.Dataset:
        if self.by_site is None:
            return result.assign_attrs(why="\n".join(self.examples)) if self.examples else result
        if "why" in result.variables:  # the user's own column
            result = result.rename(why=free_name("why", result.variables))
        return result.assign(why=self.by_site)


def find_reasons(result: xr.Dataset, display: Display) -> Reasons:
    spec = _spec_of(result)
    if spec is None:
        return Reasons()
    has_sites = "site" in result["status"].dims and result["status"].size <= _LARGEST_READ
    part = result if has_sites else _thinned(result)
    status = compute(part[["status"]])["status"].variable
    failed = status.copy(data=np.isin(status.values, list(PLAIN_REASONS)))
    if not failed.any():
        return Reasons()
    finder = _Finder(part.assign(status=status), spec, display)
    if not has_sites:
        flat = np.flatnonzero(failed.values)
        points = _points(failed, flat[:: math.ceil(flat.size / _SAMPLED)])
        return Reasons(examples=finder.examples(points, finder.reasons(points)))
    column, examples = _by_site(finder, failed)
    # Then the table of the release says all that there is to say, in its column `problem`.
    says_it_all = "problem" in result.coords and (status.values[failed.values] == INVALID_INPUT).all()
    return Reasons() if says_it_all and not display.has_units else Reasons(column, examples)


def _spec_of(result: xr.Dataset) -> dict[str, Any] | None:
    """None if the result does not say which inputs a status belongs to, as a reduction does not."""
    if "status" not in result.data_vars or "failed_points" in result.data_vars or not result["status"].size:
        return None
    try:
        return dict(json.loads(result.attrs["drainsweep_spec"]))
    except (KeyError, ValueError, TypeError):
        return None


def _thinned(result: xr.Dataset) -> xr.Dataset:
    sizes = dict(result["status"].sizes)
    steps = dict.fromkeys(sizes, 1)
    while math.prod(math.ceil(sizes[dim] / steps[dim]) for dim in sizes) > _LARGEST_READ // 16:
        steps[max(sizes, key=lambda dim: sizes[dim] / steps[dim])] *= 2
    return select(result, {str(dim): slice(None, None, step) for dim, step in steps.items()})


def _points(grid: Variable, flat: Indices) -> Points:
    # One more dimension, so that a single case is a point too.
    *positions, only = np.unravel_index(flat, (*grid.shape, 1))
    return {**dict(zip(grid.dims, positions, strict=True)), None: only}


def _by_site(finder: "_Finder", failed: Variable) -> tuple[xr.DataArray, list[str]]:
    failed = failed.transpose("site", ...)
    rows = failed.values.reshape(failed.sizes["site"], -1)
    is_narrow = rows.shape[1] <= _MOST_PER_SITE
    sites = np.flatnonzero(rows.any(axis=1))
    flat = np.flatnonzero(rows) if is_narrow else sites * rows.shape[1] + rows[sites].argmax(axis=1)
    points = _points(failed, flat)
    reasons = finder.reasons(points)
    if is_narrow:
        column = xr.DataArray(np.full(failed.shape, "", dtype=object), dims=failed.dims)
        column.values.flat[flat] = reasons
    else:
        column = xr.DataArray(np.full(len(rows), "", dtype=object), dims="site")
        across = {dim: along for dim, along in points.items() if dim != "site"}
        column.values[sites] = [finder.placed(across, number, text) for number, text in enumerate(reasons)]
    return column.assign_attrs(long_name="why it failed"), finder.examples(points, reasons)


class _Finder:
    """The reasons at some points of a result, whose status is in memory."""

    def __init__(self, result: xr.Dataset, spec: Mapping[str, Any], display: Display) -> None:
        self.result, self.spec = result, spec
        attributes = {str(name): variable.attrs for name, variable in result.variables.items()}
        self.wording = Wording(display, attributes)

    def _at(self, name: Hashable, points: Points) -> Array:
        variable = self.result[name].variable
        return np.broadcast_to(
            variable.values[tuple(points[dim] for dim in variable.dims)], points[None].shape
        )

    def reasons(self, points: Points) -> list[str]:
        codes = self._at("status", points)
        if "drainsweep_best" in self.result.attrs:
            return self._of_a_choice(points)
        reasons = np.full(codes.size, "", dtype=object)
        # The result may have been cut or changed since its run.
        with suppress(InputError, KeyError):
            examined = {dim: along[:MOST_EXAMINED] for dim, along in points.items()}
            reasons[:MOST_EXAMINED] = self._explained(examined)
        plain = {code: self.wording.text(words) for code, words in PLAIN_REASONS.items()}
        return [reason or plain[code] for reason, code in zip(reasons, codes, strict=True)]

    def _explained(self, points: Points) -> Array:
        options = {
            key: self.spec.get(key)
            for key in ("solve_for", "outputs", "sizes", "formulas", "target", "between")
        }
        inputs = {name: self._at(name, points).astype(float) for name in self.spec["inputs"]}
        reasons = np.full(points[None].size, "", dtype=object)
        methods = self._at("method", points) if self.spec["method"] else np.full(reasons.size, "")
        for method in dict.fromkeys(methods.tolist()):
            cases = Cases(Study(self.spec["model"], method or None, **options), inputs, reasons.size)
            reasons[methods == method] = explain(cases.picked(methods == method), self.wording)
        return reasons

    def _of_a_choice(self, points: Points) -> list[str]:
        if require := json.loads(self.result.attrs["drainsweep_best"]).get("require"):
            words = self.wording.text("no candidate works and meets {condition}", condition=require)
        else:
            words = self.wording.text("every candidate failed")
        reasons = [words] * points[None].size
        for name in self.spec["inputs"]:
            if name in self.result.coords and set(self.result[name].dims) <= points.keys():
                for index in np.flatnonzero(np.isnan(self._at(name, points))):
                    reasons[index] = bad_value(name, np.nan, self.wording)
        return reasons

    def placed(self, points: Points, number: int, reason: str) -> str:
        """The reason, after the point that it is about."""
        place = []
        for dim, along in points.items():
            if dim is not None:
                axis = self.result[dim]
                shown = self.wording.display.shown(axis)
                place.append(shown.plain(shown.convert(axis.values[along[number]])))
        return f"{self.wording.display.language.separator.join(place)}: {reason}" if place else reason

    def examples(self, points: Points, reasons: list[str]) -> list[str]:
        first_of_kind: dict[str, int] = {}
        for number, reason in enumerate(reasons[:MOST_EXAMINED]):
            first_of_kind.setdefault(re.sub(r"[\d.,]|;.*", "", reason), number)
        return [self.placed(points, number, reasons[number]) for number in first_of_kind.values()][
            :_MOST_EXAMPLES
        ]
