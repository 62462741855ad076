"""The options of a chart. The config's schema and the command's flags are made from this record, so
`--help` imports it: it needs the standard library alone."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Annotated, Literal, TypeGuard, get_args

from .._errors import InputError, quoted, unknown

KINDS = ("curves", "map", "ranking", "grid", "alignment")
SCALES = ("log", "linear")


@dataclass(frozen=True)
class Help:
    """How an option is given. On the command line, a list has commas, and a table is NAME=VALUE, repeated."""

    metavar: str
    text: str
    form: Literal["name", "names", "text", "list", "table"]
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Options:
    """None is "not given". To add an option, add its field here, and its argument to `chart`."""

    x: Annotated[str | None, Help("NAME", "An axis or an output.", "name")] = None
    y: Annotated[
        str | Sequence[str] | None, Help("NAME[,...]", "An output, or several; in a map, an axis.", "names")
    ] = None
    z: Annotated[str | None, Help("NAME", "The output to map.", "name")] = None
    curves: Annotated[str | None, Help("AXIS", "A curve for each value.", "name")] = None
    panels: Annotated[str | None, Help("AXIS", "A panel for each value.", "name")] = None
    styles: Annotated[str | None, Help("AXIS", "A line style for each value.", "name")] = None
    kind: Annotated[str | None, Help("KIND", "alignment: a straightedge nomogram.", "text", KINDS)] = None
    difference: Annotated[Sequence[str] | None, Help("A,B", "Method A against B, in percent.", "list")] = None
    select: Annotated[Mapping[str, object] | None, Help("AXIS=VALUE[,...]", "Fix an axis.", "table")] = None
    case: Annotated[Mapping[str, object] | None, Help("NAME=VALUE", "A worked case's input.", "table")] = None
    units: Annotated[
        str | Mapping[str, str] | None, Help("SYSTEM|NAME=UNIT", "us, metric or si; or one unit.", "table")
    ] = None
    language: Annotated[str | None, Help("en|uk", "The language of words and numbers.", "text")] = None
    labels: Annotated[Mapping[str, str] | None, Help("NAME=WORDS", "Your words for a name.", "table")] = None
    xscale: Annotated[str | None, Help("log|linear", "The scale of x.", "text", SCALES)] = None
    yscale: Annotated[str | None, Help("log|linear", "The scale of y.", "text", SCALES)] = None
    levels: Annotated[Sequence[object] | None, Help("LIST", "A map's contours: 0.5,1,2.", "list")] = None
    title: Annotated[str | None, Help("TEXT", "A line above the chart.", "text")] = None

    def __post_init__(self) -> None:
        for name, about in HELP.items():
            value = getattr(self, name)
            is_system = name == "units" and isinstance(value, str)
            if value is not None and not is_system:
                _check_form(name, value, about)


HELP: dict[str, Help] = {field.name: get_args(field.type)[1] for field in fields(Options)}


def _check_form(name: str, value: object, about: Help) -> None:
    if about.form == "names" and isinstance(value, list | tuple):
        return
    if about.form in ("name", "names") and not isinstance(value, str):
        own_name = getattr(value, "name", None)
        if isinstance(own_name, str):
            raise InputError(f"{name} takes a variable's name, not its values: write {name}={own_name!r}.")
        raise InputError(f"{name} takes the name of one variable, not {quoted(value)}.")
    if about.choices and not isinstance(value, str):
        raise InputError(f"{name} takes text, not {quoted(value)}.")
    if about.form == "list" and not is_list(value):
        raise InputError(f"{name} takes a list of values, not {quoted(value)}.")
    if about.form == "table" and not isinstance(value, Mapping):
        raise InputError(f"{name} takes a table of values by name, not {quoted(value)}.")
    if about.choices and value not in about.choices:
        raise unknown(name, value, about.choices)


def is_list(value: object) -> TypeGuard[Collection[object]]:
    """A flat array counts as one."""
    is_flat = getattr(value, "ndim", 1) == 1
    return is_flat and isinstance(value, Collection) and not isinstance(value, str | bytes | Mapping)
