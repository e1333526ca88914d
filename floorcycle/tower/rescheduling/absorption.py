"""Which reports the buffers took."""

from collections.abc import Sequence
from dataclasses import replace

from floorcycle.tower.model.plan import Place
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.revision import Entry, Revision
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan, still_holds


def absorbed_reports(previous: Revision, standing: Revision, fresh: Sequence[Report]) -> set[str]:
    """The ids of those under which the previous plan holds at its cost, each on top of the ones absorbed before it."""
    absorbed = {report.report_id for report in fresh if _is_within_the_plan(previous, standing, report)}
    before, others = previous, [report for report in fresh if report.kind != "progress"]
    for report in others if len(fresh) > 1 else ():
        if _is_past_the_buffer(previous, report):
            continue
        ledger = (*(e for e in before.ledger if e.report.report_id != report.report_id), Entry(report, 0, False))
        trial = standing_plan(before, replace(before, kind="reschedule", as_of=standing.as_of, ledger=ledger))
        if still_holds(before, trial, situation := situation_of(trial)):
            absorbed.add(report.report_id)
            before = trial.with_schedule(situation.problem, situation.previous)
    return absorbed


def _is_past_the_buffer(previous: Revision, report: Report) -> bool:
    """Whether a new overrun surely moves something. That spares a large tower the trial."""
    if (
        report.kind != "overrun"
        or report.withdraws
        or any(old.report_id == report.report_id for old in previous.reports)
    ):
        return False
    floor = previous.tower[Place(report.zone or "", report.floor or 0)]
    if (n := floor.zone.position.get(report.activity or "")) is None:
        return False
    is_plain = floor.durations[n] > 0 and n not in floor.facts
    return is_plain and floor.zone.steps(report.days or 0) > previous.buffers[floor.place][n]


def _is_within_the_plan(previous: Revision, standing: Revision, report: Report) -> bool:
    """Whether progress has the planned start, and a finish within the buffer. A week brings too many to try each."""
    if report.kind != "progress" or report.withdraws:
        return False
    for part in report.parts:
        place = Place(part.zone or "", part.floor or 0)
        old, new = previous.tower[place], standing.tower[place]
        if (n := new.zone.position.get(part.activity or "")) is None:
            return False
        start, fact = previous.plan[place].starts[n], new.facts.get(n)
        if fact is None:
            holds = old.time.date(start) >= part.reported_on
        else:
            latest = old.work_until(n, old.finish(n, start), previous.buffers[place][n])
            is_in_time = new.time.closes(fact.finish) <= old.time.closes(latest) or fact.finish == fact.start
            holds = new.time.begins(fact.start) == old.time.begins(start) and is_in_time
        if not holds:
            return False
    return True
