"""Writes the numbers of a reason in the reader's units."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from .. import _units
from .._display import Display, Shown
from .._errors import InputError
from .._quantities import QUANTITIES

_DIGITS = 4
Attributes = Mapping[str, object]


class Wording:
    """`attributes` are those of the study's variables. Unless the reader chose units, an input is shown
    in the unit that they typed it in."""

    def __init__(self, display: Display, attributes: Mapping[str, Attributes]) -> None:
        self.display, self.text = display, display.text
        self._attributes = attributes
        self._shown: dict[str, Shown] = {}

    def shown(self, name: str) -> Shown:
        if name not in self._shown:
            attributes = self._attributes.get(name)
            if attributes is None:
                attributes = QUANTITIES[name].attributes() if name in QUANTITIES else {}
            shown = self.display.described(name, attributes)
            typed = str(attributes.get("source_units", ""))
            if not self.display.has_units and _converts(shown.stored_unit, typed):
                shown = replace(shown, unit=typed)
            self._shown[name] = shown
        return self._shown[name]

    def name(self, name: str) -> str:
        return self.shown(name).caption

    def amount(self, name: str, value: float) -> str:
        shown = self.shown(name)
        return shown.amount(shown.convert(value), _DIGITS)

    def limit(self, name: str, value: float, upward: bool) -> str:
        """Rounded to the safe side, so that the number as it is printed works too."""
        shown = self.shown(name)
        digits = Context(prec=_DIGITS, rounding=ROUND_CEILING if upward else ROUND_FLOOR)
        return shown.amount(float(digits.create_decimal(repr(shown.convert(float(value))))), _DIGITS)


def _converts(unit: str, target: str) -> bool:
    if not target or "," in target:  # a column with several units
        return False
    try:
        _units.factor(unit, target)
    except InputError:
        return False
    return True
