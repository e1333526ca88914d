"""How long each task can overrun before anything else must move."""

from collections.abc import Iterable

from floorcycle.core.load import Load
from floorcycle.core.pace import ANY_TIME
from floorcycle.core.problem import Problem, Schedule


def buffers(problem: Problem, schedule: Schedule, now: int | None = None, work: Iterable[int] = ()) -> list[int]:
    """Each task's buffer in steps, of all the work or of some. Lags and resources both count."""
    starts, finishes = schedule.starts, problem.finishes(schedule.starts)
    limits = [-ANY_TIME] * len(starts)
    for number, task in enumerate(problem.tasks):
        for lag in task.lags:
            if lag.from_finish and not (lag.lapses and task.has_begun(starts[number], now)):
                limit = problem.allowed_until(number, lag, (finishes if lag.to_finish else starts)[number], True)
                if limit < limits[number - lag.back]:
                    limits[number - lag.back] = limit
    load, steps = Load.of(problem, schedule, finishes), [0] * len(starts)
    for number in work or (number for floor in problem.floors for number in floor.work):
        task, finish, limit = problem.tasks[number], finishes[number], limits[number]
        # A milestone may stand on a stopped day, but work may not start there.
        if limit > finish and (task.duration or finish not in task.stopped):
            clash = load.first_clash(number, range(finish, limit))
            room = range(finish, limit if clash is None else clash)
            steps[number] = sum(step not in task.stopped for step in room) if task.stopped else len(room)
    return steps
