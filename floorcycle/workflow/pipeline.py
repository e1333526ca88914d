"""One run on one project: plan if need be, then reschedule, publishing each revision as it is made."""

import datetime as dt
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace

from floorcycle.config import defaults, limits
from floorcycle.engines.search import Search
from floorcycle.errors import Fault, InputError
from floorcycle.model.baseline import Baseline
from floorcycle.model.cycle import Cycle
from floorcycle.model.forecast import Forecast
from floorcycle.model.inputs import Inputs
from floorcycle.model.ledger import News, take_in
from floorcycle.model.project import Project
from floorcycle.model.reports import Report
from floorcycle.model.revision import Revision
from floorcycle.model.run import Request, Run
from floorcycle.rescheduling.rebaseline import begun_floors, new_baseline
from floorcycle.rescheduling.revise import Brief
from floorcycle.store.folder import Store
from floorcycle.workflow.clock import as_of_date
from floorcycle.workflow.notices import plan_warnings, starts_in_the_past
from floorcycle.workflow.steps import Progress, Steps

MOST_DRAWS = 50_000_000


def run_project(
    request: Request, search: Search, progress: Progress = lambda _: None, steps: Steps | None = None
) -> Run:
    steps, store = steps or Steps(), Store(request.out)
    progress("Reading the project")
    # Bad input must not leave an empty output folder behind.
    first_reading = None if store.out.exists() else steps.ingest(request.folder)
    with nullcontext() if request.dry_run else store.turn(lambda: progress("Waiting for another run on this project")):
        current = store.newest()
        if not request.dry_run:
            store.mend()
        # A run that waited its turn must see the files as they are now.
        inputs = first_reading if first_reading and not current else steps.ingest(request.folder)
        return _Pipeline(request, search, progress, steps, inputs, current).run()


def _default_runs(revision: Revision) -> int:
    """The default number of runs, and fewer on a tower so large that they would hold up the next report."""
    activities = sum(len(floor.durations) for floor in revision.tower.values())
    return min(int(defaults()["forecast"]["runs"]), max(MOST_DRAWS // activities, 100))


class _Pipeline:
    def __init__(
        self,
        request: Request,
        search: Search,
        progress: Progress,
        steps: Steps,
        inputs: Inputs,
        current: Revision | None,
    ) -> None:
        self._request, self._search, self._progress, self._steps = request, search, progress, steps
        self._inputs, self._project, self._before = inputs, inputs.project, current
        self._store = Store(request.out)
        supposed = {report.report_id for report in request.supposed}
        self._inbox = [*(r for r in inputs.reports if r.report_id not in supposed), *request.supposed]
        self._made: list[Revision] = []
        self._dropped: list[Fault] = []

    def run(self) -> Run:
        request, current = self._request, self._before
        dates = self._replay_dates() if request.replay else []
        as_of = dates[0] if dates else as_of_date(self._project, current, request.as_of)
        if current is None:
            current = self._publish_baseline(None)
        elif current.project != self._project and request.follow != "nothing":
            current = self._follow_changed_data(current, as_of)
        for date in dates:
            current = self._reschedule(current, date, even_without_news=False)
        is_answered = bool(self._made) and current.kind != "baseline"
        if request.follow == "everything" and not is_answered:
            as_of = as_of_date(self._project, current, request.as_of)
            current = self._reschedule(current, as_of, even_without_news=bool(request.option or request.dry_run))
        return self._finish(current, max(as_of, current.as_of or as_of))

    def _replay_dates(self) -> list[dt.date]:
        """The dates of the reports not yet applied. One that came in late is applied as of the last reschedule."""
        ledger = self._before.ledger if self._before else ()
        applied = {version for entry in ledger for version in (entry.report, *entry.replaced)}
        last = (self._before and self._before.as_of) or dt.date.min
        return sorted({max(report.reported_on, last) for report in self._inbox if report not in applied})

    def _publish_baseline(self, previous: Revision | None) -> Revision:
        project, cycle = self._project, self._cycle(previous)
        baseline = Baseline.of(cycle, project.floors)
        revision = Revision(
            number=previous.number + 1 if previous else 0,
            kind="baseline",
            project=project,
            calendar=project.calendar,
            baseline=baseline,
            plan={place: floor.baseline for place, floor in baseline.tower().items()},
            outcome=cycle.static.outcome,
            ledger=previous.ledger if previous else (),
            reason="The project's data changed before any work had begun." if previous else "The first plan.",
        )
        return self._publish(revision)

    def _follow_changed_data(self, previous: Revision, as_of: dt.date) -> Revision:
        kept = begun_floors(previous, as_of)
        _refuse_impossible_change(self._request, previous.project, self._project, kept)
        if not kept and not previous.in_force:
            return self._publish_baseline(previous)
        cycle = self._cycle(previous) if self._project.floors > kept else previous.cycle
        baseline, calendar = new_baseline(previous, self._project, cycle, as_of)
        news = self._news(previous, baseline, as_of, self._inbox if self._request.follow == "everything" else ())
        self._dropped += news.rejected
        self._progress(f"Fitting the new baseline to the work done by {as_of}")
        brief = Brief(previous, self._project, baseline, calendar, news, as_of, self._request.option)
        return self._publish(self._steps.reschedule(brief, self._search, self._progress))

    def _cycle(self, previous: Revision | None) -> Cycle:
        """A change that leaves the typical floor alone, such as a holiday, leaves its cycle alone too."""
        typical = self._project.typical
        if previous and previous.cycle.typical == typical:
            return previous.cycle
        self._progress("Choosing crews and the working time")
        static = self._steps.plan(typical, self._search, self._progress)
        self._progress("Placing buffers")
        return self._steps.buffer(typical, static, self._search.seed)

    def _reschedule(self, previous: Revision, as_of: dt.date, even_without_news: bool) -> Revision:
        news = self._news(previous, previous.baseline, as_of, self._inbox)
        if not news.fresh and not even_without_news:
            return previous
        brief = Brief(previous, self._project, previous.baseline, previous.calendar, news, as_of, self._request.option)
        revision = self._steps.reschedule(brief, self._search, lambda text: self._progress(f"As of {as_of}: {text}"))
        repeats = (
            revision.plan == previous.plan
            and previous.chosen
            and revision.chosen
            and previous.chosen.option == revision.chosen.option
        )
        return previous if repeats and not news.fresh and not self._request.dry_run else self._publish(revision)

    def _news(self, previous: Revision, baseline: Baseline, as_of: dt.date, inbox: Sequence[Report]) -> News:
        return take_in(previous.ledger, inbox, baseline.cycles, as_of, previous.number + 1, limits.TOTAL_DELAY_DAYS)

    def _publish(self, revision: Revision) -> Revision:
        if not self._request.dry_run:
            self._progress(f"Publishing revision {revision.number}")
            self._steps.publish(self._store, revision, self._inputs.files)
        self._made.append(revision)
        return revision

    def _finish(self, current: Revision, as_of: dt.date) -> Run:
        news = self._news(current, current.baseline, as_of, self._inbox)
        rejected = dict.fromkeys([*self._inputs.rejected, *self._dropped, *news.rejected])
        run = Run(
            request=self._request,
            before=self._before,
            made=tuple(self._made),
            revision=current,
            rejected=tuple(sorted(rejected, key=lambda fault: (fault.file, fault.row or 0))),
            waiting=(*news.fresh, *news.waiting),
            warnings=(
                *self._inputs.warnings,
                *plan_warnings(current, self._project),
                *starts_in_the_past(self._made, as_of),
            ),
            forecast=self._store.forecast(),
        )
        if self._request.dry_run:
            return run
        if self._request.refresh_forecast:
            run = replace(run, forecast=self._forecast(current, as_of, run.forecast))
        self._progress("Drawing the report")
        self._steps.present(self._store, run)
        return run

    def _forecast(self, revision: Revision, as_of: dt.date, last: Forecast | None) -> Forecast:
        today, runs = revision.calendar.day(as_of), self._request.forecast_runs
        if last and not runs and (last.revision, last.as_of_day) == (revision.number, today):
            return last
        self._progress("Forecasting the risk")
        return self._steps.forecast(revision, runs or _default_runs(revision), self._search.seed, today)


def _refuse_impossible_change(request: Request, old: Project, new: Project, begun: int) -> None:
    is_own_folder = request.out.resolve().is_relative_to(request.folder.resolve())
    if old.name != new.name and old.typical != new.typical and not is_own_folder:
        cause = f'it holds the plans of "{old.name}", not of "{new.name}". Give each project its own output folder.'
        raise InputError([Fault(str(request.out), cause)])
    if new.floors < begun:
        cause = f"work has begun on floor {begun}, so the tower cannot have only {new.floors} floors."
        raise InputError([Fault("project.toml", cause, column="floors")])
