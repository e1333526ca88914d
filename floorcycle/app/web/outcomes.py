"""What became of each report: in the plan, on its way there, withdrawn or rejected."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from floorcycle.app.web.ownership import Versions, is_own
from floorcycle.app.web.project import WebProject
from floorcycle.app.workflow.checking import floor_data
from floorcycle.app.workflow.clock import as_of_date
from floorcycle.app.workflow.removed_sheets import with_forgotten
from floorcycle.config import limits
from floorcycle.errors import Fault
from floorcycle.files.listings.dates import long_date
from floorcycle.files.listings.wording import count, figure
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.date_limits import DateLimits
from floorcycle.tower.records.inputs import Inputs
from floorcycle.tower.records.ledger import News, take_in
from floorcycle.tower.records.revision import Revision

Status = Literal["received", "waiting", "applied", "withdrawn", "rejected"]
DATE_WORDS = {"hold": "not before", "rework": "again from"}
NOT_YET = -1  # as a revision's number


@dataclass(frozen=True)
class ReportOutcome:
    """`report` is the newest version; of a withdrawn report, the last one that said something, if that is known."""

    report: Report
    status: Status
    text: str
    revision: int | None = None
    is_withdrawn: bool = False
    is_absorbed: bool = False
    versions: tuple[Report, ...] = ()

    @property
    def in_short(self) -> str:
        """What it says, for a reader who sees which work it is about."""
        report = self.report
        if self.is_withdrawn:
            return "a report was withdrawn"
        if report.kind in ("overrun", "transport", "late_load") and report.days:
            return f"{'late' if report.days > 0 else 'quicker'} by {count(abs(report.days), 'day')}"
        dates = {"started": report.started, "finished": report.finished}
        dates |= {"paused until": report.resume_on, "should finish": report.expected_finish}
        dates[DATE_WORDS.get(report.kind, report.kind)] = report.date
        said = [f"{words} {long_date(date, False)}" for words, date in dates.items() if date]
        if report.remaining_days is not None:
            said.append(f"{count(report.remaining_days, 'day')} left")
        elif report.percent is not None:
            said.append("not started" if report.says_not_begun else f"{figure(report.percent)}% done")
        return ", ".join(said) or report.kind


class Inbox(NamedTuple):
    """`outcomes` are newest first, after those that need attention and before those that wait.

    `correctable` are the ids open to the caller.
    """

    outcomes: list[ReportOutcome]
    rejected: list[Fault]
    correctable: set[str]

    @property
    def received(self) -> int:
        """How many reports the next run will apply."""
        return sum(outcome.status == "received" for outcome in self.outcomes)


def read_inbox(project: WebProject, zone: str | None) -> Inbox:
    """Return a firm's own reports, or with None all. A row that cannot be read is of no firm."""
    inputs, standing = project.unsettled_inputs(), project.revision()
    current = project.revision_to_follow(inputs.reports)
    ledger, as_of = current.ledger if current else (), as_of_date(inputs.project, current, None)
    floors, calendars = floor_data(inputs.project, current), inputs.project.calendars
    dates = DateLimits.of(inputs.project, current)
    news = take_in(ledger, inputs.reports, floors, as_of, NOT_YET, limits.TOTAL_DELAY_DAYS, calendars, dates)
    if standing and current is not standing:
        news = with_forgotten(news, standing.ledger)
    versions, found = Versions(inputs, current), _outcomes(inputs, current, news)
    outcomes = [each for each in found if zone is None or is_own(each.report, zone, versions.site)]
    outcomes.sort(key=_order, reverse=True)
    ids = {outcome.report.report_id for outcome in outcomes}
    correctable = {id for id in ids if id and versions.of(id) and (zone is None or versions.may_use(id, zone))}
    rejected = sorted([*inputs.rejected, *news.rejected], key=lambda fault: (fault.file, fault.row or 0))
    return Inbox(outcomes, rejected if zone is None else [], correctable)


def _outcomes(inputs: Inputs, current: Revision | None, news: News) -> Iterator[ReportOutcome]:
    fresh = {report.report_id for report in news.fresh}
    for entry in news.ledger:
        report, is_new = entry.report, entry.report.report_id in fresh
        outcome = partial(ReportOutcome, versions=(*entry.replaced, report))
        if report.withdraws:
            said = next((old for old in reversed(entry.replaced) if not old.withdraws), report)
            if is_new:
                yield outcome(said, "received", "Withdrawn. The plan is about to follow.", is_withdrawn=True)
            else:
                yield outcome(said, "withdrawn", "It no longer counts.", is_withdrawn=True)
        elif is_new:
            yield outcome(report, "received", "The plan is about to follow.")
        else:
            number = entry.revision if entry.revision != NOT_YET or not current else current.number
            effect = " No date had to move." * entry.absorbed
            yield outcome(report, "applied", f"Since revision {number}.{effect}", number, is_absorbed=entry.absorbed)
    listed = {entry.report.report_id for entry in news.ledger}
    for report in news.fresh:
        if report.report_id not in listed:
            yield ReportOutcome(
                report, "received", "Its sheet was removed. The plan is about to follow.", is_withdrawn=True
            )
    withdrawn = {entry.report.report_id for entry in news.ledger if entry.report.withdraws}
    for report in news.waiting:
        if not report.withdraws:
            yield ReportOutcome(report, "waiting", f"It counts from its date, {long_date(report.reported_on)}.")
        elif report.report_id in listed - withdrawn:
            yield ReportOutcome(
                report, "waiting", f"It is withdrawn from {long_date(report.reported_on)}.", is_withdrawn=True
            )
        elif report.report_id not in listed:
            listed, withdrawn = listed | {report.report_id}, withdrawn | {report.report_id}
            versions = (row for row in inputs.reports if row.report_id == report.report_id and not row.withdraws)
            yield ReportOutcome(next(versions, report), "withdrawn", "It will not count.", is_withdrawn=True)
    rows = {(report.file, report.row): report for report in inputs.reports}
    for fault in news.rejected:
        if refused := rows.get((fault.file, fault.row)):
            yield ReportOutcome(refused, "rejected", fault.cause)


def _order(outcome: ReportOutcome) -> tuple[object, ...]:
    report, needs_attention = outcome.report, outcome.status in ("received", "rejected")
    return (
        needs_attention,
        outcome.status != "waiting",
        report.reported_on,
        outcome.revision or 0,
        report.file,
        report.row or 0,
    )
