"""A `cycle_days` and a `max` for each crew under which a plan certainly exists, because one has been built."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from floorcycle.config import limits
from floorcycle.files.importers.crews import Crew
from floorcycle.files.importers.rounding import is_whole
from floorcycle.files.programme.notes import Notes, Topic, counted, figure
from floorcycle.files.programme.records import refusal
from floorcycle.tower.model.project import Zone
from floorcycle.tower.planning.first_fit import first_fit
from floorcycle.tower.planning.network import Network

SPARE_SHARE = Fraction(1, 10)  # of the floor's length, for buffers
PARTS = 1000  # of one unit, so that shares can be levelled in whole numbers
UNLIMITED = limits.CREW * limits.ACTIVITIES * PARTS


class FittedZone(NamedTuple):
    """The zone with its `max` set, and the days that it takes: by its links, within its crews, and with buffers."""

    zone: Zone
    by_links: int
    by_crews: int
    cycle_days: int


def fit(file: str, zone: Zone, keys: Sequence[str], crews: Sequence[Crew], notes: Notes) -> FittedZone:
    """`keys` are the activities' keys in the programme."""
    order = Network(zone).longest_way_first()
    free = first_fit(_without_needs(zone), (), order)
    by_links = _length(zone, free)
    if by_links > limits.DAYS:
        cause = f"the work lasts {by_links:,} days, more than the limit of {limits.DAYS:,}"
        raise refusal(file, f"{cause}. Choose a part with --branch")

    # Levelled with the true shares: ten activities at a tenth of an inspector each must not come to queue for one.
    shares = replace(
        zone,
        activities=tuple(
            replace(activity, needs=tuple(_parts(crew.units[key]) if key in crew.units else 0 for crew in crews))
            for key, activity in zip(keys, zone.activities, strict=True)
        ),
    )
    capacity = [_capacity(crew) for crew in crews]
    starts = first_fit(shares, capacity, order) if _may_fit(shares, capacity) else None
    if starts is None or _length(zone, starts) > limits.DAYS:
        notes.add(Topic.CYCLE, f"the file's resource limits would take more than {limits.DAYS:,} days and were raised")
        starts = free
    zone = with_limits(zone, crews, Network(zone).peak(starts), "work that shares it can still run together", notes)

    days = _length(zone, starts)
    if any(not is_whole(amount) for crew in crews for amount in crew.units.values()):
        # The planner's first, plain floor should fit too, so that no search is needed to find one.
        days = max(days, _length(zone, first_fit(zone, [r.max or UNLIMITED for r in zone.resources], order)))
    cycle_days = min(max(math.ceil(days * (1 + SPARE_SHARE)), 1), limits.DAYS)
    lengths = (
        f"the links alone allow {counted(by_links, 'day')}, a plain schedule within the resource limits takes {days:,}"
    )
    notes.add(Topic.CYCLE, f"{lengths}, and cycle_days = {cycle_days} leaves room for buffers")
    return FittedZone(zone, by_links, days, cycle_days)


def with_limits(zone: Zone, crews: Sequence[Crew], peak: Sequence[int], why: str, notes: Notes) -> Zone:
    """Each `max` is the file's limit, or the `peak` if that is higher. `why` says how a peak comes to be so."""
    most = [_max(crew, used, why, notes) for crew, used in zip(crews, peak, strict=True)]
    return replace(zone, resources=tuple(replace(r, max=size) for r, size in zip(zone.resources, most, strict=True)))


def _capacity(crew: Crew) -> int:
    """A limit that one activity alone exceeds was never kept up, and says nothing of how many can run together."""
    if crew.limit is None or _parts(crew.limit) < _parts(max(crew.units.values())):
        return UNLIMITED
    return _parts(crew.limit)


def _max(crew: Crew, peak: int, why: str, notes: Notes) -> int | None:
    if crew.limit is None or peak > limits.CREW:
        return None
    most = min(max(_parts(crew.limit) // PARTS, peak), limits.CREW)
    if most * PARTS != _parts(crew.limit):
        if most < crew.limit:
            why = "a crew is a whole number"
        elif max(crew.units.values()) > crew.limit:
            why = "one activity alone needs more, so the schedule's peak is taken"
        notes.add(Topic.LIMIT_CHANGED, f'"{crew.name}", from {figure(crew.limit)} to {most}: {why}')
    return most


def _parts(amount: Fraction) -> int:
    return round(amount) * PARTS if is_whole(amount) else max(math.floor(amount * PARTS), 1)


def _may_fit(zone: Zone, capacity: Sequence[int]) -> bool:
    work = (sum(a.duration * a.needs[k] for a in zone.activities) for k in range(len(capacity)))
    return all(total <= size * zone.steps(limits.DAYS) for total, size in zip(work, capacity, strict=True))


def _without_needs(zone: Zone) -> Zone:
    return replace(zone, resources=(), activities=tuple(replace(activity, needs=()) for activity in zone.activities))


def _length(zone: Zone, starts: Sequence[int]) -> int:
    return zone.whole_days(max(map(sum, zip(starts, zone.durations, strict=True))))
