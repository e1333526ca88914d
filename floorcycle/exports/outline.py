"""A revision as a Gantt chart's rows: zones, their floors, and in each the work, its end and its delivery."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from floorcycle.model.plan import Place, Tower, ZoneFloor, deliveries_to
from floorcycle.model.project import Arc, LinkKind
from floorcycle.model.revision import Revision


class Moment(NamedTuple):
    """The morning of a working day, or the evening before it. No working time lies between the two."""

    day: int
    morning: bool


class Span(NamedTuple):
    start: Moment
    finish: Moment

    @classmethod
    def of_work(cls, start_day: int, finish_day: int) -> "Span":
        return cls(Moment(start_day, True), Moment(finish_day, finish_day == start_day))

    @classmethod
    def of_end(cls, day: int) -> "Span":
        return cls(Moment(day, False), Moment(day, False))

    @classmethod
    def over(cls, spans: Sequence["Span"]) -> "Span":
        return cls(min(span.start for span in spans), max(span.finish for span in spans))

    @property
    def days(self) -> int:
        return self.finish.day - self.start.day


class Predecessor(NamedTuple):
    row: int
    kind: LinkKind = "FS"
    lag: int = 0


@dataclass(frozen=True, slots=True)
class Row:
    """`path` is the row's outline number. A `pinned` row is one that its links would move if they could."""

    number: int
    path: tuple[int, ...]
    name: str
    zone: str
    floor: int | None
    span: Span
    baseline: Span
    days: int
    is_summary: bool = False
    activity: str | None = None
    buffer_days: int | None = None
    predecessors: tuple[Predecessor, ...] = ()
    pinned: bool = False

    @property
    def pauses(self) -> bool:
        """Whether a stoppage interrupts the work."""
        return self.span.days > self.days


def floors_by_zone(tower: Tower) -> dict[str, list[ZoneFloor]]:
    """The site first, then each supplier that any floor has."""
    zones: dict[str, list[ZoneFloor]] = {}
    for floor in sorted(tower.values(), key=lambda floor: not floor.is_site):
        zones.setdefault(floor.place.zone, []).append(floor)
    return zones


class Outline:
    """Rows are numbered beforehand, so that they can be made one floor at a time and still link forwards."""

    def __init__(self, revision: Revision) -> None:
        self._revision = revision
        self.zones: Mapping[str, list[ZoneFloor]] = floors_by_zone(revision.tower)
        self._first_work: dict[Place, int] = {}
        number = 0
        for floors in self.zones.values():
            number += 1
            for floor in floors:
                self._first_work[floor.place] = number + 2
                number = self._end_row(floor.place) + (not floor.is_site)

    def span(self) -> Span:
        return Span.over([self._floor_spans(floor)[0] for floor in self._revision.tower.values()])

    def rows(self) -> Iterator[Row]:
        for z, (zone, floors) in enumerate(self.zones.items(), start=1):
            spans = [self._floor_spans(floor) for floor in floors]
            span, agreed = (Span.over(each) for each in zip(*spans, strict=True))
            number = self._first_work[floors[0].place] - 2
            yield Row(number, (z,), zone, zone, None, span, agreed, span.days, is_summary=True)
            for f, (floor, (span, agreed)) in enumerate(zip(floors, spans, strict=True), start=1):
                number, name = self._first_work[floor.place] - 1, f"Floor {floor.place.floor}"
                yield Row(number, (z, f), name, *floor.place, span, agreed, span.days, is_summary=True)
                yield from self._work(floor, (z, f))
                yield from self._milestones(floor, (z, f))

    def work(self) -> Iterator[tuple[int, ZoneFloor, int, Span]]:
        """Each activity's row number, floor, position and span, for a second pass that needs no more."""
        for floors in self.zones.values():
            for floor in floors:
                for n, span in enumerate(self._work_spans(floor)):
                    yield self._first_work[floor.place] + n, floor, n, span

    def _work(self, floor: ZoneFloor, path: tuple[int, int]) -> Iterator[Row]:
        first, zone = self._first_work[floor.place], floor.zone
        spans, buffers = self._work_spans(floor), self._revision.buffer_days(floor.place)
        for n, (activity, agreed) in enumerate(zip(zone.activities, floor.baseline.starts, strict=True)):
            arcs = sorted(zone.incoming[n], key=lambda arc: (arc.before, _slack(arc, spans)))
            links = (Predecessor(first + arc.before, _KINDS[arc.from_finish, arc.to_finish], arc.lag) for arc in arcs)
            # Project counts the lags of paused work on the calendar with the stoppage, where ours run on.
            pauses = spans[n].days > floor.durations[n]
            yield Row(
                first + n,
                (*path, n + 1),
                activity.name or activity.id,
                *floor.place,
                spans[n],
                Span.of_work(agreed, agreed + activity.duration),
                floor.durations[n],
                activity=activity.id,
                buffer_days=buffers[n],
                predecessors=(*links, *self._from_outside(floor, n)),
                pinned=any(_slack(arc, spans) < 0 or (pauses and (arc.lag or arc.to_finish)) for arc in arcs),
            )

    def _from_outside(self, floor: ZoneFloor, n: int) -> Iterator[Predecessor]:
        """The floor below and the deliveries. Work that follows other work of its floor inherits them."""
        leads = all(arc.lapses for arc in floor.zone.incoming[n])
        if floor.below and leads:
            yield Predecessor(self._end_row(floor.below))
        for supplier, delivery in deliveries_to(self._revision.tower, floor):
            if n in delivery.waiting and (leads or len(delivery.waiting) == 1):
                yield Predecessor(self._end_row(supplier) + 1)

    def _milestones(self, floor: ZoneFloor, path: tuple[int, int]) -> Iterator[Row]:
        place, count = floor.place, len(floor.zone.activities)
        first, number, end = self._first_work[place], self._end_row(place), self._revision.plan[place].end
        last = [
            n for n, arcs in enumerate(floor.zone.outgoing) if not any(a.from_finish and not a.lapses for a in arcs)
        ]
        yield Row(
            number,
            (*path, count + 1),
            f"Floor {place.floor} {'handed over' if floor.is_site else 'ready to dispatch'}",
            *place,
            Span.of_end(end),
            Span.of_end(floor.baseline.end),
            0,
            predecessors=tuple(Predecessor(first + n) for n in last),
            pinned=any(self._revision.plan[place].starts[n] == end for n in last),
        )
        if floor.delivery:
            arrival, agreed = self._arrival(floor)
            name, after = f"Floor {place.floor} delivered", Predecessor(number, "FS", floor.delivery.transit_days)
            yield Row(number + 1, (*path, count + 2), name, *place, arrival, agreed, 0, predecessors=(after,))

    def _end_row(self, place: Place) -> int:
        return self._first_work[place] + len(self._revision.tower[place].zone.activities)

    def _work_spans(self, floor: ZoneFloor) -> list[Span]:
        timing = self._revision.plan[floor.place]
        return list(map(Span.of_work, timing.starts, floor.finishes(timing)))

    def _arrival(self, floor: ZoneFloor) -> tuple[Span, Span]:
        day = self._revision.plan[floor.place].end + (floor.delivery.transit_days if floor.delivery else 0)
        agreed = floor.baseline.end + floor.zone.transit_days
        return Span.of_work(day, day), Span.of_work(agreed, agreed)

    def _floor_spans(self, floor: ZoneFloor) -> tuple[Span, Span]:
        """From the first start to the last milestone, as planned and in the baseline."""
        planned, agreed = (
            [Span.of_work(min(t.starts), min(t.starts)), Span.of_work(max(t.starts), max(t.starts)), Span.of_end(t.end)]
            for t in (self._revision.plan[floor.place], floor.baseline)
        )
        if floor.delivery:
            for spans, arrival in zip((planned, agreed), self._arrival(floor), strict=True):
                spans.append(arrival)
        return Span.over(planned), Span.over(agreed)


_KINDS: dict[tuple[bool, bool], LinkKind] = {
    (True, False): "FS",
    (False, False): "SS",
    (True, True): "FF",
    (False, True): "SF",
}


def _slack(arc: Arc, spans: Sequence[Span]) -> int:
    """Days by which a link is kept. It is negative where one has lapsed under work that had begun."""
    before, after = spans[arc.before], spans[arc.after]
    earliest = (before.finish if arc.from_finish else before.start).day + arc.lag
    return (after.finish if arc.to_finish else after.start).day - earliest
