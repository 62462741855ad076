"""The soil's side of a drain: the ways to give its head and resistance, and the model `soil`."""

from collections.abc import Sequence, Set
from dataclasses import replace

from drainkernels.hydraulics import design, hooghoudt, pipe

from .._quantities import QUANTITIES
from .pipe_design import if_met, soil_limit
from .records import Model, Problem, StandIn
from .stages import Stage, stage

WATER_TABLE = StandIn("head_end", ("water_table",), ("outlet_head",))
WATER_TABLE_DEPTH = StandIn("head_end", ("water_table_depth", "drain_depth"), ("outlet_head",))
RELATIVE_RESISTANCE = StandIn("resistance", ("relative_resistance", "conductivity"))
HOOGHOUDT = tuple(
    StandIn("resistance", (*barrier, "conductivity", "E"), ("drain_radius", "conductivity_above"))
    for barrier in (["barrier_depth"], ["depth_to_barrier", "drain_depth"])
)
HEAD_AND_SOIL = (stage(pipe.head_of_water_table), stage(pipe.resistance_of_soil))
FROM_THE_SURFACE = (stage(hooghoudt.water_table_of_depths), stage(hooghoudt.barrier_of_depths))
EXCEEDS = (("water_table", "outlet_head"), ("drain_depth", "water_table_depth"))
AT_LEAST = (("depth_to_barrier", "drain_depth"),)


def hooghoudt_stages(given: Set[str]) -> list[Stage]:
    above = "conductivity_above" if "conductivity_above" in given else "conductivity"
    return [stage(hooghoudt.depth), stage(hooghoudt.resistance, {"conductivity_above": above})]


def _stages(problem: Problem) -> list[Stage]:
    return [
        *FROM_THE_SURFACE,
        stage(pipe.head_of_water_table),
        *hooghoudt_stages(problem.given),
        stage(pipe.required_head),
        stage(pipe.margin, {"z_start": 1.0}),
    ]


def _design(problem: Problem, forward: Sequence[Stage]) -> list[Stage]:
    unknown = str(problem.unknown)
    # A search for the spacing can end where the drains touch, which is no answer.
    judged = [*forward, stage(design.surplus_of_margin)]
    return [*soil_limit(forward, unknown, "soil limit"), *if_met(judged, unknown, "soil limit")]


SOIL = Model(
    "soil",
    "The drain spacing that a soil allows, by Hooghoudt, with no pipe chosen",
    (),
    (),
    required=("E", "head_end", "conductivity", "barrier_depth", "drain_radius"),
    optional=("q_m", "conductivity_above", "drain_depth"),
    defaults={"outlet_head": 0.0},
    stand_ins=(WATER_TABLE, WATER_TABLE_DEPTH, StandIn("barrier_depth", ("depth_to_barrier", "drain_depth"))),
    exceeds=EXCEEDS,
    at_least=AT_LEAST,
    solvable=dict.fromkeys(("E", "q_m", "head_end"), ("q_m",)),
    outputs=("resistance", "equivalent_depth", "margin", "head_end", "water_table", "barrier_depth"),
    stages=_stages,
    design=_design,
    quantities={"margin": replace(QUANTITIES["margin"], symbol="z_k/z_{req}")},
)
