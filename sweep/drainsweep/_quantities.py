"""One record per quantity. Validation, file attributes, chart labels and the docs' tables read these."""

import math
import sys
from dataclasses import dataclass


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    words: str


_TINY, _HUGE = math.ulp(0.0), sys.float_info.max
POSITIVE = Range(_TINY, _HUGE, "above 0")
NOT_NEGATIVE = Range(0.0, _HUGE, "0 or more")
FINITE = Range(-_HUGE, _HUGE, "finite")
FRACTION = Range(0.0, 1.0, "from 0 to 1")
BELOW_ONE = Range(0.0, math.nextafter(1, 0), "0 or more, and below 1")
INSIDE_ONE = Range(_TINY, math.nextafter(1, 0), "above 0 and below 1")


@dataclass(frozen=True)
class Quantity:
    """`symbol` is Matplotlib mathtext. `usual_units` are the engineers' own; the first is for display.

    `synonyms` are headers that mean this input in a site table. With `needs_unit`, a column must state one.
    """

    name: str
    symbol: str
    description: str
    unit: str = "1"
    valid: Range = POSITIVE
    plausible: tuple[float, float] | None = None
    usual_units: tuple[str, ...] = ()
    synonyms: tuple[str, ...] = ()
    needs_unit: bool = False
    threshold: float | None = None  # the value that separates good from bad; charts draw it

    @property
    def display_unit(self) -> str:
        return self.usual_units[0] if self.usual_units else self.unit

    def attributes(self) -> dict[str, str | float]:
        attributes: dict[str, str | float] = {
            "long_name": self.description,
            "units": self.unit,
            "symbol": self.symbol,
        }
        if self.usual_units:
            attributes["display_units"] = self.display_unit
        if self.threshold is not None:
            attributes["threshold"] = self.threshold
        return attributes


Q = Quantity
_BORE, _HEIGHT = ("mm", "in", "cm"), ("m", "cm", "mm")
_LAND = ("ha", "ac")
# fmt: off
_RELATIVE = (
    Q("zeta", r"\zeta", "friction coefficient of the pipe", synonyms=("ζ",)),
    Q("A", "A", "wall parameter of the drain"),
    Q("V_tr", r"\bar{V}_{tr}", "relative transit velocity", valid=NOT_NEGATIVE),
    Q("x", "x/l", "fraction of the length", valid=FRACTION),
    Q("V_inf", r"\bar{V}_{\infty}", "relative outlet velocity of an infinite pipe"),
    Q("V_end", r"\bar{V}_k", "relative outlet velocity"),
    Q("z_start", r"\bar{z}_n", "relative head at the start", valid=INSIDE_ONE),
    Q("V", r"\bar{V}", "relative velocity"),
    Q("z", r"\bar{z}", "relative head"),
    Q("z_required", r"\bar{z}_{req}", "relative head that the drainage modulus needs"),
    Q("margin", r"\bar{z}_{min}/\bar{z}_{req}", "margin", threshold=1.0),
    Q("V_tr_max", r"\bar{V}_{tr,max}", "largest relative transit velocity"),
    Q("A_min", "A_{min}", "limiting wall parameter"),
    Q("D_start", r"\bar{D}_n", "relative diameter at the start", valid=BELOW_ONE),
    Q("D", r"\bar{D}", "relative diameter"),
    Q("x_end", r"\bar{x}_k", "relative length"),
    Q("x_scaled", r"\bar{x}", "relative distance from the start"),
    Q("f_eff", r"\mu\bar{f}", "effective open ratio"),
    Q("Q_end", r"\bar{Q}_k", "relative outlet discharge"),
    Q("open_share", r"\bar{f}_x/\bar{f}", "cumulative share of the hole area"),
    Q("open_ratio", r"\bar{f}", "hole area over pipe section", plausible=(0.01, 5.4),
      usual_units=("1", "%")),
    Q("mu", r"\mu", "discharge coefficient of the holes"),
    Q("beta", r"\beta", "friction over that of a plain pipe"),
    Q("holes", "N", "cumulative number of holes"),
)
_PHYSICAL = (
    Q("diameter", "D", "inner diameter", "m", plausible=(0.01, 3), usual_units=_BORE,
      synonyms=("pipe diameter", "drain diameter", "tile diameter", "inner diameter", "inside diameter",
                "internal diameter", "pipe size", "tile size", "diam", "dia", "діаметр", "діаметр труби",
                "діаметр дрени", "внутрішній діаметр")),
    Q("length", "l", "length", "m", plausible=(0.1, 20_000), usual_units=("m", "mm"),
      synonyms=("pipe length", "drain length", "tile length", "lateral length", "довжина", "довжина дрени",
                "довжина труби")),
    Q("head_end", "z_k", "head at the outlet", "m", plausible=(0.001, 20), usual_units=_HEIGHT,
      synonyms=("head", "head difference", "end head", "напір", "перепад напорів")),
    Q("resistance", r"\Phi", "seepage resistance", "s/m", plausible=(100, 1e9), usual_units=("day/m",),
      synonyms=("Φ", "phi", "drainage resistance", "filtration resistance", "опір", "фільтраційний опір")),
    Q("friction_factor", r"\lambda", "Darcy friction factor", plausible=(0.003, 0.5),
      synonyms=("λ", "lambda", "darcy factor", "коефіцієнт тертя")),
    Q("transit", "Q_{tr}", "transit flow", "m^3/s", NOT_NEGATIVE, (0, 0.45), ("l/s",),
      ("transit discharge", "upstream flow", "транзит", "транзитна витрата")),
    Q("E", "E", "drain spacing", "m", plausible=(0.5, 1000), usual_units=_HEIGHT,
      synonyms=("spacing", "tile spacing", "lateral spacing", "pipe spacing", "відстань між дренами",
                "міждренна відстань")),
    Q("q_m", "q_m", "drainage modulus", "m/s", plausible=(1e-10, 1e-5),
      usual_units=("l/s/ha", "mm/day", "m/day"), needs_unit=True,
      synonyms=("drainage coefficient", "drainage coeff", "drainage rate", "drainage module", "modulus",
                "DC", "модуль стоку", "модуль дренажного стоку", "дренажний модуль")),
    Q("water_table", "H", "water table above the pipe's axis", "m", plausible=(0.001, 20),
      usual_units=_HEIGHT, synonyms=("water table height",)),
    Q("outlet_head", "h_k", "head inside the pipe at the outlet", "m", FINITE, (-10, 20), _HEIGHT),
    Q("conductivity", "k", "hydraulic conductivity", "m/s", plausible=(1e-10, 1e-2),
      usual_units=("m/day", "cm/day"), needs_unit=True,
      synonyms=("k", "ksat", "ks", "saturated conductivity", "saturated hydraulic conductivity",
                "soil conductivity", "коефіцієнт фільтрації", "кф")),
    Q("relative_resistance", r"\bar{\Phi}", "resistance times conductivity", plausible=(0.01, 1000)),
    Q("barrier_depth", "m_b", "depth of the barrier below the drain", "m", NOT_NEGATIVE, (0, 200), _HEIGHT,
      ("barrier", "barrier below drain", "barrier depth below drain", "водоупір під дреною")),
    Q("drain_radius", "r", "effective drain radius", "m", plausible=(0.001, 1.5), usual_units=_BORE,
      synonyms=("effective radius", "radius", "радіус дрени")),
    Q("manning_n", "n", "Manning's roughness", plausible=(0.005, 0.1),
      synonyms=("manning", "mannings n", "manning roughness", "коефіцієнт шорсткості")),
    Q("velocity", "V", "velocity", "m/s", plausible=(0.005, 10), usual_units=("m/s", "cm/s"),
      synonyms=("flow velocity", "швидкість")),
    Q("diameter_end", "D_k", "diameter at the outlet", "m", plausible=(0.01, 3), usual_units=_BORE,
      synonyms=("outlet diameter",)),
    Q("hole_diameter", "d_0", "hole diameter", "m", plausible=(0.0002, 0.2), usual_units=_BORE,
      synonyms=("діаметр отворів",)),
    Q("equivalent_depth", "d", "Hooghoudt's equivalent depth", "m"),
    Q("velocity_end", "V_k", "velocity at the outlet", "m/s"),
    Q("discharge_end", "Q_k", "discharge at the outlet", "m^3/s", usual_units=("l/s",)),
    Q("head_start", "z_n", "head at the start", "m"),
    Q("discharge", "Q", "discharge", "m^3/s", usual_units=("l/s",)),
    Q("head", "z", "head", "m"),
    Q("inflow", "q", "inflow per metre", "m^2/s", usual_units=("l/s/m",)),
    Q("diameter_selected", "D_{sel}", "smallest effective diameter on sale", "m", plausible=(0.01, 3),
      usual_units=_BORE),
    Q("diameter_start", "D_n", "diameter at the start", "m", plausible=(0.01, 3), usual_units=_BORE,
      synonyms=("start diameter", "upstream diameter", "початковий діаметр", "діаметр на початку")),
    Q("length_max", "l_{max}", "greatest length", "m"),
    Q("open_area", r"\omega_x", "cumulative hole area", "m^2", usual_units=("cm^2",)),
)
_FIELD = (
    Q("slope", "i", "slope of the pipe", "1", NOT_NEGATIVE, (0, 0.05), ("%",),
      ("grade", "gradient", "pipe slope", "drain slope", "tile slope", "pipe grade", "drain grade",
       "tile grade", "lateral slope", "lateral grade", "main slope", "main grade", "pipe gradient",
       "drain gradient", "ухил", "похил", "ухил дрени", "похил дрени", "ухил труби", "похил труби")),
    Q("water_table_slope", "j", "slope of the water table", "1", NOT_NEGATIVE, (0, 0.05), ("%",),
      ("water table grade", "water table gradient", "ухил ґрунтових вод", "похил ґрунтових вод")),
    Q("length_start", "l_n", "length of the smaller size", "m", NOT_NEGATIVE, (0, 20_000), ("m",),
      ("start length", "upstream length", "довжина початкової ділянки")),
    Q("conductivity_above", "k_a", "hydraulic conductivity above drain level", "m/s",
      plausible=(1e-10, 1e-2), usual_units=("m/day", "cm/day"), needs_unit=True,
      synonyms=("k above", "ksat above", "k above drain", "conductivity above drain",
                "hydraulic conductivity above", "коефіцієнт фільтрації над дреною")),
    Q("drain_depth", "t", "depth of the drain", "m", plausible=(0.1, 10), usual_units=_HEIGHT,
      synonyms=("tile depth", "pipe depth", "depth of drain", "depth to drain", "lateral depth",
                "installation depth", "глибина дрени",
                "глибина закладання", "глибина закладання дрени")),
    Q("water_table_depth", "t_w", "depth of the water table", "m", NOT_NEGATIVE, (0, 10), _HEIGHT,
      ("depth to water table", "depth of water table", "глибина ґрунтових вод", "норма осушення")),
    Q("depth_to_barrier", "t_b", "depth of the barrier below the surface", "m", plausible=(0.1, 200),
      usual_units=_HEIGHT,
      synonyms=("depth to impermeable layer", "depth to restrictive layer", "depth to impervious layer",
                "barrier depth from surface", "глибина водоупору", "глибина до водоупору")),
    Q("area", "F", "area drained", "m^2", plausible=(500, 1e9), usual_units=_LAND, needs_unit=True,
      synonyms=("acres", "hectares", "acres drained", "acreage", "drained area", "drainage area",
                "field area", "catchment area", "площа", "площа осушення")),
    Q("head_min", "z_{min}", "least head along the pipe", "m"),
    Q("pressure", "p", "pressure head in the pipe", "m"),
    Q("pressure_max", "p_{max}", "greatest pressure head in the pipe", "m"),
    Q("length_pressurised", "l_p", "length under pressure", "m"),
    Q("velocity_full", "V_f", "velocity of the pipe running just full", "m/s"),
    Q("discharge_full", "Q_f", "discharge of the pipe running just full", "m^3/s", usual_units=("l/s",)),
    Q("area_max", "F_{max}", "greatest area drained", "m^2", usual_units=_LAND),
    Q("margin_selected", "M_{sel}", "margin of the selected size"),
    Q("discharge_selected", "Q_{sel}", "outlet discharge of the selected size", "m^3/s",
      usual_units=("l/s",)),
    Q("velocity_selected", "V_{sel}", "outlet velocity of the selected size", "m/s"),
)
# fmt: on
QUANTITIES = {quantity.name: quantity for quantity in (*_RELATIVE, *_PHYSICAL, *_FIELD)}
