"""Small towers with an agreed cycle, and true delays that their stated risk does not describe."""

import datetime as dt
import math
from collections.abc import Callable
from decimal import Decimal

import numpy as np
from numpy.random import Generator

from floorcycle.core.calendar import Calendar
from floorcycle.solve.engines.arrays import Reals
from floorcycle.tower.baselining import lay_out
from floorcycle.tower.model.cycle import Cycle, FrontierPoint, Outcome, StaticPlan, ZonePlan
from floorcycle.tower.model.delays import Delays
from floorcycle.tower.model.plan import Work
from floorcycle.tower.model.project import Activity, Link, Project, Rates, TypicalFloor, Zone, ZoneResource
from floorcycle.tower.records.revision import Revision

CALENDAR = Calendar(dt.date(2027, 3, 1), frozenset(range(6)))
RATES = Rates(*map(Decimal, ("0.1", "50", "3", "8", "0.6", "0.4")))
STATED_RISK, STATED_DAYS, CREW = 0.1, 2.0, 2
# The days that each activity of a zone loses, in a row for each floor.
Losses = Callable[[Generator, Zone, int], list[list[int]]]


def tower(rng: Generator) -> Revision:
    """24 to 40 floors, a site of 5 to 9 stages, and up to two suppliers."""
    site, length = _zone(rng, "site", int(rng.integers(5, 10)))
    cycle_days = length + int(rng.integers(0, 2))
    suppliers = [_zone(rng, id, int(rng.integers(3, 6))) for id in "AB"[: rng.integers(0, 3)]]
    zones = [(site, cycle_days), *(each for each in suppliers if each[1] <= cycle_days)]
    typical = TypicalFloor(cycle_days, RATES, site, tuple(zone for zone, _ in zones[1:]))
    plans = {zone.id: ZonePlan((CREW,), zone.agreed_starts or (), days, 0) for zone, days in zones}
    starts = {zone.id: tuple(s + cycle_days - days for s in zone.agreed_starts or ()) for zone, days in zones}
    point = FrontierPoint(cycle_days, plans, Decimal(0), "feasible")
    static = StaticPlan(cycle_days, (point,), Outcome(Decimal(0), Decimal(0), "feasible", "exact", 0))
    project = Project("hidden", int(rng.integers(24, 41)), CALENDAR, typical)
    return Revision.of_baseline(project, lay_out(project, Cycle(typical, static, starts)))


def _zone(rng: Generator, id: str, stages: int) -> tuple[Zone, int]:
    """Each stage has one or two activities of 1 to 4 days, and waits for the stage before."""
    activities, start, links = list[Activity](), 0, tuple[Link, ...]()
    for stage in range(stages):
        lengths = rng.integers(1, 5, rng.integers(1, CREW + 1)).tolist()
        ids = [f"{stage}{letter}" for letter in "ab"[: len(lengths)]]
        for name, days in zip(ids, lengths, strict=True):
            activities.append(Activity(name, name, days, Decimal(1), (1,), links, start, STATED_RISK, STATED_DAYS))
        start, links = start + max(lengths), tuple(map(Link, ids))
    crew = (ZoneResource("labour", Decimal(100), size=CREW),)
    return Zone(id, tuple(activities), crew, Decimal(10), transit_days=int(id != "site")), start


def _level(rng: Generator) -> float:
    """A zone's true chance of an overrun: from a third of the stated one to five times it."""
    return STATED_RISK * math.exp(rng.uniform(math.log(1 / 3), math.log(5)))


def _geometric(rng: Generator, chances: Reals, shape: tuple[int, int]) -> list[list[int]]:
    losses: list[list[int]] = ((rng.random(shape) < chances) * rng.geometric(1 / rng.uniform(1.2, 3.5), shape)).tolist()
    return losses


def other_rates(rng: Generator, zone: Zone, floors: int) -> list[list[int]]:
    count = len(zone.activities)
    return _geometric(rng, _level(rng) * rng.gamma(3, 1 / 3, count), (floors, count))


def weak_trades(rng: Generator, zone: Zone, floors: int) -> list[list[int]]:
    """A fifth of the trades are nearly always late, each by its own fixed days. The others seldom are."""
    count = len(zone.activities)
    chances = np.where(rng.random(count) < 0.2, rng.uniform(0.6, 1, count), 0.04)
    losses: list[list[int]] = ((rng.random((floors, count)) < chances) * rng.integers(1, 4, count)).tolist()
    return losses


def lognormal(rng: Generator, zone: Zone, floors: int) -> list[list[int]]:
    """Durations scatter both ways around a median that is not the planned one."""
    planned = np.array(zone.durations)
    medians = planned * rng.uniform(0.95, 1.35) * rng.lognormal(0, 0.15, len(planned))
    took = np.maximum(np.rint(medians * rng.lognormal(0, rng.uniform(0.15, 0.4), (floors, len(planned)))), 1)
    losses: list[list[int]] = (took.astype(int) - planned).tolist()
    return losses


def bad_floors(rng: Generator, zone: Zone, floors: int) -> list[list[int]]:
    """On one floor in five, all work is four times as likely to overrun."""
    chances = _level(rng) * np.where(rng.random((floors, 1)) < 0.2, 2.8, 0.7)
    shape = floors, len(zone.activities)
    losses: list[list[int]] = ((rng.random(shape) < chances) * (1 + rng.poisson(rng.uniform(0.3, 2), shape))).tolist()
    return losses


def drifting(rng: Generator, zone: Zone, floors: int) -> list[list[int]]:
    """From the first floor to the last, the chance falls by up to half, or rises by up to half."""
    trend = np.linspace(1, rng.uniform(0.5, 1.5), floors)[:, None]
    return _geometric(rng, _level(rng) * trend, (floors, len(zone.activities)))


FAMILIES: dict[str, Losses] = {
    "other rates": other_rates,
    "weak trades": weak_trades,
    "lognormal": lognormal,
    "bad floors": bad_floors,
    "drifting": drifting,
    "weather and roads": other_rates,
}


def true_delays(rng: Generator, revision: Revision, family: str) -> Delays:
    delays, typical, floors = Delays(), revision.cycle.typical, revision.project.floors
    for zone in typical.zones:
        for floor, row in enumerate(FAMILIES[family](rng, zone, floors), 1):
            lost = zip(zone.activities, row, strict=True)
            delays.overrun.update({Work(zone.id, floor, activity.id): days for activity, days in lost if days})
    if family == "weather and roads":
        storms = np.flatnonzero(rng.random(4 * revision.finish_day) < rng.uniform(0.01, 0.06)).tolist()
        delays.stopped["site"] = frozenset(day + n for day in storms for n in range(rng.integers(1, 5)))
        for zone in typical.suppliers:
            late = np.flatnonzero(rng.random(floors) < rng.uniform(0.1, 0.5)).tolist()
            delays.transport.update({Work(zone.id, n + 1, ""): int(rng.integers(1, 6)) for n in late})
    return delays
