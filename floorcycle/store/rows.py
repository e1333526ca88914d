"""A revision's tables, as rows in the order of their columns after `project` and `revision`."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from floorcycle.errors import Fault
from floorcycle.model.costs import floor_costs
from floorcycle.model.forecast import Forecast
from floorcycle.model.plan import ZoneFloor, first_use
from floorcycle.model.revision import Revision
from floorcycle.store import FORMAT_VERSION

Rows = Iterator[tuple[Any, ...]]


def runs(revision: Revision) -> Rows:
    outcome, cycle, chosen = revision.outcome, revision.cycle, revision.chosen
    yield (
        *(revision.kind, revision.as_of, revision.today, FORMAT_VERSION),
        *(outcome.engine, outcome.status, float(outcome.objective), float(outcome.bound)),
        *(cycle.typical.cycle_days, cycle.static.work_days),
        *(revision.finish_day, revision.end_date(revision.finish_day), outcome.solve_seconds),
        *(revision.baseline_finish_day, revision.end_date(revision.baseline_finish_day)),
        *(chosen.option if chosen else None, revision.reason, dt.datetime.now(dt.UTC)),
    )


def schedule(revision: Revision) -> Rows:
    calendar = revision.calendar
    for floor in _by_zone(revision):
        timing = revision.plan[floor.place]
        days = timing.starts, floor.finishes(timing), floor.baseline.starts, revision.buffer_days(floor.place)
        for activity, start, finish, agreed, buffer in zip(floor.zone.activities, *days, strict=True):
            dates = calendar.date(start), calendar.last_date(start, finish)
            yield *floor.place, activity.id, activity.name, start, finish, *dates, agreed, buffer


def cycles(revision: Revision) -> Rows:
    plan = revision.plan
    for floor in _by_zone(revision):
        end = plan[floor.place].end
        delivered: tuple[Any, ...] = (None,) * 9
        if delivery := floor.delivery:
            days = (end + delivery.transit_days, *delivery.window(plan))
            waiting = first_use(delivery, plan) - days[0]
            delivered = (*days, *map(revision.calendar.date, days), waiting, floor.zone.pieces, floor.zone.volume_m3)
        yield *floor.place, end, revision.end_date(end), floor.baseline.end, *delivered


def zones(revision: Revision) -> Rows:
    typical = revision.cycle.typical
    for zone in typical.zones:
        plan = revision.cycle.static.zones[zone.id]
        role = "site" if zone is typical.site else "supplier"
        status = "optimal" if plan.shortest_bound >= plan.shortest_days else "feasible"
        yield zone.id, plan.shortest_days, typical.cycle_days - plan.shortest_days, role, status


def crews(revision: Revision) -> Rows:
    for floor in _by_zone(revision):
        hired = revision.plan[floor.place].extra
        for resource, size, extra in zip(floor.zone.resources, floor.crew, hired, strict=True):
            yield *floor.place, resource.name, size, extra


def costs(revision: Revision) -> Rows:
    if revision.kind == "baseline":
        typical, static = revision.cycle.typical, revision.cycle.static
        yield typical.site.id, None, "window", float(typical.rates.window_cost(static.work_days))
        for zone in typical.zones:
            yield zone.id, None, "crew", float(zone.crew_cost(static.zones[zone.id].crew))
        return
    for floor in _by_zone(revision):
        for kind, amount in floor_costs(floor, revision.plan).items():
            yield *floor.place, kind, float(amount)


def frontier(revision: Revision) -> Rows:
    static = revision.cycle.static
    for point in static.frontier:
        verdict = float(point.objective), point.status, point.work_days == static.work_days
        for zone in revision.cycle.typical.zones:
            for resource, size in zip(zone.resources, point.zones[zone.id].crew, strict=True):
                yield point.work_days, zone.id, resource.name, size, *verdict


def options(revision: Revision) -> Rows:
    for priced in revision.options:
        yield (
            *(priced.option, float(priced.cost), priced.finish_day, priced.recovered_by_floor, priced.chosen),
            *(revision.end_date(priced.finish_day), priced.status, float(priced.bound), priced.solve_seconds),
        )


def changes(revision: Revision) -> Rows:
    yield from revision.changes


def reports(revision: Revision) -> Rows:
    for entry in revision.in_force:
        report = entry.report
        yield (
            *(report.report_id, report.reported_on, report.kind, report.zone, report.floor, report.activity),
            *(report.days, report.date, report.cause, report.file, entry.revision, entry.absorbed),
        )


OF_A_REVISION: dict[str, Callable[[Revision], Rows]] = {
    rows.__name__: rows for rows in (runs, schedule, cycles, zones, crews, costs, frontier, options, changes, reports)
}


def rejected(faults: Iterable[Fault]) -> Rows:
    for fault in faults:
        yield fault.file, fault.row, f"{fault.column}: {fault.cause}" if fault.column else fault.cause


def of_a_forecast(revision: Revision, forecast: Forecast) -> dict[str, list[tuple[Any, ...]]]:
    risk = []
    for floor in forecast.floors:
        days = floor.p50_day, floor.p80_day, floor.p95_day
        risk.append(
            (floor.floor, *days, floor.on_time, *map(revision.end_date, days), forecast.as_of_day, forecast.runs)
        )
    return {
        "risk": risk,
        "risk_drivers": [(d.zone, d.activity, d.name, d.slip_days, d.share) for d in forecast.drivers],
        "risk_frontier": [
            (p.work_days, p.objective, p.p50_day, p.p80_day, p.p95_day, p.on_time, p.expected_cost, p.chosen)
            for p in forecast.frontier
        ],
    }


def _by_zone(revision: Revision) -> list[ZoneFloor]:
    """The site first, then each supplier, floor by floor."""
    return sorted(revision.tower.values(), key=lambda floor: (not floor.is_site, floor.place))
