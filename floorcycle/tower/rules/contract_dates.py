"""Each working day by which a floor ends after a contract date has a price."""

from floorcycle.core.elements import Cost
from floorcycle.tower.model.plan import ZoneFloor
from floorcycle.tower.rules.layout import Layout, Written


def contract_dates(layout: Layout, floor: ZoneFloor) -> Written:
    """A day off that is worked is no day of delay."""
    end, time = layout.end[floor.place], floor.site_time
    for milestone in floor.milestones:
        due = floor.due(milestone)
        free = (time.step_on(date) + n for date in sorted(time.overtime) for n in range(time.steps_per_day))
        yield Cost("milestone", end, milestone.per_day, end, None, due, tuple(step for step in free if step >= due))
