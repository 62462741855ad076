"""Fast parametric sweeps for the hydraulics of collecting drainage pipes.

The names in `__all__` are the public interface. Modules whose names begin with an underscore are not.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._errors import InputError, InputWarning
from ._version import __version__

__all__ = [
    "InputError",
    "InputWarning",
    "__version__",
    "best",
    "chart",
    "compute",
    "explore",
    "open_result",
    "read_sites",
    "report",
    "run",
    "save",
    "sensitivity",
    "sweep",
]

# Imported on first use, so that `drainsweep --help` loads none of the scientific stack.
_HOMES = {
    "best": "._best.choice",
    "chart": "._charts.chart",
    "compute": "._lazy.compute",
    "explore": "._explore.page",
    "open_result": "._storage.read",
    "read_sites": "._sites.read",
    "report": "._why.report",
    "run": "._study.run",
    "save": "._why.save",
    "sensitivity": "._sensitivity.study",
    "sweep": "._engine.sweep",
}

if _TYPE_CHECKING:
    from ._best.choice import best
    from ._charts.chart import chart
    from ._engine.sweep import sweep
    from ._explore.page import explore
    from ._lazy.compute import compute
    from ._report.page import report
    from ._sensitivity.study import sensitivity
    from ._sites.read import read_sites
    from ._storage.read import open_result
    from ._storage.save import save
    from ._study.run import run
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'drainsweep' has no attribute {name!r}")
        globals()[name] = getattr(_import_module(_HOMES[name], __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
