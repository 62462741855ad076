"""`drainsweep models`, from the models' own records. The docs' tables come from the same rows."""

from .._errors import listed
from .._models import MODELS, model_named
from .._models.records import Model
from .._study.bundled import bundled_configs
from .._terminal import aligned
from .._units import pretty


def overview() -> str:
    rows = [("model", "computes"), *((model.name, model.summary) for model in MODELS.values())]
    return (
        f"{aligned(rows, left=2)}\n\nMore on one: drainsweep models NAME\n"
        f"Bundled configs, for `run` and `init`: {', '.join(bundled_configs())}"
    )


def input_rows(model: Model) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("input", "meaning", "unit", "range", "use")]
    for q in map(model.quantity, model.inputs):
        rows.append((q.name, q.description, pretty(q.unit), q.valid.words, "; ".join(_uses(model, q.name))))
    return rows


def _uses(model: Model, name: str) -> list[str]:
    uses = []
    if name in model.required:
        uses.append("required")
    elif name in model.optional:
        uses.append("optional")
    else:
        for way in model.stand_ins:
            if name in (*way.needs, *way.optional):
                others = [other for other in way.needs if other != name]
                uses.append(f"for {way.target}, with {listed(others)}" if others else f"for {way.target}")
    if name in model.defaults:
        uses.append(f"default {model.defaults[name]:g}")
    return uses


def output_rows(model: Model) -> list[tuple[str, ...]]:
    quantities = map(model.quantity, model.outputs)
    return [("output", "meaning", "unit"), *((q.name, q.description, pretty(q.unit)) for q in quantities)]


def describe(name: str) -> str:
    model = model_named(name)
    facts = {
        model.name: model.summary,
        "methods": ", ".join(model.methods) or "it takes none",
        "solve_for": "; ".join(filter(None, [", ".join(model.solvable), "any input, with a target"])),
        "sizes": f"with solve_for = {model.sizes.unknown}, adds {model.sizes.selected}"
        if model.sizes
        else "",
        "papers": ", ".join(f"doi:{doi}" for doi in model.dois),
    }
    heading = "\n".join(f"{title}: {fact}" for title, fact in facts.items() if fact)
    if not model.outputs:
        return f"{heading}\n\nIts inputs and outputs are those of your formulas. Try: drainsweep init {name}"
    return "\n\n".join([heading, aligned(input_rows(model), left=5), aligned(output_rows(model), left=3)])
