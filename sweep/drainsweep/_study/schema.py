"""The keys of a config. A config is data: nothing in it is evaluated."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from .._charts.placement import Options
from .._errors import InputError, quoted, unknown
from .._quantities import QUANTITIES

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


class Sensitivity(_Section):
    uncertain: dict[str, Any] | None = None
    factors: dict[str, Any] | None = None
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


class Chart(_Section):
    x: str | None = None
    y: str | None = None
    z: str | None = None
    curves: str | None = None
    panels: str | None = None
    styles: str | None = None
    difference: list[str] | None = None
    select: dict[str, Any] = Field(default={})
    case: dict[str, Any] | None = None
    units: dict[str, str] = Field(default={})
    xscale: str | None = None
    yscale: str | None = None
    levels: list[Any] | None = None
    title: str | None = None
    name: Annotated[str, Field(pattern=r"^\w[\w.-]{0,60}$")] | None = None
    formats: Annotated[list[Literal["png", "svg", "pdf"]], _as_list] = Field(default=["png", "svg"])

    def options(self) -> Options:
        return Options(**self.model_dump(exclude={"name", "formats"}))


class Config(_Section):
    model: str
    method: str | list[str] = "paper"
    solve_for: str | None = None
    outputs: Names | None = None
    sizes: Any = None
    title: str | None = None
    format: Literal["netcdf", "nc", "zarr", "csv", "xlsx"] = "netcdf"
    dtype: Literal["float64", "float32"] = "float64"
    compress: bool = False
    chunks: int | dict[str, int] | None = None
    table: Annotated[list[Literal["csv", "xlsx"]], _as_list] | None = None
    report: bool = True
    inputs: dict[str, Any] = Field(default={})
    sites: Sites | None = None
    sensitivity: Sensitivity | None = None
    reduce: Reduce | None = None
    charts: list[Chart] = Field(default=[])


_SECTIONS: dict[object, type[_Section]] = {
    "sites": Sites,
    "sensitivity": Sensitivity,
    "reduce": Reduce,
    "charts": Chart,
}


def validated(table: Mapping[str, Any]) -> Config:
    try:
        return Config.model_validate(table)
    except ValidationError as failure:
        # A misspelt key also shows up as a missing one; the misspelling is the cause.
        raise _explained(
            min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        ) from None


def _explained(error: Any) -> InputError:
    place = error["loc"]
    section = _SECTIONS.get(place[0], Config) if len(place) > 1 else Config
    where = "" if section is Config else f"chart {place[1] + 1}: " if section is Chart else f"[{place[0]}] "
    key = next((part for part in place[section is not Config :] if isinstance(part, str)), place[0])
    if error["type"] == "extra_forbidden":
        if key in Config.model_fields and section is not Config:
            return InputError(f"{where}{key} belongs at the top of the file, before any [section].")
        if key in QUANTITIES:
            return InputError(f"{where}{key} belongs under {'select' if section is Chart else '[inputs]'}.")
        return InputError(f"{where}{unknown('key', key, section.model_fields)}")
    if error["type"] == "missing":
        return InputError(
            f"{where}the key {key} is missing. Add it{'' if where else ' at the top of the file'}."
        )
    if key == "charts" and len(place) == 1:
        return InputError("charts is a list: begin each chart with [[charts]], in double brackets.")
    rule = error["msg"].removeprefix("Input ").removeprefix("String ").partition(" or instance of")[0]
    return InputError(
        f"{where}{key} {rule.replace('valid dictionary', 'table')}, not {quoted(error['input'])}."
    )
