"""A real drain, with its stand-in inputs and its unknowns."""

from collections.abc import Collection, Sequence, Set

from drainkernels.hydraulics import pipe

from . import sloping, soil
from .drain import METHODS, MOMENTUM, USE_FULL, flow_and_margin
from .pipe_design import horizontal_design
from .records import PAPER_2022, PAPER_2023, Model, Problem, Sizes, StandIn
from .sloping_design import sloping_design
from .stages import Stage, stage

MANNING = StandIn("friction_factor", ("manning_n",))
_UNKNOWNS = ("length", "diameter", "E", "q_m", "resistance", "head_end", "slope", "length_start")
_AT_SIZE = {
    "margin": "margin_selected",
    "discharge_end": "discharge_selected",
    "velocity_end": "velocity_selected",
}
_ON_A_SLOPE = ("head_min", "pressure_max", "length_pressurised", "velocity_full")


def _is_horizontal(problem: Problem) -> bool:
    return problem.method not in MOMENTUM or sloping.is_level(problem.given)


def _stages(problem: Problem) -> list[Stage]:
    given = problem.given
    stages = [*soil.FROM_THE_SURFACE, *soil.HEAD_AND_SOIL]
    if given & {"barrier_depth", "depth_to_barrier"}:
        stages += [stage(pipe.pipe_radius), *soil.hooghoudt_stages(given)]
    stages += [stage(pipe.manning), stage(pipe.friction_number), stage(pipe.wall_number)]
    stages += _horizontal_stages(problem) if _is_horizontal(problem) else sloping.exact_stages(problem)
    return [*stages, sloping.velocity_full(given)]


def _horizontal_stages(problem: Problem) -> list[Stage]:
    level = sloping.is_level(problem.given)
    return [
        *([stage(pipe.relative_transit)] if level else sloping.level_transit(problem)),
        *flow_and_margin(problem),
        stage(pipe.ends),
        stage(pipe.along),
        *sloping.level_outputs(problem),
    ]


def _design(problem: Problem, forward: Sequence[Stage]) -> list[Stage]:
    if not _is_horizontal(problem):
        return sloping_design(problem, forward)
    return [] if problem.unknown in sloping.FIELD_INPUTS else horizontal_design(problem, forward)


def _on_request(given: Set[str]) -> Collection[str]:
    return (*_ON_A_SLOPE, "pressure", *_AT_SIZE.values()) if sloping.is_level(given) else ()


PIPE = Model(
    "pipe",
    "A real drain: its flow and margin, or the size that makes it just effective",
    (PAPER_2023, PAPER_2022),
    METHODS,
    required=("diameter", "length", "head_end", "resistance", "friction_factor"),
    optional=("transit", "E", "q_m", "x", *sloping.FIELD_INPUTS, "drain_depth"),
    defaults={"transit": 0.0, "outlet_head": 0.0},
    stand_ins=(soil.WATER_TABLE, soil.WATER_TABLE_DEPTH, soil.RELATIVE_RESISTANCE, *soil.HOOGHOUDT, MANNING),
    exceeds=soil.EXCEEDS,
    at_least=(*soil.AT_LEAST, ("length", "length_start"), ("diameter", "diameter_start")),
    solvable=dict.fromkeys(_UNKNOWNS, ("E", "q_m")),
    outputs=(
        *("diameter_selected", *_AT_SIZE.values()),
        *("discharge_end", "velocity_end", "head_start", "margin", *_ON_A_SLOPE),
        *("zeta", "A", "V_tr", "V_inf", "V_end", "z_start"),
        *("velocity", "discharge", "head", "inflow", "pressure"),
        *("head_end", "resistance", "friction_factor", "equivalent_depth", "water_table", "barrier_depth"),
    ),
    stages=_stages,
    design=_design,
    sizes=Sizes("diameter", "diameter_selected", _AT_SIZE),
    check=sloping.check,
    check_values=sloping.check_values,
    on_request=_on_request,
    method_matters_with=("slope", "water_table_slope"),
    method_advice=USE_FULL,
)
