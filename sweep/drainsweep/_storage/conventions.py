"""A result claims the CF conventions only where it keeps them."""

import re
from collections.abc import Hashable, Iterable, Mapping

import numpy as np
import xarray as xr

from .._typing import Variable

CONVENTIONS = "CF-1.11"
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
# The SI units as we write them. UDUNITS, which CF follows, knows no money, for one.
_FACTOR = r"(1|m|s|kg|K|N|Pa|J|W)(\^-?\d+)?"
_UNIT = re.compile(rf"{_FACTOR}([*/ ]{_FACTOR})*")


def claim(coordinates: Mapping[str, Variable], outputs: Mapping[str, Mapping[str, object]]) -> dict[str, str]:
    """The attribute `Conventions`, or none. `outputs` gives the attributes of each."""
    dims = {dim for variable in coordinates.values() for dim in variable.dims}
    numbers = [variable.attrs for variable in coordinates.values() if variable.dtype.kind not in "OUST"]
    kept = (
        _are_plain_names({*coordinates, *outputs, *dims})
        and all(map(_is_described, [*numbers, *outputs.values()]))
        and all(_is_ordered(variable) for name, variable in coordinates.items() if variable.dims == (name,))
    )
    return {"Conventions": CONVENTIONS} if kept else {}


def without_false_claim(dataset: xr.Dataset) -> xr.Dataset:
    """A user may have shuffled an axis since the result was made."""
    axes = (variable for name, variable in dataset.variables.items() if variable.dims == (name,))
    if dataset.attrs.get("Conventions") == CONVENTIONS and not all(map(_is_ordered, axes)):
        dataset = dataset.copy()
        del dataset.attrs["Conventions"]
    return dataset


def _are_plain_names(names: Iterable[Hashable]) -> bool:
    texts = [str(name) for name in names]
    return all(map(_NAME.fullmatch, texts)) and len({text.lower() for text in texts}) == len(texts)


def _is_described(attributes: Mapping[str, object]) -> bool:
    return "long_name" in attributes and _UNIT.fullmatch(str(attributes.get("units", "1"))) is not None


def _is_ordered(axis: Variable) -> bool:
    """Text is stored as arrays of characters, which CF takes for labels, in any order."""
    values = np.asarray(axis.values)
    if values.dtype.kind in "OUST":
        return all(isinstance(value, str | bytes) for value in values)
    return bool((values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all())
