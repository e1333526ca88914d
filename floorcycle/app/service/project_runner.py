"""Asks Prefect for one served project's runs. Each project has its own thread, so that its failures reach no other."""

import math
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed

from floorcycle.app.service.child import Child
from floorcycle.app.service.stored_events import file_stored_reports
from floorcycle.app.service.what_if import price_apart
from floorcycle.app.web.pricing import Prices, Supposition
from floorcycle.app.web.runner import RunResult
from floorcycle.errors import FloorcycleError
from floorcycle.files.readers.folder import SETTINGS
from floorcycle.flows import deployments, runs
from floorcycle.flows.client import quick_client
from floorcycle.flows.deployments import Deployments, ScheduleError
from floorcycle.flows.outcome import RunOutcome
from floorcycle.flows.portfolio import ProjectInfo, read_project_info
from floorcycle.solve.engines.search import Search
from floorcycle.tasks.inbox import InboxWatch, Stamp, open_for_writing, project_stamps
from floorcycle.tower.model.reports import Report

LOOK_SECONDS = 0.2
FILES_SECONDS = 2.0
AFTER_ERROR_SECONDS = 5.0
STORED_EVENTS_SECONDS = 600.0
FIRST_RETRY_SECONDS, LAST_RETRY_SECONDS = 30.0, 3600.0
MOST_RUNS = 2  # the second loads its libraries while the first one ends
PREFECT_IS_DOWN = "Prefect is not ready, so nothing was filed or published. Try again in a minute."


@dataclass
class ServeContext:
    """What the projects of one `serve` have in common. `flow_runner` is None while the API is down."""

    out: Path | None
    has_several: bool
    parameters: Mapping[str, Any]
    is_name_taken: Callable[[ProjectInfo], bool]
    log: Callable[[str], None]
    flow_runner: Child | None = None
    active_runs: Mapping[UUID, UUID | None] = field(default_factory=dict)  # each with its deployment


class ProjectRunner:
    """Keeps a project's deployments up to date, asks for a run when its inbox changes, and logs how each run ends.

    It holds `turn` while the project has runs. The web pages hold it for `price` and `publish`, in their own threads.
    """

    def __init__(self, info: ProjectInfo, context: ServeContext) -> None:
        self.info, self._context = info, context
        self.deployments: Deployments | None = None
        self.needs_resync = True
        self.turn, self._holds_turn = threading.Lock(), False
        self.last_result: RunResult | None = None
        self._inbox = InboxWatch(info.folder)
        self._served_by: Child | None = None
        self._runs: dict[UUID, object] = {}  # each with the project's files as they were before it
        self._failed_on: object = None
        self._files_seen: object = None
        self._run_at, self._catches_up = math.inf, False
        self._retry_seconds = FIRST_RETRY_SECONDS
        self._next_look_at_files = self._next_look_at_events = 0.0
        self._last_problem, self._last_notes = "", list[str]()

    @property
    def is_running(self) -> bool:
        """Whether a run of this project is under way."""
        return bool(self._runs)

    @property
    def out(self) -> Path:
        """The project's output folder."""
        return self.info.out(self._context.out, self._context.has_several)

    def run_forever(self) -> None:
        """Watch the project's inbox and schedule, start its runs, and carry on after errors."""
        while True:
            try:
                with quick_client() as client:
                    while True:
                        began = time.monotonic()
                        if self._inbox.has_news():
                            self._run_at = 0.0
                        pause = max(LOOK_SECONDS, 10 * (time.monotonic() - began))  # a huge inbox or a slow drive
                        self._poll(client)
                        time.sleep(min(pause, AFTER_ERROR_SECONDS))
            except Exception as error:
                cause = str(error) if isinstance(error, FloorcycleError | OSError) else repr(error)
                self._log_problem(f"Not served just now, and tried again shortly. {cause}")
                self.needs_resync = True
                self._hold_turn(False)
                time.sleep(AFTER_ERROR_SECONDS)

    def price(self, supposed: Sequence[Report], progress: Callable[[str], None]) -> Prices:
        """Price the options as if these reports had been filed."""
        search = Search(*(self._context.parameters[name] for name in ("time_limit", "engine", "seed")))
        return price_apart(Supposition(self.info.folder, self.out, tuple(supposed), search), progress)

    def publish(self, prepare: Callable[[], None]) -> RunResult:
        """Call `prepare`, and wait for a nightly run. With Prefect down, neither happens."""
        if not (ids := self.deployments) or not self._context.flow_runner:
            raise FloorcycleError(PREFECT_IS_DOWN)
        with suppress(httpx.HTTPError, ObjectNotFound), quick_client() as client:
            client.read_deployment(ids.nightly)
            prepare()
            run = client.create_flow_run_from_deployment(ids.nightly, tags=[runs.PLANNER])
            while run.state_type in runs.ACTIVE:
                time.sleep(2 * LOOK_SECONDS)
                run = client.read_flow_run(run.id)
            outcome = RunOutcome.read(run)
            return RunResult(outcome.has_failed or not (run.state and run.state.is_completed()), outcome.text)
        raise FloorcycleError(PREFECT_IS_DOWN)

    def _poll(self, client: SyncPrefectClient) -> None:
        if not (flow_runner := self._context.flow_runner):
            self._hold_turn(False)
            return
        if self.needs_resync or flow_runner is not self._served_by:  # a run then finds whatever was missed
            self.needs_resync, self._next_look_at_events = False, 0.0
            self._register(client, self.info, flow_runner)
            self._run_at, self._catches_up = 0.0, True
        if time.monotonic() >= self._next_look_at_files:
            self._next_look_at_files = time.monotonic() + FILES_SECONDS
            self._follow_project_files(client, flow_runner)
        if time.monotonic() >= self._next_look_at_events:
            self._file_stored_reports(client)
        if time.time() >= self._run_at:
            self._ask_for_a_run(client)
        self._follow_runs(client)

    def _register(self, client: SyncPrefectClient, info: ProjectInfo, flow_runner: Child) -> None:
        out, parameters = info.out(self._context.out, self._context.has_several), self._context.parameters
        cron = info.cron
        schedule = f'nightly at "{cron}" {info.timezone}' if cron else "nightly once it is mended"
        try:
            ids = deployments.register(info, out, parameters)
        except ScheduleError as error:
            cron, schedule = None, f"NOT nightly. {SETTINGS}, nightly.cron: {error}"
            ids = deployments.register(replace(info, cron=None), out, parameters)
            deployments.unschedule(ids)
        if flow_runner is not self._served_by:  # these were left by a runner that is gone
            for run in runs.find_runs(client, ids, runs.UNDER_WAY):
                client.set_flow_run_state(run.id, Crashed(message="Cut short. The next run finishes its work."), True)
        flow_runner.send(
            folder=info.folder, name=info.name, cron=cron, timezone=info.timezone, out=out, parameters=dict(parameters)
        )
        old, self.deployments, self._served_by = self.deployments, ids, flow_runner
        if old and info.label != self.info.label:
            deployments.retire(self.info, old)
            self._run_at = 0.0 if self._runs else self._run_at  # a waiting run goes with its deployment
        is_new, self.info = not old or info != self.info, info
        if is_new:
            self._log(f"Serving {info.folder}: on each report, and {schedule}. Plans go to {out}")

    def _follow_project_files(self, client: SyncPrefectClient, flow_runner: Child) -> None:
        """Changed data wait for the night, unless they may mend a failure. A new schedule or name counts at once."""
        info, files = read_project_info(self.info.folder), self._project_files()
        is_saved, self._files_seen = files == self._files_seen, files
        # Half a project.toml may lack its name or its schedule.
        is_new = is_saved and info.cron and info != self.info and not open_for_writing(files)
        if is_new and not self._context.is_name_taken(info):
            self._register(client, info, flow_runner)
        if self._failed_on is not None and self._failed_on != files:
            self._failed_on, self._run_at = None, 0.0

    def _file_stored_reports(self, client: SyncPrefectClient) -> None:
        self._next_look_at_events = time.monotonic() + STORED_EVENTS_SECONDS
        try:
            file_stored_reports(client, self.info)
        except httpx.HTTPError as error:  # a server may keep its events from us, and still run flows
            self._log_problem(f"Prefect's stored events cannot be read ({type(error).__name__}).")
        except OSError as error:
            self._log_problem(f"A posted report cannot be filed yet, and is kept until it can. {error}")
            self._next_look_at_events = time.monotonic() + FIRST_RETRY_SECONDS

    def _ask_for_a_run(self, client: SyncPrefectClient) -> None:
        """Make sure that a run is yet to read the inbox. That run waits for the files that are being written."""
        assert self.deployments
        usable = [id for id in self.deployments if not client.read_deployment(id).paused]
        if not (wanted := [id for id in usable if self._catches_up or id == self.deployments.on_report]):
            self._log_problem("Its deployment is paused in Prefect, so reports wait in the inbox.")
            self._run_at = time.time() + FILES_SECONDS
            return
        active = runs.find_runs(client, usable, runs.ACTIVE)
        waiting = (run for run in active if run.state_type in runs.WAITING)
        if not any(runs.is_automatic(run) or runs.PLANNER in run.tags for run in waiting):
            if len(active) >= MOST_RUNS or not self._hold_turn(True):
                self._run_at = time.time() + 2 * LOOK_SECONDS
                return
            run = client.create_flow_run_from_deployment(wanted[0], tags=[runs.CATCH_UP])
            self._runs[run.id] = self._project_files()
        self._run_at, self._catches_up, self._last_problem = math.inf, False, ""

    def _follow_runs(self, client: SyncPrefectClient) -> None:
        active = {id for id, deployment in self._context.active_runs.items() if deployment in (self.deployments or ())}
        self._runs |= {id: self._project_files() for id in active - self._runs.keys()}
        for id in [id for id in self._runs if id not in active]:
            files = self._runs.pop(id)
            with suppress(ObjectNotFound):
                if (run := client.read_flow_run(id)).state_type in runs.ACTIVE:  # newer than the list
                    self._runs[id] = files
                else:
                    self._note_the_end(run, files)
        self._hold_turn(self.is_running)

    def _note_the_end(self, run: FlowRun, files: object) -> None:
        if run.state_name in (runs.MERGED, runs.SKIPPED):
            if run.state_name == runs.SKIPPED and not run.auto_scheduled:
                self._run_at = 0.0
            return
        outcome, now = RunOutcome.read(run), time.time()
        self._failed_on = files if outcome.has_failed else None
        if outcome.next_due is not None:
            self._run_at = min(self._run_at, max(outcome.next_due, now + FIRST_RETRY_SECONDS))
        if outcome.may_pass:
            self._run_at = min(self._run_at, now + self._retry_seconds)
            self._next_look_at_events = time.monotonic() + FIRST_RETRY_SECONDS / 2  # it may have had a report to file
        self._retry_seconds = (
            min(2 * self._retry_seconds, LAST_RETRY_SECONDS) if outcome.may_pass else FIRST_RETRY_SECONDS
        )
        new_notes, self._last_notes = [note for note in outcome.notes if note not in self._last_notes], outcome.notes
        self.last_result = RunResult(outcome.has_failed, outcome.text)
        self._log("\n".join([outcome.text, *new_notes]))

    def _hold_turn(self, is_wanted: bool) -> bool:
        """Take the turn if it is free, or give it up. Returns whether it is held."""
        if is_wanted:
            self._holds_turn = self._holds_turn or self.turn.acquire(blocking=False)
        elif self._holds_turn:
            self._holds_turn = False
            self.turn.release()
        return self._holds_turn

    def _project_files(self) -> dict[Path, Stamp]:
        return project_stamps(self.info.folder, self.info.files)

    def _log_problem(self, text: str) -> None:
        """Log it once, and not each time that it is met."""
        if text != self._last_problem:
            self._log(text)
        self._last_problem = text

    def _log(self, text: str) -> None:
        self._context.log(f"{self.info.name}: {text}")
