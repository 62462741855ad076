"""The usual causes of failure in each model, in the order in which they are looked for."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from drainkernels.status import BACKFLOW, INVALID_INPUT, NO_SOLUTION

from .._display import mark
from .cases import Cases, Flags

Test = Callable[[Cases], Flags | bool]


@dataclass(frozen=True)
class Cure:
    """Moving one input. Its `words` hold the limit as `{value}`, as does the `alternative` after another."""

    name: str
    upward: bool
    words: str
    alternative: str = ""


@dataclass(frozen=True)
class Cause:
    """`words` may hold any input or output, and `{largest}` size. It holds where all the `tests` do.

    The first `cures` that work are told. If another cause keeps them all from working, `bound` tells
    how far its input must move for the last of the tests to stop holding.
    """

    words: str
    tests: tuple[Test, ...]
    cures: tuple[Cure, ...] = ()
    bound: Cure | None = None


SHORTER = Cure(
    "length", False, mark("the greatest length is {value}"), mark("or shorten the pipe to {value}")
)
WIDER = Cure("diameter", True, mark("the least diameter is {value}"), mark("or widen the pipe to {value}"))
CLOSER = Cure("E", False, mark("the widest is {value}"), mark("or narrow the spacing to {value}"))
CLOSER_DRAINS = Cure(
    "E", False, mark("the widest spacing is {value}"), mark("or narrow the spacing to {value}")
)
SLOWER = Cure(
    "q_m",
    False,
    mark("the greatest drainage modulus is {value}"),
    mark("or lower the drainage modulus to {value}"),
)
LESS_TRANSIT = Cure(
    "transit", False, mark("the greatest transit flow is {value}"), mark("or cut the transit flow to {value}")
)
FLATTER = Cure("slope", False, mark("the steepest slope is {value}"), mark("or flatten the slope to {value}"))
STEEPER = Cure("slope", True, mark("the least slope is {value}"), mark("or steepen the slope to {value}"))
SMALLER_AREA = Cure("area", False, mark("the greatest area is {value}"), mark("or cut the area to {value}"))
WIDER_OUTLET = Cure(
    "diameter_end",
    True,
    mark("the least diameter at the outlet is {value}"),
    mark("or widen the outlet to {value}"),
)
FASTER = Cure(
    "velocity", True, mark("the least velocity is {value}"), mark("or raise the velocity to {value}")
)
SHORTER_START = Cure("length_start", False, mark("the greatest length of the smaller size is {value}"))
WIDER_START = Cure(
    "diameter_start",
    True,
    mark("the least diameter at the start is {value}"),
    mark("or widen the start to {value}"),
)
LESS_V_TR = Cure("V_tr", False, mark("the greatest V_tr is {value}"))
FEWER_HOLES = Cure("open_ratio", False, mark("the greatest open ratio is {value}"))

_LOSSES = ("transit", "slope", "water_table_slope", "diameter_start", "length_start", "x")
_SHORT = 1e-3  # m: a pipe with no loss to speak of


def _is(status: int) -> Test:
    return lambda cases: cases["status"] == status


def _solves_for(unknown: str) -> Test:
    return lambda cases: cases.study.solve_for == unknown


def _soil_falls_short(cases: Cases) -> Flags | bool:
    """The margin is below 1 even in a pipe with no loss."""
    study = cases.study
    if study.target or study.solve_for not in ("length", "diameter", "slope", "length_start"):
        return False
    ideal = cases.forward(["margin"]).changed({"length": _SHORT}, without=_LOSSES)
    if study.solve_for == "diameter":  # a wider pipe takes water in more easily too
        ideal = ideal.changed({"diameter": max(study.sizes or [0.6])})
    return ideal["margin"] < 1


def _transit_is_to_blame(cases: Cases) -> Flags | bool:
    return cases.has("transit") and (cases["transit"] > 0) & cases.changed({"transit": 0.0}).succeed()


def _rise_is_to_blame(cases: Cases) -> Flags | bool:
    """It would succeed if the water table rose with the pipe."""
    if not cases.has("slope", "water_table_slope"):
        return False
    parallel = cases.changed({"water_table_slope": cases["slope"]})
    return (cases["slope"] > cases["water_table_slope"]) & parallel.succeed()


def _smaller_size_is_to_blame(cases: Cases) -> Flags | bool:
    return cases.has("length_start") and cases.changed({"length_start": 0.0}).succeed()


def _rises_out_of_the_water(cases: Cases) -> Flags | bool:
    if not cases.has("slope", "water_table_slope", "length"):
        return False
    if cases.has("drain_depth", "water_table_depth"):
        height = cases["drain_depth"] - cases["water_table_depth"]
    else:
        height = cases.inputs.get("water_table", cases.inputs.get("head_end", np.array(np.inf)))
    return (cases["slope"] - cases["water_table_slope"]) * cases["length"] >= height


def _sucks_on_a_slope(cases: Cases) -> Flags | bool:
    return cases.has("slope", "outlet_head") and (cases["slope"] > 0) & (cases["outlet_head"] < 0)


def _drains_touch(cases: Cases) -> Flags | bool:
    if not cases.has("E") or not (cases.has("barrier_depth") or cases.has("depth_to_barrier")):
        return False
    radius = cases.inputs.get("drain_radius", cases.inputs.get("diameter", np.array(0.0)) / 2)
    return cases["E"] <= math.pi * radius


def _needs_a_larger_size(cases: Cases) -> Flags | bool:
    sizes = cases.study.sizes
    return sizes is not None and np.asarray(cases["diameter"] > max(sizes))


def _is_level(cases: Cases) -> Flags | bool:
    return cases.has("slope") and cases["slope"] == 0


def _is_longer_than_its_head(cases: Cases) -> Flags | bool:
    return cases.has("length") and not cases.study.solve_for


def _transit_fills_the_outlet(cases: Cases) -> Flags | bool:
    section = math.pi * cases["diameter_end"] ** 2 / 4
    return cases.has("transit") and np.asarray(cases["transit"] >= cases["velocity"] * section)


def _is_design(cases: Cases) -> Flags | bool:
    """No value of the unknown makes the margin 1."""
    unknown = cases.study.solve_for
    if unknown is None or cases.study.target:
        return False
    return np.asarray((cases["status"] == NO_SOLUTION) & np.isnan(cases[unknown]))


_NO_SIZE = mark("no size on sale is large enough: it needs {diameter}, and the largest is {largest}")
_DRAINS_TOUCH = Cause(
    mark("a spacing of {E} is below π times the drain's radius, where Hooghoudt's equation ends"),
    (_is(INVALID_INPUT), _drains_touch),
    (Cure("E", True, mark("the least spacing is {value}")),),
)
_WIDEST_FOR_SOIL = Cure(
    "E", False, mark("the widest for the soil is {value}, but the pipe then falls short too")
)
_OF_THE_PIPE = (SHORTER, WIDER, CLOSER_DRAINS, SLOWER)
_PIPE = (
    Cause(
        mark("the pipe rises above the water table before its start"),
        (_is(INVALID_INPUT), _rises_out_of_the_water),
        (SHORTER, FLATTER),
        Cure("length", False, mark("it reaches it after {value}, and a shorter pipe fails too")),
    ),
    Cause(
        mark("a sloping pipe cannot have suction at its outlet: outlet_head must be 0 or more"),
        (_is(INVALID_INPUT), _sucks_on_a_slope),
    ),
    _DRAINS_TOUCH,
    # A pipe far wider than any on sale may do, since water enters it more easily.
    Cause(
        mark(
            "the soil cannot deliver {q_m} at this spacing to any size on sale, even with no loss in the pipe"
        ),
        (_needs_a_larger_size, _soil_falls_short),
        (CLOSER, SLOWER),
        _WIDEST_FOR_SOIL,
    ),
    Cause(
        mark("the soil cannot deliver {q_m} at this spacing, even with no loss in the pipe"),
        (_is(NO_SOLUTION), _soil_falls_short),
        (CLOSER, SLOWER),
        _WIDEST_FOR_SOIL,
    ),
    Cause(_NO_SIZE, (_needs_a_larger_size,), (SHORTER, CLOSER_DRAINS, LESS_TRANSIT)),
    Cause(
        mark("the transit flow of {transit} would leak out of the pipe into the soil"),
        (_is(BACKFLOW), _transit_is_to_blame),
        (LESS_TRANSIT, WIDER, SHORTER),
    ),
    Cause(
        mark("the transit flow of {transit} uses up the head that the field needs"),
        (_is_design, _transit_is_to_blame),
        (LESS_TRANSIT, WIDER, SHORTER),
    ),
    Cause(
        mark("upstream, the pipe rises too near the water table to leave the head that the field needs"),
        (_is_design, _rise_is_to_blame),
        (SHORTER, FLATTER, CLOSER_DRAINS),
    ),
    Cause(
        mark("the reach of the smaller size, {diameter_start}, loses too much head to drain {q_m}"),
        (_is_design, _smaller_size_is_to_blame),
        (SHORTER_START, WIDER_START),
    ),
    Cause(
        mark("the pipe is overloaded: its pressure would drive water back into the soil"),
        (_is(BACKFLOW),),
        (WIDER, SHORTER, LESS_TRANSIT),
    ),
    Cause(
        mark("no head is enough for a pipe this long, since friction takes all that is added"),
        (_is_design, _solves_for("head_end")),
        _OF_THE_PIPE,
    ),
    Cause(
        mark("the pipe loses too much head to drain {q_m} at any spacing"),
        (_is_design, _solves_for("E")),
        _OF_THE_PIPE,
    ),
    Cause(
        mark("the pipe loses too much head to drain {q_m}, whatever the soil's resistance"),
        (_is_design, _solves_for("resistance")),
        _OF_THE_PIPE,
    ),
    Cause(
        mark("the pipe loses too much head to drain {q_m} at any slope"),
        (_is_design, _solves_for("slope")),
        _OF_THE_PIPE,
    ),
    Cause(
        mark("the pipe loses too much head to drain {q_m}, even with no reach of the smaller size"),
        (_is_design, _solves_for("length_start")),
        _OF_THE_PIPE,
    ),
    Cause(mark("the pipe cannot drain {q_m} with the head that there is"), (_is_design,), _OF_THE_PIPE),
)
_CAPACITY = (
    Cause(mark("a level pipe has no capacity by this rule: give it a slope"), (_is_level,)),
    Cause(_NO_SIZE, (_needs_a_larger_size,), (SMALLER_AREA, STEEPER, LESS_TRANSIT)),
    Cause(
        mark("the transit flow of {transit} alone is more than the pipe can carry"),
        (_transit_is_to_blame,),
        (LESS_TRANSIT, WIDER, STEEPER),
    ),
)
_SOIL = (
    _DRAINS_TOUCH,
    Cause(
        mark("the soil cannot deliver {q_m} at any spacing"),
        (_is_design, _solves_for("E")),
        (SLOWER,),
    ),
)
_TAPERED_PIPE = (
    Cause(
        mark("at {velocity}, friction uses up the head before the pipe is {length} long"),
        (_is(NO_SOLUTION), _is_longer_than_its_head),
        (SHORTER,),
    ),
    Cause(
        mark("the transit flow of {transit} alone needs a wider pipe than {diameter_end}"),
        (_is_design, _transit_fills_the_outlet),
        (WIDER_OUTLET, LESS_TRANSIT),
    ),
    Cause(
        mark("at {velocity}, a pipe of {diameter_end} cannot carry all that this length takes in"),
        (_is_design,),
        (SHORTER, WIDER_OUTLET, FASTER),
    ),
)

CAUSES: dict[str, tuple[Cause, ...]] = {
    "pipe": _PIPE,
    "capacity": _CAPACITY,
    "soil": _SOIL,
    "tapered_pipe": _TAPERED_PIPE,
    "drain": (
        Cause(mark("the transit flow would leak out at the pipe's start"), (_is(BACKFLOW),), (LESS_V_TR,)),
    ),
    "transit_parameter": (
        Cause(mark("no A makes V_tr = {V_tr} the limit of this pipe"), (_is(NO_SOLUTION),), (LESS_V_TR,)),
    ),
    "perforated_pipe": (
        Cause(
            mark("at this open ratio, the paper's fit leaves the holes no discharge coefficient"),
            (_is(NO_SOLUTION),),
            (FEWER_HOLES,),
        ),
    ),
}
