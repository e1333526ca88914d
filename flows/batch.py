"""`floorcycle run`: the nightly flow, once, on each project of a portfolio."""

import queue
import subprocess
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from prefect.states import Cancelled

from floorcycle.errors import FloorcycleError
from floorcycle.flows import history
from floorcycle.flows.api import Api
from floorcycle.flows.child import Child, ChildEndedError
from floorcycle.flows.planning import ONLOOKER, Onlooker, nightly
from floorcycle.flows.portfolio import Profile
from floorcycle.model.run import Run

Outcome = Run | FloorcycleError | OSError
MOST_AT_ONCE = 16
RECORDING_SECONDS = 20.0


class Batch:
    """Flows run in other threads, which leaves the main one free to answer Ctrl-C at once."""

    def __init__(self, api: Api, progress: Callable[[str], None]) -> None:
        self._api, self._progress = api, progress
        self._running: dict[Profile, Onlooker] = {}
        self._ended: list[Onlooker] = []
        self._is_stopped = False

    def run(self, parameters: Mapping[Profile, Mapping[str, Any]], overlap: bool) -> Iterator[tuple[Profile, Outcome]]:
        waiting = iter(list(parameters))
        ended: queue.SimpleQueue[tuple[Profile, Outcome]] = queue.SimpleQueue()

        def work() -> None:
            for profile in waiting:
                prefix = f"{profile.name}: " if len(parameters) > 1 else ""
                ended.put((profile, self._run_flow(profile, parameters[profile], prefix)))

        for _ in range(min(len(parameters), MOST_AT_ONCE) if overlap else 1):
            threading.Thread(target=work, daemon=True).start()
        for _ in parameters:
            yield ended.get()

    def record(self) -> None:
        def wait() -> None:
            history.send_what_is_queued()
            for onlooker in self._ended:
                if onlooker.flow_run_id and self._api.is_own:
                    history.wait_for_tasks(onlooker.flow_run_id, onlooker.task_count)

        history.within(RECORDING_SECONDS, wait)

    def stop(self) -> None:
        self._is_stopped = True
        ids = [onlooker.flow_run_id for onlooker in list(self._running.values()) if onlooker.flow_run_id]
        history.within(0.7, lambda: history.conclude(ids, Cancelled(message="Stopped from the terminal.")))

    def _run_flow(self, profile: Profile, parameters: Mapping[str, Any], prefix: str) -> Outcome:
        def progress(text: str) -> None:
            if self._is_stopped:  # each step is announced first, so none begins from now on
                threading.Event().wait()
            self._progress(prefix + text)

        self._running[profile] = onlooker = Onlooker(progress)
        ONLOOKER.set(onlooker)
        try:
            nightly(**parameters)
            return onlooker.run or FloorcycleError("The flow run was cancelled in Prefect.")
        except (FloorcycleError, OSError) as error:
            return error
        except BaseException as error:  # Prefect's own signals are no Exceptions, and the caller awaits an outcome
            return FloorcycleError(self._api.trouble() or unexpected(error))
        finally:
            self._ended.append(self._running.pop(profile))


@contextmanager
def local_cluster(projects: int) -> Iterator[str]:
    """One for the whole portfolio. Gives its scheduler's address."""
    cluster = Child("floorcycle.flows.cluster_process", str(projects), stderr=subprocess.DEVNULL)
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
