"""Decides what each dimension of a result does in a chart. It reads coordinates only, so it can
check a chart before anything is computed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, listed, quoted, unknown
from .options import Options as Options
from .words import Shown, number

MOST_CURVES, MOST_PANELS, MOST_STYLES = 30, 12, 4


@dataclass(frozen=True)
class Placement:
    """`value` is the variable that is read off the chart, and `along` the dimensions that it runs over."""

    dataset: xr.Dataset
    options: Options
    kind: str
    x: str
    y: str
    value: str
    along: tuple[str, ...]
    curves: str | None
    styles: str | None
    panels: str | None

    def shown(self, name: str) -> Shown:
        return Shown.of(self.dataset[name], self.options.units or {})

    def levels(self) -> Any:
        """The contours asked for, in the unit shown; a difference is in percent."""
        levels, shown = self.options.levels, self.shown(self.value)
        if levels is None:
            return None
        if np.ndim(levels) != 1 or not len(levels):
            raise InputError(f"levels takes a list of values, not {quoted(levels)}.")
        if self.options.difference:
            shown = replace(shown, stored_unit="%", unit="%")
        return np.unique(shown.convert(np.array([replace(shown, name="levels").read(one) for one in levels])))


def position(axis: xr.DataArray, wanted: Any, units: Mapping[str, str]) -> int:
    """The index of a value on an axis: 0.3 finds 0.30000000000000004."""
    shown, values = Shown.of(axis, units), np.atleast_1d(axis.values)
    if not shown.numeric:
        found = np.flatnonzero(values.astype(str) == str(wanted))
        if found.size > 1:
            raise InputError(
                f"{found.size} values of {axis.name} are called {wanted!r}. Rename them, or use isel."
            )
        if found.size == 0:
            raise unknown(str(axis.name), wanted, values[:1000])
        return int(found[0])
    target = shown.read(wanted)
    distance = np.abs(values - target)
    # Messages print four digits, and a value copied from one must be found.
    nearest = int(np.argmin(distance))
    if not distance[nearest] <= max(6e-4 * abs(target), 1e-12 * np.abs(values).max()):
        near = shown.convert(np.sort(values[np.argsort(distance)[:6]]))
        si = " Bare numbers are SI." if shown.unit != shown.stored_unit else ""
        raise InputError(
            f"{axis.name} has no value {quoted(wanted)}. The nearest: {listed(map(shown.amount, near))}.{si}"
        )
    return nearest


def place(dataset: xr.Dataset, options: Options) -> Placement:
    names = [*dataset.data_vars, *dataset.coords, *(dim for dim in dataset.dims if dim not in dataset.coords)]
    x, y, z = options.x, options.y, options.z
    if x is None or y is None:
        raise InputError(
            f"a chart needs x and y. The axes are {listed(dataset.dims) or 'none'}; "
            f"the outputs are {listed(dataset.data_vars)}."
        )
    for role in ("x", "y", "z", "curves", "panels", "styles"):
        if (name := getattr(options, role)) is not None and name not in names:
            raise unknown(f"variable for {role}:", name, names)
    for name in options.units or {}:
        if name not in names:
            raise unknown("variable in units:", name, names)
        Shown.of(dataset[name], options.units or {})
    dataset = dataset.assign_coords(
        {dim: np.arange(n) for dim, n in dataset.sizes.items() if dim not in dataset.coords}
    )
    dataset = _selected(dataset, options)

    if z is None and not Shown.of(dataset[y], {}).numeric:
        x, y = y, x
    value = z or y
    if x == y or not Shown.of(dataset[value], {}).numeric or "flag_meanings" in dataset[value].attrs:
        raise InputError(
            f"cannot draw {value} over {x}: choose an output to draw, and something else to draw it over."
        )
    roles = {role: getattr(options, role) for role in ("curves", "styles", "panels")}
    roles = {role: dim for role, dim in roles.items() if dim is not None and dataset[dim].ndim}
    along = [
        name for name in ((x, y) if z else (x, y)[: 1 if x in dataset.dims else 2]) if name in dataset.dims
    ]
    if z and (len(along) < 2 or roles.keys() - {"panels"}):
        raise InputError(
            f"a map takes two axes as x and y, and may have panels. The axes are {listed(dataset.dims)}."
        )
    taken = [*along, *roles.values()]
    for dim in taken:
        if dim not in dataset.dims or taken.count(dim) > 1:
            raise InputError(
                f"{dim} must be an axis, and can have one role. The axes are {listed(dataset.dims)}."
            )

    spanned = list(dict.fromkeys(str(dim) for name in (value, x, y) for dim in dataset[name].dims))
    free = [dim for dim in spanned if dim not in taken and dataset.sizes[dim] > 1]
    if options.difference is not None:
        _check_difference(dataset, options, value, taken)
        free = [dim for dim in free if dim != "method"]
    elif "method" in free and (role := "panels" if z else "styles") not in roles:
        roles[role] = free.pop(free.index("method"))
    if not along and free:  # an output is the x axis, and the curve runs over the longest dimension left
        along = [free.pop(free.index(max(free, key=lambda dim: dataset.sizes[dim])))]
    if free:
        raise _unplaced(
            dataset, free, options, [role for role in ("curves", "panels")[bool(z) :] if role not in roles]
        )
    if not along:
        raise InputError(
            f"{x} and {y} are single values here, so there is nothing to draw. Make an input an axis."
        )
    for role, most in (("curves", MOST_CURVES), ("panels", MOST_PANELS), ("styles", MOST_STYLES)):
        if role in roles and (size := dataset.sizes[roles[role]]) > most:
            raise InputError(
                f"{size:,} {role} over {roles[role]} are past the limit of {most}. "
                f"Choose some, with select = {{ {roles[role]} = [...] }}."
            )
    dataset = dataset.isel(
        {dim: 0 for dim in spanned if dataset.sizes[dim] == 1 and dim not in (*along, *roles.values())}
    )
    numeric = all(Shown.of(dataset[name], {}).numeric for name in (x, y))
    kind = ("map" if numeric else "grid") if z else ("curves" if numeric else "ranking")
    if kind == "map" and min(dataset.sizes[dim] for dim in along) < 2:
        raise InputError(f"a map needs at least two values of {x} and of {y}.")
    placement = Placement(
        dataset, options, kind, x, y, value, tuple(along), *map(roles.get, ("curves", "styles", "panels"))
    )
    _check_case(placement)
    placement.levels()
    return placement


def _selected(dataset: xr.Dataset, options: Options) -> xr.Dataset:
    picks: dict[str, Any] = {}
    for name, wanted in (options.select or {}).items():
        if name not in dataset.dims and not (name in dataset.coords and dataset[name].ndim == 0):
            raise unknown("axis in select:", name, dataset.dims)
        if name in dataset.dims and not any(name in array.dims for array in dataset.data_vars.values()):
            raise InputError(f"select: no output here runs over {name}, so it cannot be fixed. Leave it out.")
        many = np.ndim(wanted) > 0
        found = [position(dataset[name], one, options.units or {}) for one in (wanted if many else [wanted])]
        if not found:
            raise InputError(f"select: the list for {name} is empty.")
        if name in dataset.dims:
            picks[name] = list(dict.fromkeys(found)) if many else found[0]
    return dataset.isel(picks)


def _unplaced(dataset: xr.Dataset, free: list[str], options: Options, roles: list[str]) -> InputError:
    dim = free[0]
    shown = Shown.of(dataset[dim], options.units or {})
    values = [shown.amount(v) if shown.numeric else str(v) for v in shown.convert(dataset[dim].values[:9])]
    ways = [*(f"{role} = {dim!r}" for role in roles), f"select = {{ {dim} = {values[0]!r} }}"]
    more = f" The same goes for {listed(free[1:])}." if free[1:] else ""
    return InputError(
        f"the chart leaves {dim} unplaced. Use {listed(ways, 'or')}. "
        f"Its {dataset.sizes[dim]:,} values: {', '.join(values[:8])}{', ...' if values[8:] else ''}.{more}"
    )


def _check_difference(dataset: xr.Dataset, options: Options, value: str, taken: list[str]) -> None:
    pair = options.difference or ()
    if isinstance(pair, str) or len(pair) != 2 or pair[0] == pair[1]:
        raise InputError("difference takes two methods, like ['paper', 'full'].")
    if "method" not in dataset[value].dims or "method" in taken:
        raise InputError(f"difference needs {value} by a list of methods, with method in no other role.")
    for method in pair:
        position(dataset["method"], method, {})


def _check_case(placement: Placement) -> None:
    case, dataset = placement.options.case, placement.dataset
    if case is None:
        return
    if placement.kind not in ("curves", "map"):
        raise InputError("a worked case can be drawn on curves and on maps.")
    axes = [placement.x, placement.y] if placement.kind == "map" else [placement.x]
    needed = [*axes, *filter(None, [placement.curves])]
    for name in case:
        if name not in (allowed := [*needed, *filter(None, [placement.styles, placement.panels])]):
            raise unknown("name in case:", name, allowed)
        if name not in axes:
            position(dataset[name], case[name], placement.options.units or {})
    if missing := [name for name in needed if name not in case]:
        raise InputError(f"the worked case needs a value of {listed(missing)}.")
    for name in axes:
        wanted = placement.shown(name).read(case[name])
        if (
            name in dataset.dims
            and not (low := dataset[name].values.min()) <= wanted <= dataset[name].values.max()
        ):
            high = dataset[name].values.max()
            raise InputError(
                f"case: {name} = {number(wanted)} is off the axis, {number(low)} to {number(high)} in SI."
            )
