"""Where progress is reported, the past need not have kept the rules. It is fixed, and the rest goes around it."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from floorcycle.core.elements import Cost, Lag, Task
from floorcycle.core.problem import Problem
from floorcycle.tower.model.plan import Due, Fact, Rest
from floorcycle.tower.rules.numbering import number_of


def begun_tasks(
    problem: Problem, starts: Sequence[int], now: int, due: Iterable[Due], known: set[int]
) -> dict[int, int]:
    """The start of each task that is `known` to have begun, or that starts before `now` and was not planned again."""
    today = problem.steps_at(now)
    begun = {number for number, start in enumerate(starts) if start < today[number]}
    for key, until in {each.task: each.until for each in due}.items():
        number = None if until is None else number_of(problem, key)
        if until is not None and number is not None and starts[number] < problem.tasks[number].time.step(until):
            begun.discard(number)
    for floor in problem.rework_floors:
        begun.discard(floor.end)
        if is_waited_for_no_more(problem, floor.work.start, known):  # It has a fixed place, as if it had begun.
            begun.add(floor.work.start)
    return {number: starts[number] for number in sorted(begun | known)}


def is_waited_for_no_more(problem: Problem, rework: int, known: Container[int]) -> bool:
    """Whether the work that should wait for a piece of rework is known to have begun."""
    return all(after in known for after, lag in problem.lags_from[rework] if lag.rule == "rework")


def with_fixed_past(
    problem: Problem, begun: Mapping[int, int], facts: Mapping[int, Fact], retains: bool, now: int
) -> Problem:
    """The problem in which each task of `begun` keeps its start and waits for nothing.

    Paused work is the exception: its task is the work that is left, which the searches place like any other.
    """
    if retains:
        problem = with_retained_links(problem, {n: fact.finish for n, fact in facts.items() if fact.is_finished}, begun)
    tasks, baseline, costs = list(problem.tasks), problem.baseline.copy(), list(problem.costs)
    paused = {number: fact for number, fact in facts.items() if fact.rest}
    for number, start in begun.items():
        task, fact = tasks[number], facts.get(number)
        if fact and fact.rest:
            tasks[number] = _rest(problem, number, fact.rest, retains, now)
            baseline[number] = fact.rest.release
            costs.append(Cost("shift", number, task.penalty, None, None, -abs(start - problem.baseline[number])))
        elif task.kind == "work" or not problem.floor_of(number).is_rework:
            finish, risk = (
                (fact.finish, task.risk * (not fact.is_finished)) if fact else (task.finish(start), task.risk)
            )
            tasks[number] = task._replace(lags=(), release=start, duration=finish - start, risk=risk, is_fact=True)
    for number, fact in paused.items():
        costs = [_from_the_true_start(cost, number, fact.start) for cost in costs]
        for after, lag in problem.lags_from[number]:
            if not lag.from_finish and lag in tasks[after].lags:
                tasks[after] = _released(problem, after, tasks[after], lag, fact.start)
    holdbacks = {n: lag for n, lag in problem.holdbacks.items() if n not in begun and n - lag.back not in begun}
    return replace(_with_tasks(problem, tasks), baseline=baseline, costs=costs, holdbacks=holdbacks)


def lags_of_rest(problem: Problem, number: int, retains: bool) -> tuple[Lag, ...]:
    """What the rest of paused work waits for."""
    return tuple(lag for lag in problem.tasks[number].lags if lag.rule == "opening" or (retains and lag.rule == "link"))


def with_retained_links(problem: Problem, done: Mapping[int, int], begun: Container[int]) -> Problem:
    """Work that was finished out of sequence hands the links that it did not wait for on to what follows it.

    `done` has the finish of each finished task.
    """

    def is_open(number: int, lag: Lag) -> bool:
        if (before := number - lag.back) not in done:
            return lag.from_finish or before not in begun
        return lag.from_finish and done[before] > done[number]

    tasks = list(problem.tasks)
    stack = [(n, lag) for n in done for lag in tasks[n].lags if lag.rule == "link" and is_open(n, lag)]
    seen = set(stack)
    while stack:
        number, lag = stack.pop()
        for after, link in problem.lags_from[number]:
            if link.rule != "link" or (lag.to_finish and not link.from_finish):
                continue
            minimum = lag.minimum + min(link.minimum, 0)
            handed = lag._replace(back=lag.back + link.back, minimum=minimum, to_finish=link.to_finish)
            handed = handed._replace(lapses=handed.to_finish or minimum < 0)
            if (after, handed) not in seen:
                seen.add((after, handed))
                if after not in done:
                    tasks[after] = tasks[after]._replace(lags=(*tasks[after].lags, handed))
                elif is_open(after, handed):
                    stack.append((after, handed))
    return _with_tasks(problem, tasks) if seen else problem


def _rest(problem: Problem, number: int, rest: Rest, retains: bool, now: int) -> Task:
    task = problem.tasks[number]._replace(duration=rest.steps, penalty=Decimal(0), notice=0, release=rest.release)
    if rest.start >= task.time.step(now):
        return task._replace(lags=lags_of_rest(problem, number, retains))
    return task._replace(lags=(), release=rest.start, duration=task.finish(rest.start) - rest.start, is_fact=True)


def _from_the_true_start(cost: Cost, number: int, start: int) -> Cost:
    if cost.later == number:
        return cost._replace(later=None, offset=cost.offset - start)
    return cost._replace(earlier=None, offset=cost.offset + start) if cost.earlier == number else cost


def _released(problem: Problem, number: int, task: Task, lag: Lag, event: int) -> Task:
    """A task whose lag from a known event has become a release."""
    first = problem.allowed_from(number, lag, event)
    release = max(task.release, task.work_from(first, task.duration) if lag.to_finish else first)
    return task._replace(lags=tuple(other for other in task.lags if other != lag), release=release)


def _with_tasks(problem: Problem, tasks: list[Task]) -> Problem:
    """The engines know floors that are alike by their first task, so a floor with any change gets one of its own."""
    for floor in problem.floors:
        first = floor.work.start
        if tasks[first] is problem.tasks[first] and any(tasks[n] is not problem.tasks[n] for n in floor.work):
            tasks[first] = tasks[first]._replace()
    return replace(problem, tasks=tasks)
