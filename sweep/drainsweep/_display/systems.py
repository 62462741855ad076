"""The systems of units. A variable's usual unit tells its kind: a bore is in mm, and a length in m."""

from collections.abc import Iterable

from .. import _units

SYSTEMS = ("si", "metric", "us")
_BY_USUAL_UNIT = {
    "mm": ("m", "mm", "in"),
    "cm": ("m", "cm", "in"),
    "m": ("m", "m", "ft"),
    "km": ("m", "km", "ft"),
    "mm^2": ("m^2", "mm^2", "in^2"),
    "cm^2": ("m^2", "cm^2", "in^2"),
    "m^2": ("m^2", "m^2", "ft^2"),
    "ha": ("m^2", "ha", "acre"),
    "m^3": ("m^3", "m^3", "ft^3"),
    "m/s": ("m/s", "m/s", "ft/s"),
    "cm/s": ("m/s", "cm/s", "ft/s"),
    "m/day": ("m/s", "m/day", "ft/day"),
    "cm/day": ("m/s", "cm/day", "ft/day"),
    "mm/day": ("m/s", "mm/day", "in/day"),
    "l/s/ha": ("m/s", "mm/day", "in/day"),
    "l/s": ("m^3/s", "l/s", "ft^3/s"),
    "m^3/s": ("m^3/s", "l/s", "ft^3/s"),
    "l/s/m": ("m^2/s", "l/s/m", "gal/min/ft"),
    "m^2/s": ("m^2/s", "m^2/day", "ft^2/day"),
    "day/m": ("s/m", "day/m", "day/ft"),
    "s/m": ("s/m", "day/m", "day/ft"),
}
_CUSTOMARY = {"inch", "foot", "yard", "mile", "acre", "gallon"}
# A unit of no row above, like a formula's gpm, takes the row of its dimension among these.
_GENERAL = ("m", "m^2", "m^3", "m/s", "l/s", "m^2/s", "day/m")
# Rows that suit some such units better: a rate in in/hr would be lost in m/s.
_LIKE = {
    "in": "mm",
    "mi": "km",
    "in^2": "cm^2",
    "acre": "ha",
    "in/day": "mm/day",
    "in/hr": "m/day",
    "ft/day": "m/day",
    "cm/hr": "m/day",
    "mm/hr": "mm/day",
    "gal/min/ft": "l/s/m",
}


def unit_in(system: str, stored: str, usual: str) -> str:
    """The system's unit for a variable. One of no known kind, like a price, keeps its own."""
    column, terms = SYSTEMS.index(system), _units.parse(usual)
    if kind := _spelt_among(usual, _BY_USUAL_UNIT):
        return _BY_USUAL_UNIT[kind][column]
    dimension = _units.si_unit(usual)
    general = next((kind for kind in _GENERAL if _units.si_unit(kind) == dimension), None)
    if general is None:
        return stored if system == "si" else usual
    is_customary = any(name in _CUSTOMARY for name, _ in terms or ())
    if system == ("us" if is_customary else "metric"):
        return usual
    return _BY_USUAL_UNIT[_LIKE.get(_spelt_among(usual, _LIKE), general)][column]


def _spelt_among(unit: str, units: Iterable[str]) -> str:
    """The same unit as it is written there, or nothing."""
    terms = _units.parse(unit)
    return next((other for other in units if _units.parse(other) == terms), "")
