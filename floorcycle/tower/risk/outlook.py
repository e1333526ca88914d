"""The forecast of a revision: when each floor ends, what drives the slip, and what other crews would have bought."""

from collections import defaultdict
from dataclasses import replace

from floorcycle.core.calendar import WorkingTime
from floorcycle.core.situation import Situation
from floorcycle.errors import NoPlanError
from floorcycle.solve.simulation.delay_rates import STOPPAGES, TRANSPORT
from floorcycle.solve.simulation.montecarlo import Tally, simulate
from floorcycle.solve.simulation.trial import TrialLayout
from floorcycle.tower.baselining.layout import lay_out
from floorcycle.tower.buffering import cycles_at
from floorcycle.tower.model.cycle import FrontierPoint, StaticPlan
from floorcycle.tower.model.plan import ZoneFloor, site_floors
from floorcycle.tower.past.due import turns_of
from floorcycle.tower.records.forecast import (
    Driver,
    FloorRisk,
    Forecast,
    FrontierRisk,
    MilestoneRisk,
)
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.risk.learning import Learnt
from floorcycle.tower.risk.record import record_of
from floorcycle.tower.rules.formulation import formulate

# The frontier's towers may hold this many activities together, and be run for this many.
FRONTIER_ACTIVITIES = 500_000
FRONTIER_ACTIVITY_RUNS = 50_000_000
FEWEST_POINTS, MOST_POINTS = 3, 24
FEWEST_FRONTIER_RUNS = 100
FRONTIER_EFFORT = 0.3
LATEST_STARTS = 10
OTHER_DRIVERS = {TRANSPORT: "Delays on the road", STOPPAGES: "Days on which all work stops"}


def forecast(
    revision: Revision, runs: int, seed: int = 0, today: int | None = None, learn: bool = False, confidence: float = 0.8
) -> Forecast:
    """Simulate `push` from a revision. Starts before `today` are history; it never lies before the revision's own.

    Without `learn`, the stated risks are taken as certain.
    """
    if runs < 1:
        raise ValueError(f"A forecast needs at least one run, not {runs}")
    today = max((day for day in (today, revision.today) if day is not None), default=None)
    situation, time = situation_at(revision, today), revision.time
    learnt = Learnt(record_of(revision, situation)) if learn else None
    layout = TrialLayout(situation, delay_model=learnt)
    tally = simulate(layout, runs, seed)
    floors = tuple(_floor_risk(tally, floor, time) for floor in site_floors(revision.tower))
    if revision.finished_at is not None:
        floors = (
            *floors[:-1],
            replace(floors[-1], **dict.fromkeys(("p50_day", "p80_day", "p95_day"), revision.finish_day)),
        )
    drivers, frontier = _drivers(revision, layout, tally), _frontier(revision, runs, seed, learnt)
    return Forecast(
        *(revision.number, today, runs, seed, tally.mean_cost / time.steps_per_day, floors, drivers, frontier),
        *(learn, confidence, tuple(learnt.lessons()) if learnt else (), _milestones(revision, tally, confidence)),
    )


def situation_at(revision: Revision, today: int | None) -> Situation:
    """No drawn overrun can disturb history: it only lengthens work that is under way, into days from today on."""
    if today is None:
        return Situation.before_any_work(revision.problem)
    date = revision.as_of if today == revision.today and revision.as_of else revision.calendar.date(today)
    situation = Situation.as_planned(revision.problem, revision.schedule, revision.time.moment(date))
    if _runs_ahead(revision):
        site = [task for floor in revision.problem.floors if floor.is_site for task in floor.tasks]
        situation = replace(situation, eager=site)
    return situation.without_pin_prices()


def _runs_ahead(revision: Revision) -> bool:
    """Whether most of the site's latest reported starts lay before a baseline date that it was to wait for."""
    rules, starts = revision.rules, revision.schedule.starts
    turns, early = turns_of(rules, revision.due, starts), []
    for number, fact in sorted(revision.numbered_facts.items(), key=lambda each: each[1].start):
        due, date = turns[number][-1].start if number in turns else fact.start, rules.tasks[number].time.date
        if rules.floor_of(number).is_site and not fact.is_inferred and due >= rules.baseline[number]:
            early.append(date(fact.start) < date(rules.baseline[number]))
    latest = early[-LATEST_STARTS:]
    return sum(latest) >= max(len(latest) / 2, 2)


def _floor_risk(tally: Tally, floor: ZoneFloor, time: WorkingTime) -> FloorRisk:
    number = floor.place.floor
    p50, p80, p95 = (time.day_up(tally.percentile(number, percent)) for percent in (50, 80, 95))
    return FloorRisk(number, p50, p80, p95, tally.chance_by(number, floor.baseline.end))


def _milestones(revision: Revision, tally: Tally, confidence: float) -> tuple[MilestoneRisk, ...]:
    due = [(milestone, floor.due(milestone)) for floor in site_floors(revision.tower) for milestone in floor.milestones]
    chances = [(milestone, tally.chance_by(milestone.floor, step)) for milestone, step in due]
    return tuple(MilestoneRisk(m.name, m.floor, m.date, chance, chance < confidence) for m, chance in chances)


def _drivers(revision: Revision, layout: TrialLayout, tally: Tally) -> tuple[Driver, ...]:
    """Every zone's total, largest first, and then the activities that have any part, largest first."""
    zones_seen = {id(floor.zone): floor.zone for floor in revision.tower.values()}.values()
    names = {(zone.id, activity.id): activity.name for zone in zones_seen for activity in zone.activities}
    names |= {(row.rework.work.zone, row.rework.work.activity): row.name for row in revision.rework_rows}
    names |= {(zone.id, id): name for zone in zones_seen for id, name in OTHER_DRIVERS.items()}
    slips = {
        key: steps / revision.time.steps_per_day for key, steps in zip(layout.drivers, tally.slip_steps, strict=True)
    }
    total = sum(slips.values()) or 1.0
    by_zone: defaultdict[str, float] = defaultdict(float)
    for key, days in slips.items():
        by_zone[key.zone] += days
    zones = [Driver(zone, None, None, days, days / total) for zone, days in by_zone.items()]
    activities = [Driver(key.zone, key.activity, names[key], days, days / total) for key, days in slips.items() if days]
    return tuple(sorted([*zones, *activities], key=lambda driver: (driver.activity is not None, -driver.slip_days)))


def _frontier(revision: Revision, runs: int, seed: int, learnt: Learnt | None) -> tuple[FrontierRisk, ...]:
    """All points meet the same overruns, so their differences are not luck."""
    chosen, floors = revision.cycle, revision.baseline.floors
    activities = floors * sum(len(zone.activities) for zone in chosen.typical.zones)
    points = thinned(chosen.static, min(max(FRONTIER_ACTIVITIES // activities, FEWEST_POINTS), MOST_POINTS))
    runs = min(runs, max(FRONTIER_ACTIVITY_RUNS // (activities * len(points)), FEWEST_FRONTIER_RUNS))
    project, risks = revision.project, []
    for point, cycle in zip(points, cycles_at(chosen, points, seed), strict=True):
        is_chosen = point.work_days == chosen.static.work_days
        try:
            is_laid_out = is_chosen and len(revision.baseline.phases) == 1 and revision.calendar == project.calendar
            baseline = revision.baseline if is_laid_out else lay_out(project, cycle, None, FRONTIER_EFFORT)
            tower = baseline.tower(project.calendars, None, project.milestones)
        except NoPlanError:  # These crews cannot make up for a closure or a special floor.
            continue
        layout = TrialLayout(Situation.before_any_work(formulate(tower)), delay_model=learnt)
        tally = simulate(layout, runs, seed, trace=False)
        top, cost = (
            _floor_risk(tally, site_floors(tower)[-1], project.calendars.site),
            tally.mean_cost / revision.time.steps_per_day,
        )
        days = (top.p50_day, top.p80_day, top.p95_day)
        risks.append(FrontierRisk(point.work_days, float(point.objective), *days, top.on_time, cost, is_chosen))
    return tuple(risks)


def thinned(static: StaticPlan, most: int) -> list[FrontierPoint]:
    """The chosen point, the next faster and the fastest, and then each time the one furthest from those kept."""
    points = {point.work_days: point for point in static.frontier}
    faster = [days for days in points if days < static.work_days]
    kept = {static.work_days, *faster[:1], *faster[-1:]}
    while len(kept) < min(most, len(points)):
        kept.add(max(points, key=lambda days: min(abs(days - other) for other in kept)))
    return [points[days] for days in sorted(kept)]
