"""The stages of a pipe on a slope or of two sizes, and what such a pipe refuses."""

import math
from collections import defaultdict
from collections.abc import Mapping, Set

import numpy as np
from numpy.typing import NDArray

from drainkernels import Kernel, copy
from drainkernels.hydraulics import capacity, drain_paper, pipe
from drainkernels.hydraulics.sloping import flow, inputs, outputs, two_sizes

from .._errors import InputError, MissingInput
from .drain import MOMENTUM
from .records import Problem
from .stages import Source, Stage, stage

TWO_SIZES = ("diameter_start", "length_start")
FIELD_INPUTS = ("slope", "water_table_slope", *TWO_SIZES)


def is_level(given: Set[str]) -> bool:
    """Whether this is the papers' pipe: horizontal, and of one size."""
    return given.isdisjoint(FIELD_INPUTS)


def bound(given: Set[str], kernel: Kernel, gives: Mapping[str, str] | None = None, **takes: Source) -> Stage:
    """A stage in which the slopes and the outlet's head have their defaults."""
    slope: Source = "slope" if "slope" in given else 0.0
    defaults: dict[str, Source] = {
        "slope": slope,
        "table_slope": "water_table_slope" if "water_table_slope" in given else slope,
        "outlet_head": "outlet_head" if given & {"water_table", "water_table_depth"} else 0.0,
    }
    return stage(kernel, defaults | takes, gives)


def solver(given: Set[str], kernel: Kernel, gives: Mapping[str, str] | None = None) -> Stage:
    """The same for a kernel that must see possible inputs alone."""
    return bound(given, kernel, gives, transit="possible transit", length="possible length")


def exact_stages(problem: Problem) -> list[Stage]:
    given, two = problem.given, "diameter_start" in problem.given
    return [
        bound(given, inputs.check_outlet, {"checked": "possible transit"}, value="transit"),
        bound(given, inputs.check_start, {"checked": "possible length"}, value="length"),
        stage(inputs.losses, {"with_momentum": MOMENTUM[problem.method]}),
        *(_two_sizes(problem) if two else _one_size(given)),
        stage(outputs.at_ends),
        stage(outputs.inflow),
        stage(outputs.required_head),
        stage(outputs.margin),
        stage(pipe.relative_transit),
        stage(drain_paper.infinite_pipe),
    ]


def _one_size(given: Set[str]) -> list[Stage]:
    return [solver(given, flow.one_size), bound(given, flow.profile), stage(outputs.velocity)]


def _two_sizes(problem: Problem) -> list[Stage]:
    given = problem.given
    factor = "upper_friction_factor" if "manning_n" in given else "friction_factor"
    upper: dict[str, Source] = {
        "diameter": "diameter_start",
        "friction_factor": factor,
        "with_momentum": MOMENTUM[problem.method],
    }
    upper_of = {name: f"upper_{name}" for name in ("friction", "momentum", *flow.ANCHOR)}
    upper_of["diameter"] = "diameter_start"
    of_reach = [*upper_of, "x", "length", "head_end", "outlet_head", "transit"]
    return [
        stage(inputs.check_sizes),
        stage(pipe.manning, {"diameter": "diameter_start"}, {"friction_factor": "upper_friction_factor"}),
        stage(inputs.losses, upper, upper_of),
        solver(given, two_sizes.two_sizes),
        bound(given, two_sizes.reach_at),
        *(
            stage(two_sizes.pick, {"upper": upper_name, "lower": name}, {"picked": f"reach_{name}"})
            for name, upper_name in upper_of.items()
        ),
        bound(given, flow.profile, None, **{name: f"reach_{name}" for name in of_reach}),
        stage(outputs.velocity, {"diameter": "reach_diameter"}),
    ]


def level_transit(problem: Problem) -> list[Stage]:
    """`V_tr` for the published formulas on a slope. It bears the status, since all else needs it."""
    given = problem.given
    stages = [
        bound(given, inputs.as_if_level, {"checked": "level transit"}, value="transit"),
        bound(given, inputs.check_outlet, {"checked": "possible transit"}, value="level transit"),
    ]
    if problem.unknown in ("length", "head_end"):  # the answer is the horizontal pipe's, whatever its start
        return [*stages, stage(pipe.relative_transit, {"transit": "possible transit"})]
    stages.append(bound(given, inputs.check_start, {"checked": "buried transit"}, value="possible transit"))
    return [*stages, stage(pipe.relative_transit, {"transit": "buried transit"})]


def level_outputs(problem: Problem) -> list[Stage]:
    """The outputs of a sloping pipe, from the flow in a horizontal one."""
    given = problem.given
    stages = [
        stage(copy, {"value": "head_start"}, {"copy": "head_min"}),
        bound(given, outputs.level_pressure),
        bound(given, outputs.level_pressure, {"pressure": "pressure_max"}, head="head_start"),
    ]
    if problem.method not in MOMENTUM:
        return [*stages, bound(given, outputs.paper_length_pressurised)]
    losses = stage(inputs.losses, {"with_momentum": MOMENTUM[problem.method]})
    return [*stages, losses, bound(given, flow.one_size).giving({"length_pressurised"})]


def velocity_full(given: Set[str]) -> Stage:
    return bound(given, capacity.just_full).giving({"velocity_full"})


def check(problem: Problem) -> None:
    sizes = [name for name in TWO_SIZES if name in problem.given]
    if len(sizes) == 1:
        (lacking,) = set(TWO_SIZES) - set(sizes)
        raise MissingInput(f"two sizes need both diameter_start and length_start. Add {lacking}.")
    if problem.method in MOMENTUM:
        return
    if sizes:
        raise InputError("the method 'paper' has no formula for two sizes. Use the method 'full'.")
    if problem.unknown in FIELD_INPUTS:
        raise InputError(
            f"the method 'paper' has no slope, so it cannot solve for {problem.unknown}. "
            "Use the method 'full'."
        )


def check_values(values: Mapping[str, NDArray[np.float64]], given: Set[str]) -> None:
    """Refuse constants and axes that are impossible in every combination. Kernels flag the other cases."""

    if is_level(given):
        return
    # NaN stands for a value that is not known here, and fails every comparison.
    least = defaultdict(lambda: math.nan, {name: float(axis.min()) for name, axis in values.items()})
    most = defaultdict(lambda: math.nan, {name: float(axis.max()) for name, axis in values.items()})
    if most["outlet_head"] < 0 and (least["slope"] > 0 or least["water_table_slope"] > 0):
        raise InputError("a negative outlet_head is impossible on a slope: the pipe would draw in air.")
    rise = (least["slope"] - most["water_table_slope"]) * least["length"]
    from_surface = most["drain_depth"] - least["water_table_depth"]
    height = most.get("water_table", most.get("head_end", from_surface))
    if rise >= height:
        raise InputError(
            f"the pipe's start would not be below the water table: over its length, its slope brings it "
            f"{rise:g} m nearer, and at the outlet it is {height:g} m below. "
            "Use less slope or length, or more water_table_slope."
        )
