"""`drainsweep solve`: one case, in engineers' units."""

import math
from collections.abc import Sequence

from drainkernels.status import MEANINGS

from .._engine.recipe import check_names
from .._engine.sweep import sweep
from .._models import model_named
from .._quantities import QUANTITIES
from .._terminal import aligned
from .._units import convert, pretty
from .text import read_list, read_pairs


def solve_and_tell(
    name: str, words: Sequence[str], unknown: str | None, wanted: Sequence[str], sizes: str | None
) -> None:
    model, inputs = model_named(name), read_pairs(words)
    sizes = inputs.pop("sizes", sizes)
    wanted = [*wanted, *([inputs.pop("method")] if "method" in inputs else [])]
    methods = [method for word in wanted for method in word.split(",")] or list(model.methods)
    check_names(model, inputs, unknown)
    result = sweep(
        name,
        methods,
        solve_for=unknown,
        outputs=None,
        chunks=None,
        sizes=read_list(sizes) if sizes else None,
        **inputs,
    ).compute()
    # The last method is the most exact.
    exact = max(methods, key=model.methods.index)
    compared = "paper" in methods and not exact.startswith("paper")
    rows = [["", "unit", *methods, *[f"paper vs {exact}"] * compared]]
    for output, array in result.broadcast_like(result["method"]).data_vars.items():
        if output == "status":
            rows.append(["status", "", *(MEANINGS[code] for code in array.values), *[""] * compared])
            continue
        quantity = QUANTITIES[str(output)]
        values = dict(
            zip(methods, convert(array.values, quantity.unit, quantity.display_unit).tolist(), strict=True)
        )
        cells = ["-" if math.isnan(value) else f"{value:#.5g}".rstrip(".") for value in values.values()]
        if compared:
            known = values[exact] != 0 and math.isfinite(values["paper"] + values[exact])
            cells.append(f"{100 * (values['paper'] / values[exact] - 1):+z.1f}%" if known else "")
        rows.append([str(output), pretty(quantity.display_unit), *cells])
    print(aligned(rows, left=2))
