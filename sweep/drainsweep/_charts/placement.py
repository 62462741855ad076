"""Decides what a chart draws, and how. It reads coordinates only, so it can check a chart before
anything is computed."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._display import Display, Shown, one_line
from .._errors import InputError, listed, unknown
from .._lazy.select import select
from .lettering import fit_to_draw
from .options import HELP, Options
from .roles import Roles, assign_roles, spanned
from .selection import one_value, position, selected
from .several import OUTPUT, Several

MOST_LEVELS = 200


@dataclass(frozen=True)
class Placement:
    """`value` is the variable that is read off the chart."""

    dataset: xr.Dataset
    options: Options
    display: Display
    kind: str
    x: str
    y: str
    value: str
    roles: Roles
    several: Several | None

    def shown(self, name: str) -> Shown:
        if self.several and name == self.several.name:
            return self.several.shown([self.shown(own) for own in self.several.names])
        array = self.dataset[name]
        shown = self.display.shown(array)
        if name == "quantiles" and "output" in array.coords and array["output"].size == 1:
            shown = self._as_quantile_of(str(array["output"].item())) or shown
        return fit_to_draw(shown)

    def _as_quantile_of(self, output: str) -> Shown | None:
        """A sensitivity study's quantiles have the unit of their output."""
        if output not in self.dataset:
            return None
        shown = self.display.shown(self.dataset[output])
        return replace(shown, description=self.display.text("quantile of {what}", what=shown.description))

    def word(self, name: str, value: object) -> str:
        """A value that is a name. A sensitivity study's axes hold those of variables."""
        if self.several and name == OUTPUT:
            words = [self.shown(own).description for own in self.several.names]
            if len(set(words)) == len(words):
                return one_line(self.shown(str(value)).description, 60)
        if name in (OUTPUT, "parameter"):
            return one_line(self.display.caption(str(value)), 60)
        return self.shown(name).word(value)

    @property
    def chosen(self) -> list[str]:
        """In a result of `best`, the variables that name the winner at each point of the value."""
        over = json.loads(self.dataset.attrs.get("drainsweep_best", "{}")).get("over", ())
        names = [name for name in over if name in self.dataset and name not in (self.x, self.value)]
        return [name for name in names if set(self.dataset[name].dims) <= set(self.roles.dims)]

    def levels(self) -> NDArray[np.float64] | None:
        """The contours asked for, in the unit shown; a difference is in percent."""
        levels, shown = self.options.levels, replace(self.shown(self.value), name="levels")
        if levels is None:
            return None
        if not 0 < len(levels) <= MOST_LEVELS:
            raise InputError(f"levels takes from 1 to {MOST_LEVELS} values, not {len(levels):,}.")
        if self.options.difference is not None:
            shown = replace(shown, stored_unit="%", unit="%")
        values = np.array([one_value(shown, level) for level in levels])
        return np.unique(np.asarray(shown.convert(values), float))


def place(dataset: xr.Dataset, options: Options) -> Placement:
    display = Display(options.units, options.language, options.labels)
    dataset = _with_numbered_dimensions(dataset)
    display.check(dataset)
    if options.kind == "alignment" and options.z is None and options.curves and isinstance(options.y, str):
        options = replace(
            options, y=options.curves, z=options.y, curves=None
        )  # it was asked for as curves are
    dataset = selected(dataset, options.select or {}, display)
    if several := Several.asked_for(dataset, options):
        dataset, options = several.with_blank(dataset), replace(options, y=several.name)
    _check_names(dataset, options)
    x, y, value = _variables(dataset, options, display)
    roles = assign_roles(dataset, options, display, x, y, several=several is not None)
    single = [dim for dim in spanned(dataset, value, x, y) if dataset.sizes[dim] == 1]
    dataset = select(dataset, {dim: 0 for dim in single if dim not in roles.dims})
    placement = Placement(
        dataset, options, display, _kind(dataset, options, display, x, y), x, y, value, roles, several
    )
    if options.case is not None:
        _check_case(placement, options.case)
    placement.levels()
    return placement


def _with_numbered_dimensions(dataset: xr.Dataset) -> xr.Dataset:
    unlabelled = {dim: size for dim, size in dataset.sizes.items() if dim not in dataset.coords}
    return dataset.assign_coords({dim: np.arange(size) for dim, size in unlabelled.items()})


def _check_names(dataset: xr.Dataset, options: Options) -> None:
    names = [*dataset.data_vars, *dataset.coords]
    for option, about in HELP.items():
        name = getattr(options, option)
        if about.form in ("name", "names") and name is not None and name not in names:
            raise unknown(f"variable for {option}:", name, names)


def _variables(dataset: xr.Dataset, options: Options, display: Display) -> tuple[str, str, str]:
    """x, y and the value. Names, such as the sites', count as x on whichever side they were given."""
    x, y = options.x, options.y
    if x is None or not isinstance(y, str):
        raise InputError(
            f"a chart needs x and y. The axes are {listed(dataset.dims) or 'none'}; "
            f"the outputs are {listed(dataset.data_vars)}."
        )
    if options.z is None and not display.shown(dataset[y]).numeric:
        x, y = y, x
    value = options.z or y
    if x == y or not display.shown(dataset[value]).numeric or "flag_meanings" in dataset[value].attrs:
        raise InputError(
            f"cannot draw {value} over {x}: choose an output to draw, and something else to draw it over."
        )
    if dataset[value].size == 0:
        raise InputError(f"{value} is empty here, so there is nothing to draw.")
    return x, y, value


def _kind(dataset: xr.Dataset, options: Options, display: Display, x: str, y: str) -> str:
    """Numbers can be drawn as names are, but only when that is asked for."""
    if display.shown(dataset[x]).numeric and display.shown(dataset[y]).numeric:
        possible = ["map", "alignment", "grid"] if options.z else ["curves", "ranking"]
    else:
        possible = ["grid"] if options.z else ["ranking"]
    kind = options.kind or possible[0]
    if kind not in possible:
        given = listed([x, y, options.z] if options.z else [x, y])
        raise InputError(f"with {given}, kind can be {listed(possible, 'or')}, but not {kind}.")
    if kind in ("map", "alignment") and min(dataset.sizes[x], dataset.sizes[y]) < 2:
        raise InputError(f"the chart needs at least two values of {x} and of {y}.")
    return kind


def _check_case(placement: Placement, case: Mapping[str, object]) -> None:
    if placement.kind in ("ranking", "grid"):
        raise InputError("a worked case can be drawn on curves, maps and alignment charts.")
    roles = placement.roles
    axes = [placement.x] if placement.kind == "curves" else [placement.x, placement.y]
    needed = [*axes, roles.curves] if roles.curves else axes
    allowed = [*needed, *(dim for dim in (roles.styles, roles.panels) if dim)]
    for name in case:
        if name not in allowed:
            raise unknown("name in case:", name, allowed)
        if name not in axes:
            position(placement.dataset[name], case[name], placement.display)
    if missing := [name for name in needed if name not in case]:
        raise InputError(f"the worked case needs a value of {listed(missing)}.")
    for name in axes:
        _check_on_axis(placement.dataset, name, one_value(placement.shown(name), case[name]))


def _check_on_axis(dataset: xr.Dataset, name: str, wanted: float) -> None:
    if name in dataset.dims:
        low, high = dataset[name].values.min(), dataset[name].values.max()
        if not low <= wanted <= high:
            raise InputError(f"case: {name} = {wanted:.4g} is off the axis, {low:.4g} to {high:.4g} in SI.")
