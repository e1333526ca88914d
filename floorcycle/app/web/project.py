"""One served project as the pages see it. Its files are read again only once they have changed."""

import datetime as dt
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from floorcycle.app.firms.private import note_served
from floorcycle.app.firms.published import Published
from floorcycle.app.web.filers import Filers
from floorcycle.app.web.runner import Runner
from floorcycle.app.web.tokens import Tokens
from floorcycle.app.workflow.clock import as_of_date, now, today_for
from floorcycle.app.workflow.filing import Draft, file_reports
from floorcycle.app.workflow.removed_sheets import files_to_forget, forget, removed_sheets
from floorcycle.errors import FloorcycleError, InputError
from floorcycle.files.readers import read_project
from floorcycle.files.readers.findings import UnreadableError
from floorcycle.files.readers.folder import INBOX, is_report_file, most_bytes, printable_name, read_bytes
from floorcycle.files.readers.project import report_readers
from floorcycle.files.readers.reports import ReportReader
from floorcycle.files.store.folder import Store
from floorcycle.flows.portfolio import ProjectInfo
from floorcycle.tasks.inbox import Stamp, project_stamps, stamps
from floorcycle.tower.model.floor_names import FloorNames
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.inputs import Inputs
from floorcycle.tower.records.ledger import overrules
from floorcycle.tower.records.revision import Revision

REVISIONS_KEPT = 6


class ProjectFilesError(FloorcycleError):
    """The project's own files are bad just now, so no report can be checked."""


class WebProject:
    """Hold `lock` from checking reports until they are filed."""

    def __init__(self, runner: Runner) -> None:
        self.runner, self.lock = runner, threading.RLock()
        self._served_as: ProjectInfo | None = None
        self.filers = Filers(runner.info.folder)
        self._project_stamps: object = None
        self._inbox_stamps: dict[str, Stamp] = {}
        self._inputs: Inputs | None = None
        self._new_reader: Callable[[], ReportReader] | None = None
        self._published = lru_cache(REVISIONS_KEPT)(lambda store, number, _: Published(store, number))
        self._inbox_as_of = lru_cache(1)(self._read_inbox_as_of)
        self._note_served()

    @property
    def name(self) -> str:
        """The project's name."""
        return self.runner.info.name

    @property
    def label(self) -> str:
        """The project's name, made safe for a path or a URL."""
        return self.runner.info.label

    @property
    def folder(self) -> Path:
        """The project's folder."""
        return self.runner.info.folder

    @property
    def tokens(self) -> Tokens:
        """The tokens that open this project."""
        return Tokens(self.folder, self.name)

    @property
    def store(self) -> Store:
        """The store of the project's revisions."""
        return Store(self.runner.out)

    def published(self, number: int | None = None) -> Published | None:
        """Return that revision, or else the newest, if there is one."""
        store = self.store
        numbers = [each for each in store.numbers() if number in (None, each)]
        return self._published(store, numbers[-1], Stamp.of(store.folder(numbers[-1]))) if numbers else None

    def revision(self) -> Revision | None:
        """The newest published revision, if any."""
        return published.revision if (published := self.published()) else None

    def clock(self) -> dt.datetime:
        """The date and time at the site. It is UTC while there is neither a plan nor a sound project."""
        with suppress(FloorcycleError):
            return now(revision.project if (revision := self.revision()) else self.inputs().project)
        return dt.datetime.now(dt.UTC)

    def today(self) -> dt.date:
        """Today's date for this project, in its own time zone."""
        return today_for(revision) if (revision := self.revision()) else now(self.inputs().project).date()

    def state(self) -> object:
        """A value that differs once a run would start from anything else."""
        with self.lock:
            as_of = as_of_date(self.inputs().project, self.revision(), None)
            return self.store.numbers()[-1:], as_of, self._project_stamps, dict(self._inbox_stamps)

    def inputs(self) -> Inputs:
        """Return the project and its inbox as they are now. Raises ProjectFilesError."""
        with self.lock:
            info = self.runner.info
            inbox = {path.name: stamp for path, stamp in stamps(info.folder).items()}
            if (found := project_stamps(info.folder, info.files)) != self._project_stamps:
                self._project_stamps, self._inputs, self._new_reader = found, None, None
            self._note_served()
            if self._inputs is None or inbox != self._inbox_stamps:
                try:
                    self._inputs, self._inbox_stamps = read_project(info.folder), inbox
                except InputError as error:
                    raise ProjectFilesError(str(error)) from None
            return self._inputs

    def readable_inputs(self) -> Inputs:
        """As `inputs`. While the project's files are bad, the inbox is read by those of the plan that stands."""
        with self.lock:
            try:
                return self.inputs()
            except ProjectFilesError:
                if not (published := self.published()):
                    raise
                return self._inbox_as_of(published, tuple(sorted(stamps(self.folder).items())))

    def revision_to_follow(self, inbox: Iterable[Report], also_removed: Iterable[str] = ()) -> Revision | None:
        """Return the newest revision, without the rows of the sheets that have been removed since."""
        revision = self.revision()
        files = {*files_to_forget(revision, removed_sheets(self.folder)), *also_removed}
        return replace(revision, ledger=forget(revision.ledger, files, inbox)) if revision and files else revision

    def unsettled_inputs(self, report_ids: Iterable[str] = ()) -> Inputs:
        """As `inputs`, without the weeks of progress that the plan has wholly taken in, but for rows with these ids."""
        inputs = self.readable_inputs()
        if files_to_forget(self.revision(), removed_sheets(self.folder)):
            return inputs  # a settled file may say again what a removed one said
        settled = self.store.settled().unchanged(inputs.files).files
        ids = {*report_ids, *(report.report_id for report in inputs.reports if report.file not in settled)} - {""}
        return replace(inputs, reports=tuple(r for r in inputs.reports if r.file not in settled or r.report_id in ids))

    @property
    def floor_names(self) -> FloorNames:
        """Those that a report is read by now. New names make no new revision."""
        return self.readable_inputs().project.floor_names

    def live_reports(self) -> list[Report]:
        """Return the newest version of each report that has an id and is not withdrawn, whether applied or not."""
        versions = [*(current.reports if (current := self.revision()) else ()), *self.inputs().reports]
        newest = {
            each.report_id: each for each in sorted(versions, key=lambda each: (each.reported_on, overrules(each)))
        }
        return [report for id, report in newest.items() if id and not report.withdraws]

    def report_readers(self) -> Callable[[], ReportReader]:
        """A function that makes a fresh reader for this project's reports."""
        with self.lock:
            self.inputs()
            self._new_reader = self._new_reader or report_readers(self.folder)
            return self._new_reader

    def file(self, drafts: Sequence[Draft]) -> None:
        """Put checked reports on disk, and note them, so that the next request need not read the whole inbox."""
        with self.lock:
            inputs, self._inputs = self.inputs(), None
            for path in file_reports(self.folder, drafts):
                self._inbox_stamps[path.name] = Stamp.of(path)
            files = {draft.report.file for draft in drafts}
            reports = [*(r for r in inputs.reports if r.file not in files), *(draft.report for draft in drafts)]
            contents = {name: content for name, content in inputs.files.items() if name not in files}
            self._inputs = replace(
                inputs, files=contents, reports=tuple(sorted(reports, key=lambda report: report.file))
            )

    def _note_served(self) -> None:
        """Keep the name, for when project.toml cannot be read."""
        if (info := self.runner.info).cron and info != self._served_as:
            note_served(self.folder, info.name, self.runner.out)
            self._served_as = info

    def _read_inbox_as_of(self, published: Published, inbox: Iterable[tuple[Path, Stamp]]) -> Inputs:
        try:
            reader = report_readers(self.store.folder(published.number) / "inputs")()
        except InputError:  # it names a file outside its folder, so only the reports in force can be shown
            return Inputs(published.revision.project)
        for path in (path for path, _ in inbox if is_report_file(path)):
            with suppress(UnreadableError, OSError):
                reader.add(f"{INBOX}/{printable_name(path.name)}", read_bytes(path, most_bytes(path.name)))
        return Inputs(published.revision.project, *reader.finish())
