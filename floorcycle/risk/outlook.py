"""The forecast of a revision: when each floor ends, what drives the slip, and what other crews would have bought."""

from collections import defaultdict
from collections.abc import Mapping

from floorcycle.buffering import cycles_at
from floorcycle.model.baseline import Baseline
from floorcycle.model.cycle import FrontierPoint, StaticPlan
from floorcycle.model.forecast import Driver, FloorRisk, Forecast, FrontierRisk
from floorcycle.model.plan import site_floors
from floorcycle.model.revision import Revision
from floorcycle.risk.course import DriverKey, lay_out
from floorcycle.risk.montecarlo import Tally, simulate

# The frontier's towers may hold this many activities together, and be run for this many.
FRONTIER_ACTIVITIES = 500_000
FRONTIER_ACTIVITY_RUNS = 50_000_000
FEWEST_POINTS, MOST_POINTS = 3, 24
FEWEST_FRONTIER_RUNS = 100


def forecast(revision: Revision, runs: int, seed: int = 0, today: int | None = None) -> Forecast:
    """Simulate `push` from a revision. Starts before `today` are history; it never lies before the revision's own."""
    if runs < 1:
        raise ValueError(f"A forecast needs at least one run, not {runs}")
    today = max((day for day in (today, revision.today) if day is not None), default=None)
    course, names = lay_out(revision.tower, revision.plan, today)
    tally = simulate(course, runs, seed)
    floors = tuple(_floor_risk(tally, f.place.floor, f.baseline.end) for f in site_floors(revision.tower))
    drivers, frontier = _drivers(names, tally), _frontier(revision, runs, seed)
    return Forecast(revision.number, today, runs, seed, tally.mean_cost, floors, drivers, frontier)


def _floor_risk(tally: Tally, floor: int, baseline_end: int) -> FloorRisk:
    p50, p80, p95 = (tally.percentile(floor, percent) for percent in (50, 80, 95))
    return FloorRisk(floor, p50, p80, p95, tally.chance_by(floor, baseline_end))


def _drivers(names: Mapping[DriverKey, str], tally: Tally) -> tuple[Driver, ...]:
    """Every zone's total, largest first, and then the activities that have any part, largest first."""
    slips = dict(zip(names, tally.slip_days, strict=True))
    total = sum(slips.values()) or 1.0
    by_zone: defaultdict[str, float] = defaultdict(float)
    for key, days in slips.items():
        by_zone[key.zone] += days
    zones = [Driver(zone, None, None, days, days / total) for zone, days in by_zone.items()]
    activities = [Driver(key.zone, key.activity, names[key], days, days / total) for key, days in slips.items() if days]
    return tuple(sorted([*zones, *activities], key=lambda driver: (driver.activity is not None, -driver.slip_days)))


def _frontier(revision: Revision, runs: int, seed: int) -> tuple[FrontierRisk, ...]:
    """All points meet the same overruns, so their differences are not luck."""
    chosen, floors = revision.cycle, revision.baseline.floors
    activities = floors * sum(len(zone.activities) for zone in chosen.typical.zones)
    points = thinned(chosen.static, min(max(FRONTIER_ACTIVITIES // activities, FEWEST_POINTS), MOST_POINTS))
    runs = min(runs, max(FRONTIER_ACTIVITY_RUNS // (activities * len(points)), FEWEST_FRONTIER_RUNS))
    risks = []
    for point, cycle in zip(points, cycles_at(chosen, points, seed), strict=True):
        tower = Baseline.of(cycle, floors).tower()
        course, _ = lay_out(tower, {place: floor.baseline for place, floor in tower.items()}, None)
        tally = simulate(course, runs, seed, trace=False)
        top = _floor_risk(tally, floors, site_floors(tower)[-1].baseline.end)
        days, is_chosen = (top.p50_day, top.p80_day, top.p95_day), point.work_days == chosen.static.work_days
        risks.append(
            FrontierRisk(point.work_days, float(point.objective), *days, top.on_time, tally.mean_cost, is_chosen)
        )
    return tuple(risks)


def thinned(static: StaticPlan, most: int) -> list[FrontierPoint]:
    """The chosen point, the next faster and the fastest, and then each time the one furthest from those kept."""
    points = {point.work_days: point for point in static.frontier}
    faster = [days for days in points if days < static.work_days]
    kept = {static.work_days, *faster[:1], *faster[-1:]}
    while len(kept) < min(most, len(points)):
        kept.add(max(points, key=lambda days: min(abs(days - other) for other in kept)))
    return [points[days] for days in sorted(kept)]
