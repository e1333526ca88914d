"""What no plan can beat, from lags, floor lengths and each crew's workload."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from floorcycle.core.costs import total_cost
from floorcycle.core.elements import FloorTasks, Task
from floorcycle.core.pace import NEVER_ENDS
from floorcycle.core.problem import Problem, Schedule
from floorcycle.core.situation import Situation
from floorcycle.solve.search.bottlenecks import Bottlenecks
from floorcycle.solve.search.goal import lateness_of
from floorcycle.solve.search.push import after_history


def soonest(situation: Situation, may_hire: bool) -> tuple[list[int], dict[int, int]]:
    """Steps before which no plan can start each task. They need not form a plan themselves.

    Also gives, by end, the steps that no plan has fewer of from that floor's first start to there.
    """
    problem, earliest, spans = situation.problem, situation.releases.copy(), dict[int, int]()
    builder, hired = after_history(situation, None), situation.most_hired if may_hire else situation.previous.hired
    for _ in range(1 + bool(problem.holdbacks)):
        crews = Bottlenecks(situation, hired)
        for task in problem.baseline_order:
            if task in situation.history:
                continue
            if task == (floor := problem.floor_of(task)).end and not floor.is_rework:
                time, end_time = problem.tasks[floor.work.start].time, problem.tasks[task].time
                first = min(builder.starts[floor.work.start : floor.work.stop])
                if (finish := crews.soonest_end(floor, builder.starts)) > first:
                    earliest[task] = max(earliest[task], end_time.step(time.closes(finish)))
                if time is end_time and (span := _least_span(situation, floor, first, hired)):
                    spans[task], earliest[task] = span, max(earliest[task], first + span)
            builder.put(task, builder.first_start(task, earliest[task]))
        for task, lag in problem.holdbacks.items():
            earliest[task] = max(earliest[task], builder.starts[task - lag.back] + lag.minimum)
    return builder.starts, spans


def _least_span(situation: Situation, floor: FloorTasks, first: int, hired: Sequence[int]) -> int:
    """The static plan's shortest floor, if it holds for one that starts at `first` or later. Else its workload's."""
    problem = situation.problem
    tasks, crews = problem.tasks[floor.work.start : floor.work.stop], [problem.resources[n] for n in floor.resources]
    if any(task.is_fact for task in tasks):  # Facts may have broken any rule.
        return 0
    extra = [sum(hired[n] for n in problem.hires_of[resource]) for resource in floor.resources]
    if floor.shortest and not any(extra):
        is_short = any(each.steps.stop > first for crew in crews for each in crew.shortages)
        has_begun, is_longer = situation.has_begun(floor), is_short or max(tasks[0].stopped, default=first - 1) >= first
        # Work that takes longer can start sooner under a link to its finish, and a link may have lapsed.
        may_gain = (has_begun or is_longer) and any(
            lag.lapses and (is_longer or number in situation.history)
            for number, task in zip(floor.work, tasks, strict=True)
            for lag in task.lags
        )
        # In a shortage history may crowd in, and work may begin and wait for a crew of none.
        may_crowd = is_short and (has_begun or any(not each.pace for task in tasks for each in task.slowdowns))
        if not may_gain and not may_crowd:
            return floor.shortest
    work = [0] * len(crews)
    for task in tasks:
        for k, need in task.needs:
            work[k] += need * task.duration
    sizes = (crew.size + more + sum(n for _, n in crew.changes) for crew, more in zip(crews, extra, strict=True))
    return max([0, *(-(-total // size) for total, size in zip(work, sizes, strict=True) if size)])


def _nearest_to_baseline(situation: Situation, limits: Sequence[int]) -> list[int]:
    """Each task as near its baseline start as it could be by itself."""
    nearest = list(map(max, limits, situation.problem.baseline))
    for task, start in situation.history.items():
        nearest[task] = start
    return nearest


def least_cost(situation: Situation, limits: Sequence[int]) -> Decimal:
    """The part of Q that history and `soonest` make certain."""
    problem, history, nearest = situation.problem, situation.history, _nearest_to_baseline(situation, limits)
    costs = [
        cost
        for cost in problem.costs
        if (cost.earlier is None or cost.earlier in history)
        and (cost.later is None or nearest[cost.later] == limits[cost.later])
    ]
    hired = situation.previous.hired.copy()
    for number, hire in enumerate(problem.hires):
        if hired[number] and hire.floor is not None:
            end = problem.floors[hire.floor].end
            hired[number] *= not situation.is_open(number) and nearest[end] == limits[end]
    return total_cost(replace(problem, costs=costs), Schedule(nearest, hired))


def least_lateness(situation: Situation, limits: Sequence[int]) -> int:
    """The lateness if every floor that still can were to end on the baseline."""
    return lateness_of(situation.problem, _nearest_to_baseline(situation, limits))


def latest(situation: Situation, limits: Sequence[int], slack: Decimal | None, ends: Mapping[int, int]) -> list[int]:
    """The step by which each task starts in every plan worth having.

    Such a plan spends at most `slack` on shifts beyond `soonest`, keeps to `ends`, and does not idle for no reason.
    """
    problem = situation.problem
    last = [_horizon(situation, limits)] * len(problem.tasks)
    for end, step in ends.items():
        last[end] = min(last[end], step)
    allowed: dict[Decimal, int] = {}
    for number in reversed(problem.baseline_order):
        task = problem.tasks[number]
        if number in situation.history:
            last[number] = limits[number]
            continue
        if slack is not None and task.penalty:
            if task.penalty not in allowed:
                allowed[task.penalty] = int(slack / task.penalty)
            last[number] = min(last[number], max(limits[number], problem.baseline[number]) + allowed[task.penalty])
        for lag in task.lags:
            if not lag.to_finish:
                duration = problem.tasks[number - lag.back].duration * lag.from_finish
                step = problem.allowed_until(number, lag, last[number], duration > 0) - duration
                if step < last[number - lag.back]:
                    last[number - lag.back] = step
    return last


def _horizon(situation: Situation, limits: Sequence[int]) -> int:
    """Past the last step that anything is tied to, time enough for all work and waiting in a row."""
    problem = situation.problem
    tied = max(*problem.baseline, *situation.previous.starts, *limits)
    tied = max([tied, *(hire.period.stop for hire in problem.hires if hire.period), *last_short(problem)])
    tied = max([tied, *(problem.tasks[task].finish(start) for task, start in problem.facts.items())])
    in_a_row, steps = (
        sum(abs(cost.offset) for cost in problem.costs if cost.kind in ("early", "late")),
        dict[int, int](),
    )
    for floor in problem.floors:
        first = problem.tasks[floor.work.start]
        if id(first) not in steps:
            tasks = problem.tasks[floor.work.start : floor.end + 1]
            steps[id(first)] = sum(t.duration + sum(abs(n.minimum) + (n.elapsed or 0) for n in t.lags) for t in tasks)
            steps[id(first)] = int(steps[id(first)] / slowest_pace(tasks))
            tied = max(tied, max(first.stopped, default=tied - 1) + 1)
        in_a_row += steps[id(first)]
    # One zone's week may hold seven times the steps of another's.
    return tied + in_a_row if problem.has_one_calendar else min(7 * (abs(tied) + in_a_row), tied + 100_000)


def slowest_pace(tasks: Sequence[Task]) -> Fraction:
    """The slowest that a shortage for good makes any of the tasks."""
    return min((each.pace for t in tasks for each in t.slowdowns if each.steps.stop == NEVER_ENDS), default=Fraction(1))


def last_short(problem: Problem) -> Iterator[int]:
    """For each crew that is ever short, the step from which on its size stays the same."""
    for steps in (crew.shortages[-1].steps for crew in problem.resources if crew.shortages):
        yield steps.start if steps.stop == NEVER_ENDS else steps.stop
