"""From a static plan to a buffered cycle."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from floorcycle.errors import BrokenPlanError
from floorcycle.tower.buffering.instability import PRICING_BUDGET, instability_of_repeating, instability_starts
from floorcycle.tower.buffering.repeating import RepeatingFloor, Starts
from floorcycle.tower.model.cycle import Cycle, FrontierPoint, StaticPlan, ZonePlan, floor_span
from floorcycle.tower.model.project import TypicalFloor, Zone
from floorcycle.tower.rules.typical_floor import typical_floor_faults

# What the other points of a frontier may spend together: units of search, whole pricings by `instability`,
# and whole fittings on a run of floors.
FRONTIER_WORK = 200_000_000
FRONTIER_PRICINGS = 12
FRONTIER_RUNS, MOST_RUNS = 1, 8


class _Staffed(NamedTuple):
    """A zone with one crew, the steps that its floor is given, and any buffered starts that are known to suit it."""

    zone: Zone
    plan: ZonePlan
    span: int
    known: tuple[Starts, ...] = ()


def place_buffers(typical: TypicalFloor, static: StaticPlan, seed: int = 0) -> Cycle:
    """Share out each zone's float by `typical.buffer_method`, with the crews unchanged."""
    zones = [_staffed(typical, static.work_days, zone, static.zones[zone.id]) for zone in typical.zones]
    placed = _place(typical, zones, seed, PRICING_BUDGET)
    return Cycle(typical, static, {zone.id: starts for zone, starts in zip(typical.zones, placed, strict=True)})


def cycles_at(cycle: Cycle, points: Sequence[FrontierPoint], seed: int = 0) -> list[Cycle]:
    """The cycle as it would be at each of some points of its frontier, buffered with a bounded effort.

    A zone whose crew and span are the chosen ones keeps its starts.
    """
    typical = cycle.typical
    starts = {(z.id, cycle.static.zones[z.id].crew, cycle.span(z)): cycle.starts[z.id] for z in typical.zones}
    at_points = [[_staffed(typical, p.work_days, zone, p.zones[zone.id]) for zone in typical.zones] for p in points]
    others = {_key(staffed): staffed for zones in at_points for staffed in zones if _key(staffed) not in starts}
    for key, staffed in others.items():
        if not _fault(typical, staffed, cycle.starts[staffed.zone.id]):
            others[key] = staffed._replace(known=(cycle.starts[staffed.zone.id],))
    pricing = PRICING_BUDGET * FRONTIER_PRICINGS // max(len(others), FRONTIER_PRICINGS)
    starts.update(zip(others, _place(typical, list(others.values()), seed, pricing, is_brief=True), strict=True))
    return [
        Cycle(typical, replace(cycle.static, work_days=point.work_days), {s.zone.id: starts[_key(s)] for s in zones})
        for point, zones in zip(points, at_points, strict=True)
    ]


def _staffed(typical: TypicalFloor, work_days: int, zone: Zone, plan: ZonePlan) -> _Staffed:
    return _Staffed(zone, plan, floor_span(typical, work_days, zone, plan))


def _key(staffed: _Staffed) -> tuple[str, tuple[int, ...], int]:
    return staffed.zone.id, staffed.plan.crew, staffed.span


def _place(
    typical: TypicalFloor, zones: Sequence[_Staffed], seed: int, pricing: int, is_brief: bool = False
) -> list[Starts]:
    placed = [_first_starts(typical, staffed, pricing) for staffed in zones]
    at_risk = {
        k: staffed._replace(known=(placed[k], *staffed.known))
        for k, staffed in enumerate(zones)
        if staffed.zone.agreed_starts is None and any(a.risk for a in staffed.zone.activities)
    }
    if typical.buffer_method == "simulated":
        for is_cyclic, fit in ((False, _fit_floors), (True, _fit_runs)):
            if some := {k: staffed for k, staffed in at_risk.items() if staffed.zone.is_cyclic == is_cyclic}:
                for k, starts in zip(some, fit(typical, list(some.values()), seed, is_brief), strict=True):
                    placed[k] = starts
    for staffed, starts in zip(zones, placed, strict=True):
        if fault := _fault(typical, staffed, starts):
            raise BrokenPlanError(f"The buffered cycle breaks a rule: {fault}")
    return placed


def _first_starts(typical: TypicalFloor, staffed: _Staffed, pricing: int) -> Starts:
    """An agreed cycle, or else the buffers of `instability`."""
    zone, plan, span, _ = staffed
    if (starts := zone.agreed_starts) is not None:
        # An agreed supplier dispatches as its last activity finishes.
        shift = 0 if zone is typical.site else span - max(map(sum, zip(starts, zone.durations, strict=True)))
        return tuple(start + shift for start in starts)
    if zone.is_cyclic:
        return instability_of_repeating(_repeating(typical, staffed), plan.compact_starts, pricing)
    return instability_starts(zone, plan.crew, plan.compact_starts, span, pricing)


def _fit_floors(typical: TypicalFloor, zones: Sequence[_Staffed], seed: int, is_brief: bool) -> list[Starts]:
    from floorcycle.tower.buffering.simulated import MOST_WORK, Fitting, simulated_starts  # Numba is slow to import

    # Most of the cost is the site's, so it is searched twice.
    fittings = [Fitting(s.zone, s.plan.crew, s.span, s.known, 2 if s.zone is typical.site else 1) for s in zones]
    return simulated_starts(fittings, seed, FRONTIER_WORK if is_brief else MOST_WORK)


def _fit_runs(typical: TypicalFloor, zones: Sequence[_Staffed], seed: int, is_brief: bool) -> list[Starts]:
    from floorcycle.solve.engines.pool import share_out
    from floorcycle.tower.buffering.simulated_run import fit_run

    share, found = min((FRONTIER_RUNS if is_brief else MOST_RUNS) / len(zones), 1), dict[int, Starts]()
    share_out([partial(fit_run, _repeating(typical, s), s.known, seed, share) for s in zones], found.__setitem__)
    return [found[k] for k in range(len(zones))]


def _repeating(typical: TypicalFloor, staffed: _Staffed) -> RepeatingFloor:
    return RepeatingFloor(staffed.zone, staffed.plan.crew, typical.period(staffed.zone), staffed.span)


def _fault(typical: TypicalFloor, staffed: _Staffed, starts: Starts) -> str | None:
    zone, plan, span, _ = staffed
    if zone.agreed_starts is not None:  # The readers have judged it, on its real dates.
        return None
    faults = typical_floor_faults(zone, plan.crew, starts, typical.period(zone), span)
    return next((f'{zone.id}: "{zone.activities[n].id}" {text}' for n, text in faults), None)
