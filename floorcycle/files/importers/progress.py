"""The file's actual dates and remaining durations, as a file of progress reports."""

import datetime as dt
from collections.abc import Mapping

from floorcycle.config import limits
from floorcycle.files.importers.files import Places, ProjectDraft, Row, table_file
from floorcycle.files.importers.names import days_text
from floorcycle.files.importers.rounding import rounded_up
from floorcycle.files.importers.work import ImportedWork, Source
from floorcycle.files.programme.model import Actuals, ProgrammeTask
from floorcycle.files.programme.notes import Topic, counted
from floorcycle.files.readers.folder import INBOX
from floorcycle.tower.model.stamps import StepDates

COLUMNS = ("reported_on", "kind", "zone", "floor", "activity", "started", "finished", "remaining_days", "percent")
FORECASTS = ("resume_on", "expected_finish")


def progress_files(
    source: Source, work: ImportedWork, draft: ProjectDraft, places: Places, status_date: dt.datetime | None
) -> dict[str, bytes]:
    """Nothing, if no work has begun. `status_date` is the moment up to which the file has been updated."""
    tasks = [task for task in source.tasks if task.kind != "effort" and task.key in places]
    facts: dict[str, Actuals] = {}
    for task in tasks:
        if task.progress and source.is_dated(task):
            facts[task.key] = task.progress
        elif task.progress:
            source.notes.add(Topic.PROGRESS_UNDATED, source.programme.label(task.key))
    if not facts:
        return {}
    writer = _Writer(source, work, facts, status_date)
    zone, sign = draft.zone.id, "#" * bool(draft.floor_names.names)
    said = {task.key: cells for task in tasks if (cells := writer.cells(task))}
    rows: list[Row] = [
        [str(writer.date), "progress", zone, f"{sign}{places[key][0]}", places[key][1], *cells]
        for key, cells in said.items()
    ]
    header: Row = COLUMNS
    if any(map(any, forecasts := [writer.forecasts(key) for key in said])):
        header, rows = (*COLUMNS, *FORECASTS), [[*row, *more] for row, more in zip(rows, forecasts, strict=True)]
    name, content = table_file(f"{INBOX}/progress", [header, *rows], [places[key][1] for key in said], source.notes)
    finished = sum(bool(each.finished or each.is_done) for each in facts.values())
    states = f"{finished:,} finished, {len(facts) - finished:,} under way"
    states += f", {len(said) - len(facts):,} due but not begun" * (len(said) > len(facts))
    cause = f"{counted(len(said), 'activity', 'activities')} in {name} ({states})"
    source.notes.add(Topic.PROGRESS, f"{cause}. After the first plan, apply it with reschedule --as-of {writer.date}")
    return {name: content}


class _Writer:
    """Times are those of the project's steps, which know no lunch break. `date` is that of the reports."""

    def __init__(
        self, source: Source, work: ImportedWork, facts: Mapping[str, Actuals], status_date: dt.datetime | None
    ) -> None:
        self._source, self._work, self._facts, self._time = source, work, facts, work.time
        self._stamps = StepDates(work.time, work.time, work.operation)
        self._has_status = status_date is not None and source.start <= status_date.date() <= limits.LAST_DATE
        dates = [max(filter(None, self._moments(progress))).date() for progress in facts.values()]
        if status_date and self._has_status:
            is_begun = 60 * status_date.hour + status_date.minute > work.timeline.usual[0][0]
            is_at_the_close = is_begun and work.timeline.day(status_date) % 1 == 0
            dates.append(status_date.date() + dt.timedelta(is_at_the_close))
        self.date = max(dates)

    def cells(self, task: ProgrammeTask) -> list[str]:
        today = self._time.step_on(self.date)
        if not (progress := self._facts.get(task.key)):
            is_due = (
                self._has_status and task.start and self._source.is_dated(task) and self._work.step(task.start) < today
            )
            return ["", "", "", "0"] if is_due and not task.progress else []
        started, finished = (
            self._text(at, is_finish) for at, is_finish in zip(self._moments(progress), (0, 1), strict=True)
        )
        if progress.finished:
            # A milestone at a day's beginning needs no time: its date confirms the plan's step.
            finished = finished.removesuffix("" if started else f" {self._work.operation.day_starts:%H:%M}")
            return [started, finished, "", ""]
        if progress.is_done:
            return [started, "", "", "100%"]
        today = self._work.step(progress.resumes) if progress.resumes and self.forecasts(task.key)[0] else today
        left = self._work.finish(task.key) - today if self._work.starts else 0
        left = self._work.durations[task.key] if task.key in self._work.resumed else left
        if left <= 0 and progress.remaining:
            left = rounded_up(self._source.days(progress.remaining) * self._time.steps_per_day)
        return [started, "", days_text(left, self._time.steps_per_day) * (left > 0), ""]

    def forecasts(self, key: str) -> tuple[str, str]:
        """When paused work goes on, and the finish that was typed in, if the file's own dates agree with them."""
        progress, finish = self._facts.get(key), self._source.programme.tasks[key].finish
        if not progress or not finish or key in self._work.resumed:
            return "", ""
        resumes, expected = (at.date() if at else dt.date.min for at in (progress.resumes, progress.expected))
        is_paused = self._time.date(self._time.step_on(self.date)) < resumes <= finish.date()
        return str(resumes) * is_paused, str(expected) * (self.date <= expected == finish.date())

    def _moments(self, progress: Actuals) -> tuple[dt.datetime | None, dt.datetime | None]:
        """The start and the finish. A finished milestone needs no start."""
        if progress.finished and not progress.started:
            finish = self._work.step(progress.finished)
            return None, self._stamps.finish(finish - 1, finish).at
        start = self._work.step(progress.started) if progress.started else 0
        if not progress.finished:
            return self._stamps.start(start).at, None
        finish = max(self._work.step(progress.finished), start)
        if start < finish:
            return self._stamps.start(start).at, self._stamps.finish(start, finish).at
        is_at_a_close = self._time.date(start) > progress.finished.date()
        return None, self._stamps.finish(start - is_at_a_close, start).at

    def _text(self, at: dt.datetime | None, is_finish: int) -> str:
        """A date alone means its beginning, and as a finish its close."""
        if at is None:
            return ""
        date = (at - dt.timedelta(seconds=is_finish)).date()
        first = self._time.step_on(date)
        whole = self._stamps.finish(first, first + self._time.steps_per_day) if is_finish else self._stamps.start(first)
        return str(date) if at == whole.at else str(at).removesuffix(":00")
