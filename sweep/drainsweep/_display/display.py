"""The reader's choice of units, language and labels."""

import copy
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING

from .. import _units
from .._errors import InputError, about, quoted, unknown
from .._quantities import QUANTITIES
from .language import LANGUAGES
from .naming import description_of, english_description, label_of, lineage, spellings
from .shown import Shown, one_line
from .systems import SYSTEMS, unit_in

if TYPE_CHECKING:
    import xarray as xr

Units = str | Mapping[str, str] | None
_LONGEST_LABEL = 200


class Display:
    """Made from the public arguments `units`, `language` and `labels`, which it checks.

    `units` is a system, or a table by name whose key `system` may give one to start from.
    With no system, a variable that is not named is shown in its usual unit.
    """

    def __init__(
        self, units: Units = None, language: str | None = None, labels: Mapping[str, str] | None = None
    ) -> None:
        self.units = _units_table(units)
        self.system = self.units.pop("system", None)
        self.labels = _labels_table(labels)
        code = "en" if language is None else str(language).lower()
        if code not in LANGUAGES:
            raise unknown("language", language, LANGUAGES)
        self.language = LANGUAGES[code]
        self.text, self.plural, self.term = self.language.text, self.language.plural, self.language.term
        self.number, self.count = self.language.number, self.language.count

    @property
    def has_units(self) -> bool:
        return bool(self.system or self.units)

    def starting_from(self, system: str) -> "Display":
        """The same choice, with this system if the user gave none."""
        other = copy.copy(self)
        other.system = self.system or system
        return other

    def check(self, dataset: "xr.Dataset") -> None:
        """Refuse a name that means nothing, and a unit that does not suit its variable."""
        self.check_names(dataset.variables)
        for name in dataset.variables:
            if self.units.keys() & set(spellings(str(name))):
                self.shown(dataset[name])

    def check_names(self, variables: Iterable[Hashable]) -> None:
        """Any quantity may be named, though this result lacks it: one choice serves many results."""
        names = [str(name) for name in variables]
        known = {source for name in names for source in lineage(name)}
        known.update(key for name in QUANTITIES for key in spellings(name))
        for option, table in (("units", self.units), ("labels", self.labels)):
            for key in table:
                if key not in known:
                    raise unknown(f"variable in {option}:", key, names)
        for name, quantity in QUANTITIES.items():
            if name in self.units and name not in names:
                self._unit(name, quantity.unit, quantity.display_unit)

    def shown(self, array: "xr.DataArray") -> Shown:
        name, kind = str(array.name), array.dtype.kind
        is_id = kind in "iu" and name in array.coords and "units" not in array.attrs
        return self.described(name, array.attrs, numeric=kind in "fiub" and not is_id)

    def quantity(self, name: str) -> Shown:
        """One of the models' own quantities, with no result at hand."""
        return self.described(name, QUANTITIES[name].attributes())

    def described(self, name: str, attributes: Mapping[str, object], numeric: bool = True) -> Shown:
        """A variable, from the attributes that it has in a result."""
        stored = str(attributes.get("units", "1"))
        unit = self._unit(name, stored, str(attributes.get("display_units") or self._usual(name, stored)))
        threshold = attributes.get("threshold")
        description = self._description(name, attributes)
        return Shown(
            name=name,
            caption=self._caption(name, description),
            # A drawn rule looks the same in every viewer; an accent depends on the viewer's fonts.
            symbol=str(attributes.get("symbol", "")).replace(r"\bar", r"\overline"),
            description=description,
            stored_unit=stored,
            unit=unit,
            threshold=None if threshold is None else _units.convert(float(str(threshold)), stored, unit),
            numeric=numeric,
            language=self.language,
        )

    def caption(self, name: str) -> str:
        """What stands for a bare name, like that of the unknown or of an uncertain input."""
        return self._caption(name, self._description(name, {}))

    def _description(self, name: str, attributes: Mapping[str, object]) -> str:
        english = attributes.get("long_name")
        # A user's own column may be named like a quantity. It has no unit.
        if english is None and ("units" in attributes or not attributes):
            english = english_description(name)
        if english is None:
            return label_of(name, self.labels) or self.term(name)
        return description_of(name, str(english), self.language, self.labels)

    def _caption(self, name: str, description: str) -> str:
        if label_of(name, self.labels) is not None:
            return description
        if self.term(name) != name and name not in QUANTITIES:
            return self.term(name)
        return name if self.language.code == "en" else description

    def _usual(self, name: str, stored: str) -> str:
        """Columns like `E_given` state no usual unit, and take their source's once units are chosen."""
        for source in lineage(name) if self.has_units else ():
            if source in QUANTITIES and QUANTITIES[source].unit == stored:
                return QUANTITIES[source].display_unit
        return stored

    def _unit(self, name: str, stored: str, usual: str) -> str:
        for source in lineage(name):
            wanted = next((self.units[key] for key in spellings(source) if key in self.units), None)
            if wanted is None:
                continue
            try:
                with about(f"units: {name}"):
                    _units.convert(1.0, wanted, stored)
            except InputError:
                if source == name:
                    raise
            else:
                return wanted
        return unit_in(self.system, stored, usual) if self.system else usual


def merged_units(general: Units, own: Units) -> Units:
    """A chart's own `units` laid over its config's. A system of its own starts afresh."""
    table = _units_table(own)
    return table if "system" in table else {**_units_table(general), **table} or None


def _units_table(units: Units) -> dict[str, str]:
    if isinstance(units, str):
        units = {"system": units}
    table = _table_of_text("units", units, "'us', 'metric', 'si' or a table like { diameter = 'in' }")
    for key, unit in table.items():
        if key == "system" and unit.lower() not in SYSTEMS:
            raise unknown("system of units", unit, SYSTEMS)
        if key != "system" and unit.lower() in SYSTEMS:
            raise InputError(f"units: {quoted(unit)} is a system, not a unit. Write system = {unit!r}.")
    if "system" in table:
        table["system"] = table["system"].lower()
    return table


def _labels_table(labels: Mapping[str, str] | None) -> dict[str, str]:
    table = _table_of_text("labels", labels, "a table like { E = 'lateral spacing' }")
    for key, words in table.items():
        if not words or len(words) > _LONGEST_LABEL:
            raise InputError(f"labels: give {key} from 1 to {_LONGEST_LABEL} characters, not {len(words):,}.")
    return {key: one_line(words, _LONGEST_LABEL) for key, words in table.items()}


def _table_of_text(option: str, table: object, example: str) -> dict[str, str]:
    if table is None:
        return {}
    if not isinstance(table, Mapping):
        raise InputError(f"{option} takes {example}, not {quoted(table)}.")
    for key, value in table.items():
        if not isinstance(value, str):
            raise InputError(f"{option}: {key} takes text, not {quoted(value)}.")
    return {str(key): value.strip() for key, value in table.items()}
