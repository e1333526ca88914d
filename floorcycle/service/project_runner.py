"""Looks after one served project, in a thread of its own, so that no project's trouble reaches another."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.responses import FlowRunResponse

from floorcycle.errors import FloorcycleError
from floorcycle.flows.client import quick_client
from floorcycle.flows.deployments import LONG_TIMEOUT_SECONDS, Deployments, register, retire
from floorcycle.flows.planning import nightly, on_report
from floorcycle.flows.portfolio import ProjectInfo, read_project_info
from floorcycle.readers.folder import SETTINGS
from floorcycle.service import runs
from floorcycle.service.child import Message
from floorcycle.service.signal import report_event
from floorcycle.service.watching import InboxWatch
from floorcycle.service.workers import Workers
from floorcycle.tasks.inbox import Stamp, file_posted
from floorcycle.views.printing import LONG_LIST, shortened

LOOK_SECONDS = 0.2
FILES_SECONDS = 2.0
AFTER_ERROR_SECONDS = 5.0
LOST_EVENT_SECONDS = 4.0
FIRST_RETRY_SECONDS, LAST_RETRY_SECONDS = 30.0, 3600.0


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
    def __init__(self, info: ProjectInfo, context: ServeContext) -> None:
        self.info, self._context = info, context
        self.deployments: Deployments | None = None
        self.flow_run_id: UUID | None = None
        self.has_due_runs = False
        self.needs_resync = True
        self._run_by = math.inf  # when to start a run, if none has come by then
        self._awaits_event = False
        self._retry_seconds = FIRST_RETRY_SECONDS
        self._failed_on: list[Stamp | None] | None = None
        self._next_look_at_files = 0.0
        self._unfiled: set[UUID] = set()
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

    def _poll(self, watch: InboxWatch) -> None:
        if self.needs_resync:
            self._resync()
        if time.monotonic() >= self._next_look_at_files:
            self._follow_project_files()
        has_news = watch.take_news()
        if not (has_news or self.has_due_runs or self._awaits_event or time.time() >= self._run_by):
            return
        assert self.deployments
        with quick_client(LONG_TIMEOUT_SECONDS) as client:
            if time.time() >= self._run_by:
                client.create_flow_run_from_deployment(self.deployments.on_report)
                self._run_by, self.has_due_runs = math.inf, True
            if self._due(client):
                self._run_due(client, watch)
            elif has_news:
                client.request("POST", "/events", json=[report_event(self.info.name)])
                self._run_by, self._awaits_event = min(self._run_by, time.time() + LOST_EVENT_SECONDS), True
            else:
                self.has_due_runs = False

    def _resync(self) -> None:
        """At start, and after any trouble: whatever was missed meanwhile is on disk, and a run finds it."""
        self.needs_resync = False
        self._register(self.info)
        assert self.deployments
        with quick_client(LONG_TIMEOUT_SECONDS) as client:
            runs.close_abandoned(client, self.deployments)
            if not self._due(client):
                client.create_flow_run_from_deployment(self.deployments.nightly, tags=["catch-up"])
        self.has_due_runs = True

    def _register(self, info: ProjectInfo) -> None:
        out = info.out(self._context.out, self._context.has_several)
        old, self.deployments = self.deployments, register(info, out, self._context.parameters)
        if old and info.label != self.info.label:
            retire(self.info, old)
        is_new, self.info = not old or info != self.info, info
        if is_new:
            schedule = f'nightly at "{info.cron}" {info.timezone}' if info.cron else "nightly once it is mended"
            self._log(f"Serving {info.folder}: on each report, and {schedule}. Plans go to {out}")

    def _follow_project_files(self) -> None:
        """Changed data wait for the night, unless they may mend a failure. A new schedule or name counts at once."""
        self._next_look_at_files = time.monotonic() + FILES_SECONDS
        info = read_project_info(self.info.folder)
        if info.cron and info != self.info and not self._context.is_name_taken(info):
            self._register(info)
        if self._failed_on is not None and self._failed_on != self._project_files():
            self._failed_on, self._run_by = None, time.time()

    def _due(self, client: SyncPrefectClient) -> list[FlowRunResponse]:
        """A posted report is filed before its run is claimed or merged. Until it can be, Prefect keeps it."""
        due = []
        for run in runs.due(client, self.deployments or ()):
            try:
                file_posted(self.info.folder, run.parameters.get("payload", ""))
                due.append(run)
            except OSError as error:
                if run.id not in self._unfiled:
                    self._unfiled.add(run.id)
                    self._log(f"A posted report cannot be filed yet, and waits in flow run {run.id}. {error}")
        return due

    def _run_due(self, client: SyncPrefectClient, watch: InboxWatch) -> None:
        assert self.deployments
        with self._context.workers.borrow() as worker:
            due = self._due(client)
            watch.wait_until_settled()
            if not due or not (run := runs.claim(client, due, self.deployments.nightly)):
                self._run_by = time.time()  # someone else took it, perhaps before the news came
                return
            self._run_by, self._awaits_event, self.has_due_runs = math.inf, False, len(due) > 1
            files, self.flow_run_id = self._project_files(), run.id
            try:
                result = runs.execute(worker, self._flow_name(run), run.id)
            finally:
                self.flow_run_id = None
        self._handle_result(result, files)
        if result["status"] == 1:
            runs.close_abandoned(client, self.deployments)

    def _handle_result(self, result: Message, files: list[Stamp | None]) -> None:
        has_failed, notes = result["status"] not in (0, 4), result.get("notes", [])
        self._failed_on = files if has_failed else None
        if result["status"] == 1:  # neither bad input nor an impossible plan, so it may pass
            self._run_by = time.time() + self._retry_seconds
            self._retry_seconds = min(2 * self._retry_seconds, LAST_RETRY_SECONDS)
        else:
            self._retry_seconds = FIRST_RETRY_SECONDS
        if (due := result.get("due")) is not None:
            self._run_by = max(due, time.time() + FIRST_RETRY_SECONDS)
        lines = ["Failed, and nothing more was published."] if has_failed else []
        lines += [*result["text"].splitlines(), *(note for note in notes if note not in self._last_notes)]
        self._last_notes = notes
        self._log("\n".join(shortened(lines, LONG_LIST)))

    def _project_files(self) -> list[Stamp | None]:
        found: list[Stamp | None] = []
        for name in (SETTINGS, *self.info.files):
            found.append(None)
            with suppress(OSError, ValueError):
                found[-1] = Stamp.of(self.info.folder / name)
        return found

    def _flow_name(self, run: FlowRunResponse) -> str:
        return nightly.name if self.deployments and run.deployment_id == self.deployments.nightly else on_report.name

    def _log(self, text: str) -> None:
        self._context.log(f"{self.info.name}: {text}")
