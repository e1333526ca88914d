"""`floorcycle serve`: keeps Prefect's server and runner, each project's thread and the web pages going."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn
from uuid import UUID

from prefect.events import Event
from prefect.states import Cancelled

from floorcycle.app.service.api import Api, is_verbose
from floorcycle.app.service.batch import run_with_timeout
from floorcycle.app.service.child import Child
from floorcycle.app.service.flow_runner import run_flows
from floorcycle.app.service.gateway import Gateway
from floorcycle.app.service.guard import SameOriginGuard
from floorcycle.app.service.listening import Listener
from floorcycle.app.service.project_runner import ProjectRunner, ServeContext
from floorcycle.app.service.server import LOG, logged_child
from floorcycle.app.service.web_server import serve_pages
from floorcycle.errors import FloorcycleError, InputError
from floorcycle.flows import runs
from floorcycle.flows.client import quick_client
from floorcycle.flows.deployments import missing
from floorcycle.flows.portfolio import ProjectInfo, name_clashes, read_portfolio
from floorcycle.solve.engines.search import Deadline
from floorcycle.tasks import names
from floorcycle.tasks.posted import PostedReport, file_posted, payload_text

POLL_SECONDS = 1.0
POLLS_BETWEEN_CHECKS = 60
RESTART_SECONDS = 5.0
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
        self._api, self._log = api, log
        self._context = ServeContext(out and out.absolute(), len(infos) > 1, parameters, self._is_taken, log)
        self._projects = [ProjectRunner(info, self._context) for info in infos]
        self._threads: list[threading.Thread] = []
        self._flow_runner = self._start_a_flow_runner()

    def run(self, prefect: Listener | None, web: Listener | None) -> NoReturn:
        """Until interrupted. `prefect` is the port of floorcycle's own server, if it has one."""
        try:
            if web:  # it takes reports even while Prefect starts
                self._threads.append(serve_pages(web, self._projects, self._log))
            self._api.wait_until_ready()
            if prefect and (server := self._api.server):
                gateway = Gateway(server.address, server.api_path, self._file_reports)
                trusted = self._api.settings.server.api.cors_allowed_origins.split(",")
                self._threads.append(prefect.serve(SameOriginGuard(gateway, prefect.host, trusted)))
                self._log(f"The Prefect UI is at {prefect.url}")
            else:
                self._log(f"Using the Prefect API at {self._api.shown_url}")
            self._context.flow_runner = self._flow_runner
            for project in self._projects:
                self._threads.append(threading.Thread(target=project.run_forever, daemon=True))
                self._threads[-1].start()
            while all(thread.is_alive() for thread in self._threads):
                try:
                    self._poll()
                except Exception:
                    self._recover()
            raise FloorcycleError("A part of floorcycle serve has failed, so it ends, to be started again.")
        finally:
            self._context.flow_runner = None
            self._flow_runner.end()
            run_with_timeout(STOP_SECONDS, self._cancel_runs)
            self._api.close(STOP_SECONDS)

    @property
    def _served(self) -> dict[UUID, ProjectRunner]:
        return {id: project for project in self._projects for id in project.deployments or ()}

    def _poll(self) -> None:
        """Ask for the active runs of all projects at once, and now and then whether a deployment was deleted."""
        with quick_client() as client:
            for _ in range(POLLS_BETWEEN_CHECKS):
                time.sleep(POLL_SECONDS)
                if not self._flow_runner.is_alive or (self._api.server and not self._api.server.is_alive):
                    raise ChildProcessError
                active = runs.find_runs(client, self._served, runs.ACTIVE)
                self._context.active_runs = {run.id: run.deployment_id for run in active}
            for deployment_id in missing(client, served := self._served):
                served[deployment_id].needs_resync = True

    def _recover(self) -> None:
        """Wait for the API, and start a new runner if the old one has died or may have lost track of its runs."""
        if cause := self._api.why_unusable():
            self._context.flow_runner = None
            self._log(f"{cause} Reports wait in their inboxes until it is back.")
            self._wait_for_the_api()
            self._log("The Prefect API is back.")
        elif self._flow_runner.is_alive:
            return
        else:
            self._log(f"Prefect's runner has ended; {self._api.settings.home / LOG} says why. Starting it again.")
            time.sleep(RESTART_SECONDS)
        self._flow_runner.end()
        self._context.flow_runner = self._flow_runner = self._start_a_flow_runner()

    def _wait_for_the_api(self) -> None:
        server, deadline = self._api.server, Deadline(HUNG_SECONDS)
        while self._api.why_unusable():
            time.sleep(POLL_SECONDS)
            if server and not (server.is_alive and deadline.left):
                self._log("Starting the Prefect server again.")
                try:
                    server.start()
                    server.wait_until_ready()
                except (FloorcycleError, OSError) as error:
                    self._log(str(error))
                    server.stop()
                    time.sleep(RESTART_SECONDS)
                deadline = Deadline(HUNG_SECONDS)

    def _start_a_flow_runner(self) -> Child:
        return Child(run_flows) if is_verbose() else logged_child(run_flows, self._api.settings.home, {})

    def _cancel_runs(self) -> None:
        with quick_client() as client:
            for run in runs.find_runs(client, self._served, runs.UNDER_WAY):
                client.set_flow_run_state(run.id, Cancelled(message="floorcycle serve was stopped."), force=True)

    def _file_reports(self, events: Sequence[Event]) -> None:
        infos = {names.resource_id(project.info.name): project.info for project in self._projects}
        try:
            file_posted(
                PostedReport(info.folder, info.name, payload_text(event.payload), str(event.id))
                for event in events
                if (info := infos.get(event.resource.id))
            )
        except OSError as error:
            self._log(f"Posted reports were refused, since they cannot be filed. {error}")
            raise

    def _is_taken(self, info: ProjectInfo) -> bool:
        others = [project.info for project in self._projects if project.info.folder != info.folder]
        return info in name_clashes([info, *others])
