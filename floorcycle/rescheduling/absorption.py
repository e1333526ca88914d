"""Which reports the buffers took."""

from collections.abc import Iterable, Sequence

from floorcycle.model.baseline import Baseline
from floorcycle.model.calendar import Calendar
from floorcycle.model.costs import floor_costs
from floorcycle.model.plan import Plan, Tower
from floorcycle.model.reports import Delays, Report
from floorcycle.model.rules import floor_faults


def absorbed_reports(
    baseline: Baseline, calendar: Calendar, plan: Plan, today: int, known: Iterable[Report], fresh: Sequence[Report]
) -> set[str]:
    """The ids of those under which `plan` holds at the same cost, each on top of the ones absorbed before it."""
    in_force = {report.report_id: report for report in known}
    delays = Delays.of(in_force.values(), calendar)
    tower = baseline.tower(delays)
    absorbed = set()
    for report in fresh:
        reports = in_force | {report.report_id: report}
        new_delays = Delays.of(reports.values(), calendar)
        new_tower = baseline.tower(new_delays)
        if not new_delays.eases(delays) and _still_holds(plan, today, tower, new_tower):
            absorbed.add(report.report_id)
            in_force, delays, tower = reports, new_delays, new_tower
    return absorbed


def _still_holds(plan: Plan, today: int, before: Tower, after: Tower) -> bool:
    for place, floor in after.items():
        if floor != before[place]:
            reached = (place, floor.delivery.site) if floor.delivery else (place,)
            if floor_costs(floor, plan) != floor_costs(before[place], plan):
                return False
            if any(any(floor_faults(after, plan, other, today)) for other in reached):
                return False
    return True
