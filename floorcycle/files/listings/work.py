"""A floor's activities and its rework with their dates, as every view and export lists them."""

from dataclasses import replace
from typing import NamedTuple

from floorcycle.tower.model.plan import ZoneFloor
from floorcycle.tower.model.project import Activity
from floorcycle.tower.model.stamps import StepDate, StepDates
from floorcycle.tower.records.revision import Revision, State


class PlannedWork(NamedTuple):
    """One activity on one floor. The numbers count its zone's steps."""

    floor: ZoneFloor
    activity: Activity
    start: int
    finish: int
    baseline_start: int
    buffer: int
    state: State
    stamps: StepDates

    @property
    def label(self) -> str:
        """The activity's id and name."""
        return label(self.activity)

    @property
    def starts(self) -> StepDate:
        """The date and time at which the work starts."""
        return self.stamps.start(self.start)

    @property
    def finishes(self) -> StepDate:
        """The date and time at which the work finishes."""
        return self.stamps.finish(self.start, self.finish)

    @property
    def baseline_starts(self) -> StepDate:
        """The date and time at which the baseline starts the work."""
        return self.stamps.start(self.baseline_start)

    @property
    def baseline_finishes(self) -> StepDate:
        """Overtime moves no date of the baseline."""
        time, start, steps = self.floor.time, self.baseline_start, self.activity.duration
        if time.overtime and steps and self.activity.id in self.floor.zone.position:
            return self.stamps.finish(start, time.step(time.plain.closes(time.convert(start, time.plain) + steps)))
        return self.stamps.finish(start, start + steps)

    @property
    def late_days(self) -> float:
        """The working days by which the work starts after its baseline."""
        return self.floor.time.days(self.start - self.baseline_start)

    @property
    def is_fact(self) -> bool:
        """Whether a report says that the work has started or finished."""
        return self.state in ("started", "finished")

    @property
    def duration(self) -> int:
        """The steps on which it is worked, which a short crew makes more. A fact runs on through a stoppage."""
        stopped = self.floor.stopped if self.state in ("planned", "assumed") else ()
        return self.finish - self.start - (sum(n in stopped for n in range(self.start, self.finish)) if stopped else 0)

    @property
    def pauses(self) -> bool:
        """Whether a stoppage interrupts it."""
        return self.finish - self.start > self.duration


def work_of(revision: Revision, floor: ZoneFloor) -> list[PlannedWork]:
    """In the order of the zone's activities."""
    place, timing, stamps = floor.place, revision.plan[floor.place], revision.stamps(floor.place.zone)
    steps = timing.starts, floor.finishes(timing), floor.baseline.starts, revision.buffers[place]
    return [
        PlannedWork._make((floor, *each, revision.state(place, n), stamps))
        for n, each in enumerate(zip(floor.zone.activities, *steps, strict=True))
    ]


def rework_of(revision: Revision, floor: ZoneFloor) -> list[PlannedWork]:
    """Each is an activity like the one that it repeats, with its own start as its baseline."""
    pieces = []
    for rework, name, start, finish, state in revision.rework_rows if floor.rework else ():
        if rework.work[:2] == floor.place:
            like = floor.zone.activities[rework.like]
            activity = replace(like, id=rework.work.activity, name=name, duration=rework.duration, links=())
            pieces.append(
                PlannedWork(floor, activity, start, finish, start, 0, state, revision.stamps(floor.place.zone))
            )
    return pieces


def by_start(revision: Revision, floor: ZoneFloor) -> list[PlannedWork]:
    """A floor's work and rework together."""
    return sorted([*work_of(revision, floor), *rework_of(revision, floor)], key=lambda work: work.start)


def label(activity: Activity) -> str:
    """An activity's id, followed by its name if that says more."""
    return activity.id if activity.name in ("", activity.id) else f"{activity.id} {activity.name}"
