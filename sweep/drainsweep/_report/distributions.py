"""An uncertain input's distribution, in words and in the reader's unit."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from .._display import Display, mark

_FAMILIES = {
    "uniform": mark("uniform"),
    "loguniform": mark("log-uniform"),
    "norm": mark("normal"),
    "lognorm": mark("lognormal"),
    "triang": mark("triangular"),
}


def distribution_in_words(
    record: Mapping[str, Any] | None, convert: Callable[[float], float], display: Display
) -> str:
    """By its median and its ends, since SciPy's own parameters are in SI, and some have no unit."""
    from scipy import stats

    name = str(record["scipy"]) if record else ""
    family = getattr(stats, name, None)
    if record is None or not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        return display.text("a distribution of the user's own")
    frozen = family(*record["args"], **record["kwds"])
    words, ends = mark("{family} (median {median}, from {low} to {high})"), frozen.support()
    if not all(map(math.isfinite, ends)):
        words, ends = mark("{family} (median {median}, 90% from {low} to {high})"), frozen.interval(0.9)
    median, low, high = (display.number(convert(float(value))) for value in (frozen.median(), *ends))
    called = display.text(_FAMILIES[name]) if name in _FAMILIES else f"scipy.stats.{name}"
    return display.text(words, family=called, median=median, low=low, high=high)
