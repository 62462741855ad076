"""A real drain, with its stand-in inputs and its unknowns."""

from collections.abc import Set

from drainkernels.hydraulics import design, hooghoudt, pipe

from .drain import FLOW, MARGIN, METHODS
from .records import PAPER_2022, PAPER_2023, Model, Stage, StandIn

WATER_TABLE = StandIn("head_end", ("water_table",), ("outlet_head",))
SOIL = StandIn("resistance", ("relative_resistance", "conductivity"))
_HOOGHOUDT = StandIn("resistance", ("barrier_depth", "conductivity", "E"), ("drain_radius",))
_MANNING = StandIn("friction_factor", ("manning_n",))
HEAD_AND_SOIL = (Stage(pipe.head_of_water_table), Stage(pipe.resistance_of_soil))


def _solver(given: Set[str], unknown: str) -> Stage:
    """The solver works out Hooghoudt and Manning itself, since they follow the unknown."""
    absent = {"manning_n", "barrier_depth", "drain_radius"} - given
    absent |= {"resistance"} if "barrier_depth" in given else {"conductivity"}
    absent |= {"friction_factor"} if "manning_n" in given else set()
    return Stage(design.SOLVE[unknown], takes={**dict.fromkeys(absent, 0.0), unknown: 1.0})


def _stages(given: Set[str], unknown: str | None) -> list[Stage]:
    by_hooghoudt = "barrier_depth" in given
    is_load = unknown == "q_m" or (unknown == "E" and not by_hooghoudt)  # changes nothing inside the pipe
    stages = [*HEAD_AND_SOIL]
    if unknown and not is_load:
        stages.append(_solver(given, unknown))
    if by_hooghoudt:
        stages += [Stage(pipe.pipe_radius), Stage(hooghoudt.depth), Stage(hooghoudt.resistance)]
    stages += [Stage(pipe.manning), Stage(pipe.friction_number), Stage(pipe.wall_number)]
    stages += [Stage(pipe.relative_transit), *FLOW, Stage(pipe.ends), Stage(pipe.along)]
    if unknown and is_load:
        other = "E" if unknown == "q_m" else "q_m"
        stages.append(Stage(pipe.allowed_load, takes={"other": other}, gives={"allowed": unknown}))
    return [*stages, *MARGIN]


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
)
