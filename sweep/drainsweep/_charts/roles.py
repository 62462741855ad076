"""Gives each dimension of a result its role: to run along the chart, or to make curves, styles or panels."""

from collections.abc import Sequence
from dataclasses import dataclass

import xarray as xr

from .._display import Display
from .._errors import InputError, listed
from .options import Options
from .selection import as_typed, position
from .several import OUTPUT

_MOST = {"curves": 30, "styles": 4, "panels": 12}


@dataclass(frozen=True)
class Roles:
    along: tuple[str, ...]
    curves: str | None = None
    styles: str | None = None
    panels: str | None = None

    @property
    def dims(self) -> list[str]:
        return [dim for dim in (self.panels, self.styles, self.curves, *self.along) if dim is not None]


def spanned(dataset: xr.Dataset, *names: str) -> list[str]:
    return list(dict.fromkeys(str(dim) for name in names for dim in dataset[name].dims))


def assign_roles(
    dataset: xr.Dataset, options: Options, display: Display, x: str, y: str, several: bool
) -> Roles:
    """The roles that were asked for, then those that methods, outputs and a lone dimension take."""
    value, allowed = options.z or y, _allowed_roles(options)
    along, roles = _asked_for(dataset, options, x, y)
    taken = [*along, *roles.values()]
    free = [dim for dim in spanned(dataset, value, x, y) if dim not in taken and dataset.sizes[dim] > 1]
    role_of_methods = "panels" if options.z else "styles"
    if options.difference is not None:
        _check_difference(dataset, list(options.difference), value, taken)
        free = [dim for dim in free if dim != "method"]
    elif "method" in free and role_of_methods in allowed and role_of_methods not in roles:
        roles[role_of_methods] = "method"
        free.remove("method")
    unused = [role for role in ("styles", "curves") if role not in roles]
    if several and OUTPUT in free and unused:
        roles[unused[0]] = OUTPUT
        free.remove(OUTPUT)
    if free and not along:  # an output is the x axis, and the curve runs over the longest dimension left
        along = [max(free, key=lambda dim: dataset.sizes[dim])]
        free.remove(along[0])
    if free:
        open_roles = [role for role in ("curves", "panels") if role in allowed and role not in roles]
        raise _unplaced(dataset, free, open_roles, display)
    if not along:
        raise InputError(
            f"{x} and {y} are single values here, so there is nothing to draw. Make an input an axis."
        )
    _check_counts(dataset, roles)
    return Roles(tuple(along), **roles)


def _allowed_roles(options: Options) -> tuple[str, ...]:
    if options.kind == "alignment":
        return ()
    return ("panels",) if options.z else tuple(_MOST)


def _asked_for(dataset: xr.Dataset, options: Options, x: str, y: str) -> tuple[list[str], dict[str, str]]:
    """The dimensions along the chart, and the others by role. An axis that `select` fixed has no role."""
    named = {"curves": options.curves, "styles": options.styles, "panels": options.panels}
    roles = {role: dim for role, dim in named.items() if dim is not None and dataset[dim].ndim}
    axes = [name for name in (x, y) if name in dataset.dims]
    along = axes if options.z else axes[:1]
    choices = f"The axes are {listed(dataset.dims) or 'none'}."
    if options.kind == "alignment" and (options.z is None or len(along) < 2 or roles):
        raise InputError(
            f"an alignment chart takes two axes as x and y, an output as z, and the rest in select. {choices}"
        )
    if options.z and (len(along) < 2 or roles.keys() - _allowed_roles(options)):
        raise InputError(f"a map takes two axes as x and y, and may have panels. {choices}")
    taken = [*along, *roles.values()]
    for dim in taken:
        if dim not in dataset.dims or taken.count(dim) > 1:
            raise InputError(f"{dim} must be an axis, and can have one role. {choices}")
    return along, roles


def _check_difference(dataset: xr.Dataset, pair: list[str], value: str, taken: list[str]) -> None:
    if len(pair) != 2 or pair[0] == pair[1]:
        raise InputError("difference takes two methods, like ['paper', 'full'].")
    if "method" not in dataset[value].dims or "method" in taken:
        raise InputError(f"difference needs {value} by a list of methods, with method in no other role.")
    for method in pair:
        position(dataset["method"], method, Display())


def _check_counts(dataset: xr.Dataset, roles: dict[str, str]) -> None:
    for role, dim in roles.items():
        if dataset.sizes[dim] > _MOST[role]:
            raise InputError(
                f"{dataset.sizes[dim]:,} {role} over {dim} are past the limit of {_MOST[role]}. "
                f"Choose some, with select = {{ {dim} = [...] }}."
            )


def _unplaced(
    dataset: xr.Dataset, free: list[str], open_roles: Sequence[str], display: Display
) -> InputError:
    dim, *others = free
    values = [as_typed(dataset[dim], value, display) for value in dataset[dim].values[:8]]
    if dataset.sizes[dim] > len(values):
        values.append("...")
    ways = [*(f"{role} = {dim!r}" for role in open_roles), f"select = {{ {dim} = {values[0]!r} }}"]
    more = f" The same goes for {listed(others)}." if others else ""
    return InputError(
        f"the chart leaves {dim} unplaced. Use {listed(ways, 'or')}. "
        f"Its {dataset.sizes[dim]:,} values: {', '.join(values)}.{more}"
    )
