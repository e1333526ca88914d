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
from floorcycle.flows import runs
from floorcycle.flows.api import quick_client
from floorcycle.flows.child import Message
from floorcycle.flows.deployments import PATIENT_SECONDS, Deployments, register, retire
from floorcycle.flows.planning import nightly, on_report
from floorcycle.flows.portfolio import Profile, read_profile
from floorcycle.flows.signal import report_event
from floorcycle.flows.watching import InboxWatch
from floorcycle.flows.workers import Workers
from floorcycle.readers.folder import SETTINGS
from floorcycle.tasks.inbox import Stamp, file_posted
from floorcycle.views.printing import LONG_LIST, shortened

LOOK_SECONDS = 0.2
FILES_SECONDS = 2.0
TROUBLE_SECONDS = 5.0
LOST_EVENT_SECONDS = 4.0
FIRST_RETRY_SECONDS, LAST_RETRY_SECONDS = 30.0, 3600.0


@dataclass(frozen=True)
class Shared:
    """What the attendants of one `serve` have in common."""

    out: Path | None
    has_several: bool
    parameters: Mapping[str, Any]
    workers: Workers
    api_is_up: threading.Event
    is_name_taken: Callable[[Profile], bool]
    log: Callable[[str], None]


class Attendant:
    def __init__(self, profile: Profile, shared: Shared) -> None:
        self.profile, self._shared = profile, shared
        self.deployments: Deployments | None = None
        self.flow_run_id: UUID | None = None
        self.has_due_runs = False
        self.must_start_over = True
        self._run_by = math.inf  # when to start a run, if none has come by then
        self._awaits_event = False
        self._retry_seconds = FIRST_RETRY_SECONDS
        self._failed_on: list[Stamp | None] | None = None
        self._next_look_at_files = 0.0
        self._unfiled: set[UUID] = set()
        self._last_trouble = ""
        self._last_notes: list[str] = []

    def attend(self) -> None:
        watch = InboxWatch(self.profile.folder)
        while self._shared.api_is_up.wait():
            began = time.monotonic()
            watch.look()
            pause = max(LOOK_SECONDS, 10 * (time.monotonic() - began))  # a huge inbox or a slow drive
            try:
                self._take_a_turn(watch)
                self._last_trouble = ""
            except Exception as error:
                trouble = str(error) if isinstance(error, FloorcycleError | OSError) else repr(error)
                if trouble != self._last_trouble:
                    self._log(f"Not served just now, and tried again shortly. {trouble}")
                self._last_trouble, self.must_start_over, pause = trouble, True, TROUBLE_SECONDS
            time.sleep(min(pause, TROUBLE_SECONDS))

    def _take_a_turn(self, watch: InboxWatch) -> None:
        if self.must_start_over:
            self._start_over()
        if time.monotonic() >= self._next_look_at_files:
            self._follow_project_files()
        has_news = watch.take_news()
        if not (has_news or self.has_due_runs or self._awaits_event or time.time() >= self._run_by):
            return
        assert self.deployments
        with quick_client(PATIENT_SECONDS) as client:
            if time.time() >= self._run_by:
                client.create_flow_run_from_deployment(self.deployments.on_report)
                self._run_by, self.has_due_runs = math.inf, True
            if self._due(client):
                self._run_what_is_due(client, watch)
            elif has_news:
                client.request("POST", "/events", json=[report_event(self.profile.name)])
                self._run_by, self._awaits_event = min(self._run_by, time.time() + LOST_EVENT_SECONDS), True
            else:
                self.has_due_runs = False

    def _start_over(self) -> None:
        """At start, and after any trouble: whatever was missed meanwhile is on disk, and a run finds it."""
        self.must_start_over = False
        self._register(self.profile)
        assert self.deployments
        with quick_client(PATIENT_SECONDS) as client:
            runs.close_abandoned(client, self.deployments)
            if not self._due(client):
                client.create_flow_run_from_deployment(self.deployments.nightly, tags=["catch-up"])
        self.has_due_runs = True

    def _register(self, profile: Profile) -> None:
        out = profile.out(self._shared.out, self._shared.has_several)
        old, self.deployments = self.deployments, register(profile, out, self._shared.parameters)
        if old and profile.label != self.profile.label:
            retire(self.profile, old)
        is_new, self.profile = not old or profile != self.profile, profile
        if is_new:
            schedule = (
                f'nightly at "{profile.cron}" {profile.timezone}' if profile.cron else "nightly once it is mended"
            )
            self._log(f"Serving {profile.folder}: on each report, and {schedule}. Plans go to {out}")

    def _follow_project_files(self) -> None:
        """Changed data wait for the night, unless they may mend a failure. A new schedule or name counts at once."""
        self._next_look_at_files = time.monotonic() + FILES_SECONDS
        profile = read_profile(self.profile.folder)
        if profile.cron and profile != self.profile and not self._shared.is_name_taken(profile):
            self._register(profile)
        if self._failed_on is not None and self._failed_on != self._project_files():
            self._failed_on, self._run_by = None, time.time()

    def _due(self, client: SyncPrefectClient) -> list[FlowRunResponse]:
        """A posted report is filed before its run is claimed or merged. Until it can be, Prefect keeps it."""
        due = []
        for run in runs.due(client, self.deployments or ()):
            try:
                file_posted(self.profile.folder, run.parameters.get("payload", ""))
                due.append(run)
            except OSError as error:
                if run.id not in self._unfiled:
                    self._unfiled.add(run.id)
                    self._log(f"A posted report cannot be filed yet, and waits in flow run {run.id}. {error}")
        return due

    def _run_what_is_due(self, client: SyncPrefectClient, watch: InboxWatch) -> None:
        assert self.deployments
        with self._shared.workers.one() as worker:
            due = self._due(client)
            watch.wait_until_calm()
            if not due or not (run := runs.claim(client, due, self.deployments.nightly)):
                self._run_by = time.time()  # someone else took it, perhaps before the news came
                return
            self._run_by, self._awaits_event, self.has_due_runs = math.inf, False, len(due) > 1
            files, self.flow_run_id = self._project_files(), run.id
            try:
                result = runs.see_through(worker, self._flow_name(run), run.id)
            finally:
                self.flow_run_id = None
        self._note(result, files)
        if result["status"] == 1:
            runs.close_abandoned(client, self.deployments)

    def _note(self, result: Message, files: list[Stamp | None]) -> None:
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
        for name in (SETTINGS, *self.profile.files):
            found.append(None)
            with suppress(OSError, ValueError):
                found[-1] = Stamp.of(self.profile.folder / name)
        return found

    def _flow_name(self, run: FlowRunResponse) -> str:
        return nightly.name if self.deployments and run.deployment_id == self.deployments.nightly else on_report.name

    def _log(self, text: str) -> None:
        self._shared.log(f"{self.profile.name}: {text}")
