"""Chooses where a run computes: on threads, on local processes or on a cluster."""

import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from numbers import Integral
from types import ModuleType

import dask
from dask.system import CPU_COUNT

from .._errors import InputError, quoted

MOST_WORKERS = 256
_LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Computers:
    """With none of them, dask's current scheduler stays: threads, or the user's own Client."""

    threads: int | None
    workers: int | None
    scheduler: str | None

    def __post_init__(self) -> None:
        if sum(choice is not None for choice in (self.threads, self.workers, self.scheduler)) > 1:
            raise InputError("give only one of threads, workers and scheduler.")
        _check_count("threads", self.threads)
        _check_count("workers", self.workers)
        if not isinstance(self.scheduler, str | None):
            raise InputError(f"scheduler is the address of a dask cluster, not {quoted(self.scheduler)}.")

    @property
    def cores(self) -> int:
        return int(self.threads or self.workers or CPU_COUNT)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        if self.threads is not None:
            with dask.config.set(scheduler="threads", num_workers=self.cores):
                yield
        elif self.workers is not None:
            with _local_workers(self.cores):
                yield
        elif self.scheduler is not None:
            with _client_of(self.scheduler):
                yield
        else:
            yield


def _check_count(name: str, count: object) -> None:
    if count is None:
        return
    if isinstance(count, bool) or not isinstance(count, Integral) or not 1 <= int(count) <= MOST_WORKERS:
        raise InputError(f"{name} must be a whole number from 1 to {MOST_WORKERS}, not {quoted(count)}.")


def _check_installed() -> None:
    if find_spec("distributed") is None:
        raise InputError("workers and clusters need dask.distributed: pip install distributed")


@contextmanager
def _client_of(address: str) -> Iterator[None]:
    _check_installed()
    from distributed import Client

    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a dask scheduler at {address}: {error}") from None
    with client:
        yield


@contextmanager
def _local_workers(count: int) -> Iterator[None]:
    _check_installed()
    from distributed import Client, LocalCluster

    with _script_hidden():
        # A scheduler runs any code sent to it, and by default its pages listen on every interface.
        with _deaf_to_ctrl_c():
            cluster = LocalCluster(
                n_workers=count,
                threads_per_worker=1,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                worker_dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.ERROR,
            )
        with cluster, Client(cluster):
            yield


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A new process first runs its parent's script, and so the run again, unless it has a main guard.

    A config is data, so the workers need nothing from that script.
    """
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Processes started meanwhile inherit this, so Ctrl-C reaches only the run, which closes them."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
