"""The drain of growing diameter."""

from collections.abc import Set

from drainkernels.hydraulics import tapered

from .pipe import HEAD_AND_SOIL, SOIL, WATER_TABLE
from .records import PAPER_2025, PAPER_2026, Model, Stage

TAPERED = Model(
    "tapered",
    "A drain of growing diameter and constant velocity, in relative quantities",
    (PAPER_2025, PAPER_2026),
    ("paper",),
    required=("V",),
    optional=("D_start", "x"),
    defaults={"D_start": 0.0},
    outputs=("x_end", "zeta", "A", "D", "z", "x_scaled"),
    stages=lambda _given, _unknown: [
        Stage(tapered.relative_ends),
        Stage(tapered.relative_profile),
        Stage(tapered.scaled_position),
    ],
)


def _pipe_stages(given: Set[str], unknown: str | None) -> list[Stage]:
    shorter = "length" in given
    solver = [Stage(tapered.head_of_shorter if shorter else tapered.head_of_longest)] if unknown else []
    return [
        *HEAD_AND_SOIL,
        Stage(tapered.start_diameter),
        Stage(tapered.coefficients),
        *solver,
        Stage(tapered.longest),
        Stage(tapered.shorter_ends if shorter else tapered.longest_ends),
        Stage(tapered.profile, takes={} if shorter else {"length": "length_max"}),
    ]


TAPERED_PIPE = Model(
    "tapered_pipe",
    "A real drain of growing diameter and constant velocity",
    (PAPER_2025, PAPER_2026),
    ("paper",),
    required=("velocity", "head_end", "resistance", "friction_factor"),
    optional=("transit", "length", "x", "diameter_end"),
    defaults={"transit": 0.0, "outlet_head": 0.0},
    stand_ins=(WATER_TABLE, SOIL),
    exceeds=(("water_table", "outlet_head"),),
    solvable={"head_end": ("diameter_end",)},
    outputs=(
        "diameter_start",
        "diameter_end",
        "head_start",
        "length_max",
        "discharge_end",
        "diameter",
        "head",
    ),
    stages=_pipe_stages,
)
