"""Each factory's dates, and the stock in its yard: what is made, curing or not, and has not left yet."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from floorcycle.tower.model.plan import Delivery, ZoneFloor, floors_by_zone
from floorcycle.tower.model.project import Zone
from floorcycle.tower.records.revision import Revision


class Factory(NamedTuple):
    """`stock` holds each moment at which it changes, and what it is from then on, counted in `unit`."""

    id: str
    floors: list[ZoneFloor]
    begins: dt.date
    dispatches: list[dt.date]
    unit: str
    stock: list[tuple[int, float]]

    @property
    def peak(self) -> tuple[float, dt.date] | None:
        """The largest stock, and the first date on which it lies in the yard."""
        moment, amount = max(self.stock, key=lambda change: change[1], default=(0, 0))
        return (amount, dt.date.fromordinal(moment // self.floors[0].time.steps_per_day)) if amount else None


def factories(revision: Revision) -> list[Factory]:
    """What the report page shows of each supplier."""
    zones = floors_by_zone(revision.tower).items()
    return [_factory(revision, id, floors) for id, floors in zones if not floors[0].is_site]


def _factory(revision: Revision, id: str, floors: list[ZoneFloor]) -> Factory:
    plan, sent = revision.plan, [delivery for floor in floors for delivery in floor.deliveries]
    unit, amounts = _amounts(sent)
    changes: defaultdict[int, float] = defaultdict(float)
    for delivery, amount, made in zip(sent, amounts, _moments_made(revision, floors), strict=True):
        if made < (leaves := revision.time.begins(delivery.dispatch(plan))):
            changes[made] += amount
            changes[leaves] -= amount
    moments = sorted(changes)
    levels = (abs(round(level, 6)) for level in accumulate(changes[moment] for moment in moments))
    begins = floors[0].time.date(min(min(plan[floor.place].starts) for floor in floors))
    dispatches = sorted(revision.time.date(delivery.dispatch(plan)) for delivery in sent)
    return Factory(id, floors, begins, dispatches, unit, list(zip(moments, levels, strict=True)))


def _amounts(sent: Sequence[Delivery]) -> tuple[str, list[float]]:
    """The best unit that every delivery has."""
    if all(delivery.pieces for delivery in sent):
        return "pieces", [delivery.pieces or 0 for delivery in sent]
    if all(delivery.volume_m3 for delivery in sent):
        return "m³", [delivery.volume_m3 or 0 for delivery in sent]
    return "deliveries", [1] * len(sent)


def _moments_made(revision: Revision, floors: list[ZoneFloor]) -> Iterator[int]:
    """For each delivery, the moment from which it takes room in the yard."""
    making: dict[tuple[int, int | None], list[int]] = {}
    for floor in floors:
        finishes = floor.finishes(revision.plan[floor.place])
        for delivery in floor.deliveries:
            if (key := (id(floor.zone), delivery.row)) not in making:
                making[key] = _making(floor.zone, delivery.row)
            yield floor.time.closes(max(finishes[n] for n in making[key]))


def _making(zone: Zone, row: int | None) -> list[int]:
    """The work that makes a delivery: that from which its curing counts, or else all that takes a crew and time."""
    found = set(range(len(zone.activities))) if row is None else {row}
    pending = [] if row is None else [row]
    while pending:
        before = {arc.before for arc in zone.incoming[pending.pop()]} - found
        found |= before
        pending += before
    curing = {
        link.predecessor for n in found for link in zone.activities[n].links if link.elapsed and not link.floors_up
    }
    timed = [n for n in found if zone.durations[n]]
    cast = [n for n in timed if zone.activities[n].id in curing]
    return cast or [n for n in timed if any(zone.activities[n].needs)] or timed or list(found)
