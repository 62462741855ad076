"""A real drain, with its stand-in inputs and its unknowns."""

from drainkernels.hydraulics import hooghoudt, pipe

from .drain import METHODS, USE_FULL, flow_and_margin
from .pipe_design import horizontal_design
from .records import PAPER_2022, PAPER_2023, Model, Problem, Sizes, StandIn
from .stages import Stage, stage

WATER_TABLE = StandIn("head_end", ("water_table",), ("outlet_head",))
SOIL = StandIn("resistance", ("relative_resistance", "conductivity"))
_HOOGHOUDT = StandIn("resistance", ("barrier_depth", "conductivity", "E"), ("drain_radius",))
_MANNING = StandIn("friction_factor", ("manning_n",))
HEAD_AND_SOIL = (stage(pipe.head_of_water_table), stage(pipe.resistance_of_soil))


def _stages(problem: Problem) -> list[Stage]:
    stages = [*HEAD_AND_SOIL]
    if "barrier_depth" in problem.given:
        stages += [stage(pipe.pipe_radius), stage(hooghoudt.depth), stage(hooghoudt.resistance)]
    return [
        *stages,
        stage(pipe.manning),
        stage(pipe.friction_number),
        stage(pipe.wall_number),
        stage(pipe.relative_transit),
        *flow_and_margin(problem),
        stage(pipe.ends),
        stage(pipe.along),
    ]


PIPE = Model(
    "pipe",
    "A real drain: its flow and margin, or the size that makes it just effective",
    (PAPER_2023, PAPER_2022),
    METHODS,
    required=("diameter", "length", "head_end", "resistance", "friction_factor"),
    optional=("transit", "E", "q_m", "x"),
    defaults={"transit": 0.0, "outlet_head": 0.0},
    stand_ins=(WATER_TABLE, SOIL, _HOOGHOUDT, _MANNING),
    exceeds=(("water_table", "outlet_head"),),
    solvable=dict.fromkeys(("length", "diameter", "E", "q_m", "resistance", "head_end"), ("E", "q_m")),
    outputs=(
        *("diameter_selected", "discharge_end", "velocity_end", "head_start", "margin"),
        *("zeta", "A", "V_tr", "V_inf", "V_end", "z_start", "velocity", "discharge", "head", "inflow"),
        *("head_end", "resistance", "friction_factor", "equivalent_depth"),
    ),
    stages=_stages,
    design=horizontal_design,
    sizes=Sizes("diameter", "diameter_selected"),
    method_matters_with=("slope", "water_table_slope"),
    method_advice=USE_FULL,
)
