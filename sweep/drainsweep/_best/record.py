"""A choice has lost its candidates' dimensions. Their coordinates stay in an attribute, to run it again."""

import json
from collections.abc import Mapping

import numpy as np
import xarray as xr

from .._errors import InputError
from .._typing import Variable

CANDIDATES = "drainsweep_candidates"
_MOST_VALUES = 100_000


def recorded(candidates: Mapping[str, Variable]) -> str:
    """JSON of their dimensions, values and attributes; null if they are too many."""
    if sum(variable.size for variable in candidates.values()) > _MOST_VALUES:
        return "null"
    entries = {
        name: {"dims": variable.dims, "data": variable.values.tolist(), "attrs": variable.attrs}
        for name, variable in candidates.items()
    }
    return json.dumps(entries, default=_plain, ensure_ascii=False)


def with_candidates(choice: xr.Dataset) -> xr.Dataset:
    """A stored choice with all the candidates' inputs and labels as coordinates, in place of the winners'."""
    entries = json.loads(choice.attrs.get(CANDIDATES, "null"))
    if entries is None:
        raise InputError(
            f"this choice does not hold its candidates, as with those of over {_MOST_VALUES:,} values. "
            "Run its config or script again."
        )
    candidates = {name: xr.Variable(**entry) for name, entry in entries.items()}
    try:
        return choice.drop_vars(candidates, errors="ignore").assign_coords(candidates)
    except ValueError:
        raise InputError("this choice was cut after its run, and no longer fits its candidates.") from None


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
