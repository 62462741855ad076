"""How one variable is shown: its words, its unit, its symbol and its numbers."""

from dataclasses import dataclass
from typing import Any

from .. import _units
from .._errors import about
from .language import Language


def one_line(text: object, most: int = 48) -> str:
    line = " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())
    return line if len(line) <= most else line[: most - 1] + "…"


def without_math(text: str) -> str:
    """Users' text, for a string that also holds mathtext."""
    return text.replace("$", r"\$")


@dataclass(frozen=True)
class Shown:
    """`caption` stands where a variable's name would: it is that name, unless labelled or translated.

    `threshold` is in `unit`. `symbol`, `math`, `title` and `equals` are for Matplotlib's mathtext.
    """

    name: str
    caption: str
    symbol: str
    description: str
    stored_unit: str
    unit: str
    threshold: float | None
    numeric: bool
    language: Language

    def convert(self, values: Any) -> Any:
        """A number, or any kind of array, from the stored unit to the one shown."""
        if not self.numeric:
            return values
        floats = values.astype(float) if hasattr(values, "astype") else float(values)
        return _units.convert(floats, self.stored_unit, self.unit)

    def read(self, given: object) -> float:
        """A user's value, in the stored unit: bare numbers are SI, as everywhere."""
        from .._inputs import in_unit

        with about(self.name):
            return float(in_unit(given, self.stored_unit)[0].ravel()[0])

    @property
    def unit_name(self) -> str:
        return self.language.unit_name(self.unit)

    @property
    def header(self) -> str:
        """A table's header, like `discharge_end [m^3/s]`."""
        unit = self.unit if self.language.code == "en" else self.unit_name
        return self.caption if self.unit in ("1", "") else f"{self.caption} [{unit}]"

    @property
    def math(self) -> str:
        return f"${self.symbol}$" if self.symbol else without_math(self.caption)

    @property
    def title(self) -> str:
        """An axis's title: words, symbol and unit."""
        words = without_math(self._capitalised) + (f" {self.math}" if self.symbol else "")
        return f"{words}, {without_math(self.unit_name)}" if self.unit_name else words

    @property
    def plain_title(self) -> str:
        return f"{self._capitalised}, {self.unit_name}" if self.unit_name else self._capitalised

    @property
    def _capitalised(self) -> str:
        if self.description == self.name and not self.symbol:  # `a` and `A` are different variables
            return self.name
        return self.description[:1].upper() + self.description[1:]

    def amount(self, shown_value: float, digits: int = 4) -> str:
        return f"{self.language.number(shown_value, digits)} {self.unit_name}".strip()

    @property
    def at_threshold(self) -> str:
        return self.caption if self.threshold is None else f"{self.caption} = {self.amount(self.threshold)}"

    def word(self, value: object) -> str:
        """A value that is a name: methods are translated, and users' own names are not."""
        return self.language.term(str(value)) if self.name == "method" else one_line(value)

    def equals(self, shown_value: Any, digits: int = 4) -> str:
        """Mathtext for a number; for a name, the name alone."""
        if not self.numeric:
            return without_math(self.word(shown_value))
        return f"{self.math} = {without_math(self.amount(shown_value, digits))}"

    def plain(self, shown_value: Any, digits: int = 4) -> str:
        if not self.numeric:
            return self.word(shown_value)
        return f"{self.caption} = {self.amount(shown_value, digits)}"
