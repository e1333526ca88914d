"""A floor's activities with their dates, as every view and export lists them."""

from typing import NamedTuple

from floorcycle.model.plan import ZoneFloor
from floorcycle.model.project import Activity
from floorcycle.model.revision import Revision
from floorcycle.model.stamps import Stamp, Stamps


class PlannedWork(NamedTuple):
    """One activity on one floor. The numbers count its zone's steps."""

    floor: ZoneFloor
    activity: Activity
    start: int
    finish: int
    duration: int
    baseline_start: int
    buffer: int
    stamps: Stamps
    state: str

    @property
    def label(self) -> str:
        return label(self.activity)

    @property
    def starts(self) -> Stamp:
        return self.stamps.start(self.start)

    @property
    def finishes(self) -> Stamp:
        return self.stamps.finish(self.start, self.finish)

    @property
    def baseline_starts(self) -> Stamp:
        return self.stamps.start(self.baseline_start)

    @property
    def baseline_finishes(self) -> Stamp:
        return self.stamps.finish(self.baseline_start, self.baseline_start + self.activity.duration)

    @property
    def late_days(self) -> float:
        return self.floor.time.days(self.start - self.baseline_start)

    @property
    def pauses(self) -> bool:
        """Whether a stoppage interrupts it."""
        return self.finish - self.start > self.duration


def work_of(revision: Revision, floor: ZoneFloor) -> list[PlannedWork]:
    """In the order of the zone's activities."""
    timing, stamps = revision.plan[floor.place], revision.stamps(floor.place.zone)
    steps = timing.starts, floor.finishes(timing), floor.durations, floor.baseline.starts, revision.buffers[floor.place]
    return [
        PlannedWork._make((floor, *each, stamps, "planned")) for each in zip(floor.zone.activities, *steps, strict=True)
    ]


def label(activity: Activity) -> str:
    return activity.id if activity.name in ("", activity.id) else f"{activity.id} {activity.name}"
