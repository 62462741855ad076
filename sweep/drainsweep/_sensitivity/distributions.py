"""Distributions of uncertain inputs: SciPy's own, or a short table as a config writes it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from .._errors import InputError, quoted, unknown
from .._inputs import Measured, in_unit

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

    frozen: Any  # SciPy has two kinds, and no types
    record: dict[str, object] | None

    @property
    def median(self) -> float:
        return self.quantiles(np.array([0.5])).item()

    def quantiles(self, shares: NDArray[np.float64]) -> NDArray[np.float64]:
        inverse = getattr(self.frozen, "ppf", None) or self.frozen.icdf
        if shares.size <= _SHARES_AT_ONCE:
            return np.ascontiguousarray(inverse(shares), dtype=np.float64)
        parts = np.array_split(shares, math.ceil(shares.size / _SHARES_AT_ONCE))
        return np.concatenate([self.quantiles(part) for part in parts])


def read_distribution(given: object, unit: str) -> Distribution:
    frozen = _from_table(given, unit) if isinstance(given, Mapping) else given
    if not (hasattr(frozen, "ppf") or hasattr(frozen, "icdf")):
        raise InputError(
            f"expected a SciPy distribution or a table like {{ uniform = [0.8, 1.2] }}, not {quoted(given)}."
        )
    distribution = Distribution(frozen, _record(frozen))
    try:
        with np.errstate(invalid="ignore"):
            usable = math.isfinite(distribution.median)
    except (TypeError, ValueError):
        usable = False
    if not usable:
        raise InputError("the distribution needs valid parameters, one number each.")
    return distribution


def _record(frozen: Any) -> dict[str, object] | None:
    family = getattr(frozen, "dist", None)
    name = getattr(family, "name", "")
    if not isinstance(getattr(stats, name, None), type(family)) or family is None:
        return None
    try:
        keywords = {key: float(value) for key, value in frozen.kwds.items()}
        return {"scipy": name, "args": [float(value) for value in frozen.args], "kwds": keywords}
    except TypeError:
        return None


def unit_of(given: object) -> str:
    """The stored unit that a table's own units imply."""
    from .._formulas.quantities import stored_unit

    if not isinstance(given, Mapping) or "scipy" in given:
        return "1"
    if "unit" in given:
        return stored_unit(Measured(1.0, str(given["unit"])))
    return stored_unit(next(iter(given.values()), None))


def _from_record(record: Mapping[str, Any]) -> object:
    family = getattr(stats, str(record["scipy"]), None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise InputError(f"SciPy has no distribution {quoted(record['scipy'])}.")
    try:
        return family(*record.get("args", ()), **record.get("kwds", {}))
    except TypeError as error:
        raise InputError(f"wrong parameters for {record['scipy']}: {error}.") from None


def _from_table(table: Mapping[str, object], unit: str) -> object:
    if "scipy" in table:
        return _from_record(table)
    kinds = [key for key in table if key != "unit"]
    if len(kinds) != 1:
        raise InputError("give one distribution, like { uniform = [0.8, 1.2] }.")
    kind, values = str(kinds[0]).replace("-", "").replace("_", ""), table[kinds[0]]
    if kind not in KINDS:
        raise unknown("distribution", kinds[0], KINDS)
    frozen = None
    if isinstance(values, list | tuple) and len(values) == KINDS[kind].count(",") + 1:
        if kind == "lognormal":
            numbers = [_number(values[0], table.get("unit"), unit), _number(values[1], None, "1")]
        else:
            numbers = [_number(value, table.get("unit"), unit) for value in values]
        frozen = _frozen(kind, numbers) if all(map(math.isfinite, numbers)) else None
    if frozen is None:
        raise InputError(f"{kind} takes {KINDS[kind]}, not {quoted(values)}.")
    return frozen


def _number(value: object, written_unit: object, unit: str) -> float:
    has_unit = written_unit is not None and not isinstance(value, str)
    number, _ = in_unit(Measured(value, str(written_unit)) if has_unit else value, unit)
    return math.nan if number.ndim else float(number)


def _frozen(kind: str, numbers: Sequence[float]) -> object:
    """None if the numbers make no such distribution."""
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
    return None
