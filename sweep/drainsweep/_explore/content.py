"""A loaded result as the data that the page's script reads, in the reader's units and words."""

import base64
from collections import Counter
from dataclasses import asdict, replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._display import Display, Shown, one_line
from .._storage.read import status_codes, status_words
from .quantiles import QUANTILE_OF
from .thinning import LONGEST_TEXT
from .view import MOST_CURVES, outputs_of, sensible_view

Record = dict[str, object]
_FLOAT32_REACH = 1e20  # past this, values are scaled, so that the small ones keep their digits too


def page_content(part: xr.Dataset, whole: xr.Dataset, display: Display) -> Record:
    """`part` is what was kept of the `whole`."""
    return {
        "axes": [_axis_record(part[dim], display) for dim in part.dims],
        "outputs": _output_records(part, whole, display),
        "status": _status_record(part, display),
        "texts": _text_records(part, display),
        "mostCurves": MOST_CURVES,
        "separators": display.language.decimal_mark + "\N{NO-BREAK SPACE}",
    }


def _axis_record(axis: xr.DataArray, display: Display) -> Record:
    shown = display.shown(axis)
    if shown.numeric and np.isfinite(axis.values).all():
        values = shown.convert(axis.values)
        steps = np.diff(values)
        is_geometric = values.size > 2 and values[0] > 0 and values[-1] > 15 * values[0]
        is_log = is_geometric and steps[-1] > 4 * steps[0]
        return {**_described(shown), "values": values.tolist(), "numeric": True, "log": bool(is_log)}
    is_quantity = axis.name in ("output", "parameter")
    names = [display.caption(str(one)) if is_quantity else shown.word(one) for one in axis.values]
    return {**_described(shown), "values": _distinct(names), "numeric": False, "log": False}


def _output_records(part: xr.Dataset, whole: xr.Dataset, display: Display) -> list[Record]:
    records = []
    for name in outputs_of(part):
        shown = _shown_output(part, name, display)
        values = np.asarray(shown.convert(part[name].values))
        largest = float(np.abs(values[np.isfinite(values)]).max(initial=0)) or 1.0
        scale = 1.0 if 1 / _FLOAT32_REACH < largest < _FLOAT32_REACH else largest
        records.append(
            {
                **_described(shown),
                "dims": part[name].dims,
                "bytes": _encoded((values / scale).astype("<f4")),
                "scale": scale,
                "threshold": shown.threshold,
                "atThreshold": shown.at_threshold,
                "view": asdict(sensible_view(whole, name)),
            }
        )
    return records


def _shown_output(part: xr.Dataset, name: str, display: Display) -> Shown:
    if (source := part[name].attrs.get(QUANTILE_OF)) is None:
        return display.shown(part[name])
    shown = display.shown(part[source])
    caption, description = (
        display.text("quantile of {what}", what=what) for what in (shown.caption, shown.description)
    )
    return replace(shown, name=name, caption=caption, description=description)


def _status_record(part: xr.Dataset, display: Display) -> Record | None:
    if "status" not in part or "flag_meanings" not in part["status"].attrs:
        return None
    names = status_words(part["status"])
    codes = status_codes(part["status"].values, len(names), otherwise=0)
    return {
        "caption": display.term("status"),
        "dims": part["status"].dims,
        "bytes": _encoded(codes.astype("u1")),
        "names": names,
        "words": [display.term(name) for name in names],
    }


def _text_records(part: xr.Dataset, display: Display) -> list[Record]:
    """Variables that hold names, like the best choice's product."""
    return [
        {
            "caption": display.shown(array).caption,
            "dims": array.dims,
            "values": [one_line(value, LONGEST_TEXT) for value in array.values.ravel()],
        }
        for array in part.data_vars.values()
        if array.dtype.kind not in "fiub"
    ]


def _described(shown: Shown) -> Record:
    return {
        "name": shown.name,
        "caption": shown.caption,
        "title": one_line(shown.plain_title, 250),
        "unit": shown.unit_name,
    }


def _distinct(names: list[str]) -> list[str]:
    """Sites of one name must not share a place on an axis."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct


def _encoded(values: NDArray[np.generic]) -> str:
    return base64.b64encode(values.tobytes()).decode("ascii")
