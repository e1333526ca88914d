"""A revision as a Gantt chart's rows: zones, their floors, and in each the work, its end and its delivery."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from floorcycle.model.plan import Delivery, Place, ZoneFloor, floors_by_zone
from floorcycle.model.problem import Lag
from floorcycle.model.project import LinkKind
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


class Outline:
    """Rows are numbered beforehand, so that they can be made one floor at a time and still link forwards."""

    def __init__(self, revision: Revision) -> None:
        self._revision = revision
        self.zones: Mapping[str, list[ZoneFloor]] = floors_by_zone(revision.tower)
        self._first_work: dict[Place, int] = {}
        self._problem, self._starts = revision.problem, revision.schedule.starts
        self._finishes = self._problem.finishes(self._starts)
        self._tasks = {floor.place: floor for floor in self._problem.floors}
        number = 0
        for floors in self.zones.values():
            number += 1
            for floor in floors:
                self._first_work[floor.place] = number + 2
                number = self._end_row(floor.place) + len(_sent(floor))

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
        spans, buffers = self._work_spans(floor), self._revision.buffers[floor.place]
        for n, (task, activity) in enumerate(zip(self._tasks[floor.place].work, floor.zone.activities, strict=True)):
            lags, agreed = self._problem.tasks[task].lags, floor.baseline.starts[n]
            # Project counts the lags of paused work on the calendar with the stoppage, where ours run on.
            pauses = spans[n].days > floor.durations[n]
            is_loose = (pauses and (lag.minimum or lag.to_finish) and lag.rule == "link" for lag in lags)
            yield Row(
                self._row_of(task),
                (*path, n + 1),
                activity.name or activity.id,
                *floor.place,
                spans[n],
                Span.of_work(agreed, agreed + activity.duration),
                floor.durations[n],
                activity=activity.id,
                buffer_days=buffers[n],
                predecessors=self._predecessors(task),
                pinned=any(self._slack(task, lag) < 0 for lag in lags) or any(is_loose),
            )

    def _predecessors(self, task: int) -> tuple[Predecessor, ...]:
        """Project takes one link between two rows, the first that it meets, so the tightest comes first."""
        lags = [lag for lag in self._problem.tasks[task].lags if lag.rule != "max_early"]
        lags.sort(key=lambda lag: (lag.rule != "link", -lag.back * (lag.rule == "link"), self._slack(task, lag)))
        links = [self._predecessor(task, lag) for lag in lags]
        linked = {link.row for link, lag in zip(links, lags, strict=True) if lag.rule == "link"}
        return tuple(
            link for link, lag in zip(links, lags, strict=True) if lag.rule == "link" or link.row not in linked
        )

    def _predecessor(self, task: int, lag: Lag) -> Predecessor:
        before = task - lag.back
        if lag.rule == "delivery":
            floor = self._problem.floor_of(before)
            return Predecessor(self._end_row(floor.place) + 1 + before - floor.work.stop)
        kind = _KINDS[lag.from_finish or self._problem.tasks[before].kind != "work", lag.to_finish]
        return Predecessor(self._row_of(before), kind, lag.minimum)

    def _slack(self, task: int, lag: Lag) -> int:
        """Steps by which a lag is kept. It is negative where one has lapsed under work that had begun."""
        event = (self._finishes if lag.from_finish else self._starts)[task - lag.back]
        return (self._finishes if lag.to_finish else self._starts)[task] - self._problem.allowed_from(task, lag, event)

    def _milestones(self, floor: ZoneFloor, path: tuple[int, int]) -> Iterator[Row]:
        place, count, task = floor.place, len(floor.zone.activities), self._tasks[floor.place].end
        number, end = self._end_row(place), self._starts[task]
        yield Row(
            number,
            (*path, count + 1),
            f"Floor {place.floor} {'handed over' if floor.is_site else 'ready to dispatch'}",
            *place,
            Span.of_end(end),
            Span.of_end(floor.baseline.end),
            0,
            predecessors=self._predecessors(task),
            pinned=end in self._revision.plan[place].starts,
        )
        for delivery in _sent(floor):
            name, after = f"Floor {place.floor} delivered", Predecessor(number, "FS", delivery.transit)
            yield Row(number + 1, (*path, count + 2), name, *place, *self._arrival(delivery), 0, predecessors=(after,))

    def _row_of(self, task: int) -> int:
        floor = self._problem.floor_of(task)
        return self._first_work[floor.place] + min(task, floor.work.stop) - floor.work.start

    def _end_row(self, place: Place) -> int:
        return self._row_of(self._tasks[place].end)

    def _work_spans(self, floor: ZoneFloor) -> list[Span]:
        timing = self._revision.plan[floor.place]
        return list(map(Span.of_work, timing.starts, floor.finishes(timing)))

    def _arrival(self, delivery: Delivery) -> tuple[Span, Span]:
        zone, day = self._revision.tower[delivery.supplier].zone, delivery.arrival(self._revision.plan)
        agreed = delivery.dispatch(self._revision.baseline.plan) + zone.steps(zone.transit_days)
        return Span.of_work(day, day), Span.of_work(agreed, agreed)

    def _floor_spans(self, floor: ZoneFloor) -> tuple[Span, Span]:
        """From the first start to the last milestone, as planned and in the baseline."""
        planned, agreed = (
            [Span.of_work(min(t.starts), min(t.starts)), Span.of_work(max(t.starts), max(t.starts)), Span.of_end(t.end)]
            for t in (self._revision.plan[floor.place], floor.baseline)
        )
        for delivery in _sent(floor):
            for spans, arrival in zip((planned, agreed), self._arrival(delivery), strict=True):
                spans.append(arrival)
        return Span.over(planned), Span.over(agreed)


_KINDS: dict[tuple[bool, bool], LinkKind] = {
    (True, False): "FS",
    (False, False): "SS",
    (True, True): "FF",
    (False, True): "SF",
}


def _sent(floor: ZoneFloor) -> tuple[Delivery, ...]:
    return () if floor.is_site else floor.deliveries
