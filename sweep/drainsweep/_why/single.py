"""The reason for the status of a request with one case."""

from collections.abc import Mapping

from .._display import Display
from .._engine.request import Request
from .cases import Cases, Study
from .explain import explain
from .general import impossible_input
from .wording import Wording


def reason_for(
    request: Request, method: str | None, extrapolated: bool, units: Mapping[str, str], display: Display
) -> str:
    """`units` are those that the user typed values in."""
    model, target = request.model, request.target
    study = Study(
        model.name,
        method,
        request.solve_for,
        request.recipe.outputs,
        request.sizes_on_sale,
        model.formulas or None,
        target.output if target else None,
        target.between if target else None,
    )
    cases = Cases(study, {name: given.values.reshape(1) for name, given in request.inputs.items()}, 1)
    if extrapolated:
        return _extrapolation(cases, display)
    attributes = {
        name: {**model.quantity(name).attributes(), "source_units": units.get(name, "")}
        for name in (*request.inputs, *request.recipe.outputs)
    }
    wording = Wording(display, attributes)
    return impossible_input(cases, wording)[0] or explain(cases, wording)[0]  # the first needs no kernel


def _extrapolation(cases: Cases, display: Display) -> str:
    slopes = [name for name in ("slope", "water_table_slope") if cases.knows(name)]
    if cases.study.method == "paper" and any(cases[name][0] != 0 for name in slopes):
        return display.text("the published formulas know no slope, so these are a horizontal pipe's values")
    return display.text("the case is outside the stated range of a published formula")
