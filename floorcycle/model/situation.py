"""Where things stand on one morning: what is history, and how early the rest may be."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from floorcycle.model.plan import Place, Plan, Tower, ZoneFloor
from floorcycle.model.rules import plan_faults


@dataclass(frozen=True)
class Past:
    """One zone's floor: the starts that are history, by position, and its end if that is too."""

    starts: Mapping[int, int]
    end: int | None = None


@dataclass(frozen=True)
class Situation:
    """`previous` has a timing for each floor of `tower`, and its extra crew stays booked."""

    tower: Tower
    previous: Plan
    today: int
    history: Mapping[Place, Past]

    def is_over(self, place: Place) -> bool:
        return self.history[place].end is not None

    def not_before(self, floor: ZoneFloor, previous: int) -> int:
        """Nothing is brought forward into the past or into the zone's notice period."""
        return max(self.today, min(self.today + floor.zone.notice_days, previous))

    def earliest_starts(self, floor: ZoneFloor) -> list[int]:
        """Each activity's own limit, whatever the others do. For history it is the start itself."""
        starts = [self.not_before(floor, day) for day in self.previous[floor.place].starts]
        if floor.is_site and self.today < 0:
            starts = [max(day, 0) for day in starts]
        for n, day in floor.holds.items():
            starts[n] = max(starts[n], day)
        for n, day in self.history[floor.place].starts.items():
            starts[n] = day
        return starts

    def earliest_end(self, floor: ZoneFloor) -> int:
        end = self.history[floor.place].end
        return self.not_before(floor, self.previous[floor.place].end) if end is None else end

    def most_extra(self, floor: ZoneFloor) -> tuple[int, ...]:
        """The extra crew that `add_crew` may reach: more than is booked only on site floors not yet begun."""
        booked = self.previous[floor.place].extra
        if not floor.is_site or self.history[floor.place].starts:
            return booked
        most = []
        for k, (resource, size) in enumerate(zip(floor.zone.resources, floor.crew, strict=True)):
            useful = sum(activity.needs[k] for activity in floor.zone.activities)
            most.append(max(booked[k], min(useful, useful if resource.max is None else resource.max) - size))
        return tuple(most)

    def moves(self, plan: Plan) -> int:
        """How far a plan is from the previous one: days moved, and hands hired."""
        total = 0
        for place, before in self.previous.items():
            if (now := plan[place]) != before:
                total += sum(abs(a - b) for a, b in zip(now.starts, before.starts, strict=True))
                total += abs(now.end - before.end) + sum(now.extra) - sum(before.extra)
        return total

    def allows(self, plan: Plan) -> bool:
        return not any(self.faults(plan))

    def faults(self, plan: Plan) -> Iterator[str]:
        """The rules of any plan, and those of a reschedule."""
        yield from plan_faults(self.tower, plan, self.today)
        for place, floor in self.tower.items():
            now, before, past = plan[place], self.previous[place], self.history[place]
            where = f"{place.zone} floor {place.floor}"
            if any(now.starts[n] != day for n, day in past.starts.items()) or past.end not in (None, now.end):
                yield f"{where}: history was moved"
            notice_ends = self.today + floor.zone.notice_days
            days = zip((*now.starts, now.end), (*before.starts, before.end), strict=True)
            if any(day < min(notice_ends, was) for day, was in days):
                yield f"{where}: work was brought forward into the past or the notice period"
            if any(hired < booked for hired, booked in zip(now.extra, before.extra, strict=True)):
                yield f"{where}: booked crew was dropped"
