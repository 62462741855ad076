"""How a variable is shown: its unit, its symbol and its numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from .. import _units
from .._errors import about
from .._inputs import in_unit


def number(value: float, digits: int = 4) -> str:
    """Plain digits where they are short, with a true minus sign."""
    plain = value == 0 or 1e-4 <= abs(value) < 1e7
    text = (
        np.format_float_positional(value + 0.0, digits, False, False, "-") if plain else f"{value:.{digits}g}"
    )
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e").replace("-", "−")


def one_line(text: object, most: int = 48) -> str:
    line = " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())
    return line if len(line) <= most else line[: most - 1] + "…"


def without_math(text: str) -> str:
    """Users' text, for a string that also holds mathtext."""
    return text.replace("$", r"\$")


@dataclass(frozen=True)
class Shown:
    """A variable's name, and the unit that it is shown in."""

    name: str
    symbol: str
    description: str
    stored_unit: str
    unit: str
    threshold: float | None
    numeric: bool

    @classmethod
    def of(cls, array: xr.DataArray, units: Mapping[str, str]) -> "Shown":
        name, attributes = str(array.name), array.attrs
        stored = str(attributes.get("units", "1"))
        unit = units.get(name, attributes.get("display_units", stored))
        if unit != stored:
            with about(f"units: {name}"):
                _units.factor(unit, stored)
        # A drawn rule looks the same in every viewer; an accent depends on the viewer's fonts.
        symbol = str(attributes.get("symbol", "")).replace(r"\bar", r"\overline")
        description = str(attributes.get("long_name", name))
        threshold = attributes.get("threshold")
        threshold = None if threshold is None else float(_units.convert(threshold, stored, unit))
        is_id = array.dtype.kind in "iu" and name in array.coords and "units" not in attributes
        return cls(
            name, symbol, description, stored, unit, threshold, array.dtype.kind in "fiub" and not is_id
        )

    def convert(self, values: Any) -> Any:
        return _units.convert(values.astype(float), self.stored_unit, self.unit) if self.numeric else values

    def read(self, given: Any) -> float:
        """A user's value, in the stored unit: bare numbers are SI, as everywhere."""
        with about(self.name):
            return float(in_unit(given, self.stored_unit)[0].ravel()[0])

    @property
    def math(self) -> str:
        return f"${self.symbol}$" if self.symbol else without_math(self.name)

    @property
    def title(self) -> str:
        words = without_math(self.description[:1].upper() + self.description[1:])
        unit = _units.pretty(self.unit)
        return words + (f" {self.math}" if self.symbol else "") + (f", {without_math(unit)}" if unit else "")

    def amount(self, shown_value: Any, digits: int = 4) -> str:
        return f"{number(shown_value, digits)} {_units.pretty(self.unit)}".strip()

    @property
    def at_threshold(self) -> str:
        return f"{self.name} = {self.amount(self.threshold)}"

    def equals(self, shown_value: Any, digits: int = 4) -> str:
        """Mathtext for a number; for a name, the name alone."""
        if not self.numeric:
            return without_math(one_line(shown_value))
        return f"{self.math} = {without_math(self.amount(shown_value, digits))}"

    def plain(self, shown_value: Any, digits: int = 4) -> str:
        return f"{self.name} = {self.amount(shown_value, digits)}" if self.numeric else one_line(shown_value)
