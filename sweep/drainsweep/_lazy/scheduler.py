"""Where dask would run a computation."""

import sys

import dask.base
import dask.config
import dask.local
import dask.threaded
from dask.system import CPU_COUNT


def local_threads(scheduler: object = None, num_workers: int | None = None) -> int | None:
    """The threads of this process that dask would use; None if it would run the work elsewhere."""
    chosen = _chosen(scheduler)
    if chosen is dask.local.get_sync:
        return 1
    if chosen is not dask.threaded.get or dask.config.get("pool", None):
        return None
    return int(num_workers or dask.config.get("num_workers", None) or CPU_COUNT)


def on_cluster() -> bool:
    return hasattr(getattr(_chosen(None), "__self__", None), "scheduler_info")


def _chosen(scheduler: object) -> object:
    # Asking dask imports distributed, which is slow. Unless that is loaded already, there is no client.
    if scheduler is None and "distributed" not in sys.modules and not dask.config.get("scheduler", None):
        return dask.threaded.get
    return dask.base.get_scheduler(scheduler=scheduler) or dask.threaded.get
