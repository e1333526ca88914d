"""A revision's tables, as rows in the order of their columns after `project` and `revision`."""

import datetime as dt
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple
from typing import Any

from floorcycle.errors import Fault
from floorcycle.files.store import FORMAT_VERSION
from floorcycle.tower.model.plan import Delivery, ZoneFloor, site_floors
from floorcycle.tower.model.stamps import StepDates
from floorcycle.tower.records.advice import Advice
from floorcycle.tower.records.forecast import Forecast
from floorcycle.tower.records.revision import Revision

Rows = Iterator[tuple[Any, ...]]


def runs(revision: Revision) -> Rows:
    """The one row of the `runs` table."""
    outcome, cycle, chosen = revision.outcome, revision.cycle, revision.chosen
    yield (
        *(revision.kind, revision.as_of, revision.today, FORMAT_VERSION),
        *(outcome.engine, outcome.status, float(outcome.objective), float(outcome.bound)),
        *(cycle.typical.cycle_days, cycle.static.work_days),
        *(revision.finish_day, revision.finish_date, outcome.solve_seconds),
        *(revision.baseline_finish_day, revision.end_date(revision.baseline_finish_day)),
        *(chosen.option if chosen else None, revision.reason, dt.datetime.now(dt.UTC)),
        *(cycle.span_days, revision.first_baseline_finish_date),
    )


def schedule(revision: Revision) -> Rows:
    """The rows of `schedule`: each activity of each floor, and each rework."""
    per_day = revision.time.steps_per_day

    def times(stamps: StepDates, first: int, stop: int, planned: int, buffer: int) -> tuple[Any, ...]:
        day, date, at = stamps.start(first)
        finish_day, finish_date, finish_at = stamps.finish(first, stop)
        agreed_day, _, agreed_at = stamps.start(planned)
        buffer_days = buffer / per_day
        return day, finish_day, date, finish_date, agreed_day, buffer // per_day, buffer_days, at, finish_at, agreed_at

    for floor in _by_zone(revision):
        place, timing, stamps = floor.place, revision.plan[floor.place], revision.stamps(floor.place.zone)
        steps = zip(timing.starts, floor.finishes(timing), floor.baseline.starts, revision.buffers[place], strict=True)
        for n, (activity, own) in enumerate(zip(floor.zone.activities, steps, strict=True)):
            yield *place, activity.id, activity.name, *times(stamps, *own), revision.state(place, n)
    for rework, name, start, finish, state in revision.rework_rows:
        yield *rework.work, name, *times(revision.stamps(rework.work.zone), start, finish, start, 0), state


def cycles(revision: Revision) -> Rows:
    """The rows of `cycles`: each floor of each zone."""
    plan, stamps = revision.plan, revision.stamps()
    for floor in _by_zone(revision):
        end = stamps.end(plan[floor.place].end)
        delivered: tuple[Any, ...] = (None,) * 9
        if floor.deliveries and not floor.is_site:
            last = max(reversed(floor.deliveries), key=lambda delivery: delivery.arrival(plan))
            times = [stamps.start(step) for step in (last.arrival(plan), *last.window(plan))]
            waiting = max(last.first_use(plan) - last.arrival(plan), 0) // revision.time.steps_per_day
            delivered = (*(t.day for t in times), *(t.date for t in times), waiting, last.pieces, last.volume_m3)
        yield *floor.place, end.day, end.date, stamps.end(floor.baseline.end).day, *delivered, end.at


def deliveries(revision: Revision) -> Rows:
    """The rows of `deliveries`: each load of each floor."""

    def row(delivery: Delivery) -> tuple[Any, ...]:
        steps = delivery.dispatch(revision.plan), delivery.arrival(revision.plan), *delivery.window(revision.plan)
        times = (revision.stamps().start(step).at for step in steps)
        needed_by = ",".join(delivery.needed_by) or None
        return (
            *delivery.supplier,
            delivery.id,
            needed_by,
            *times,
            delivery.pieces,
            delivery.volume_m3,
            revision.load_state(delivery),
        )

    return (row(delivery) for floor in _by_zone(revision) if not floor.is_site for delivery in floor.deliveries)


def bookings(revision: Revision) -> Rows:
    """The rows of `bookings`: hired crews and days of overtime."""
    for zone, resource, amount, first, stop in revision.bookings:
        time = revision.calendars.of(zone)
        yield zone, "crew", resource, amount, time.date(first), time.date(stop - 1)
    for day in revision.days_off:
        yield day.zone, "overtime", None, None, day.date, day.date


def milestones(revision: Revision) -> Rows:
    """The rows of `milestones`."""
    for floor in site_floors(revision.tower):
        end = revision.plan[floor.place].end
        for milestone in floor.milestones:
            late = floor.zone.whole_days(floor.steps_late(milestone, end))
            yield milestone.name, milestone.floor, milestone.date, revision.stamps().end(end).date, late


def zones(revision: Revision) -> Rows:
    """The rows of `zones`."""
    typical = revision.cycle.typical
    for zone in typical.zones:
        plan = revision.cycle.static.zones[zone.id]
        role = "site" if zone is typical.site else "supplier"
        status = "optimal" if plan.shortest_bound >= plan.shortest_days else "feasible"
        yield zone.id, plan.shortest_days, typical.float_days(zone, plan.shortest_days), role, status


def crews(revision: Revision) -> Rows:
    """The rows of `crews`: each resource on each floor."""
    for floor in _by_zone(revision):
        hired = revision.plan[floor.place].extra
        for resource, size, extra in zip(floor.zone.resources, floor.crew, hired, strict=True):
            yield *floor.place, resource.name, size, extra


def costs(revision: Revision) -> Rows:
    """The rows of `costs`."""
    if revision.kind == "baseline":
        typical, static = revision.cycle.typical, revision.cycle.static
        yield typical.site.id, None, "window", float(typical.rates.window_cost(static.work_days))
        for zone in typical.zones:
            yield zone.id, None, "crew", float(zone.crew_cost(static.zones[zone.id].crew))
        return
    sites = {floor.place.zone for floor in site_floors(revision.tower)}
    for charge in sorted(revision.charges, key=lambda c: (c.zone not in sites, c.zone, c.floor or math.inf)):
        yield *charge[:3], float(charge.amount)


def frontier(revision: Revision) -> Rows:
    """The rows of `frontier`: the crews for each number of work days."""
    static = revision.cycle.static
    for point in static.frontier:
        verdict = float(point.objective), point.status, point.work_days == static.work_days
        for zone in revision.cycle.typical.zones:
            for resource, size in zip(zone.resources, point.zones[zone.id].crew, strict=True):
                yield point.work_days, zone.id, resource.name, size, *verdict


def options(revision: Revision) -> Rows:
    """The rows of `options`: each priced way to recover."""
    for priced in revision.options:
        yield (
            *(priced.option, float(priced.cost), priced.finish_day, priced.recovered_by_floor, priced.chosen),
            *(revision.finish_date_of(priced), priced.status, float(priced.bound), priced.solve_seconds),
        )


def changes(revision: Revision) -> Rows:
    """The rows of `changes`: the work that this revision moves."""
    for zone, floor, activity, was, now in revision.changes:
        start = revision.stamps(zone).start
        yield zone, floor, activity, None if was is None else start(was).day, start(now).day


def reports(revision: Revision) -> Rows:
    """The rows of `reports`: the reports in force."""
    for entry in revision.in_force:
        for report in entry.report.parts:
            yield (
                *(report.report_id, report.reported_on, report.kind, report.zone, report.floor, report.activity),
                None if report.days is None else math.ceil(report.days),
                *(report.date, report.cause, report.file, entry.revision, entry.absorbed, report.days),
                *(report.resource, report.amount, report.started, report.finished, report.remaining_days),
                *(report.percent, report.needed_by, report.wait_days, report.expected_finish, report.resume_on),
            )


OF_A_REVISION: dict[str, Callable[[Revision], Rows]] = {
    rows.__name__: rows
    for rows in (
        *(runs, schedule, cycles, zones, crews, costs, frontier, options, changes, reports),
        *(deliveries, bookings, milestones),
    )
}


def rejected(faults: Iterable[Fault]) -> Rows:
    """The rows of `rejected`."""
    for fault in faults:
        yield fault.file, fault.row, f"{fault.column}: {fault.cause}" if fault.column else fault.cause


def of_a_forecast(revision: Revision, forecast: Forecast) -> dict[str, list[tuple[Any, ...]]]:
    """The rows of each table of a forecast, by table."""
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
        "risk_learnt": list(map(astuple, forecast.lessons)),
        "risk_milestones": list(map(astuple, forecast.milestones)),
    }


def advice(given: Advice) -> Rows:
    """The rows of `advice`."""
    for number, choice in enumerate(given.choices):
        verdict = choice.chance, choice.total_cost, choice is given.chosen
        crews: list[tuple[Any, ...]] = [(crew.zone, crew.resource, crew.size) for crew in choice.crews]
        for crew in crews or [(None, None, None)]:
            yield (
                *(number, choice.cycle_days, *crew, *verdict),
                *(choice.crew_cost, choice.delay_cost, choice.safe_date, *given.target, given.as_of),
            )


def _by_zone(revision: Revision) -> list[ZoneFloor]:
    """The site first, then each supplier, floor by floor."""
    return sorted(revision.tower.values(), key=lambda floor: (not floor.is_site, floor.place))
