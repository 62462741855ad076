"""The keys of a config. A config is data: nothing in it is evaluated."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    create_model,
)
from pydantic_core import ErrorDetails

from .._charts.options import HELP, Options
from .._errors import InputError, quoted, unknown
from .._quantities import QUANTITIES
from .look import Look

_as_list = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
Names = Annotated[list[str], _as_list]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


class Sites(_Section):
    file: str
    id: str | None = None
    sheet: str | int | None = None
    columns: dict[str, str] | None = None
    units: dict[str, str] | None = None
    encoding: str | None = None
    decimal: str | None = None


class Catalogue(Sites):
    dim: str = "product"


class Sensitivity(_Section):
    uncertain: dict[str, object] | None = None
    factors: dict[str, object] | None = None
    outputs: Names | None = None
    samples: int = 4096
    seed: int = 0
    confidence: float = 0.95
    quantiles: list[float] = Field(default=[0.05, 0.5, 0.95])


class Reduce(_Section):
    over: Names
    min: Names = Field(default=[])
    max: Names = Field(default=[])
    mean: Names = Field(default=[])
    effective_share: bool = False


class Best(_Section):
    over: Names
    least: str | None = None
    greatest: str | None = None
    require: str | None = None


def _file_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w .,()+-]{0,60}", name):
        raise ValueError("is part of a file's name: it takes up to 60 letters, digits, spaces and dashes")
    return name


class Chart(_Section):
    """The keys that say where a chart goes. `_ChartKeys` adds one for each of its options."""

    name: Annotated[str, AfterValidator(_file_name)] | None = None
    formats: Annotated[list[Literal["png", "svg", "pdf"]], _as_list] = Field(default=["png", "svg"])

    def options(self) -> Options:
        return Options(**self.model_dump(include=set(HELP)))


def _option_fields() -> dict[str, Any]:
    """`Options` checks the form of lists and tables itself."""
    return {
        name: (str | None if about.form in ("name", "text") else object, None) for name, about in HELP.items()
    }


if TYPE_CHECKING:
    _ChartKeys = Chart
else:
    _ChartKeys = create_model("Chart", __base__=Chart, **_option_fields())


class Config(_Section):
    model: str
    method: str | list[str] | None = None
    solve_for: str | None = None
    target: dict[str, object] | str | None = None
    between: object = None
    outputs: Names | None = None
    sizes: object = None
    title: str | None = None
    format: Literal["netcdf", "nc", "zarr", "csv", "xlsx"] = "netcdf"
    dtype: Literal["float64", "float32"] = "float64"
    compress: bool = False
    chunks: int | dict[str, int] | None = None
    table: Annotated[list[Literal["csv", "xlsx"]], _as_list] | None = None
    report: bool = True
    explore: bool = False
    units: Any = None  # `Display` checks it
    language: str | None = None
    labels: dict[str, str] | None = None
    inputs: dict[str, object] = Field(default={})
    formulas: dict[str, object] | None = None
    sites: Sites | None = None
    catalogue: Catalogue | None = None
    sensitivity: Sensitivity | None = None
    reduce: Reduce | None = None
    best: Best | None = None
    charts: list[_ChartKeys] = Field(default=[])

    @property
    def look(self) -> Look:
        return Look(self.units, self.language, self.labels)

    def looking(self, look: Look) -> "Config":
        """The same config, with other units, language or labels laid over its own."""
        return self.model_copy(update=vars(look.over(self.look)))


_SECTIONS: dict[object, type[_Section]] = {
    "sites": Sites,
    "catalogue": Catalogue,
    "best": Best,
    "sensitivity": Sensitivity,
    "reduce": Reduce,
    "charts": _ChartKeys,
}


def validated(table: Mapping[str, object]) -> Config:
    try:
        return Config.model_validate(table)
    except ValidationError as failure:
        # A misspelt key also shows up as a missing one; the misspelling is the cause.
        raise _explained(
            min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        ) from None


def _explained(error: ErrorDetails) -> InputError:
    section, where, key = _located(error["loc"])
    if error["type"] == "extra_forbidden":
        if key in Config.model_fields and section is not Config:
            return InputError(f"{where}{key} belongs at the top of the file, before any [section].")
        if key in QUANTITIES:
            return InputError(
                f"{where}{key} belongs under {'select' if section is _ChartKeys else '[inputs]'}."
            )
        return InputError(f"{where}{unknown('key', key, section.model_fields)}")
    if error["type"] == "missing":
        place = "" if where else " at the top of the file"
        return InputError(f"{where}the key {key} is missing. Add it{place}.")
    if error["loc"] == ("charts",):
        return InputError("charts is a list: begin each chart with [[charts]], in double brackets.")
    rule = re.sub(r"^(Input|String|Value error,) | or instance of.*", "", error["msg"])
    return InputError(
        f"{where}{key} {rule.replace('valid dictionary', 'table')}, not {quoted(error['input'])}."
    )


def _located(place: tuple[int | str, ...]) -> tuple[type[_Section], str, str]:
    """The section of a fault, the words that begin its message, and its key."""
    first, *rest = place
    keys = [part for part in rest if isinstance(part, str)]
    if first not in _SECTIONS or not keys:
        return Config, "", str(first)
    where = f"chart {int(rest[0]) + 1}: " if first == "charts" else f"[{first}] "
    return _SECTIONS[first], where, keys[0]
