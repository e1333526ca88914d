"""From a buffered cycle to a baseline: every start, dispatch and end of the tower."""

from floorcycle.model.baseline import Baseline, Phase, deliveries_of
from floorcycle.model.cycle import Cycle
from floorcycle.model.plan import Place, Timing
from floorcycle.model.project import Project


def lay_out(project: Project, cycle: Cycle, kept: Baseline | None = None) -> Baseline:
    """The baseline of a project. `kept` holds the floors that have begun under older data."""
    kept = kept or Baseline(())
    first_floor = kept.floors + 1 if kept.phases else 1
    if first_floor > project.floors:
        return kept
    phase = Phase(cycle, first_floor, project.floors, _first_day(kept, cycle))
    typical, plan = cycle.typical, dict(kept.plan)
    site, below = typical.site, Place(kept.phases[-1].cycle.typical.site.id, kept.floors) if kept.phases else None
    for floor in phase.floors:
        opens = site.steps(phase.first_day + (floor - first_floor) * typical.cycle_days)
        starts = tuple(opens + step for step in cycle.starts[site.id])
        plan[Place(site.id, floor)] = Timing(starts, opens + cycle.span(site), (0,) * len(site.resources))
        for zone in typical.suppliers:
            (delivery,) = deliveries_of(cycle, zone, floor, plan, below)
            end = delivery.window(plan)[0] - delivery.transit
            starts = tuple(end - cycle.span(zone) + step for step in cycle.starts[zone.id])
            plan[Place(zone.id, floor)] = Timing(starts, end, (0,) * len(zone.resources))
        below = Place(site.id, floor)
    return Baseline((*kept.phases, phase), plan)


def _first_day(kept: Baseline, cycle: Cycle) -> int:
    """The site goes on in its old rhythm, or as much later as a floor that overlaps less needs."""
    if not kept.phases:
        return 0
    old = kept.phases[-1].cycle
    end = old.typical.site.whole_days(kept.plan[Place(old.typical.site.id, kept.floors)].end)
    return end - min(each.span_days - each.typical.cycle_days for each in (old, cycle))
