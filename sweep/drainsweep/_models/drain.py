"""The drain of constant diameter, in the papers' relative quantities."""

from drainkernels import Kernel
from drainkernels.hydraulics import drain_exact, drain_paper, pipe, transit_paper

from .._quantities import NOT_NEGATIVE
from .records import PAPER_2022, PAPER_2023, Model, Problem, StandIn
from .stages import Stage, stage

METHODS = ("paper", "friction", "full")
BOTH_READINGS = ("paper", "paper_rescaled", "friction", "full")
MOMENTUM = {"friction": 0.0, "full": 1.0}
USE_FULL = "'full' is the one for design, since the published formulas can halve a drain's length"


def by_method(method: str, paper: Kernel, exact: Kernel, rescaled: Kernel | None = None) -> Stage:
    if method in MOMENTUM:
        return stage(exact, {"momentum": MOMENTUM[method]})
    return stage(rescaled if rescaled and method == "paper_rescaled" else paper)


def flow_and_margin(problem: Problem) -> list[Stage]:
    return [
        stage(drain_paper.infinite_pipe),
        by_method(problem.method, drain_paper.drain, drain_exact.drain, drain_paper.drain_rescaled),
        by_method(problem.method, drain_paper.profile, drain_exact.profile),
        stage(pipe.required_head),
        stage(pipe.margin),
    ]


def _limit_stages(problem: Problem) -> list[Stage]:
    paper, rescaled = transit_paper.transit_limit, transit_paper.transit_limit_rescaled
    return [by_method(problem.method, paper, drain_exact.transit_limit, rescaled)]


def _parameter_stages(problem: Problem) -> list[Stage]:
    paper, rescaled = transit_paper.transit_parameter, transit_paper.transit_parameter_rescaled
    return [by_method(problem.method, paper, drain_exact.transit_parameter, rescaled)]


DRAIN = Model(
    "drain",
    "A drain of constant diameter, in relative quantities",
    (PAPER_2022, PAPER_2023),
    BOTH_READINGS,
    required=("zeta", "A"),
    optional=("V_tr", "x", "E", "q_m", "resistance", "head_end"),
    defaults={"V_tr": 0.0},
    outputs=("V_inf", "V_end", "z_start", "V", "z", "z_required", "margin"),
    stages=flow_and_margin,
)

TRANSIT_LIMIT = Model(
    "transit_limit",
    "The largest transit flow that a drain can pass",
    (PAPER_2022,),
    BOTH_READINGS,
    required=("zeta", "A"),
    outputs=("V_tr_max",),
    stages=_limit_stages,
)

TRANSIT_PARAMETER = Model(
    "transit_parameter",
    "The A at which a given transit flow is the limit",
    (PAPER_2022,),
    BOTH_READINGS,
    required=("zeta", "V_tr"),
    outputs=("A_min",),
    stages=_parameter_stages,
)


def _effective_stages(problem: Problem) -> list[Stage]:
    if "A" in problem.given:
        return [by_method(problem.method, drain_paper.effective_from_A, drain_exact.effective_from_A)]
    return [by_method(problem.method, drain_paper.effective_from_head, drain_exact.effective_from_head)]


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
