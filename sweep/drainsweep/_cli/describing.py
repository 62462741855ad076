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
    for name in model.inputs:
        quantity = model.quantity(name)
        ways = [way for way in model.stand_ins if name in (*way.needs, *way.optional)]
        uses = ["required"] if name in model.required else ["optional"] if name in model.optional else []
        for way in ways if not uses else []:
            others = [other for other in way.needs if other != name]
            uses.append(f"for {way.target}" + (f", with {listed(others)}" if others else ""))
        uses += [f"default {model.defaults[name]:g}"] if name in model.defaults else []
        rows.append(
            (name, quantity.description, pretty(quantity.unit), quantity.valid.words, "; ".join(uses))
        )
    return rows


def output_rows(model: Model) -> list[tuple[str, ...]]:
    quantities = map(model.quantity, model.outputs)
    return [("output", "meaning", "unit"), *((q.name, q.description, pretty(q.unit)) for q in quantities)]


def describe(name: str) -> str:
    model = model_named(name)
    facts = [f"{model.name}: {model.summary}", f"methods: {', '.join(model.methods)}"]
    facts += [f"solve_for: {', '.join(model.solvable)}"] if model.solvable else []
    facts.append(f"papers: {', '.join(f'doi:{doi}' for doi in model.dois)}")
    return "\n\n".join(
        ["\n".join(facts), aligned(input_rows(model), left=5), aligned(output_rows(model), left=3)]
    )
