"""The project's own record: how long finished work took, how late the loads were, and how often work stopped."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from floorcycle.core.situation import Situation
from floorcycle.tower.model.plan import Place, Work, ZoneFloor, floors_by_zone
from floorcycle.tower.model.project import Activity
from floorcycle.tower.past.proof import within
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.risk.lengths import Length, Lengths


class Case(NamedTuple):
    """One floor of something: the steps that it lost, negative if it gained. It could have gained `room` at most.

    Where its dates leave that open, `lost` is the least that they allow, and the truth is `likely` one of those.
    """

    lost: int
    room: int = 0
    is_reported: bool = False
    likely: range = range(0)


class Stoppages(NamedTuple):
    """The steps that were worked, and the length of each stoppage between them."""

    worked: int
    lengths: tuple[int, ...]


@dataclass(frozen=True)
class DelayRecord:
    """`work` and `activities` are by zone and id, and the latter as they are now planned.

    `stoppages` is by the zones that have always stopped together.
    """

    steps_per_day: int
    activities: dict[tuple[str, str], Activity] = field(default_factory=dict)
    work: dict[tuple[str, str], Counter[Case]] = field(default_factory=lambda: defaultdict(Counter))
    transport: dict[str, Counter[Case]] = field(default_factory=lambda: defaultdict(Counter))
    stoppages: dict[tuple[str, ...], Stoppages] = field(default_factory=dict)


def record_of(revision: Revision, situation: Situation) -> DelayRecord:
    """All that is over on that morning. In a zone that reports no progress at all, no news is good news."""
    record = DelayRecord(revision.time.steps_per_day)
    if not situation.history:
        return record
    typical = {(zone.id, a.id): a for zone in revision.cycle.typical.zones for a in zone.activities}
    finished = {work: (floor, n, task) for work, floor, n, task in _finished(revision, situation)}
    lengths = Lengths(revision) if revision.facts else None
    known = {task: (length, is_own) for task, length, is_own in lengths.of_finished_work()} if lengths else {}
    replanned, reporting = _replanned(revision, finished), lengths.reporting_zones if lengths else set()
    for work, (floor, n, task) in finished.items():
        key, activity, expected = (work.zone, work.activity), floor.zone.activities[n], floor.durations[n]
        length, is_reported = known.get(task, (None, False))
        if not is_reported and (work.zone not in reporting or work in revision.delays.overrun):
            length, is_reported = Length(range(expected, expected + 1), range(0)), work in revision.delays.overrun
        if length is None:
            continue
        record.activities[key] = typical.get(key, activity)
        change = replanned[work] + (0 if activity.floors else record.activities[key].duration - activity.duration)
        lost, *likely = (
            _beyond(steps - activity.duration, change)
            for steps in (within(expected, length.possible), *length.likely[:1], *length.likely[-1:])
        )
        spread = range(likely[0], likely[1] + 1) if likely and likely != [lost, lost] else range(0)
        record.work[key][Case(lost, max(activity.duration - 1, 0), is_reported, spread)] += 1
    _add_transport(record, revision, situation.now)
    _add_stoppages(record, revision, situation.now)
    return record


def _finished(revision: Revision, situation: Situation) -> Iterator[tuple[Work, ZoneFloor, int, int]]:
    problem, today = situation.problem, situation.problem.steps_at(situation.now)
    for tasks in (tasks for tasks in problem.floors if not tasks.is_rework):
        floor = revision.tower[tasks.place]
        for n, task in ((n, task) for n, task in enumerate(tasks.work) if task in situation.history):
            is_said = n in floor.facts and floor.facts[n].is_finished
            if is_said or problem.tasks[task].finish(situation.history[task]) <= today[task]:
                yield Work(*tasks.place, problem.tasks[task].id), floor, n, task


def _replanned(revision: Revision, finished: Mapping[Work, object]) -> Counter[Work]:
    """The steps of overruns that name floors still to be built too. Those floors have them in their plan already."""
    steps = Counter[Work]()
    for report in (r for r in revision.reports if r.kind == "overrun" and r.more_floors):
        named = [Work(part.zone or "", part.floor or 0, part.activity or "") for part in report.parts]
        if any(work not in finished for work in named):
            steps.update(dict.fromkeys(named, round((report.days or 0) * revision.time.steps_per_day)))
    return steps


def _beyond(lost: int, change: int) -> int:
    """What is left of a loss, or of a gain, that the plan has since been changed to allow for."""
    return max(lost - max(change, 0), 0) if lost > 0 else min(lost - min(change, 0), 0)


def _add_transport(record: DelayRecord, revision: Revision, now: int) -> None:
    """Each floor whose loads have all arrived, with the delay of the latest."""
    today, reported = revision.time.step(now), {Place(zone, floor) for zone, floor, _ in revision.delays.transport}
    for place, floor in revision.tower.items():
        if not floor.is_site and floor.deliveries and all(d.arrival(revision.plan) <= today for d in floor.deliveries):
            lost = max(load.transit for load in floor.deliveries) - floor.zone.steps(floor.zone.transit_days)
            record.transport[place.zone][Case(max(lost, 0), 0, place in reported)] += 1


def _add_stoppages(record: DelayRecord, revision: Revision, now: int) -> None:
    """Each stoppage that has begun since the zone's first work, at its reported length."""
    together: defaultdict[object, list[list[ZoneFloor]]] = defaultdict(list)
    for floors in (floors for floors in floors_by_zone(revision.tower).values() if floors[0].stopped):
        together[floors[0].stopped, floors[0].time].append(floors)
    for zones in together.values():
        stopped, today = zones[0][0].stopped, zones[0][0].time.step(now)
        first = min(min(*revision.plan[floors[0].place].starts, *floors[0].baseline.starts) for floors in zones)
        begun = [step for step in sorted(stopped) if step - 1 not in stopped and first <= step < today]
        lengths = tuple(next(n for n in range(len(stopped) + 1) if step + n not in stopped) for step in begun)
        if lengths:
            worked = sum(step not in stopped for step in range(first, today))
            record.stoppages[tuple(floors[0].place.zone for floors in zones)] = Stoppages(worked, lengths)
