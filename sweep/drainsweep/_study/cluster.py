"""Chooses where a run computes: on threads, on local processes or on a cluster."""

import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import dask

from .._errors import InputError

MOST_WORKERS = 256
_LOOPBACK = "127.0.0.1"


def check_choice(threads: int | None, workers: int | None, scheduler: str | None) -> None:
    if sum(choice is not None for choice in (threads, workers, scheduler)) > 1:
        raise InputError("give only one of threads, workers and scheduler.")
    for name, count in (("threads", threads), ("workers", workers)):
        if count is not None and not 1 <= count <= MOST_WORKERS:
            raise InputError(f"{name} must be from 1 to {MOST_WORKERS}, not {count}.")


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


@contextmanager
def computing_on(threads: int | None, workers: int | None, scheduler: str | None) -> Iterator[None]:
    """With none of them, dask's current scheduler stays: threads, or the user's own Client."""
    with ExitStack() as stack:
        if threads is not None:
            stack.enter_context(dask.config.set(scheduler="threads", num_workers=threads))
        elif workers is not None or scheduler is not None:
            try:
                from distributed import Client, LocalCluster
            except ImportError:
                raise InputError(
                    "workers and clusters need dask.distributed: pip install distributed"
                ) from None
            if workers is not None:
                # A scheduler runs any code sent to it, and by default its pages listen on every interface.
                with _deaf_to_ctrl_c():
                    cluster = LocalCluster(
                        n_workers=workers,
                        threads_per_worker=1,
                        host=_LOOPBACK,
                        dashboard_address=f"{_LOOPBACK}:0",
                        worker_dashboard_address=f"{_LOOPBACK}:0",
                        scheduler_kwargs={"dashboard": False},
                        silence_logs=logging.ERROR,
                    )
                stack.enter_context(Client(stack.enter_context(cluster)))
            else:
                try:
                    stack.enter_context(Client(scheduler, timeout=10))
                except (OSError, ValueError) as error:
                    raise InputError(f"cannot reach a dask scheduler at {scheduler}: {error}") from None
        yield
