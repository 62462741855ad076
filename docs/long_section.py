"""The long section of a sloping drain, drawn from a solution of the model `pipe`."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

import drainsweep as dsw
from drainsweep._quantities import QUANTITIES

# A made-up lateral, overloaded enough to run under pressure near its outlet. In SI.
DRAIN = {
    "diameter": 0.08,
    "length": 500.0,
    "slope": 0.002,
    "water_table_slope": 0.0017,
    "water_table": 0.9,
    "outlet_head": 0.2,
    "resistance": 250_000.0,
    "manning_n": 0.015,
}
COVER = 0.35  # of soil above the water table, in m; the model does not need it
KEY = (
    *("length", "diameter", "slope", "water_table_slope", "water_table", "outlet_head", "head_end"),
    *("head_min", "pressure_max", "length_pressurised", "inflow", "discharge_end"),
)
WATER, PRESSURE, SOIL = "#0072B2", "#C24E00", "#7A5C3A"
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Section:
    """Heights above the pipe's axis at the outlet, by the distance from the start."""

    distance: Floats
    pipe: Floats
    pressure_line: Floats
    water_table: Floats

    @classmethod
    def of(cls, result: xr.Dataset) -> "Section":
        distance = result.x.values * DRAIN["length"]
        pipe = DRAIN["slope"] * (DRAIN["length"] - distance)
        pressure_line = pipe + result.pressure.values
        return cls(distance, pipe, pressure_line, pressure_line + result["head"].values)

    def index(self, share: float) -> int:
        return round(share * (self.distance.size - 1))


def long_section() -> Figure:
    result = dsw.sweep("pipe", "full", **DRAIN, x=np.linspace(0, 1, 501)).compute()
    section = Section.of(result)
    figure = Figure((10, 5.2), layout="constrained")
    axes = figure.subplots()
    _draw_soil_and_water(axes, section)
    _draw_pipe(axes, section, result)
    _draw_heads(axes, section, result)
    _draw_reaches(axes, result)
    _draw_key(axes)
    axes.set(xlim=(-0.02 * DRAIN["length"], 1.12 * DRAIN["length"]), ylim=(-0.5, 2.2))
    axes.set(xlabel="Distance from the start, m", ylabel="Height above the outlet, m")
    axes.set_xticks(np.linspace(0, DRAIN["length"], 6))
    axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(_caption(result), size=8.5, color="0.2")
    return figure


def _symbol(name: str) -> str:
    return f"${QUANTITIES[name].symbol}$"


def _draw_key(axes: Axes) -> None:
    for line, name in enumerate(KEY):
        height = 0.97 - 0.056 * line
        axes.text(1.02, height, _symbol(name), transform=axes.transAxes)
        axes.text(1.09, height, name, transform=axes.transAxes, family="monospace", size=9)


def _write_along(axes: Axes, section: Section, line: Floats, share: float, text: str, colour: str) -> None:
    """Just above a line, and turned with it."""
    i = section.index(share)
    angle = np.degrees(np.arctan2(line[i + 1] - line[i], section.distance[i + 1] - section.distance[i]))
    label = axes.text(section.distance[i], line[i] + 0.02, text, color=colour, ha="center", va="bottom")
    label.set(rotation=angle, rotation_mode="anchor", transform_rotates_text=True)


def _arrow(axes: Axes, start: tuple[float, float], end: tuple[float, float], style: str, colour: str) -> None:
    look = {"arrowstyle": style, "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.9}
    axes.annotate("", end, start, arrowprops=look)


def _draw_soil_and_water(axes: Axes, section: Section) -> None:
    distance, table, ground = section.distance, section.water_table, section.water_table + COVER
    axes.fill_between(distance, table, ground, color="#F1E7D8", linewidth=0)
    axes.fill_between(distance, -0.14, table, color="#E3EFF7", linewidth=0)
    axes.plot(distance, ground, color=SOIL, linewidth=2)
    axes.plot(distance, table, color=WATER, linewidth=1.6)
    _write_along(axes, section, ground, 0.3, "ground", SOIL)
    _write_along(
        axes,
        section,
        table,
        0.3,
        f"water table, falling at {_symbol('water_table_slope')}",
        WATER,
    )


def _draw_pipe(axes: Axes, section: Section, result: xr.Dataset) -> None:
    distance, radius = section.distance, DRAIN["diameter"] / 2
    bottom, top, is_full = section.pipe - radius, section.pipe + radius, result.pressure.values > 0
    axes.fill_between(distance, bottom, top, facecolor="white", edgecolor="black", linewidth=1)
    axes.fill_between(
        distance, bottom, np.where(is_full, top, section.pipe), color=WATER, alpha=0.55, linewidth=0
    )
    axes.plot(distance[is_full], section.pressure_line[is_full], color=PRESSURE, linewidth=1.8)
    _write_along(axes, section, section.pressure_line, 0.92, "pressure line", PRESSURE)
    words = f"pipe of diameter {_symbol('diameter')}, falling at {_symbol('slope')}"
    _write_along(axes, section, bottom - 0.16, 0.52, words, "black")
    for i in (section.index(share) for share in (0.04, 0.08, 0.12)):
        _arrow(axes, (distance[i], top[i] + 0.2), (distance[i], top[i]), "->", WATER)
    i = section.index(0.08)
    axes.text(distance[i], top[i] + 0.26, _symbol("inflow"), color=WATER, ha="center")
    i = section.index(0.93)
    _arrow(axes, (distance[i], bottom[i] - 0.06), (distance[-1], bottom[-1] - 0.06), "->", WATER)
    axes.text(distance[-1] + 4, bottom[-1] - 0.08, _symbol("discharge_end"), color=WATER, va="center")


def _measure(axes: Axes, distance: float, low: float, high: float, name: str, colour: str = "black") -> None:
    _arrow(axes, (distance, low), (distance, high), "<->", colour)
    axes.text(distance + 4, (low + high) / 2, _symbol(name), color=colour, va="center")


def _draw_heads(axes: Axes, section: Section, result: xr.Dataset) -> None:
    distance, pipe, line, table = section.distance, section.pipe, section.pressure_line, section.water_table
    least, greatest = int(result["head"].argmin("x")), int(result.pressure.argmax("x"))
    _measure(axes, distance[least], line[least], table[least], "head_min")
    _measure(axes, distance[greatest], pipe[greatest], line[greatest], "pressure_max", PRESSURE)
    _measure(axes, distance[-1] + 6, line[-1], table[-1], "head_end")
    _measure(axes, distance[-1] + 6, 0, line[-1], "outlet_head", PRESSURE)
    _measure(axes, distance[-1] + 36, 0, table[-1], "water_table")
    for height in (0, table[-1]):
        axes.plot([distance[-1], distance[-1] + 42], [height, height], color="0.4", linewidth=0.5)


def _draw_reaches(axes: Axes, result: xr.Dataset) -> None:
    length = DRAIN["length"]
    joint = length - float(result.length_pressurised)
    spans = (
        (0, joint, -0.27, "free reach, part full"),
        (joint, length, -0.27, f"pressurised reach, {_symbol('length_pressurised')}"),
        (0, length, -0.43, _symbol("length")),
    )
    for start, end, height, words in spans:
        _arrow(axes, (start, height), (end, height), "<->", "0.25")
        axes.text((start + end) / 2, height + 0.015, words, ha="center", va="bottom")
    axes.plot([joint, joint], [-0.3, DRAIN["slope"] * (length - joint)], ":", color="0.25", linewidth=0.9)


def _caption(result: xr.Dataset) -> str:
    return (
        f"A made-up drain of {1000 * DRAIN['diameter']:g} mm at {DRAIN['slope']:.1%}, by the method full: "
        f"it gives {1000 * float(result.discharge_end):.2f} l/s, and its least head is "
        f"{float(result.head_min):.2f} m. Heights are exaggerated."
    )
