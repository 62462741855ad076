"""Perforation for uniform collection."""

from drainkernels.hydraulics import perforated, pipe

from .._quantities import NOT_NEGATIVE
from .records import PAPER_2020, Model, Problem
from .soil import WATER_TABLE
from .stages import Stage, stage


def _relative_stages(problem: Problem) -> list[Stage]:
    if problem.method == "paper":
        return [stage(perforated.paper_ends), stage(perforated.paper_share)]
    return [stage(perforated.full_ends), stage(perforated.full_share)]


PERFORATED = Model(
    "perforated",
    "The spread of holes that collects uniformly, in relative quantities",
    (PAPER_2020,),
    ("paper", "full"),
    required=("zeta", "f_eff"),
    optional=("x",),
    valid={"zeta": NOT_NEGATIVE},
    outputs=("Q_end", "z_start", "open_share"),
    stages=_relative_stages,
)

PERFORATED_PIPE = Model(
    "perforated_pipe",
    "The holes of a real pipe that collects uniformly",
    (PAPER_2020,),
    ("paper", "full"),
    required=("diameter", "length", "head_end", "friction_factor", "open_ratio"),
    optional=("x", "hole_diameter"),
    defaults={"outlet_head": 0.0},
    stand_ins=(WATER_TABLE,),
    exceeds=(("water_table", "outlet_head"),),
    outputs=("mu", "beta", "zeta", "f_eff", "discharge_end", "head_start", "open_area", "holes"),
    stages=lambda problem: [
        stage(pipe.head_of_water_table),
        stage(perforated.orifice_coefficients),
        stage(perforated.friction_number),
        *_relative_stages(problem),
        stage(perforated.discharge),
        stage(perforated.start_head),
        stage(perforated.hole_area),
        stage(perforated.hole_count),
    ],
)
