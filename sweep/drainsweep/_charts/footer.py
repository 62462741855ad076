"""The lines under a chart: the model, the method, every fixed input, and the chart's own notes."""

import json
from collections.abc import Sequence

import numpy as np
import xarray as xr

from .._display import Display, one_line, without_math
from .placement import Placement

_FIXED_BY_NAME = ("site", "output", "parameter", "quantile")


def footer_items(placement: Placement, notes: Sequence[str]) -> list[str]:
    """Mathtext, in the pieces between which a line may break."""
    origin = origin_of(placement.dataset, placement.display, placement.options.difference)
    fixed = [f"{item};" for item in _fixed_values(placement)]
    if fixed:
        fixed[-1] = fixed[-1].rstrip(";.") + "."
    return [*_words(origin), *fixed, *_meanings(placement), *_words(notes)]


def _meanings(placement: Placement) -> list[str]:
    """Curves and panels are labelled by a symbol alone, which the reader may not know."""
    items = []
    for dim in (placement.roles.curves, placement.roles.styles, placement.roles.panels):
        if dim and (shown := placement.shown(dim)).symbol:
            first, *rest = _words([f"{shown.description}."])
            items += [f"{shown.math}: {first}", *rest]
    return items


def _words(sentences: Sequence[str]) -> list[str]:
    return [without_math(word) for sentence in sentences for word in sentence.split(" ") if word]


def origin_of(dataset: xr.Dataset, display: Display, methods: Sequence[str] | None = None) -> list[str]:
    """Sentences that name the model, the methods if it has any, the unknown and the rule of a choice."""
    spec = json.loads(dataset.attrs.get("drainsweep_spec", "{}"))
    if methods is None:
        stated = dataset["method"].values if "method" in dataset.coords else spec.get("method") or []
        methods = np.ravel(stated).tolist()
    sentences = []
    if "model" in spec:
        sentences.append(display.text("Model: {name}.", name=display.term(spec["model"])))
    if names := ", ".join(display.term(str(method)) for method in methods if method):
        sentences.append(display.text("Method: {names}.", names=names))
    if spec.get("solve_for"):
        sentences.append(display.text("Solved for {name}.", name=display.caption(spec["solve_for"])))
    if "drainsweep_best" in dataset.attrs:
        sentences += _rule_of_choice(json.loads(dataset.attrs["drainsweep_best"]), display)
    return sentences


def _rule_of_choice(rule: dict[str, str], display: Display) -> list[str]:
    over = ", ".join(map(display.caption, rule["over"]))
    if "least" in rule:
        chosen = display.text(
            "Chosen by the least {what}: {over}.", what=display.caption(rule["least"]), over=over
        )
    else:
        what = display.caption(rule["greatest"])
        chosen = display.text("Chosen by the greatest {what}: {over}.", what=what, over=over)
    if "require" not in rule:
        return [chosen]
    return [chosen, display.text("Required, in SI: {condition}.", condition=one_line(rule["require"], 200))]


def _fixed_values(placement: Placement) -> list[str]:
    spec = json.loads(placement.dataset.attrs.get("drainsweep_spec", "{}"))
    inputs = spec.get("inputs", {})
    varied = spec.get("sensitivity", {}).get("uncertain", ())
    tables = [dim for given in inputs.values() if isinstance(given, dict) for dim in given.get("dims", ())]
    wanted = {*inputs, *tables, *_FIXED_BY_NAME, *(placement.options.select or ())} - {"method"}
    items = []
    for name, array in placement.dataset.coords.items():
        if array.ndim or name in varied or not (name in wanted or "symbol" in array.attrs):
            continue
        shown = placement.shown(str(name))
        value = shown.convert(array.values)[()]
        if not shown.numeric:
            items.append(without_math(f"{shown.caption}: {placement.word(str(name), value)}"))
        elif np.isfinite(value):
            items.append(shown.equals(value))
    return items
