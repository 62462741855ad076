"""How each unknown of a horizontal pipe is found, at a margin of 1.

The searches run the pipe's own stages, so Hooghoudt, Manning and users' formulas follow the unknown.
A shortcut is taken only where nothing that it holds fixed follows the unknown.
"""

from collections.abc import Sequence

from drainkernels.hydraulics import design, pipe
from drainkernels.numerics import searches

from .drain import by_method
from .records import Problem
from .stages import Source, Stage, find_zero, followers, rerun, search, stage

# What the flow and the margin are made from.
PIPE_INPUTS = {"diameter", "length", "head_end", "resistance", "friction_factor", "transit", "E", "q_m"}
PIPE_INPUTS |= {"outlet_head", "slope", "water_table_slope", "diameter_start", "length_start"}
# Where searches start, in SI.
TYPICAL = {"diameter": 0.1, "length": 1.0, "head_end": 1.0, "resistance": 1e5, "E": 20.0, "q_m": 1e-7}
LENGTHS = (1e-3, 1e5)  # where a length is sought, if formulas make the pipe follow it
_REMOTE = 1e6  # times the typical value
# Hooghoudt's resistance falls as the head grows, which adds a second root, often tens of metres up.
HIGHEST_LIKELY_HEAD = 10.0


def horizontal_design(problem: Problem, forward: Sequence[Stage]) -> list[Stage]:
    unknown = str(problem.unknown)
    stages = [*forward, by_method(problem.method, design.paper_surplus, design.exact_surplus)]
    moving = followers(stages, unknown) & PIPE_INPUTS
    if unknown == "length":
        return [find_zero(stages, "length", "surplus", *LENGTHS)] if moving else _length(stages)
    if unknown == "diameter":
        return _diameter(stages, moving)
    if unknown == "head_end":
        takes: dict[str, Source] = {
            "limit": "soil limit",
            "likely_most": HIGHEST_LIKELY_HEAD,
            "may_fall": float(bool(moving)),
        }
        return from_soil_limit(stages, unknown, search(searches.above, stages, unknown, "surplus", takes))
    if unknown in ("E", "q_m") and not moving:  # the load changes nothing inside the pipe
        other = "E" if unknown == "q_m" else "q_m"
        return [stage(pipe.allowed_load, takes={"other": other}, gives={"allowed": unknown})]
    largest = search(searches.largest_below, stages, unknown, "surplus", {"limit": "soil limit"})
    return from_soil_limit(stages, unknown, largest)


def soil_limit(stages: Sequence[Stage], unknown: str, gives: str, quiet: bool = False) -> list[Stage]:
    """The value of the unknown at which the soil takes all the head, and leaves none for the pipe."""
    if _moves_nothing(stages, unknown):  # z_required is then a plain power of the unknown
        at_one = rerun(stages, unknown, 1.0, {"z_required": "z_required at 1"}, quiet=True)
        power = design.least_head if unknown == "head_end" else design.greatest_load
        return [*at_one, stage(power, {"z_required": "z_required at 1"}, {"limit": gives}, quiet=True)]
    judged = [*stages, stage(design.soil_shortage, gives={"shortage": "soil shortage"})]
    reach = -0.8 if unknown == "head_end" else 0.8
    takes = {"guess": TYPICAL[unknown], "reach": reach, "longest": 3.0, "growth": 1.5}
    return [search(searches.near_guess, judged, unknown, "soil shortage", takes, gives, quiet=quiet)]


def from_soil_limit(stages: Sequence[Stage], unknown: str, finder: Stage) -> list[Stage]:
    """Runs `finder`, a search that is bounded by `soil limit`.

    With a user's formula, the soil may never take all the head. A remote bound then stands in for that
    limit, and a search that ends on it has found nothing.
    """
    if _moves_nothing(stages, unknown):
        return [*soil_limit(stages, unknown, "soil limit"), finder]
    remote = TYPICAL[unknown] * (1 / _REMOTE if unknown == "head_end" else _REMOTE)
    either: dict[str, Source] = {"value": "found limit", "otherwise": remote}
    return [
        *soil_limit(stages, unknown, "found limit", quiet=True),
        stage(design.or_else, either, {"answer": "soil limit"}, quiet=True),
        finder.renamed({unknown: "candidate"}),
        stage(design.unless_at, {"bound": remote}, {"answer": unknown}),
    ]


def _moves_nothing(stages: Sequence[Stage], unknown: str) -> bool:
    return followers(stages, unknown).isdisjoint(PIPE_INPUTS)


def if_met(stages: Sequence[Stage], unknown: str, candidate: str) -> list[Stage]:
    """The unknown is `candidate` where `stages` give it a `surplus` of zero or more."""
    found = f"surplus of {candidate}"
    return [
        *rerun(stages, unknown, candidate, {"surplus": found}, quiet=True),
        stage(design.only_if_met, {"candidate": candidate, "surplus": found}, {"answer": unknown}),
    ]


def _length(stages: Sequence[Stage]) -> list[Stage]:
    """The longest effective pipe does not depend on the length that is tried."""
    trial = TYPICAL["length"]
    return [
        *rerun(stages, "length", trial, {"surplus": "trial surplus"}),
        stage(design.effective_length, {"trial_length": trial, "surplus": "trial surplus"}),
    ]


def _diameter(stages: Sequence[Stage], moving: set[str]) -> list[Stage]:
    follow = followers(stages, "diameter").intersection(design.diameter_guess.inputs)
    typical = {name: f"typical {name}" for name in follow}
    soil_moves = bool(moving - {"friction_factor"})
    guess_from: dict[str, Source] = {**typical, "soil_moves": float(soil_moves)}
    # The surplus grows at least as D^(5/3), so the first step usually crosses the root.
    takes: dict[str, Source] = {"guess": "first guess", "reach": 0.61, "longest": 0.7}
    takes["growth"] = 1.2 if soil_moves else 2.0
    return [
        *rerun(stages, "diameter", TYPICAL["diameter"], typical, quiet=True),
        stage(design.diameter_guess, guess_from, {"diameter_guess": "first guess"}, quiet=True),
        search(searches.near_guess, stages, "diameter", "surplus", takes),
    ]
