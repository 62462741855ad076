"""`drainsweep chart`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._charts.chart import draw
from .._charts.placement import Options
from .._charts.sheet import format_of, save_chart
from .._errors import about
from .._storage.read import open_result
from .._study.run import chart_paths
from .._study.source import stored_config
from .text import read_list, read_pairs


def chart_and_tell(
    path: Path,
    out: Path | None,
    given: Mapping[str, Any],
    difference: str | None,
    levels: str | None,
    select: Sequence[str],
    case: Sequence[str],
    units: Sequence[str],
) -> None:
    with open_result(path) as result, about(path):
        picks: dict[str, Any] = dict(read_pairs(select))
        for name, value in picks.items():
            is_name = name in result.coords and value in result[name].values.ravel().tolist()
            picks[name] = value.split(",") if "," in value and not is_name else value
        options = Options(
            difference=difference.split(",") if difference else None,
            levels=read_list(levels) if levels else None,
            select=picks,
            case=read_pairs(case) or None,
            units=read_pairs(units),
            **given,
        )
        amends = options.x is None and options.y is None and "drainsweep_config" in result.attrs
        config = stored_config(result) if amends else None
        if config and config.charts:
            changes = {key: value for key, value in vars(options).items() if value}
            own = [replace(chart.options(), **changes) for chart in config.charts]
            paths = [[out]] if out and out.suffix else chart_paths(config, out or path.parent, path.stem)
            jobs = list(zip(own, paths, strict=False))
        else:
            name = f"{path.stem}-{options.z or options.y}.png"
            jobs = [(options, [path.with_name(name) if out is None else out if out.suffix else out / name])]
        if out and out.suffix:
            format_of(out)
        for options, targets in jobs:
            figure = draw(result, options)
            for target in targets:
                save_chart(figure, target)
                print(f"Wrote {target}")
