"""The units, language and labels that a config, a chart or a command asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from .._charts.options import Options
from .._display import Display, Units, merged_units


@dataclass(frozen=True)
class Look:
    units: Units = None
    language: str | None = None
    labels: Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        self.display()  # which checks them

    @classmethod
    def of(cls, chart: Options) -> "Look":
        return cls(chart.units, chart.language, chart.labels)

    def display(self) -> Display:
        return Display(self.units, self.language, self.labels)

    def over(self, general: "Look") -> "Look":
        """The general choice, but for what this one says itself."""
        return Look(
            general.units if self.units is None else merged_units(general.units, self.units),
            self.language or general.language,
            {**(general.labels or {}), **(self.labels or {})} or None,
        )

    def on(self, chart: Options) -> Options:
        return replace(chart, units=self.units, language=self.language, labels=self.labels)
