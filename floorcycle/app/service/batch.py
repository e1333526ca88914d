"""`floorcycle run`: the nightly flow, once, on each project of a portfolio."""

import os
import queue
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from prefect.client.schemas.filters import FlowRunFilter
from prefect.states import Cancelled

from floorcycle.app.service.api import Api
from floorcycle.app.service.child import Child, Parent
from floorcycle.errors import FloorcycleError
from floorcycle.flows.client import quick_client
from floorcycle.flows.outcome import explain
from floorcycle.flows.planning import nightly
from floorcycle.flows.portfolio import ProjectInfo
from floorcycle.tasks.cluster import dask_cluster
from floorcycle.tasks.record import RECORD, RunRecord
from floorcycle.tower.records.run import Run

Outcome = Run | FloorcycleError | OSError
MOST_AT_ONCE = 16
RECORDING_SECONDS = 20.0
PAGE = 200


class Batch:
    """Flows run in other threads, which leaves the main one free to answer Ctrl-C at once."""

    def __init__(self, api: Api, progress: Callable[[str], None]) -> None:
        self._api, self._progress = api, progress
        self._running: dict[ProjectInfo, RunRecord] = {}
        self._ended: list[RunRecord] = []
        self._is_stopped = False

    def run(
        self, parameters: Mapping[ProjectInfo, Mapping[str, Any]], overlap: bool
    ) -> Iterator[tuple[ProjectInfo, Outcome]]:
        """Run the projects' flows, and yield each outcome as its run ends."""
        waiting = iter(list(parameters))
        ended: queue.SimpleQueue[tuple[ProjectInfo, Outcome]] = queue.SimpleQueue()

        def work() -> None:
            for info in waiting:
                prefix = f"{info.name}: " if len(parameters) > 1 else ""
                ended.put((info, self._run_flow(info, parameters[info], prefix)))

        for _ in range(min(len(parameters), MOST_AT_ONCE) if overlap else 1):
            threading.Thread(target=work, daemon=True).start()
        for _ in parameters:
            yield ended.get()

    def wait_until_recorded(self) -> None:
        """A server takes in task runs some time after it was sent them, and floorcycle's own is about to end."""

        def wait() -> None:
            with quick_client() as client:
                for record in self._ended:
                    count = len(record.task_run_ids)
                    of_the_run = FlowRunFilter.model_validate({"id": {"any_": [record.flow_run_id]}}) if count else None
                    while count > sum(
                        bool(task.state and task.state.is_final())
                        for offset in range(0, count, PAGE)
                        for task in client.read_task_runs(flow_run_filter=of_the_run, limit=PAGE, offset=offset)
                    ):
                        time.sleep(0.1)

        run_with_timeout(RECORDING_SECONDS, wait)

    def stop(self) -> None:
        """Start no more runs, and mark those under way as cancelled."""
        self._is_stopped = True

        def cancel() -> None:
            with quick_client() as client:
                for id in [record.flow_run_id for record in list(self._running.values()) if record.flow_run_id]:
                    client.set_flow_run_state(id, Cancelled(message="Stopped from the terminal."), force=True)

        run_with_timeout(2, cancel)

    def _run_flow(self, info: ProjectInfo, parameters: Mapping[str, Any], prefix: str) -> Outcome:
        def progress(text: str) -> None:
            if self._is_stopped:  # each step is announced first, so none begins from now on
                threading.Event().wait()
            self._progress(prefix + text)

        self._running[info] = record = RunRecord(progress)
        RECORD.set(record)
        try:
            nightly(**parameters)
            return record.run or FloorcycleError("The flow run was cancelled in Prefect.")
        except (FloorcycleError, OSError) as error:
            return error
        except BaseException as error:  # Prefect's own signals are no Exceptions, and the caller awaits an outcome
            return FloorcycleError(self._api.why_unusable() or explain(error))
        finally:
            self._ended.append(self._running.pop(info))


@contextmanager
def local_cluster(projects: int) -> Iterator[str]:
    """One for the whole portfolio, apart from the terminal, where Ctrl-C would scatter Dask's tracebacks."""
    with Path(os.devnull).open("wb") as nowhere:
        cluster = Child(run_cluster, nowhere)
    try:
        cluster.send(projects=projects)
        yield cluster.receive()["address"]
    finally:
        cluster.end()


def run_cluster(parent: Parent) -> None:
    """In a child process, keep a local Dask cluster up until the parent is done."""
    with dask_cluster("local", lambda _: None, parent.receive()["projects"]) as cluster:
        parent.send(address=cluster.address)
        parent.receive()


def run_with_timeout(seconds: float, work: Callable[[], object]) -> None:
    """For the way out, which a server that is slow or gone must not block."""

    def quietly() -> None:
        with suppress(Exception):
            work()

    thread = threading.Thread(target=quietly, daemon=True)
    thread.start()
    thread.join(seconds)
