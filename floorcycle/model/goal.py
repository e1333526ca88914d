"""What a reschedule must reach before its cost counts."""

from dataclasses import dataclass

from floorcycle.model.plan import Plan, Tower, ZoneFloor, recovered_by_floor, site_floors, tower_finish_day


@dataclass(frozen=True)
class Goal:
    """`recover` has the empty goal. `add_crew` may hire, and must get back on the baseline within a `lag`.

    A lag counts the site floors up to the last one that ends off the baseline, plus the days by which the
    tower ends late. So fewer floors come first, and failing that, the sooner finish.
    """

    may_hire: bool = False
    lag: int | None = None

    def end_limits(self, floor: ZoneFloor, floors: int) -> tuple[int | None, int | None]:
        """The first and last day on which this goal lets a floor end."""
        if self.lag is None or not floor.is_site:
            return None, None
        if floor.place.floor > self.lag:
            return floor.baseline.end, floor.baseline.end
        if floor.place.floor == floors:
            return None, floor.baseline.end + self.lag - floors
        return None, None


def lag_of(tower: Tower, plan: Plan) -> int:
    if (floor := recovered_by_floor(tower, plan)) is not None:
        return floor - 1
    top = site_floors(tower)[-1]
    return top.place.floor + max(tower_finish_day(tower, plan) - top.baseline.end, 0)
