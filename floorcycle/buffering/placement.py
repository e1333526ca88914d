"""From a static plan to a buffered cycle."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from floorcycle.buffering.instability import PRICING_BUDGET, instability_starts
from floorcycle.errors import BrokenPlanError
from floorcycle.model.baseline import Baseline
from floorcycle.model.cycle import Cycle, FrontierPoint, StaticPlan, ZonePlan
from floorcycle.model.project import TypicalFloor, Zone
from floorcycle.model.rules import crew_faults, plan_faults

Starts = tuple[int, ...]
# What the other points of a frontier may spend together: units of search, and whole pricings by `instability`.
FRONTIER_WORK = 200_000_000
FRONTIER_PRICINGS = 12


class _Staffed(NamedTuple):
    """A zone with one crew, and any buffered starts that are known to suit it."""

    zone: Zone
    plan: ZonePlan
    known: tuple[Starts, ...] = ()


def place_buffers(typical: TypicalFloor, static: StaticPlan, seed: int = 0) -> Cycle:
    """Share out each zone's float by `typical.buffer_method`, with the crews unchanged."""
    placed = _place(typical, [_Staffed(zone, static.zones[zone.id]) for zone in typical.zones], seed, PRICING_BUDGET)
    return _verified(Cycle(typical, static, {z.id: starts for z, starts in zip(typical.zones, placed, strict=True)}))


def cycles_at(cycle: Cycle, points: Sequence[FrontierPoint], seed: int = 0) -> list[Cycle]:
    """The cycle as it would be at each of some points of its frontier, buffered with a bounded effort.

    A zone whose crew is the chosen one keeps its starts.
    """
    typical = cycle.typical
    starts = {(id, plan.crew): cycle.starts[id] for id, plan in cycle.static.zones.items()}
    others = {
        (zone.id, plan.crew): _Staffed(zone, plan, _if_within(zone, plan.crew, cycle.starts))
        for point in points
        for zone in typical.zones
        if (zone.id, (plan := point.zones[zone.id]).crew) not in starts
    }
    pricing = PRICING_BUDGET * FRONTIER_PRICINGS // max(len(others), FRONTIER_PRICINGS)
    starts.update(zip(others, _place(typical, list(others.values()), seed, pricing, FRONTIER_WORK), strict=True))
    return [
        _verified(
            Cycle(
                typical,
                replace(cycle.static, work_days=point.work_days),
                {id: starts[id, plan.crew] for id, plan in point.zones.items()},
            )
        )
        for point in points
    ]


def _place(
    typical: TypicalFloor, zones: Sequence[_Staffed], seed: int, pricing: int, most_work: int | None = None
) -> list[Starts]:
    end = typical.cycle_days
    placed = [
        _agreed_starts(typical, zone) or instability_starts(zone, plan.crew, plan.compact_starts, end, pricing)
        for zone, plan, _ in zones
    ]
    at_risk = {
        k: staffed
        for k, staffed in enumerate(zones)
        if staffed.zone.agreed_starts is None and any(a.risk for a in staffed.zone.activities)
    }
    if typical.buffer_method == "simulated" and at_risk:
        from floorcycle.buffering.simulated import MOST_WORK, Fitting, simulated_starts  # Numba is slow to import

        # Most of the cost is the site's, so it is searched twice.
        fittings = [
            Fitting(zone, plan.crew, end, (placed[k], *known), searches=2 if zone is typical.site else 1)
            for k, (zone, plan, known) in at_risk.items()
        ]
        for k, starts in zip(at_risk, simulated_starts(fittings, seed, most_work or MOST_WORK), strict=True):
            placed[k] = starts
    return placed


def _agreed_starts(typical: TypicalFloor, zone: Zone) -> Starts | None:
    """An agreed supplier dispatches as its last activity finishes."""
    starts = zone.agreed_starts
    if starts is None or zone is typical.site:
        return starts
    shift = typical.cycle_days - max(_finishes(zone, starts))
    return tuple(start + shift for start in starts)


def _if_within(zone: Zone, crew: Sequence[int], chosen: Mapping[str, Starts]) -> tuple[Starts, ...]:
    starts = chosen[zone.id]
    return () if any(crew_faults(zone, crew, starts, _finishes(zone, starts))) else (starts,)


def _finishes(zone: Zone, starts: Starts) -> list[int]:
    return [start + days for start, days in zip(starts, zone.durations, strict=True)]


def _verified(cycle: Cycle) -> Cycle:
    # The second floor shows that no zone's work begins before the floor below has ended.
    tower = Baseline.of(cycle, 2).tower()
    if fault := next(plan_faults(tower, {place: floor.baseline for place, floor in tower.items()}), None):
        raise BrokenPlanError(f"The buffered cycle breaks a rule: {fault}")
    return cycle
