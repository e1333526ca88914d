"""One run on one project: what each step does, and whether it is needed."""

import datetime as dt
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from floorcycle.app.firms.addresses import AddressBook
from floorcycle.app.workflow import priced_plans, steps
from floorcycle.app.workflow.clock import as_of_date
from floorcycle.app.workflow.notices import news_warnings, plan_warnings, starts_in_the_past
from floorcycle.app.workflow.priced_plans import PricedPlan
from floorcycle.app.workflow.refused_changes import refuse_impossible_change, refuse_loss
from floorcycle.app.workflow.removed_sheets import files_to_forget, forget, removed_sheets, with_forgotten
from floorcycle.app.workflow.steps import Progress, Solver
from floorcycle.config import defaults, limits
from floorcycle.core.calendar import Calendars
from floorcycle.errors import Fault, StoreError
from floorcycle.files.readers import read_project
from floorcycle.files.store.folder import Store
from floorcycle.files.store.weeks import planned_weeks
from floorcycle.solve.engines.search import Search
from floorcycle.tower.baselining import Kept, lay_out_or_explain
from floorcycle.tower.buffering import place_buffers
from floorcycle.tower.model.baseline import Baseline
from floorcycle.tower.model.cycle import Cycle, StaticPlan
from floorcycle.tower.model.project import Project
from floorcycle.tower.model.reports import Report
from floorcycle.tower.planning import plan_static
from floorcycle.tower.records.applied_files import AppliedFiles
from floorcycle.tower.records.date_limits import DateLimits
from floorcycle.tower.records.inputs import Inputs
from floorcycle.tower.records.ledger import News, take_in
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.records.run import Request, Run
from floorcycle.tower.rescheduling.rebaseline import begun_floors, joined_calendars, kept_floors
from floorcycle.tower.rescheduling.revise import RescheduleRequest, revise, revise_every_way
from floorcycle.tower.rescheduling.undo import plan_to_go_on_from

MOST_DRAWS = 50_000_000


def run_project(request: Request, search: Search, progress: Progress = lambda _: None) -> Run:
    """Run the steps without Prefect, for the quick commands. The flows call them in the same order."""
    with Pipeline(request, search, progress) as pipeline:
        pipeline.ingest()
        if pipeline.needs_cycle:
            pipeline.plan()
            pipeline.buffer()
        if pipeline.draft:
            pipeline.publish()
        while pipeline.next_reschedule():
            pipeline.reschedule()
            pipeline.publish()
        if pipeline.needs_forecast:
            pipeline.forecast()
        if request.finish_by:
            pipeline.advise()
        pipeline.present()
        if pipeline.has_mirror:
            pipeline.mirror()
        if pipeline.has_addresses:
            pipeline.notify()
        return pipeline.result


class Pipeline:
    """The state of one run, with a method for each step. It holds the output folder's lock from `ingest` to its exit.

    `current` is the revision that stands, and `draft` one that waits for `publish`.
    The steps that touch the disk may be called again after a failure.
    """

    _inputs: Inputs
    _as_of: dt.date
    _static: StaticPlan
    _cycle: Cycle
    _next: RescheduleRequest | Revision

    def __init__(self, request: Request, search: Search, progress: Progress, solver: Solver = steps.solve_here) -> None:
        self.store = Store(request.out)
        self.current: Revision | None = None
        self.draft: Revision | None = None
        self.needs_cycle = False
        self.request, self._search, self._progress, self._solve = request, search, progress, solver
        self._lock, self._is_locked = ExitStack(), False
        self._before: Revision | None = None
        self._next_number = 0
        self._starts_afresh = self._rebaselines = False
        self._replay_dates: list[dt.date] = []
        self._due = self._reschedules()
        self._priced: PricedPlan | None = None
        self._removed: tuple[str, ...] = ()
        self._alternatives: list[Revision] = []
        self._made: list[Revision] = []
        self._dropped: list[Fault] = []
        self._store_warnings: list[str] = []
        self._result: Run | None = None

    def __enter__(self) -> "Pipeline":
        return self

    def __exit__(self, *_: object) -> None:
        self._due.close()
        with self._lock:
            if self._priced:  # one that could not be published must not hold up the next run
                priced_plans.settle(self.store, self.request.folder, self._priced)

    def ingest(self, read: Callable[[Path, AppliedFiles], Inputs] = read_project) -> None:
        """Wait for the lock, read the project and the plan that stands, and see what has changed."""
        request, store = self.request, self.store
        self._progress("Reading the project")
        # Bad input must not leave an empty output folder behind.
        first_reading = None if store.out.exists() else read(request.folder, AppliedFiles())
        if not request.dry_run and not self._is_locked:
            self._lock.enter_context(store.turn(lambda: self._progress("Waiting for another run on this project")))
            self._is_locked = True
        self.current = self._before = store.newest()
        if not request.dry_run:
            store.mend()
        self._next_number, self._store_warnings = store.next_number(), store.warnings()
        priced = None if request.dry_run else priced_plans.waiting(store, request.folder)
        is_reading_reports = request.follow == "everything" or not self.current
        self._removed = removed_sheets(request.folder) if is_reading_reports else self._standing.removed_sheets
        # A settled file may say again what a removed one said.
        settled = AppliedFiles() if files_to_forget(self.current, self._removed) else store.settled()
        # A run that waited its turn must see the files as they are now.
        self._inputs = first_reading if first_reading and not self.current else read(request.folder, settled)
        self._replay_dates = self._unapplied_dates() if request.replay else []
        self._as_of = next(iter(self._replay_dates), None) or as_of_date(self._project, self.current, request.as_of)
        if priced and request.follow == "everything" and not (request.option or request.replay):
            self._take_up(priced)
        if not self._priced:
            self._compare_with_the_plan()

    def plan(self) -> None:
        """Choose the typical floor's crews and working time."""
        self._progress("Choosing crews and the working time")
        self._static = self._solve(plan_static, self._project.typical, self._search, progress=self._progress)

    def buffer(self) -> None:
        """Place the buffers, which completes the cycle."""
        self._progress("Placing buffers")
        self._adopt(self._solve(place_buffers, self._project.typical, self._static, self._search.seed))

    def next_reschedule(self) -> bool:
        """Move on to the next reschedule that is due, and tell whether there is one."""
        if due := next(self._due, None):
            self._next = due
        return due is not None

    def reschedule(self) -> None:
        """Price the options and draft the chosen one, unless it only repeats the plan that stands."""
        if isinstance(due := self._next, Revision):  # it was priced before
            self.draft = due
            return
        prefix = "" if self._rebaselines else f"As of {due.as_of}: "
        solve = partial(self._solve, progress=lambda text: self._progress(prefix + text))
        every_option = self.request.every_option
        found = solve(revise_every_way, due, self._search) if every_option else [solve(revise, due, self._search)]
        revision, *self._alternatives = (
            replace(each, number=self._next_number, removed_sheets=self._removed) for each in found
        )
        if self._rebaselines or due.news.fresh or self.request.dry_run or not _repeats(revision, due.previous):
            self.draft = revision

    def publish(self) -> None:
        """Make the draft, if there is one, the revision that stands."""
        if not (revision := self.draft):
            return
        if not self.request.dry_run:
            self._progress(f"Publishing revision {revision.number}")
            steps.publish(self.store, revision, {**self._inputs.files, **(self._priced.files if self._priced else {})})
            if self._priced and revision.kind != "baseline":
                priced_plans.settle(self.store, self.request.folder, self._priced)
        self._made.append(revision)
        self.current, self.draft, self._next_number = revision, None, revision.number + 1

    @property
    def needs_forecast(self) -> bool:
        """Whether one is asked for, and the last one is out of date."""
        request, last, operation = self.request, self.result.forecast, self._project.operation
        wanted = self.result.revision.number, self._today, operation.learn, operation.confidence
        is_fresh = last and (last.revision, last.as_of_day, last.learns, last.confidence) == wanted
        return request.refresh_forecast and not request.dry_run and bool(request.forecast_runs or not is_fresh)

    def forecast(self) -> None:
        """Simulate the risk of the revision that stands."""
        self._progress("Forecasting the risk")
        revision = self.result.revision
        runs = self.request.forecast_runs or _default_runs(revision)
        forecast = self._solve(steps.forecast, revision, runs, self._search.seed, self._today, self._project.operation)
        self._result = replace(self.result, forecast=forecast)

    def advise(self) -> None:
        """Seek the cycle and crews that would meet the date that was asked for."""
        if (planned := self._standing).project != self._project:
            refuse_impossible_change(self.request, planned.project, self._project, begun_floors(planned, self._as_of))
        advice = steps.advise(self.result, self._project, self._final_as_of, self._search, self._progress)
        self._result = replace(self.result, advice=advice)

    def present(self) -> None:
        """Write the forecast, the rejected rows and the report to `latest/`."""
        if not self.request.dry_run:
            self._progress("Drawing the report")
            self._note_unfinished(steps.present(self.store, self.result))
            inputs, run = self._inputs, self.result
            settled = inputs.settled.after(inputs.files, inputs.reports, (*run.rejected, *run.waiting))
            self.store.put_settled(run.revision, settled)

    @property
    def has_mirror(self) -> bool:
        """Whether this run copies the store to a mirror."""
        return bool(self._project.operation.mirror) and not self.request.dry_run

    def mirror(self) -> None:
        """Copy to the mirror what it lacks. A failure is only a warning."""
        self._progress("Copying to the mirror")
        self._note_unfinished(steps.mirror(self.store, self._project.operation.mirror, self.request.folder))

    @property
    def has_addresses(self) -> bool:
        """Whether this run may have messages to send."""
        return not self.request.dry_run and any(
            each.is_for(self.store.out) for each in AddressBook(self.request.folder)
        )

    def notify(self) -> None:
        """Tell the firms whose near dates have moved. A failure is only a warning."""
        self._progress("Telling the firms")
        self._note_unfinished(steps.notify(self.store, self.result))

    @property
    def result(self) -> Run:
        """What the run did. Ask only after the last revision is published."""
        self._result = self._result or self._summarise()
        return self._result

    @property
    def _project(self) -> Project:
        return self._inputs.project

    @property
    def _standing(self) -> Revision:
        assert self.current
        return self.current

    @property
    def _final_as_of(self) -> dt.date:
        return max(self._as_of, self._standing.as_of or self._as_of)

    @property
    def _today(self) -> int:
        return self._standing.calendar.day(self._final_as_of)

    @property
    def _inbox(self) -> list[Report]:
        supposed = {report.report_id for report in self.request.supposed}
        return [*(r for r in self._inputs.reports if r.report_id not in supposed), *self.request.supposed]

    @property
    def _basis(self) -> str:
        return priced_plans.basis_of(self.store, self._inputs.files, self._as_of, self._removed)

    def _take_up(self, priced: PricedPlan) -> None:
        """Publish the plan that the planner chose, in place of any search, if it still answers what was read."""
        if priced.basis == self._basis:
            self._priced, self._due = priced, (revision for revision in priced.revisions)
        else:
            priced_plans.settle(self.store, self.request.folder, priced)
            self._store_warnings.append(priced_plans.OVERTAKEN)

    def _unapplied_dates(self) -> list[dt.date]:
        """The dates of the reports not yet applied. One that came in late is applied as of the last reschedule."""
        ledger = self._before.ledger if self._before else ()
        applied = {version for entry in ledger for version in (entry.report, *entry.replaced)}
        last = (self._before and self._before.as_of) or dt.date.min
        return sorted({max(report.reported_on, last) for report in self._inbox if report not in applied})

    def _compare_with_the_plan(self) -> None:
        """Decide between a new baseline, a rebaseline and neither, and whether that takes a new cycle."""
        previous, project = self.current, self._project
        if previous is None:
            self._starts_afresh = self.needs_cycle = True
        elif previous.project != project and self.request.follow != "nothing":
            kept = begun_floors(previous, self._as_of)
            refuse_impossible_change(self.request, previous.project, project, kept)
            if not self.request.accept_loss:
                refuse_loss(previous, project, self._inbox)
            self._starts_afresh = not kept and not previous.in_force
            self._rebaselines = not self._starts_afresh
            # A change that leaves the typical floor alone, such as a holiday, leaves its cycle alone too.
            has_new_floors = project.floors > min(kept_floors(previous, project, self._as_of).values())
            self.needs_cycle = has_new_floors and previous.cycle.typical != project.typical
            if not self.needs_cycle:
                self._adopt(previous.cycle)

    def _adopt(self, cycle: Cycle) -> None:
        """Take this cycle for the floors not yet begun, and draft the baseline if the tower starts afresh."""
        self._cycle = cycle
        if not self._starts_afresh:
            return
        baseline = lay_out_or_explain(self._project, cycle, self._search)
        self.draft = Revision.of_baseline(self._project, baseline, self.current, self._next_number)

    def _reschedules(self) -> Generator[RescheduleRequest | Revision, None, None]:
        """What to reschedule, in order. Each is worked out once the one before it has been published."""
        request = self.request
        if self._rebaselines:
            yield self._rebaseline()
            self._rebaselines = False
        for date in self._replay_dates:
            if (due := self._request_as_of(date)).news.fresh:
                yield due
        is_answered = bool(self._made) and self._standing.kind != "baseline"
        if request.follow == "everything" and not is_answered:
            self._as_of = as_of_date(self._project, self.current, request.as_of)
            if (due := self._request_as_of(self._as_of)).news.fresh or request.option or request.dry_run:
                yield due

    def _rebaseline(self) -> RescheduleRequest:
        previous, project, as_of = self._standing, self._project, self._as_of
        calendars = Calendars(*joined_calendars(previous, project, as_of), project.typical.steps_per_day)
        kept = Kept(calendars, previous.baseline, kept_floors(previous, project, as_of))
        baseline = lay_out_or_explain(project, self._cycle, self._search, kept)
        news = self._news(baseline, as_of, self._inbox if self.request.follow == "everything" else ())
        self._dropped += news.rejected
        self._progress(f"Fitting the new baseline to the work done by {as_of}")
        return RescheduleRequest(previous, self._project, baseline, news, as_of, self.request.option)

    def _request_as_of(self, as_of: dt.date) -> RescheduleRequest:
        previous = self._standing
        news = self._news(previous.baseline, as_of, self._inbox)
        earlier = plan_to_go_on_from(previous, news.ledger, as_of, self._revision_before)
        undone_to = None if earlier is previous else earlier
        return RescheduleRequest(
            previous, self._project, previous.baseline, news, as_of, self.request.option, undone_to
        )

    def _revision_before(self, number: int) -> Revision | None:
        """A damaged one only keeps a mistake from being undone exactly."""
        known = {revision.number: revision for revision in (self._before, *self._made) if revision}
        with suppress(StoreError, ValueError):
            last = max(other for other in (*self.store.numbers(), *known) if other < number)
            return known.get(last) or self.store.read(last)
        return None

    def _news(self, baseline: Baseline, as_of: dt.date, inbox: Sequence[Report]) -> News:
        ledger, most, calendars = self._standing.ledger, limits.TOTAL_DELAY_DAYS, self._project.calendars
        dates = DateLimits.of(self._project, self._standing)
        gone = files_to_forget(self._standing, self._removed)
        news = take_in(
            forget(ledger, gone, inbox), inbox, baseline.cycles, as_of, self._next_number, most, calendars, dates
        )
        return with_forgotten(news, ledger) if gone else news

    def _summarise(self) -> Run:
        current, as_of = self._standing, self._final_as_of
        news = self._news(current.baseline, as_of, self._inbox)
        rejected = dict.fromkeys([*self._inputs.rejected, *self._dropped, *news.rejected])
        return Run(
            request=self.request,
            before=self._before,
            made=tuple(self._made),
            revision=current,
            rejected=tuple(sorted(rejected, key=lambda fault: (fault.file, fault.row or 0))),
            waiting=(*news.fresh, *news.waiting),
            warnings=(
                *self._store_warnings,
                *self._inputs.warnings,
                *news_warnings(self._made),
                *plan_warnings(current, self._project),
                *starts_in_the_past(self._made, as_of),
            ),
            forecast=self.store.forecast(),
            advice=self.store.advice(),
            planned_weeks=planned_weeks(self.store, current),
            alternatives=tuple(self._alternatives),
            basis=self._basis if self.request.dry_run else "",
        )

    def _note_unfinished(self, warnings: Sequence[str]) -> None:
        if warnings:
            self._result = replace(self.result, warnings=(*self.result.warnings, *warnings), needs_retry=True)


def _repeats(revision: Revision, previous: Revision) -> bool:
    """Whether both have the same plan, by the same option."""
    is_same_option = previous.chosen and revision.chosen and previous.chosen.option == revision.chosen.option
    parts = [(each.plan, each.bookings, each.days_off, each.rework) for each in (revision, previous)]
    return bool(is_same_option) and parts[0] == parts[1]


def _default_runs(revision: Revision) -> int:
    """The default number of runs, and fewer on a tower so large that they would hold up the next report."""
    activities = sum(len(floor.durations) for floor in revision.tower.values())
    return min(int(defaults()["forecast"]["runs"]), max(MOST_DRAWS // activities, 100))
