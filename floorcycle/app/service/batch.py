"""`floorcycle run`: the nightly flow, once, on each project of a portfolio."""

import queue
import subprocess
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from prefect.states import Cancelled

from floorcycle.app.service import history
from floorcycle.app.service.api import Api
from floorcycle.app.service.child import Child, ChildEndedError
from floorcycle.errors import FloorcycleError
from floorcycle.flows.planning import nightly
from floorcycle.flows.portfolio import ProjectInfo
from floorcycle.tasks.record import RECORD, RunRecord
from floorcycle.tower.records.run import Run

Outcome = Run | FloorcycleError | OSError
MOST_AT_ONCE = 16
RECORDING_SECONDS = 20.0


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

    def record(self) -> None:
        def wait() -> None:
            history.flush()
            for record in self._ended:
                if record.flow_run_id and self._api.is_own:
                    history.wait_for_tasks(record.flow_run_id, len(record.task_run_ids))

        history.run_with_timeout(RECORDING_SECONDS, wait)

    def stop(self) -> None:
        self._is_stopped = True
        ids = [record.flow_run_id for record in list(self._running.values()) if record.flow_run_id]
        history.run_with_timeout(
            0.7, lambda: history.set_final_state(ids, Cancelled(message="Stopped from the terminal."))
        )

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
            return FloorcycleError(self._api.why_unusable() or unexpected(error))
        finally:
            self._ended.append(self._running.pop(info))


@contextmanager
def local_cluster(projects: int) -> Iterator[str]:
    """One for the whole portfolio. Gives its scheduler's address."""
    cluster = Child("floorcycle.app.service.cluster_process", str(projects), stderr=subprocess.DEVNULL)
    try:
        try:
            answer = cluster.receive() or {}
        except ChildEndedError as error:
            answer = {"cause": str(error)}
        if "address" not in answer:
            raise FloorcycleError(f"The local Dask cluster did not start. {answer.get('cause')}")
        yield answer["address"]
    finally:
        cluster.end()


def unexpected(error: BaseException) -> str:
    return f"Unexpected {type(error).__name__}: {error}. The flow run's log in Prefect has the traceback."
