"""The systems of units. A variable's usual unit tells its kind: a bore is in mm, and a length in m."""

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


def unit_in(system: str, stored: str, usual: str) -> str:
    """The system's unit for a variable. One of no known kind, like a price, keeps its own."""
    terms = _units.parse(usual)
    for kind, units in _BY_USUAL_UNIT.items():
        if _units.parse(kind) == terms:
            return units[SYSTEMS.index(system)]
    return stored if system == "si" else usual
