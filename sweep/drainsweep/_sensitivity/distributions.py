"""Distributions of uncertain inputs: SciPy's own, or a short table as a config writes it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from .._errors import InputError, quoted, unknown
from .._inputs import in_unit

KINDS = {
    "uniform": "[low, high]",
    "loguniform": "[low, high]",
    "normal": "[mean, standard deviation]",
    "lognormal": "[median, standard deviation of the natural logarithm]",
    "triangular": "[low, mode, high]",
}
_SHARES_AT_ONCE = 2**14  # some of SciPy's inverses are slow, and deaf to Ctrl-C


@dataclass(frozen=True)
class Distribution:
    """`record` rebuilds it from a stored result; it is None for a distribution that SciPy does not name."""

    frozen: Any
    record: dict[str, Any] | None

    def quantiles(self, shares: NDArray[np.float64]) -> NDArray[np.float64]:
        inverse = getattr(self.frozen, "ppf", None) or self.frozen.icdf
        if shares.size <= _SHARES_AT_ONCE:
            return np.ascontiguousarray(inverse(shares), dtype=np.float64)
        parts = np.array_split(shares, math.ceil(shares.size / _SHARES_AT_ONCE))
        return np.concatenate([self.quantiles(part) for part in parts])


def read_distribution(given: Any, unit: str) -> Distribution:
    frozen = _from_table(given, unit) if isinstance(given, Mapping) else given
    if not (hasattr(frozen, "ppf") or hasattr(frozen, "icdf")):
        raise InputError(
            f"expected a SciPy distribution or a table like {{ uniform = [0.8, 1.2] }}, not {quoted(given)}."
        )
    distribution = Distribution(frozen, _record(frozen))
    try:
        with np.errstate(invalid="ignore"):
            usable = np.isfinite(
                median := distribution.quantiles(np.array([0.5]))
            ).all() and median.shape == (1,)
    except (TypeError, ValueError):
        usable = False
    if not usable:
        raise InputError("the distribution needs valid parameters, one number each.")
    return distribution


def _record(frozen: Any) -> dict[str, Any] | None:
    family = getattr(frozen, "dist", None)
    name = getattr(family, "name", "")
    if not isinstance(getattr(stats, name, None), type(family)) or family is None:
        return None
    try:
        keywords = {key: float(value) for key, value in frozen.kwds.items()}
        return {"scipy": name, "args": [float(value) for value in frozen.args], "kwds": keywords}
    except TypeError:
        return None


def _from_table(table: Mapping[str, Any], unit: str) -> Any:
    if "scipy" in table:
        family = getattr(stats, str(table["scipy"]), None)
        if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
            raise InputError(f"SciPy has no distribution {quoted(table['scipy'])}.")
        try:
            return family(*table.get("args", ()), **table.get("kwds", {}))
        except TypeError as error:
            raise InputError(f"wrong parameters for {table['scipy']}: {error}.") from None
    kinds = [key for key in table if key != "unit"]
    if len(kinds) != 1:
        raise InputError("give one distribution, like { uniform = [0.8, 1.2] }.")
    kind, values = kinds[0].replace("-", "").replace("_", ""), table[kinds[0]]
    if kind not in KINDS:
        raise unknown("distribution", kinds[0], KINDS)
    wrong = InputError(f"{kind} takes {KINDS[kind]}, not {quoted(values)}.")
    if not isinstance(values, list | tuple) or len(values) != KINDS[kind].count(",") + 1:
        raise wrong
    units = [unit, "1" if kind == "lognormal" else unit, unit]
    numbers: list[float] = []
    for value, target in zip(values, units, strict=False):
        with_unit = "unit" in table and not isinstance(value, str) and not (kind == "lognormal" and numbers)
        number = in_unit(f"{value} {table['unit']}" if with_unit else value, target)[0]
        if number.ndim or not math.isfinite(number):
            raise wrong
        numbers.append(float(number))
    first, last = numbers[0], numbers[-1]
    if kind == "normal" and last > 0:
        return stats.norm(first, last)
    if kind == "lognormal" and first > 0 and last > 0:
        return stats.lognorm(last, 0, first)
    if kind == "uniform" and first < last:
        return stats.uniform(first, last - first)
    if kind == "loguniform" and 0 < first < last:
        return stats.loguniform(first, last)
    if kind == "triangular" and first <= numbers[1] <= last and first < last:
        return stats.triang((numbers[1] - first) / (last - first), first, last - first)
    raise wrong
