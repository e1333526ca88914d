"""A revision as a Gantt chart's rows: zones, their floors, and in each the work, its deliveries and its end."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from floorcycle.core.elements import Lag
from floorcycle.files.listings.call_offs import agreed_arrival
from floorcycle.files.listings.work import PlannedWork, rework_of, work_of
from floorcycle.tower.model.plan import Delivery, Place, ZoneFloor, floors_by_zone
from floorcycle.tower.model.project import LinkKind, Milestone
from floorcycle.tower.records.revision import Revision


class Span(NamedTuple):
    start: dt.datetime
    finish: dt.datetime

    @classmethod
    def over(cls, spans: Iterable["Span"]) -> "Span":
        """The span from the first start to the last finish."""
        starts, finishes = zip(*spans, strict=True)
        return cls(min(starts), max(finishes))


class Predecessor(NamedTuple):
    """`lag` counts steps: of all dates if it `is_elapsed`, and else working ones."""

    row: int
    kind: LinkKind = "FS"
    lag: int = 0
    is_elapsed: bool = False


@dataclass(frozen=True, slots=True)
class OutlineRow:
    """`path` is the row's outline number. A `pinned` row is one that its links would move if they could.

    `steps` and `baseline_steps` are its durations. A row that is no `work` lies on the site's calendar.
    """

    number: int
    path: tuple[int, ...]
    name: str
    zone: str
    floor: int | None
    span: Span
    baseline: Span
    steps: int = 0
    baseline_steps: int = 0
    is_summary: bool = False
    work: PlannedWork | None = None
    predecessors: tuple[Predecessor, ...] = ()
    pinned: bool = False
    milestones: tuple[Milestone, ...] = ()


class Outline:
    """Rows are numbered beforehand, so that they can be made one floor at a time and still link forwards.

    A floor has a row for each of its tasks, in their order, then one for each arrival, and then its rework.
    """

    def __init__(self, revision: Revision) -> None:
        self._revision, self._title = revision, revision.project.floor_names.title
        self.zones: Mapping[str, list[ZoneFloor]] = floors_by_zone(revision.tower)
        # A plan drops the links into facts, but a planner wants to see them.
        self._problem, self._finishes = revision.rules, revision.problem.finishes(revision.schedule.starts)
        self._starts = [revision.begun.get(n, start) for n, start in enumerate(revision.schedule.starts)]
        self._tasks = {floor.place: floor for floor in self._problem.floors if not floor.is_rework}
        self._rework: defaultdict[Place, list[int]] = defaultdict(list)
        for piece in self._problem.rework_floors:
            self._rework[piece.place].append(piece.work.start)
        self._first_work: dict[Place, int] = {}
        number = 0
        for floors in self.zones.values():
            number += 1
            for floor in floors:
                self._first_work[floor.place] = number + 2
                number += 1 + len(self._tasks[floor.place].tasks) + len(_sent(floor)) + len(floor.rework)
        self._spans = {place: self._floor_spans(floor) for place, floor in revision.tower.items()}
        self.span = Span.over(span for span, _ in self._spans.values())

    def rows(self) -> Iterator[OutlineRow]:
        """The rows of the outline, in order: each zone, its floors, and their work."""
        for z, (zone, floors) in enumerate(self.zones.items(), start=1):
            spans = [self._spans[floor.place] for floor in floors]
            whole, agreed = map(Span.over, zip(*spans, strict=True))
            yield self._summary(self._first_work[floors[0].place] - 2, (z,), zone, zone, None, whole, agreed)
            for f, floor in enumerate(floors, start=1):
                number, name = self._first_work[floor.place] - 1, self._title(floor.place.floor)
                yield self._summary(number, (z, f), name, *floor.place, *self._spans[floor.place])
                yield from self._work(self._tasks[floor.place].work, work_of(self._revision, floor), (z, f))
                yield from self._milestones(floor, (z, f))
                yield from self._work(self._rework[floor.place], rework_of(self._revision, floor), (z, f))

    def work(self) -> Iterator[tuple[int, PlannedWork]]:
        """Each activity with its row's number, for a second pass that needs no more."""
        for floors in self.zones.values():
            for floor in floors:
                yield from enumerate(work_of(self._revision, floor), self._first_work[floor.place])
                yield from zip(
                    map(self._row_of, self._rework[floor.place]), rework_of(self._revision, floor), strict=True
                )

    def _summary(
        self, number: int, path: tuple[int, ...], name: str, zone: str, floor: int | None, span: Span, agreed: Span
    ) -> OutlineRow:
        steps = (self._site_step(each.finish) - self._site_step(each.start) for each in (span, agreed))
        return OutlineRow(number, path, name, zone, floor, span, agreed, next(steps), next(steps), is_summary=True)

    def _site_step(self, at: dt.datetime) -> int:
        operation, time = self._revision.project.operation, self._revision.time
        since = at - dt.datetime.combine(dt.date.min, operation.day_starts)
        part = round(since.seconds / 3600 / float(operation.hours_per_day) * time.steps_per_day)
        return time.step((since.days + 1) * time.steps_per_day + part)

    def _work(self, tasks: Iterable[int], planned: list[PlannedWork], path: tuple[int, int]) -> Iterator[OutlineRow]:
        for task, work in zip(tasks, planned, strict=True):
            lags, floor = self._problem.tasks[task].lags, work.floor
            n = self._row_of(task) - self._first_work[floor.place] + 1
            # Project counts the lags of paused work on the calendar with the stoppage, where ours run on.
            is_loose = work.pauses and any((lag.minimum or lag.to_finish) and lag.rule == "link" for lag in lags)
            yield OutlineRow(
                *(self._row_of(task), (*path, n), work.activity.name or work.activity.id, *floor.place),
                Span(work.starts.at, work.finishes.at),
                Span(work.baseline_starts.at, work.baseline_finishes.at),
                *(work.duration, work.activity.duration),
                work=work,
                predecessors=self._predecessors(task),
                pinned=not work.is_fact and (is_loose or any(self._would_move(task, lag) for lag in lags)),
            )

    def _milestones(self, floor: ZoneFloor, path: tuple[int, int]) -> Iterator[OutlineRow]:
        """A floor's named dispatches, its end, and its arrivals."""
        tasks, sent, first = self._tasks[floor.place], _sent(floor), self._first_work[floor.place]

        def row(
            number: int, what: str, spans: tuple[Span, Span], links: tuple[Predecessor, ...], task: int = 0
        ) -> OutlineRow:
            name, is_end = f"{self._title(floor.place.floor)} {what}", task == tasks.end
            lags = self._problem.tasks[task].lags if task else ()
            return OutlineRow(
                *(number, (*path, number - first + 1), name, *floor.place, *spans),
                predecessors=links,
                pinned=any(self._would_move(task, lag) for lag in lags if lag.rule != "max_early"),
                milestones=floor.milestones if is_end else (),
            )

        named = floor.zone.names_deliveries
        for task in range(tasks.work.stop, tasks.end + 1):
            what = f"{self._problem.tasks[task].id} dispatched"
            if task == tasks.end:
                what = "handed over" if floor.is_site else "complete" if named else "ready to dispatch"
            now, agreed = (self._at(task, steps[task]) for steps in (self._starts, self._problem.baseline))
            yield row(self._row_of(task), what, (Span(now, now), Span(agreed, agreed)), self._predecessors(task), task)
        for number, delivery in enumerate(sent, start=self._row_of(tasks.end) + 1):
            dispatch = tasks.end if delivery.number is None else tasks.work.stop + delivery.number
            link = Predecessor(self._row_of(dispatch), "FS", delivery.transit)
            yield row(number, f"{delivery.id} delivered".strip(), self._arrival(delivery), (link,))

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
            return Predecessor(self._row_of(floor.end) + 1 + before - floor.work.stop)
        kind = _KINDS[lag.from_finish or self._problem.tasks[before].kind != "work", lag.to_finish]
        return Predecessor(self._row_of(before), kind, lag.elapsed or lag.minimum, bool(lag.elapsed))

    def _slack(self, task: int, lag: Lag) -> int:
        """Steps by which a lag is kept. It is negative where one has lapsed, or a fact broke it."""
        event = (self._finishes if lag.from_finish else self._starts)[task - lag.back]
        return (self._finishes if lag.to_finish else self._starts)[task] - self._problem.allowed_from(task, lag, event)

    def _would_move(self, task: int, lag: Lag) -> bool:
        """Project also compares times of day, and counts an elapsed lag in hours of the clock."""
        if self._slack(task, lag) < 0:
            return True
        if lag.minimum or lag.to_finish:
            return False
        before = task - lag.back
        event = self._at(before, self._starts[before], self._finishes[before] if lag.from_finish else None)
        wait = dt.timedelta((lag.elapsed or 0) / self._revision.time.steps_per_day)
        return event + wait > self._at(task, self._starts[task])

    def _at(self, task: int, start: int, finish: int | None = None) -> dt.datetime:
        """The time of a task's start, or of its finish. The site hands over at the close of the last step worked."""
        floor = self._problem.floor_of(task)
        stamps = self._revision.stamps(floor.place.zone if task in floor.work else None)
        if floor.is_site and task == floor.end:
            return stamps.finish(start - 1, start).at
        return stamps.finish(start, start if finish is None else finish).at

    def _row_of(self, task: int) -> int:
        floor = self._problem.floor_of(task)
        if floor.is_rework:
            after = len(self._tasks[floor.place].tasks) + len(_sent(self._revision.tower[floor.place]))
            return self._first_work[floor.place] + after + self._rework[floor.place].index(task)
        return self._first_work[floor.place] + task - floor.work.start

    def _arrival(self, delivery: Delivery) -> tuple[Span, Span]:
        steps = delivery.arrival(self._revision.plan), agreed_arrival(self._revision, delivery)
        now, agreed = (self._revision.stamps().start(step).at for step in steps)
        return Span(now, now), Span(agreed, agreed)

    def _floor_spans(self, floor: ZoneFloor) -> tuple[Span, Span]:
        """From the first start to the last milestone, as planned and in the baseline."""
        tasks, arrivals = self._tasks[floor.place], [self._arrival(delivery) for delivery in _sent(floor)]

        def span(starts: list[int], others: list[Span]) -> Span:
            own = starts[tasks.work.start : tasks.work.stop]
            first, last = (self._at(tasks.work.start, step) for step in (min(own), max(own)))
            end = self._at(tasks.end, starts[tasks.end])
            return Span.over([Span(first, last), Span(end, end), *others])

        rework = [Span(work.starts.at, work.finishes.at) for work in rework_of(self._revision, floor)]
        return span(self._starts, [*(a for a, _ in arrivals), *rework]), span(
            self._problem.baseline, [a for _, a in arrivals]
        )


_KINDS: dict[tuple[bool, bool], LinkKind] = {
    (True, False): "FS",
    (False, False): "SS",
    (True, True): "FF",
    (False, True): "SF",
}


def _sent(floor: ZoneFloor) -> tuple[Delivery, ...]:
    return () if floor.is_site else floor.deliveries
