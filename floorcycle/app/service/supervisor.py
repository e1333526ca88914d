"""`floorcycle serve`: keeps the Prefect API, the workers, each project's runner and the web pages going."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from prefect.states import Cancelled

from floorcycle.app.service import history, runs
from floorcycle.app.service.api import Api
from floorcycle.app.service.project_runner import ProjectRunner, ServeContext
from floorcycle.app.service.web_server import WebServer
from floorcycle.app.service.workers import Workers
from floorcycle.errors import FloorcycleError, InputError
from floorcycle.flows.client import quick_client
from floorcycle.flows.deployments import missing
from floorcycle.flows.portfolio import ProjectInfo, name_clashes, read_portfolio
from floorcycle.solve.engines.search import Deadline, cores

POLL_SECONDS = 1.0
RESTART_SECONDS = 10.0
POLLS_BETWEEN_CHECKS = 60
STOP_SECONDS = 3.0
HUNG_SECONDS = 300.0


class Supervisor:
    def __init__(
        self,
        api: Api,
        folders: Sequence[Path],
        out: Path | None,
        parameters: Mapping[str, Any],
        log: Callable[[str], None],
    ) -> None:
        infos = read_portfolio(folder.absolute() for folder in folders)
        if clashes := name_clashes(infos):
            raise InputError(fault for error in clashes.values() for fault in error.faults)
        self._api, self._log, self._api_is_up = api, log, threading.Event()
        # At least two, so that one long search does not hold up every other project.
        self._workers = Workers(min(len(infos), max(cores() // 2, 2)))
        context = ServeContext(
            out and out.absolute(), len(infos) > 1, parameters, self._workers, self._api_is_up, self._is_taken, log
        )
        self._runners = [ProjectRunner(info, context) for info in infos]

    def run(self, web: WebServer | None) -> NoReturn:
        """Until interrupted."""
        try:
            threads = [web.start(self._runners)] if web else []  # it takes reports even while Prefect starts
            self._api.wait_until_ready()
            own = f"The Prefect UI is at {self._api.url.removesuffix('/api')}"
            self._log(own if self._api.is_own else f"Using the Prefect API at {self._api.shown_url}")
            self._api_is_up.set()
            jobs = [*(runner.run_forever for runner in self._runners), self._poll]
            for job in jobs:
                threads.append(threading.Thread(target=job, daemon=True))
                threads[-1].start()
            while all(thread.is_alive() for thread in threads):
                time.sleep(0.2)
                if self._api.has_died:
                    self._restart_the_server()
            raise FloorcycleError("A part of floorcycle serve has failed, so it ends, to be started again.")
        finally:
            self._stop()

    def _poll(self) -> None:
        """One question for all the projects."""
        while True:
            try:
                with quick_client() as client:
                    for _ in range(POLLS_BETWEEN_CHECKS):
                        time.sleep(POLL_SECONDS)
                        served = {id: runner for runner in self._runners for id in runner.deployments or ()}
                        for run in runs.due(client, served) if served else ():
                            if run.deployment_id in served:
                                served[run.deployment_id].has_due_runs = True
                    for deployment_id in missing(client, served):
                        served[deployment_id].needs_resync = True
            except Exception:
                self._wait_for_the_api()

    def _wait_for_the_api(self) -> None:
        if cause := self._api.why_unusable():
            self._api_is_up.clear()
            self._log(f"{cause} Reports wait in their inboxes until it is back.")
            deadline = Deadline(HUNG_SECONDS)
            while self._api.why_unusable():
                time.sleep(POLL_SECONDS)
                if not deadline.left:  # a server of our own that hangs is ended, and then started again
                    self._api.close()
                    deadline = Deadline(HUNG_SECONDS)
            self._log("The Prefect API is back.")
        for runner in self._runners:  # it may have come back with another database
            runner.needs_resync = True
        self._api_is_up.set()

    def _restart_the_server(self) -> None:
        self._log("The Prefect server has died. Starting it again.")
        try:
            self._api.restart()
        except FloorcycleError as error:
            self._log(str(error))
            self._api.close()
            time.sleep(RESTART_SECONDS)

    def _is_taken(self, info: ProjectInfo) -> bool:
        others = [runner.info for runner in self._runners if runner.info.folder != info.folder]
        return info in name_clashes([info, *others])

    def _stop(self) -> None:
        self._api_is_up.clear()
        ids = [flow_run_id for runner in self._runners if (flow_run_id := runner.flow_run_id)]
        self._workers.close()
        if ids:
            history.run_with_timeout(
                0.7, lambda: history.set_final_state(ids, Cancelled(message="floorcycle serve was stopped."))
            )
        self._api.close(grace_seconds=STOP_SECONDS)
        # Whatever cannot be filed in time stays in the spool, for the next start.
        history.run_with_timeout(STOP_SECONDS, self._file_spooled)

    def _file_spooled(self) -> None:
        for runner in self._runners:
            runner.file_spooled()
