"""What an option asks people to do, beyond the plan before it."""

from collections.abc import Iterator

from floorcycle.core.problem import Schedule
from floorcycle.core.situation import Situation
from floorcycle.tower.records.revision import Hiring


def hirings(situation: Situation, schedule: Schedule) -> Iterator[Hiring]:
    """The crew that a schedule hires and that was not booked yet."""
    problem, starts = situation.problem, schedule.starts
    for hire, amount, booked in zip(problem.hires, schedule.hired, situation.previous.hired, strict=True):
        if amount > booked:
            crew, floor = problem.resources[hire.resource], problem.first_user(hire.resource)
            time, site_time = problem.tasks[floor.work.start].time, problem.tasks[floor.end].time
            steps = hire.period or range(min(starts[t] for t in floor.work), site_time.convert(starts[floor.end], time))
            dates = time.date(steps.start), time.last_date(steps.start, steps.stop)
            yield Hiring(crew.zone, crew.name, amount - booked, *dates, None if hire.period else floor.place.floor)
