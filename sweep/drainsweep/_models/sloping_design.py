"""How each unknown of a sloping or two-size pipe is found, at a margin of 1.

As for the horizontal pipe, the searches run the model's own stages, and a shortcut is taken only where
nothing that it holds fixed follows the unknown.
"""

from collections.abc import Sequence, Set

from drainkernels.hydraulics.sloping import effective, inputs, limits
from drainkernels.numerics import searches
from drainkernels.numerics.limited import nearest

from .pipe_design import HIGHEST_LIKELY_HEAD, PIPE_INPUTS, TYPICAL, if_met, soil_limit
from .records import Problem
from .sloping import bound, solver
from .stages import Source, Stage, find_zero, followers, rerun, search, stage

_TYPICAL_SLOPE = 0.002
_ANY_LENGTH = 1e7  # m
# The search for the larger of two roots starts this near its limit, as a logarithm: so can their peak be.
_CLOSE = -12.0


def sloping_design(problem: Problem, forward: Sequence[Stage]) -> list[Stage]:
    unknown = str(problem.unknown)
    moving = followers(forward, unknown) & PIPE_INPUTS
    soil_moves = bool(moving - {"friction_factor"}) and unknown in (
        "diameter",
        "length",
        "slope",
        "length_start",
    )
    judges = _surplus(problem, soil_moves)
    # Those of the judges that do not follow the unknown run once, outside the search.
    return [*judges, *_solver(problem, [*forward, *judges], moving, soil_moves)]


def _surplus(problem: Problem, soil_moves: bool) -> list[Stage]:
    given = problem.given
    share = limits.share_of_free_outlet if problem.unknown == "head_end" else limits.share_required
    if "diameter_start" in given:
        of_pipe = [solver(given, effective.two_sizes_surplus)]
    else:
        of_pipe = [
            solver(given, effective.longest),
            stage(limits.length_surplus, {"length": "possible length"}),
        ]
    return [*of_pipe, bound(given, share), stage(limits.surplus, {"soil_moves": float(soil_moves)})]


def _solver(problem: Problem, stages: Sequence[Stage], moving: Set[str], soil_moves: bool) -> list[Stage]:
    unknown, given = str(problem.unknown), problem.given
    if unknown == "length":
        return _length(given, stages, moving)
    if unknown == "diameter":
        return _diameter(given, stages, soil_moves)
    if unknown == "slope":
        return _slope(given, stages, moving)
    if unknown == "length_start":
        return _length_start(stages, moving)
    if unknown in ("E", "q_m") and not moving:  # the load changes nothing inside the pipe
        other = "E" if unknown == "q_m" else "q_m"
        return [stage(limits.allowed_load, {"other": other}, {"allowed": unknown})]
    takes: dict[str, Source] = {"limit": "soil limit"}
    if unknown == "head_end":
        takes |= {"likely_most": HIGHEST_LIKELY_HEAD, "may_fall": float(bool(moving))}
        return [*soil_limit(stages, unknown), search(searches.above, stages, unknown, "surplus", takes)]
    takes |= {"rise": 0.0, "damping": 1.0, "first": _CLOSE}
    return [*soil_limit(stages, unknown), search(nearest, stages, unknown, "surplus", takes)]


def _length(given: Set[str], stages: Sequence[Stage], moving: Set[str]) -> list[Stage]:
    shortest: Source = "length_start" if "length_start" in given else 0.0
    if moving:
        return [find_zero(stages, "length", "surplus", shortest or 1e-3, _ANY_LENGTH)]
    if not shortest:
        return [bound(given, limits.greatest_length, shortest=shortest)]
    takes: dict[str, Source] = {"limit": "length limit", "rise": shortest, "damping": 1.0}
    return [
        bound(
            given, limits.greatest_length, {"length": "length limit"}, longest=_ANY_LENGTH, shortest=shortest
        ),
        stage(limits.first_length, {"limit": "length limit", "shortest": shortest}, quiet=True),
        search(nearest, stages, "length", "surplus", takes),
    ]


def _diameter(given: Set[str], stages: Sequence[Stage], soil_moves: bool) -> list[Stage]:
    takes: dict[str, Source]
    if "diameter_start" in given:
        takes = {"limit": "diameter_start", "rise": "diameter_start", "damping": 0.0, "first": -1.0}
        return [search(nearest, stages, "diameter", "surplus", takes)]
    follow = followers(stages, "diameter").intersection(limits.diameter_guess.inputs)
    typical = {name: f"typical {name}" for name in follow}
    # The surplus grows at least as D^(5/3), so the first step usually crosses the root.
    takes = {"guess": "diameter_guess", "reach": 0.61, "longest": 0.7, "growth": 1.2 if soil_moves else 2.0}
    return [
        *rerun(stages, "diameter", TYPICAL["diameter"], typical, quiet=True),
        bound(given, limits.diameter_guess, None, **typical),
        search(searches.near_guess, stages, "diameter", "surplus", takes),
    ]


def _slope(given: Set[str], stages: Sequence[Stage], moving: Set[str]) -> list[Stage]:
    if "water_table_slope" not in given:
        takes: dict[str, Source] = {"limit": "level", "rise": _TYPICAL_SLOPE, "damping": 0.0, "first": 0.0}
        return [
            bound(given, inputs.check_outlet, {"checked": "level"}, value=0.0, slope=1.0, table_slope=1.0),
            search(nearest, stages, "slope", "surplus", takes),
        ]
    if moving:
        return [find_zero(stages, "slope", "surplus", 0.0, 1.0)]
    # A steeper pipe collects less, which only helps it: the steepest is effective if any is.
    return [bound(given, limits.steepest), *if_met(stages, "slope", "steepest")]


def _length_start(stages: Sequence[Stage], moving: Set[str]) -> list[Stage]:
    takes: dict[str, Source] = {"limit": "length", "rise": 0.0, "damping": 1.0, "first": 0.0}
    if moving:
        return [search(nearest, stages, "length_start", "surplus", takes)]
    # More of the small size holds water back, which helps the lower reach: the upper one sets the length.
    return [
        search(nearest, stages, "length_start", "upper_surplus", takes, "longest start"),
        *if_met(stages, "length_start", "longest start"),
    ]
