"""The flags of `drainsweep chart`, made from the record of a chart's options."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated

from typer import Option

from .._charts.options import HELP, Help
from .text import read_list, read_pairs, read_units

Flag = str | list[str] | None


def with_chart_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads a command's flags from its signature: put one for each option in place of `**flags`."""
    signature = inspect.signature(command)
    own = [item for item in signature.parameters.values() if item.kind is not item.VAR_KEYWORD]
    flags = [_flag(name, about) for name, about in HELP.items()]
    vars(command)["__signature__"] = signature.replace(parameters=[*own, *flags])
    return command


def _flag(name: str, about: Help) -> inspect.Parameter:
    spellings = [f"--{name}", f"-{name}"] if len(name) == 1 else [f"--{name}"]
    annotation: object
    if about.form == "table":
        option = Option(*spellings, metavar=about.metavar, help=f"{about.text} Repeatable.")
        annotation = Annotated[list[str] | None, option]
    else:
        annotation = Annotated[str | None, Option(*spellings, metavar=about.metavar, help=about.text)]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def read_flags(flags: Mapping[str, Flag]) -> dict[str, object]:
    """The options that were given, each in its own form."""
    return {name: _read_flag(name, value) for name, value in flags.items() if value}


def _read_flag(name: str, value: str | list[str]) -> object:
    if isinstance(value, list):
        return read_units(value) if name == "units" else read_pairs(value)
    form = HELP[name].form
    return read_list(value) if form == "list" or (form == "names" and "," in value) else value
