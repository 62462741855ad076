"""The drain of growing diameter."""

from collections.abc import Sequence

from drainkernels.hydraulics import pipe, tapered
from drainkernels.numerics import searches
from drainkernels.numerics.crossing import mismatch

from .pipe import MANNING
from .records import PAPER_2025, PAPER_2026, Model, Problem
from .soil import HEAD_AND_SOIL, RELATIVE_RESISTANCE, WATER_TABLE
from .stages import Source, Stage, followers, meet_target, search, stage

TAPERED = Model(
    "tapered",
    "A drain of growing diameter and constant velocity, in relative quantities",
    (PAPER_2025, PAPER_2026),
    ("paper",),
    required=("V",),
    optional=("D_start", "x"),
    defaults={"D_start": 0.0},
    outputs=("x_end", "zeta", "A", "D", "z", "x_scaled"),
    stages=lambda _problem: [
        stage(tapered.relative_ends),
        stage(tapered.relative_profile),
        stage(tapered.scaled_position),
    ],
)


def _pipe_stages(problem: Problem) -> list[Stage]:
    shorter = "length" in problem.given
    return [
        *HEAD_AND_SOIL,
        *(_manning(problem) if "manning_n" in problem.given else ()),
        stage(tapered.start_diameter),
        stage(tapered.coefficients),
        stage(tapered.longest),
        _ends(problem),
        stage(tapered.profile, takes={} if shorter else {"length": "length_max"}),
    ]


def _manning(problem: Problem) -> list[Stage]:
    """λ at the outlet's diameter. Unless that is given, it depends on λ in turn."""
    at_outlet = {"diameter": "diameter_end"}
    if "diameter_end" in problem.given:
        return [stage(pipe.manning, at_outlet)]
    # A trial λ may make the longest pipe shorter than this one, though the true λ does not.
    shorter = stage(tapered.shorter_ends, {"length": "reachable_length"})
    ends = [stage(tapered.reachable_length), shorter] if "length" in problem.given else [_ends(problem)]
    trial = [
        stage(tapered.coefficients),
        stage(tapered.longest),
        *ends,
        stage(pipe.manning, at_outlet, {"friction_factor": "outlet factor"}),
        stage(mismatch, {"value": "friction_factor", "target": "outlet factor"}),
    ]
    takes: dict[str, Source] = {"guess": 0.05, "reach": 1.6, "longest": 10.0, "growth": 2.0}
    return [search(searches.near_guess, trial, "friction_factor", "mismatch", takes)]


def _ends(problem: Problem, diameter_end: str = "diameter_end") -> Stage:
    ends = tapered.shorter_ends if "length" in problem.given else tapered.longest_ends
    return stage(ends, gives={"diameter_end": diameter_end})


def _head_for_diameter(problem: Problem, stages: Sequence[Stage]) -> list[Stage]:
    closed_form = stage(tapered.head_of_shorter if "length" in problem.given else tapered.head_of_longest)
    if followers(stages, "head_end").isdisjoint(closed_form.inputs):
        return [closed_form]
    reached = _ends(problem, "diameter reached")
    return [meet_target([*stages, reached], "head_end", "diameter reached", "diameter_end", 1e-6, 1e3)]


TAPERED_PIPE = Model(
    "tapered_pipe",
    "A real drain of growing diameter and constant velocity",
    (PAPER_2025, PAPER_2026),
    ("paper",),
    required=("velocity", "head_end", "resistance", "friction_factor"),
    optional=("transit", "length", "x", "diameter_end"),
    defaults={"transit": 0.0, "outlet_head": 0.0},
    stand_ins=(WATER_TABLE, RELATIVE_RESISTANCE, MANNING),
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
        "friction_factor",
    ),
    stages=_pipe_stages,
    design=_head_for_diameter,
)
