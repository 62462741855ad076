"""Perforation for uniform collection."""

from drainkernels.hydraulics import perforated, pipe

from .._quantities import NOT_NEGATIVE
from .pipe import WATER_TABLE
from .records import PAPER_2020, Model, Stage

_RELATIVE = (
    Stage({"paper": perforated.paper_ends, "full": perforated.full_ends}),
    Stage({"paper": perforated.paper_share, "full": perforated.full_share}),
)

PERFORATED = Model(
    "perforated",
    "The spread of holes that collects uniformly, in relative quantities",
    (PAPER_2020,),
    ("paper", "full"),
    required=("zeta", "f_eff"),
    optional=("x",),
    valid={"zeta": NOT_NEGATIVE},
    outputs=("Q_end", "z_start", "open_share"),
    stages=lambda _given, _unknown: _RELATIVE,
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
    stages=lambda _given, _unknown: [
        Stage(pipe.head_of_water_table),
        Stage(perforated.orifice_coefficients),
        Stage(perforated.friction_number),
        *_RELATIVE,
        Stage(perforated.discharge),
        Stage(perforated.start_head),
        Stage(perforated.hole_area),
        Stage(perforated.hole_count),
    ],
)
