"""How each unknown of a sloping or two-size pipe is found, at a margin of 1.

As for the horizontal pipe, the searches run the model's own stages, and a shortcut is taken only where
nothing that it holds fixed follows the unknown.
"""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass

from drainkernels import Kernel
from drainkernels.hydraulics.sloping import effective, inputs, limits
from drainkernels.numerics import searches, wavy
from drainkernels.numerics.limited import nearest

from .pipe_design import HIGHEST_LIKELY_HEAD, LENGTHS, PIPE_INPUTS, TYPICAL, from_soil_limit, if_met
from .records import Problem
from .sloping import bound, solver
from .stages import Source, Stage, find_zero, followers, rerun, search, stage

_TYPICAL_SLOPE = 0.002
_ANY_LENGTH = 1e12  # m
# The search for the larger of two roots starts this near its limit, as a logarithm: so can their peak be.
_CLOSE = -12.0


@dataclass(frozen=True)
class _Design:
    """`stages` lead from the unknown to `surplus`. `moving` are the pipe's inputs that follow it."""

    unknown: str
    given: Set[str]
    stages: Sequence[Stage]
    moving: Set[str]

    @property
    def two_sizes(self) -> bool:
        return "diameter_start" in self.given

    def below(
        self, limit: Source, first: Source, least: Source = 0.0, residual: str = "surplus", gives: str = ""
    ) -> Stage:
        """The greatest value that is effective, from `least` up to `limit`."""
        takes = {"limit": limit, "rise": least, "damping": 1.0, "first": first}
        return self._nearest(takes, residual, gives)

    def above(self, limit: Source, typical_excess: Source) -> Stage:
        """The least value that is effective, from `limit` on."""
        return self._nearest({"limit": limit, "rise": typical_excess, "damping": 0.0, "first": 0.0})

    def guessed(self, guess: Kernel, typical_value: float) -> list[Stage]:
        """Runs `guess` with the unknown, and all that follows it, at a typical value."""
        follow = followers(self.stages, self.unknown).intersection(guess.inputs)
        typical = {name: f"typical {name}" for name in follow}
        return [
            *rerun(self.stages, self.unknown, typical_value, typical, quiet=True),
            bound(self.given, guess, None, **typical),
        ]

    def _nearest(self, takes: dict[str, Source], residual: str = "surplus", gives: str = "") -> Stage:
        takes = takes | {"many_peaks": float(self.two_sizes)}
        return search(nearest, self.stages, self.unknown, residual, takes, gives or None)


def sloping_design(problem: Problem, forward: Sequence[Stage]) -> list[Stage]:
    unknown = str(problem.unknown)
    moving = followers(forward, unknown) & PIPE_INPUTS
    # Those of these that do not follow the unknown run once, outside the search.
    judges = _surplus(problem, soil_moves=unknown not in _SOIL_SIDE and _moves_soil(moving))
    design = _Design(unknown, problem.given, [*forward, *judges], moving)
    return [*judges, *_SOLVERS[unknown](design)]


def _moves_soil(moving: Set[str]) -> bool:
    return bool(moving - {"friction_factor"})


def _surplus(problem: Problem, soil_moves: bool) -> list[Stage]:
    given = problem.given
    share = limits.share_of_free_outlet if problem.unknown == "head_end" else limits.share_required
    if "diameter_start" in given:
        of_pipe = [solver(given, effective.two_sizes_surplus)]
    else:
        of_pipe = [solver(given, effective.longest), solver(given, limits.length_surplus)]
    return [*of_pipe, bound(given, share), stage(limits.surplus, {"soil_moves": float(soil_moves)})]


def _load(design: _Design) -> list[Stage]:
    """E, q_m or the resistance: the soil's loss grows with each."""
    if design.unknown != "resistance" and not design.moving:  # the load changes nothing inside the pipe
        other = "E" if design.unknown == "q_m" else "q_m"
        return [stage(limits.allowed_load, {"other": other}, {"allowed": design.unknown})]
    return from_soil_limit(design.stages, design.unknown, design.below("soil limit", _CLOSE))


def _head_end(design: _Design) -> list[Stage]:
    # More head brings more water, which can fill a pipe that ran free: there may be up to four roots.
    takes: dict[str, Source] = {"limit": "soil limit", "likely_most": HIGHEST_LIKELY_HEAD}
    largest = search(wavy.largest, design.stages, "head_end", "surplus", takes)
    return [
        *rerun(design.stages, "head_end", HIGHEST_LIKELY_HEAD, {"surplus": "at_most"}, quiet=True),
        *from_soil_limit(design.stages, "head_end", largest),
    ]


def _length(design: _Design) -> list[Stage]:
    if design.moving:
        shortest: Source = "length_start" if design.two_sizes else LENGTHS[0]
        return [find_zero(design.stages, "length", "surplus", shortest, LENGTHS[1])]
    if not design.two_sizes:
        return [bound(design.given, limits.greatest_length, shortest=0.0)]
    gives = {"length": "length limit"}
    return [
        bound(design.given, limits.greatest_length, gives, longest=_ANY_LENGTH, shortest="length_start"),
        stage(limits.first_length, {"limit": "length limit", "shortest": "length_start"}, quiet=True),
        design.below("length limit", "first", least="length_start"),
    ]


def _diameter(design: _Design) -> list[Stage]:
    if design.two_sizes:
        return [design.above("diameter_start", "diameter_start")]
    # The surplus grows at least as D^(5/3), so the first step usually crosses the root.
    takes: dict[str, Source] = {"guess": "diameter_guess", "reach": 0.61, "longest": 0.7}
    takes["growth"] = 1.2 if _moves_soil(design.moving) else 2.0
    return [
        *design.guessed(limits.diameter_guess, TYPICAL["diameter"]),
        search(searches.near_guess, design.stages, "diameter", "surplus", takes),
    ]


def _slope(design: _Design) -> list[Stage]:
    if "water_table_slope" not in design.given:
        level = bound(
            design.given, inputs.check_outlet, {"checked": "level"}, value=0.0, slope=1.0, table_slope=1.0
        )
        takes: dict[str, Source] = {"limit": "level", "rise": "gentle_slope"}
        return [
            level,
            *design.guessed(limits.gentle_slope, _TYPICAL_SLOPE),
            search(wavy.least, design.stages, "slope", "surplus", takes),
        ]
    if design.moving:
        return [find_zero(design.stages, "slope", "surplus", 0.0, 1.0)]
    return [bound(design.given, limits.steepest), design.below("steepest", _CLOSE / 2)]


def _length_start(design: _Design) -> list[Stage]:
    if design.moving:
        return [design.below("length", 0.0)]
    # More of the small size holds water back, which helps the lower reach: the upper one sets the length.
    return [
        design.below("length", 0.0, residual="upper_surplus", gives="longest start"),
        *if_met(design.stages, "length_start", "longest start"),
    ]


_SOIL_SIDE = ("E", "q_m", "resistance", "head_end")
_SOLVERS: dict[str, Callable[[_Design], list[Stage]]] = {
    "length": _length,
    "diameter": _diameter,
    "E": _load,
    "q_m": _load,
    "resistance": _load,
    "head_end": _head_end,
    "slope": _slope,
    "length_start": _length_start,
}
