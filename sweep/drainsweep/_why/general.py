"""The causes of failure that any model can have: a bad value, and a formula."""

from dataclasses import replace

import numpy as np

from .._display import mark
from .._formulas.definitions import read_formulas
from .cases import Cases
from .wording import Wording


def impossible_input(cases: Cases, wording: Wording) -> list[str]:
    model, reasons = cases.request.model, [""] * len(cases)
    for pairs, is_wrong, words in (
        (model.exceeds, np.less_equal, mark("{upper} ({above}) must be above {lower} ({below})")),
        (model.at_least, np.less, mark("{upper} ({above}) must be at least {lower} ({below})")),
    ):
        for upper, lower in (pair for pair in pairs if cases.has(*pair)):
            for index in np.flatnonzero(is_wrong(cases[upper], cases[lower])):
                reasons[index] = wording.text(
                    words,
                    upper=wording.name(upper),
                    above=wording.amount(upper, cases[upper][index]),
                    lower=wording.name(lower),
                    below=wording.amount(lower, cases[lower][index]),
                )
    for name, values in reversed(list(cases.inputs.items())):
        valid = model.quantity(name).valid
        for index in np.flatnonzero(~((values >= valid.low) & (values <= valid.high))):
            reasons[index] = bad_value(name, values[index], wording)
    return reasons


def bad_value(name: str, value: float, wording: Wording) -> str:
    if np.isnan(value):
        return wording.text("{name} is missing, or is not a number", name=wording.name(name))
    return wording.text(
        "{name} cannot be {value}", name=wording.name(name), value=wording.amount(name, value)
    )


def failed_formula(cases: Cases, wording: Wording) -> list[str]:
    """A formula has no value, although all that it reads has one."""
    reasons = [""] * len(cases)
    if not cases.study.formulas:
        return reasons
    formulas = read_formulas(cases.study.formulas, cases.inputs)
    for name, formula in formulas.items():
        read = [other for other in formula.reads if other != name and not cases.has(other)]
        own = Cases(replace(cases.study, outputs=[name, *read]), cases.inputs, len(cases))
        is_to_blame = np.isnan(own[name])
        for other in read:
            is_to_blame &= np.isfinite(own[other])
        if formula.ends:
            low, high = (end.text.removesuffix(".0") for end in formula.ends)
            words = wording.text(
                "the formula {name} has no root between {low} and {high}", name=name, low=low, high=high
            )
        else:
            words = wording.text("the formula {name} gives no usable value", name=name)
        for index in np.flatnonzero(is_to_blame):
            reasons[index] = reasons[index] or words
    return reasons
