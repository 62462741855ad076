"""A main, by the design guides' rule."""

from collections.abc import Sequence
from dataclasses import replace

from drainkernels.hydraulics import capacity, design, pipe
from drainkernels.numerics import searches

from .._quantities import QUANTITIES
from .pipe import MANNING
from .records import Model, Problem, Sizes
from .stages import Source, Stage, followers, search, stage

# Where a search starts, and the inverse of the margin's power of the unknown.
_SEARCHES = {"diameter": (0.2, 0.4), "slope": (1e-3, 2.0), "area": (1e5, -1.0)}


def _design(problem: Problem, forward: Sequence[Stage]) -> list[Stage]:
    unknown = str(problem.unknown)
    if unknown == "area" and "area_max" not in followers(forward, unknown):
        return [stage(design.only_if_positive, {"candidate": "area_max"}, {"answer": "area"})]
    guess, reach = _SEARCHES[unknown]
    takes: dict[str, Source] = {"guess": guess, "reach": reach, "longest": 10.0, "growth": 2.0}
    return [
        search(searches.near_guess, [*forward, stage(design.surplus_of_margin)], unknown, "surplus", takes)
    ]


_AT_SIZE = {
    "margin": "margin_selected",
    "discharge_full": "discharge_selected",
    "velocity_full": "velocity_selected",
}

CAPACITY = Model(
    "capacity",
    "A main without holes, running just full: what it carries, or the size that it needs",
    (),
    (),
    required=("diameter", "slope", "friction_factor"),
    optional=("q_m", "area", "transit"),
    defaults={"transit": 0.0},
    stand_ins=(MANNING,),
    solvable=dict.fromkeys(_SEARCHES, ("q_m", "area")),
    outputs=(
        *("diameter_selected", *_AT_SIZE.values()),
        *("velocity_full", "discharge_full", "area_max", "margin", "friction_factor"),
    ),
    stages=lambda _problem: [
        stage(pipe.manning),
        stage(capacity.just_full),
        stage(capacity.greatest_area),
        stage(capacity.margin),
    ],
    design=_design,
    quantities={"margin": replace(QUANTITIES["margin"], symbol="Q_f/Q")},
    sizes=Sizes("diameter", "diameter_selected", _AT_SIZE),
)
