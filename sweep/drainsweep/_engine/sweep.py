"""`drainsweep.sweep`."""

from collections.abc import Mapping, Sequence

import xarray as xr

from .lazy import lazy_dataset
from .request import make_request


def sweep(
    model: str,
    method: str | Sequence[str] | None = None,
    *,
    solve_for: str | None = None,
    outputs: str | Sequence[str] | None = None,
    target: Mapping[str, object] | None = None,
    between: object = None,
    formulas: Mapping[str, object] | None = None,
    sizes: object = None,
    chunks: int | Mapping[str, int] | None = None,
    **inputs: object,
) -> xr.Dataset:
    """Evaluate a model over its inputs, lazily. Results are SI, and `status` always comes with them.

    Each input is a constant, a 1-D sequence (an axis of that name) or a DataArray (which keeps its
    dimensions). Bare numbers are SI; strings like "100 mm", pint quantities and a DataArray's
    `units` are converted. The default method is `paper`, and a list of methods adds a `method` dimension.
    `solve_for` names the unknown of a design, and `sizes` the diameters on sale. With `target`, an output
    and its value, it names any input, which is sought `between` two values. `formulas` adds equations
    of your own. `chunks` is the points in a block, or block lengths by dimension. Raises `InputError`
    for bad input, before any computing.

    A DataArray of over 131,072 values is not copied: leave it unchanged until the result is computed.
    Pick one method with `result.sel({"method": "full"})`; xarray keeps the keyword `method` for itself.

    >>> result = sweep("transit_limit", zeta=[5, 100], A=2).compute()
    >>> result.V_tr_max.values.round(4)
    array([0.1787, 0.118 ])
    """
    request = make_request(
        model, method, solve_for, outputs, sizes, inputs, formulas=formulas, target=target, between=between
    )
    return lazy_dataset(request, chunks, hash_all=False)
