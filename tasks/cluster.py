"""Sends the computing to a Dask cluster.

The Prefect task stays in the flow's process and only its work travels, so a Dask worker needs neither
the project's disk nor a way to the Prefect API, and is never sent Prefect's credentials.
"""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import Any, TypeVar, cast

from floorcycle.errors import FloorcycleError
from floorcycle.solve.engines.search import Deadline, cores

T = TypeVar("T")
CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 120.0


def require_dask() -> None:
    """Raise an error that says how to install Dask, if it is missing."""
    if not find_spec("prefect_dask"):
        raise FloorcycleError('--dask needs the extra floorcycle[dask]. In a clone, run: pip install ".[dask]"')


class Cluster:
    """A solver whose work is done by Dask's workers."""

    def __init__(self, client: Any, progress: Callable[[str], None]) -> None:
        self._client, self._progress = client, progress
        self.address: str = client.scheduler.address

    def __call__(self, work: Callable[..., T], *arguments: Any, progress: Callable[[str], None] | None = None) -> T:
        # A closure travels whole. Dask would take apart, and rebuild, arguments that are dataclasses.
        takes_progress = progress is not None

        def job() -> T:
            return work(*arguments, lambda _: None) if takes_progress else work(*arguments)

        try:
            future = self._client.submit(job, pure=False)
            self._wait_for(future)
            return cast(T, future.result())
        except FloorcycleError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            remedy = "Its scheduler and workers must be up, with this version of floorcycle installed."
            raise FloorcycleError(f"The Dask cluster at {self.address} failed ({cause}). {remedy}") from error

    def _wait_for(self, future: Any) -> None:
        deadline, next_look = Deadline(WORKERLESS_SECONDS), Deadline(2)
        while not future.done():
            time.sleep(0.02)
            if not next_look.left:
                next_look = Deadline(5)
                if self._client.nthreads():
                    deadline = Deadline(WORKERLESS_SECONDS)
                elif deadline.left:
                    self._progress(f"Waiting for a worker to join the Dask cluster at {self.address}")
                else:
                    future.cancel()
                    raise FloorcycleError(f"The Dask cluster at {self.address} has no worker.")


@contextmanager
def dask_cluster(address: str, progress: Callable[[str], None], projects: int = 1) -> Iterator[Cluster]:
    """`address` is a scheduler's, or "local" for worker processes that last as long as this context."""
    require_dask()
    from prefect_dask.task_runners import DaskTaskRunner

    client = {"timeout": CONNECT_SECONDS}
    if address == "local":
        runner = DaskTaskRunner(cluster_kwargs=_on_loopback(min(projects, cores())), client_kwargs=client)
    else:
        runner = DaskTaskRunner(address=address, client_kwargs=client)
    with ExitStack() as stack:
        try:
            cluster = Cluster(stack.enter_context(runner).client, progress)
        except (OSError, ValueError, RuntimeError) as error:
            raise FloorcycleError(f"No Dask scheduler answers at {address}: {error}") from error
        yield cluster


def _on_loopback(workers: int) -> dict[str, Any]:
    """Left to itself, Dask opens its dashboard on every interface."""
    return {
        "n_workers": workers,
        "threads_per_worker": 1,
        "memory_limit": None,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
        "silence_logs": logging.CRITICAL,
    }
