"""The drain of constant diameter, in the papers' relative quantities."""

from collections.abc import Set
from typing import Any

from drainkernels.hydraulics import drain_paper, pipe, transit_paper
from drainkernels.hydraulics.drain_exact import FRICTION, FULL

from .._quantities import NOT_NEGATIVE
from .records import PAPER_2022, PAPER_2023, Model, Stage, StandIn

METHODS = ("paper", "friction", "full")
BOTH_READINGS = ("paper", "paper_rescaled", "friction", "full")


def _by_method(name: str, paper: Any) -> dict[str, Any]:
    return {
        "paper": getattr(paper, name),
        "paper_rescaled": getattr(paper, f"{name}_rescaled", getattr(paper, name)),
        "friction": getattr(FRICTION, name),
        "full": getattr(FULL, name),
    }


FLOW = (
    Stage(drain_paper.infinite_pipe),
    Stage(_by_method("drain", drain_paper)),
    Stage(_by_method("profile", drain_paper)),
)
MARGIN = (Stage(pipe.required_head), Stage(pipe.margin))

DRAIN = Model(
    "drain",
    "A drain of constant diameter, in relative quantities",
    (PAPER_2022, PAPER_2023),
    BOTH_READINGS,
    required=("zeta", "A"),
    optional=("V_tr", "x", "E", "q_m", "resistance", "head_end"),
    defaults={"V_tr": 0.0},
    outputs=("V_inf", "V_end", "z_start", "V", "z", "z_required", "margin"),
    stages=lambda _given, _unknown: (*FLOW, *MARGIN),
)

TRANSIT_LIMIT = Model(
    "transit_limit",
    "The largest transit flow that a drain can pass",
    (PAPER_2022,),
    BOTH_READINGS,
    required=("zeta", "A"),
    outputs=("V_tr_max",),
    stages=lambda _given, _unknown: [Stage(_by_method("transit_limit", transit_paper))],
)

TRANSIT_PARAMETER = Model(
    "transit_parameter",
    "The A at which a given transit flow is the limit",
    (PAPER_2022,),
    BOTH_READINGS,
    required=("zeta", "V_tr"),
    outputs=("A_min",),
    stages=lambda _given, _unknown: [Stage(_by_method("transit_parameter", transit_paper))],
)


def _effective_stages(given: Set[str], _unknown: str | None) -> list[Stage]:
    return [Stage(_by_method("effective_from_A" if "A" in given else "effective_from_head", drain_paper))]


EFFECTIVE = Model(
    "effective",
    "The start head that goes with A, or the reverse, without transit",
    (PAPER_2023,),
    METHODS,
    required=("V_inf", "A"),
    stand_ins=(StandIn("A", ("z_start",)),),
    valid={"A": NOT_NEGATIVE},
    outputs=("A", "z_start", "V_end"),
    stages=_effective_stages,
)
