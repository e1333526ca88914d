"""Cuts the tasks that are still free into blocks, each of which waits only for those before it.

A block is one milestone, or work of one zone. That is a whole floor where floors do not overlap. Where they do,
it is what the baseline starts within one cycle, so that work of several floors can change places.
"""

from itertools import groupby

from floorcycle.core.problem import Problem
from floorcycle.core.situation import Situation

KINDS = ("work", "dispatch", "end")
FIRST = 2**40


def blocks(situation: Situation) -> list[list[int]]:
    """Each block's tasks, predecessors first."""
    problem = situation.problem
    keys, turn = _wished_keys(problem)
    free = [task for task in problem.baseline_order if task not in situation.history]
    for task in situation.history:
        keys[task] = min(keys[task], -turn * len(problem.floors))
    for task in free:
        for lag in problem.tasks[task].lags:
            if (ahead := keys[task - lag.back] - keys[task]) > 0:
                keys[task] += -(-ahead // turn) * turn
    result = []
    for _, group in groupby(sorted(free, key=keys.__getitem__), key=keys.__getitem__):
        tasks = list(group)
        result += [tasks] if problem.tasks[tasks[0]].kind == "work" else [[task] for task in tasks]
    return result


def _wished_keys(problem: Problem) -> tuple[list[int], int]:
    """A key for each task, and the length of a turn: in each turn, every zone has a key for each kind of task."""
    groups = sorted({(floor.is_site, floor.place.zone, floor.open_floors > 1) for floor in problem.floors})
    slots = {group: n * len(KINDS) for n, group in enumerate(groups)}
    turn, lead = len(groups) * len(KINDS), max(floor.open_floors for floor in problem.floors if floor.is_site) - 1
    keys: list[int] = []
    for floor in problem.floors:
        last = (floor.place.floor - lead * (not floor.is_site)) * turn
        last += slots[floor.is_site, floor.place.zone, floor.open_floors > 1]
        if floor.is_rework:  # It waits for nothing, so it can go before all else.
            keys += range(len(keys) - FIRST, len(keys) - FIRST + 2)
            continue
        if floor.open_floors == 1:
            keys += [last] * len(floor.work) + [last + 1] * (floor.end - floor.work.stop) + [last + 2]
            continue
        end, site_time = problem.baseline[floor.end], problem.tasks[floor.end].time
        for number in floor.tasks:
            task = problem.tasks[number]
            cycles_early = max(site_time.convert(end, task.time) - 1 - problem.baseline[number], 0) // floor.period
            keys.append(last - cycles_early * turn + KINDS.index(task.kind))
    return keys, turn
