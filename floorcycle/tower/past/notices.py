"""What a planner is told about the site's news, once: in the run that first sees it."""

from collections.abc import Iterator

from floorcycle.tower.model.delays import parts_in_force
from floorcycle.tower.model.plan import Place
from floorcycle.tower.model.reports import Report
from floorcycle.tower.past.contradictions import contradictions
from floorcycle.tower.past.evidence import evidence_of
from floorcycle.tower.past.slips import doubt_about
from floorcycle.tower.past.update import rules_to_read_by
from floorcycle.tower.records.revision import Notice, Revision
from floorcycle.tower.rules.plans import schedule_of


def notices_of(revision: Revision, previous: Revision, fresh: tuple[Report, ...]) -> tuple[Notice, ...]:
    """The contradictions that stand, and the doubts about the `fresh` reports. One that `previous` had is not new."""
    found = list(_late_rework(revision))
    if revision.facts or revision.passed:
        problem, names = rules_to_read_by(revision), revision.project.floor_names
        hired = schedule_of(problem, revision.plan, revision.bookings).hired
        found += contradictions(problem, evidence_of(revision, problem), hired, names)
    for row in parts_in_force(fresh):
        if doubt := doubt_about(previous, row):
            found.append(
                Notice(doubt, f"{row.source}: {doubt} It is applied. If it is a slip, correct or withdraw it.")
            )
        found += _days_off(revision, row)
    known = {notice.key for notice in previous.notices}
    return tuple({notice.key: notice._replace(is_new=notice.key not in known) for notice in found}.values())


def _late_rework(revision: Revision) -> Iterator[Notice]:
    """Rework that comes after the work which should have waited for it."""
    for piece in revision.rework_rows if revision.facts else ():
        work, site = piece.rework.work, revision.project.typical.site.id
        floor, time = revision.tower.get(Place(site, work.floor)), revision.calendars.of(work.zone)
        fact = floor and floor.facts.get(floor.zone.position.get(piece.rework.needed_by, -1))
        if fact and piece.state == "planned":
            yield Notice(
                repr(("rework", *work)),
                f'"{fact.activity}" of {revision.project.floor_names.label(work.floor)} should wait for the rework '
                f'"{work.activity}" of {work.zone}, but it {"is finished" if fact.is_finished else "has begun"}. '
                f"The rework is planned at once, on {time.date(piece.start)}, and nothing waits for it.",
            )


def _days_off(revision: Revision, row: Report) -> Iterator[Notice]:
    """Reported dates on which the zone did not work."""
    for date in (row.started, row.finished):
        if date and not revision.calendars.of(row.zone or "").calendar.is_working(date):
            floor = revision.project.floor_names.label(row.floor or 0)
            text = (
                f'{row.zone} does not work on {date:%A} {date}, so "{row.activity}" of {floor} counts from or to the '
                "nearest working time. If it did work, report overtime."
            )
            yield Notice(text, f"{row.source}: {text}")
