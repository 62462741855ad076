"""Traces a derived variable, like `margin_min` or `E_given`, to its source, and finds its words."""

import re
from collections.abc import Mapping

from .._quantities import QUANTITIES
from .language import Language, mark

_DERIVED_NAME = re.compile(r"(.+)_(?:min|max|mean|selected|target|given)")
_SOURCES = {"discharge_selected": "discharge_end", "velocity_selected": "velocity_end"}
# Descriptions that results build from other words. `what` is a description, and `over` a list of axes.
_BUILT_DESCRIPTIONS = (
    mark("least {what} over {over}"),
    mark("greatest {what} over {over}"),
    mark("mean {what} over {over}"),
    mark("effective share over {over}"),
    mark("gravest status over {over}"),
    mark("row in the table of each {over}"),
    mark("target {what}"),
    mark("{what}, as given"),
)


def lineage(name: str) -> list[str]:
    """The name, and then those that it derives from: `diameter_selected`, `diameter`."""
    derived = _DERIVED_NAME.fullmatch(name)
    return [name, *lineage(_SOURCES.get(name, derived[1]))] if derived else [name]


def spellings(name: str) -> tuple[str, ...]:
    """The keys that mean this variable in `units` and `labels`."""
    return (name, *QUANTITIES[name].synonyms) if name in QUANTITIES else (name,)


def label_of(name: str, labels: Mapping[str, str]) -> str | None:
    return next((labels[key] for key in spellings(name) if key in labels), None)


def english_description(name: str) -> str | None:
    """For a variable whose attributes have none."""
    if name in QUANTITIES:
        return QUANTITIES[name].description
    source, _, suffix = name.rpartition("_")
    if source in QUANTITIES and suffix in ("given", "target"):
        what = QUANTITIES[source].description
        return f"{what}, as given" if suffix == "given" else f"target {what}"
    return None


def description_of(name: str, english: str, language: Language, labels: Mapping[str, str]) -> str:
    """The user's label, or else the translation, in which a source's label stands for its words."""
    if (label := label_of(name, labels)) is not None:
        return label
    if name in QUANTITIES and english == QUANTITIES[name].description:
        return language.text(english)
    for template in _BUILT_DESCRIPTIONS:
        if found := re.fullmatch(re.sub(r"\{(\w+)\}", r"(?P<\1>.+)", template), english):
            parts = found.groupdict()
            if "what" in parts:
                parts["what"] = description_of(name.rpartition("_")[0], parts["what"], language, labels)
            if "over" in parts:
                parts["over"] = ", ".join(_axis(axis, language, labels) for axis in parts["over"].split(", "))
            return language.text(template, **parts)
    return language.text(english)


def _axis(name: str, language: Language, labels: Mapping[str, str]) -> str:
    if (label := label_of(name, labels)) is not None:
        return label
    if language.code != "en" and name in QUANTITIES:
        return language.text(QUANTITIES[name].description)
    return language.term(name)
