"""A task's number holds for one problem only. Its key holds for every revision."""

from floorcycle.core.problem import Problem
from floorcycle.tower.model.plan import Delivery, Place, TaskKey, Work


def key_of(problem: Problem, number: int) -> TaskKey | None:
    """The key of a task. The end of a piece of rework has none."""
    floor, task = problem.floor_of(number), problem.tasks[number]
    return None if floor.is_rework and task.kind == "end" else TaskKey(*floor.place, task.id, task.kind)


def number_of(problem: Problem, key: TaskKey | Work) -> int | None:
    """The number of a task or an activity, if the problem has it."""
    kind = key.kind if isinstance(key, TaskKey) else "work"
    return problem.numbers_at(Place(key.zone, key.floor)).get((kind, key[2]))


def dispatch_of(problem: Problem, load: Delivery) -> int:
    """The number of the task at which a load leaves: its own dispatch, or its floor's end."""
    return problem.numbers_at(load.supplier)["dispatch" if load.id else "end", load.id]
