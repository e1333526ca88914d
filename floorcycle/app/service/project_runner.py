"""Starts one served project's runs. Each project has its own thread, so that its failures reach no other."""

import json
import math
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import FlowRunResponse
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled

from floorcycle.app.service import runs
from floorcycle.app.service.child import Child, Message
from floorcycle.app.service.posted import PostedReports
from floorcycle.app.service.signal import report_event
from floorcycle.app.service.watching import InboxWatch
from floorcycle.app.service.workers import Workers
from floorcycle.app.web.pricing import Prices, Supposition
from floorcycle.app.web.runner import RunResult
from floorcycle.errors import FloorcycleError
from floorcycle.files.listings.printing import LONG_LIST, shortened
from floorcycle.files.readers.folder import SETTINGS
from floorcycle.files.store.folder import Store
from floorcycle.flows import deployments
from floorcycle.flows.client import quick_client
from floorcycle.flows.deployments import LONG_TIMEOUT_SECONDS, Deployments, ScheduleError
from floorcycle.flows.planning import nightly, on_report
from floorcycle.flows.portfolio import ProjectInfo, read_project_info
from floorcycle.solve.engines.search import Search
from floorcycle.tasks.inbox import Stamp, project_stamps
from floorcycle.tower.model.reports import Report

LOOK_SECONDS = 0.2
FILES_SECONDS = 2.0
AFTER_ERROR_SECONDS = 5.0
LOST_EVENT_SECONDS = 4.0
STORED_EVENTS_SECONDS = 600.0
FIRST_RETRY_SECONDS, LAST_RETRY_SECONDS = 30.0, 3600.0
PREFECT_IS_DOWN = "Prefect is not ready, so nothing was filed or published. Try again in a minute."
NOTHING_NEW = "Failed, and nothing was published."


@dataclass(frozen=True)
class ServeContext:
    """What the runners of one `serve` have in common."""

    out: Path | None
    has_several: bool
    parameters: Mapping[str, Any]
    workers: Workers
    api_is_up: threading.Event
    is_name_taken: Callable[[ProjectInfo], bool]
    log: Callable[[str], None]


class ProjectRunner:
    """Keeps a project's deployments up to date, files its posted reports, and hands its due runs to a worker.

    The web pages call `price` and `publish` from threads of their own, and hold `turn` meanwhile.
    """

    def __init__(self, info: ProjectInfo, context: ServeContext) -> None:
        self.info, self._context = info, context
        self.deployments: Deployments | None = None
        self.flow_run_id: UUID | None = None
        self.has_due_runs = False
        self.needs_resync = True
        self.turn = threading.Lock()
        self.last_result: RunResult | None = None
        self._run_by = math.inf  # when to start a run, if none has come by then
        self._awaits_event = False
        self._retry_seconds = FIRST_RETRY_SECONDS
        self._failed_on: list[Stamp | None] | None = None
        self._next_look_at_files = 0.0
        self._next_look_at_events = 0.0
        self._skipped: set[UUID] = set()  # paused deployments that owe a run
        self._filing_error = ""
        self._last_error = ""
        self._last_notes: list[str] = []

    def run_forever(self) -> None:
        watch = InboxWatch(self.info.folder)
        while self._context.api_is_up.wait():
            began = time.monotonic()
            watch.look()
            pause = max(LOOK_SECONDS, 10 * (time.monotonic() - began))  # a huge inbox or a slow drive
            try:
                self._poll(watch)
                self._last_error = ""
            except Exception as error:
                cause = str(error) if isinstance(error, FloorcycleError | OSError) else repr(error)
                if cause != self._last_error:
                    self._log(f"Not served just now, and tried again shortly. {cause}")
                self._last_error, self.needs_resync, pause = cause, True, AFTER_ERROR_SECONDS
            time.sleep(min(pause, AFTER_ERROR_SECONDS))

    def file_spooled(self) -> None:
        """File the reports that floorcycle's own server has acknowledged."""
        self._file(PostedReports.file_spooled)

    def price(self, supposed: Sequence[Report], progress: Callable[[str], None]) -> Prices:
        """Have a worker price the options as if these reports had been filed."""
        search = Search(*(self._context.parameters[name] for name in ("time_limit", "engine", "seed")))
        with self._context.workers.borrow() as worker:
            return runs.price(worker, Supposition(self.info.folder, self.out, tuple(supposed), search), progress)

    def publish(self, option: str | None, file_reports: Callable[[], None]) -> RunResult:
        """Call `file_reports`, and run the nightly flow with this option. With Prefect down, nothing is filed."""
        if not self.deployments or not self._context.api_is_up.is_set():
            raise FloorcycleError(PREFECT_IS_DOWN)
        with self._context.workers.borrow() as worker, quick_client(LONG_TIMEOUT_SECONDS) as client:
            try:
                run = runs.create_claimed(client, self.deployments.nightly, {"option": option})
            except (httpx.HTTPError, ObjectNotFound):
                raise FloorcycleError(PREFECT_IS_DOWN) from None
            try:
                file_reports()
            except Exception:
                client.set_flow_run_state(run.id, Cancelled(message="The what-if's reports could not be filed."))
                raise
            return self._execute(client, worker, run)

    @property
    def is_running(self) -> bool:
        return self.flow_run_id is not None

    @property
    def out(self) -> Path:
        return self.info.out(self._context.out, self._context.has_several)

    def _poll(self, watch: InboxWatch) -> None:
        if self.needs_resync:
            self._resync()
        if time.monotonic() >= self._next_look_at_files:
            self._next_look_at_files = time.monotonic() + FILES_SECONDS
            self._file_overlooked_reports()
            self._follow_project_files()
            self._catch_up_after_a_pause()
        has_news = watch.take_news()
        if not (has_news or self.has_due_runs or self._awaits_event or time.time() >= self._run_by):
            return
        assert self.deployments
        with quick_client(LONG_TIMEOUT_SECONDS) as client:
            if time.time() >= self._run_by:
                runs.create(client, self.deployments.on_report)
                self._run_by, self.has_due_runs = math.inf, True
            if self._due(client):
                self._run_due(client, watch)
            elif has_news:
                client.request("POST", "/events", json=[report_event(self.info.name)])
                self._run_by, self._awaits_event = min(self._run_by, time.time() + LOST_EVENT_SECONDS), True
            else:
                self.has_due_runs = False

    def _resync(self) -> None:
        """Register again and start a run, at start and after any error. The run finds whatever was missed."""
        self.needs_resync, self._next_look_at_events = False, 0.0
        self._register(self.info)
        self._skipped.clear()
        assert self.deployments
        self._file_overlooked_reports()
        with self.turn, quick_client(LONG_TIMEOUT_SECONDS) as client:
            runs.close_abandoned(client, self.deployments)
            if not self._due(client):
                is_paused = deployments.paused(client, [self.deployments.nightly])
                runs.create(client, self.deployments.on_report if is_paused else self.deployments.nightly)
        self.has_due_runs = True

    def _register(self, info: ProjectInfo) -> None:
        out, parameters = info.out(self._context.out, self._context.has_several), self._context.parameters
        schedule = f'nightly at "{info.cron}" {info.timezone}' if info.cron else "nightly once it is mended"
        try:
            ids = deployments.register(info, out, parameters)
        except ScheduleError as error:
            ids = deployments.register(replace(info, cron=None), out, parameters)
            deployments.unschedule(ids)
            schedule = f"NOT nightly. {SETTINGS}, nightly.cron: {error}"
        old, self.deployments = self.deployments, ids
        if old and info.label != self.info.label:
            deployments.retire(self.info, old)
        is_new, self.info = not old or info != self.info, info
        if is_new:
            self._log(f"Serving {info.folder}: on each report, and {schedule}. Plans go to {out}")

    def _follow_project_files(self) -> None:
        """Changed data wait for the night, unless they may mend a failure. A new schedule or name counts at once."""
        info = read_project_info(self.info.folder)
        if info.cron and info != self.info and not self._context.is_name_taken(info):
            self._register(info)
        if self._failed_on is not None and self._failed_on != self._project_files():
            self._failed_on, self._run_by = None, time.time()

    def _catch_up_after_a_pause(self) -> None:
        if self._skipped:
            with quick_client(LONG_TIMEOUT_SECONDS) as client:
                for resumed in self._skipped - deployments.paused(client, self._skipped):
                    runs.create(client, resumed)
                    self._skipped.remove(resumed)

    def _file_overlooked_reports(self) -> None:
        """File posted reports whose event started no run. The inbox's watch then sees them."""
        self.file_spooled()
        if time.monotonic() >= self._next_look_at_events:
            self._next_look_at_events = time.monotonic() + STORED_EVENTS_SECONDS
            try:
                with quick_client(LONG_TIMEOUT_SECONDS) as client:
                    self._file(lambda posted: posted.file_stored(client))
            except httpx.HTTPError as error:  # a server may keep its events from us, and still run flows
                self._log(f"Prefect's stored events cannot be read ({type(error).__name__}).")

    def _due(self, client: SyncPrefectClient) -> list[FlowRunResponse]:
        """Return the runs that can start. A run's report is filed first; until it can be, Prefect keeps the run."""
        assert self.deployments
        self.file_spooled()
        due = [run for run in runs.due(client, self.deployments) if self._file_report_of(run)]
        skipped = runs.skip_paused(client, due)
        stopped = {run.deployment_id for run in skipped if run.deployment_id}
        if stopped - self._skipped:
            self._log("A deployment is paused in Prefect, so its runs are skipped. Reports wait in the inbox.")
        if self.deployments.on_report in stopped:
            self._run_by, self._awaits_event = math.inf, False
        self._skipped |= stopped
        return [run for run in due if run not in skipped]

    def _file_report_of(self, run: FlowRunResponse) -> bool:
        payload, event_id = run.parameters.get("payload") or "", str(run.parameters.get("event_id") or run.id)
        text = payload if isinstance(payload, str) else json.dumps(payload)
        return self._file(lambda posted: posted.file(event_id, text))

    def _file(self, work: Callable[[PostedReports], object]) -> bool:
        """Tell whether filing succeeded. An inbox that cannot be written is logged once, and stops nothing else."""
        try:
            work(PostedReports(self.info))
        except OSError as error:
            if self._filing_error != (cause := str(error.strerror)):
                self._log(f"A posted report cannot be filed yet, and is kept until it can. {error}")
            self._filing_error = cause
            return False
        return True

    def _run_due(self, client: SyncPrefectClient, watch: InboxWatch) -> None:
        assert self.deployments
        with self.turn, self._context.workers.borrow() as worker:
            due = self._due(client)
            watch.wait_until_settled()
            if not due or not (run := runs.claim(client, due, self.deployments.nightly)):
                self._run_by = time.time()  # someone else took it, perhaps before the news came
                return
            self._run_by, self._awaits_event, self.has_due_runs = math.inf, False, len(due) > 1
            self._execute(client, worker, run)

    def _execute(self, client: SyncPrefectClient, worker: Child, run: FlowRun | FlowRunResponse) -> RunResult:
        assert self.deployments
        files, store, self.flow_run_id = self._project_files(), Store(self.out), run.id
        before = set(store.numbers())
        try:
            result = runs.execute(worker, self._flow_name(run), run.id, self._overrides(run))
            self.last_result = self._handle_result(result, files, sorted(set(store.numbers()) - before))
        finally:
            self.flow_run_id = None
        if result["status"] == 1:
            runs.close_abandoned(client, self.deployments)
        return self.last_result

    def _overrides(self, run: FlowRun | FlowRunResponse) -> Message:
        """Whoever reaches the API can switch off its check of frozen parameters, so it is not relied on."""
        fixed = deployments.fixed_parameters(self.info, self.out, self._context.parameters)
        return fixed | ({"payload": "{}"} if "payload" in run.parameters else {})  # it has been filed

    def _handle_result(self, result: Message, files: list[Stamp | None], published: list[int]) -> RunResult:
        has_failed, notes = result["status"] not in (0, 4), result.get("notes", [])
        self._failed_on, self._filing_error = files if has_failed else None, ""
        if (due := result.get("due")) is not None:
            self._run_by = max(due, time.time() + FIRST_RETRY_SECONDS)
        if result["status"] == 1 or result.get("retry"):  # neither bad input nor an impossible plan, so it may pass
            self._run_by = min(self._run_by, time.time() + self._retry_seconds)
            self._retry_seconds = min(2 * self._retry_seconds, LAST_RETRY_SECONDS)
        else:
            self._retry_seconds = FIRST_RETRY_SECONDS
        lines = []
        if has_failed:
            lines = [f"Failed after publishing revision {published[-1]}, which stands." if published else NOTHING_NEW]
        lines += result["text"].splitlines()
        new_notes, self._last_notes = [note for note in notes if note not in self._last_notes], notes
        self._log("\n".join(shortened([*lines, *new_notes], LONG_LIST)))
        return RunResult(has_failed, "\n".join(shortened(lines, LONG_LIST)))

    def _project_files(self) -> list[Stamp | None]:
        return project_stamps(self.info.folder, self.info.files)

    def _flow_name(self, run: FlowRun | FlowRunResponse) -> str:
        return nightly.name if self.deployments and run.deployment_id == self.deployments.nightly else on_report.name

    def _log(self, text: str) -> None:
        self._context.log(f"{self.info.name}: {text}")
