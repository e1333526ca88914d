"""Which reports the buffers took."""

from collections.abc import Sequence

from floorcycle.model.costs import total_cost
from floorcycle.model.delays import Delays
from floorcycle.model.formulation import formulate
from floorcycle.model.judge import breaches
from floorcycle.model.reports import Report
from floorcycle.model.revision import Revision


def absorbed_reports(previous: Revision, now: int, fresh: Sequence[Report]) -> set[str]:
    """The ids of those under which the previous plan holds at its cost, each on top of the ones absorbed before it."""
    in_force = {entry.report.report_id: entry.report for entry in previous.ledger}
    delays, schedule, absorbed = previous.delays, previous.schedule, set()
    cost = total_cost(previous.problem, schedule)
    for report in fresh:
        reports = in_force | {report.report_id: report}
        new_delays = Delays.of(reports.values(), previous.calendars)
        if new_delays.eases(delays):
            continue
        tower = previous.baseline.tower(previous.calendars, new_delays, previous.project.milestones)
        problem = formulate(tower, previous.bookings)
        # A report changes its own zone, and what the site waits for.
        floors = [floor for floor in problem.floors if floor.is_site or floor.place.zone == report.zone]
        if total_cost(problem, schedule) == cost and not any(breaches(problem, schedule, now, floors)):
            absorbed.add(report.report_id)
            in_force, delays = reports, new_delays
    return absorbed
