"""The judge: which rules a schedule breaks. It looks at the schedule alone, and never takes a solver's word."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from floorcycle.core.calendar import WorkingTime
from floorcycle.core.elements import FloorTasks, Lag
from floorcycle.core.load import Load
from floorcycle.core.problem import Problem, Schedule
from floorcycle.core.situation import Situation


def _day(time: WorkingTime, step: int) -> str:
    return f"day {time.days(step):g}"


class Breach(NamedTuple):
    """What `task` does wrong, and the other tasks that have a part in it."""

    task: int
    text: str
    others: tuple[int, ...] = ()

    def describe(self, problem: Problem) -> str:
        """The breach in words, with its zone, floor and task."""
        task, (zone, floor) = problem.tasks[self.task], problem.floor_of(self.task).place
        subject = {"work": f'"{task.id}"', "dispatch": f'the dispatch of "{task.id}"', "end": "its end"}[task.kind]
        return f"{zone} floor {floor}: {subject} {self.text}"


def breaches(
    problem: Problem, schedule: Schedule, now: int | None = None, floors: Sequence[FloorTasks] = ()
) -> Iterator[Breach]:
    """The rules of any plan, for all floors or some. What starts before the moment `now` has begun."""
    finishes, floors = problem.finishes(schedule.starts), floors or problem.floors
    yield from _broken_lags(problem, schedule.starts, finishes, now, (n for floor in floors for n in floor.tasks))
    load = Load.of(problem, schedule, finishes, floors)
    yield from _overloads(problem, schedule, finishes, load, now)
    yield from _hired_too_many(problem, schedule.hired)


def reschedule_breaches(situation: Situation, schedule: Schedule) -> Iterator[Breach]:
    """The rules of any plan, and those of a reschedule."""
    problem, previous, today = situation.problem, situation.previous, situation.problem.steps_at(situation.now)
    for task, start in situation.history.items():
        if schedule.starts[task] != start:
            yield Breach(task, "is history, yet was moved")
    for task, (start, was) in enumerate(zip(schedule.starts, previous.starts, strict=True)):
        if task not in situation.history and start < max(
            today[task], min(was, today[task] + problem.tasks[task].notice)
        ):
            yield Breach(task, "has not begun, yet lies in the past or was brought forward into the notice period")
    for number, (hired, booked) in enumerate(zip(schedule.hired, previous.hired, strict=True)):
        if hired < booked:
            yield Breach(_payer(problem, number), "drops crew that was booked")
    yield from breaches(problem, schedule, situation.now)


def _broken_lags(
    problem: Problem,
    starts: Sequence[int],
    finishes: Sequence[int],
    now: int | None,
    tasks: Iterable[int],
) -> Iterator[Breach]:
    for number in tasks:
        task, start = problem.tasks[number], starts[number]
        if task.is_fact and start != task.release:
            yield Breach(number, "does not start when it was reported to")
        elif start < task.release and start < task.first_allowed(task.has_begun(start, now)):
            yield Breach(number, f"starts before {_day(task.time, task.release)}, the first that is allowed")
        if task.duration and start in task.stopped and not task.is_fact:
            yield Breach(number, "starts on a stopped day")
        for lag in problem.lags_into(number) if problem.holdbacks else task.lags:
            event = (finishes if lag.from_finish else starts)[number - lag.back]
            first = event + lag.minimum if lag.elapsed is None else problem.allowed_from(number, lag, event)
            is_broken = (finishes[number] if lag.to_finish else start) < first
            if is_broken and not (lag.lapses and task.has_begun(start, now)):
                yield _lag_breach(problem, number, lag, _day(task.time, first))


def _lag_breach(problem: Problem, task: int, lag: Lag, first: str) -> Breach:
    before, days = task - lag.back, problem.tasks[task].time.days
    other, place = problem.tasks[before], problem.floor_of(before).place
    floors_up = place.floor - problem.floor_of(task).place.floor
    if lag.rule == "link":
        kind = ("F" if lag.from_finish else "S") + ("F" if lag.to_finish else "S")
        gap = f"{days(lag.elapsed):+g}ed" if lag.elapsed else f"{days(lag.minimum):+g}" if lag.minimum else ""
        link = f'its {kind}{gap} link from "{other.id}{f"@{floors_up:+}" if floors_up else ""}"'
        text = f"breaks {link}: it cannot {'finish' if lag.to_finish else 'start'} before {first}"
    elif lag.rule == "end":
        return Breach(before, "finishes after the floor's end", (task,))
    else:
        text = {
            "opening": f"starts before floor {place.floor} has ended",
            "order": "comes before that of the floor below",
            "overtaking": "starts before the same work on the floor below",
            "delivery": f"starts before {place.zone} has delivered",
            "ready": "comes before the pieces are ready",
            "rework": f'starts before the rework "{other.id}" is there',
            "max_early": "is earlier than max_early_days allows",
        }[lag.rule]
    return Breach(task, text, (before,))


def _overloads(
    problem: Problem,
    schedule: Schedule,
    finishes: Sequence[int],
    load: Load,
    now: int | None,
) -> Iterator[Breach]:
    """For each run of steps on which a crew is overloaded, the task that came last.

    Facts answer to nothing. Other work that has begun answers to the whole crew, the rest to what a shortage leaves.
    """
    starts, tasks, smallest = schedule.starts, problem.tasks, dict[int, int]()
    for resource, size in zip(problem.resources, load.sizes, strict=True):
        smallest[resource.pool] = min(size, smallest.get(resource.pool, size))
    for pool, used in load.pools.items():
        size, crew = smallest[pool], problem.resources[pool]
        if not crew.shortages and max(used.values(), default=0) <= size:
            continue
        over = {t for t, amount in used.items() if amount > size - (crew.lacking(t) if crew.shortages else 0)}
        at_work: defaultdict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
        for task, k in problem.users(pool) if over else ():
            for step in over.intersection(range(starts[task], finishes[task])):
                if need := dict(tasks[task].needs_at(step)).get(k):
                    at_work[step][task] = need, load.sizes[problem.floor_of(task).resources[k]]
        last_fault = None
        for step, work in sorted(at_work.items()):
            waiting = [task for task in work if not tasks[task].has_begun(starts[task], now)]
            answerable = waiting or [task for task in work if not tasks[task].is_fact]
            there = max(work[task][1] for task in answerable or work) - crew.lacking(step) * bool(waiting)
            if used[step] <= there or not answerable:
                continue
            if last_fault != step - 1:
                last, needed = max(answerable, key=starts.__getitem__), sum(need for need, _ in work.values())
                names, place = ", ".join(f'"{tasks[task].id}"' for task in work), _day(tasks[last].time, step)
                text = f"{names} need {needed}, the crew is {max(there + needed - used[step], 0)}"
                yield Breach(last, f"overloads {crew.name} on {place}: {text}", tuple(work))
            last_fault = step


def _hired_too_many(problem: Problem, hired: Sequence[int]) -> Iterator[Breach]:
    for number, (hire, amount) in enumerate(zip(problem.hires, hired, strict=True)):
        resource = problem.resources[hire.resource]
        if amount < 0 or (amount and amount > problem.room_to_hire(number, hired, amount)):
            yield Breach(_payer(problem, number), f"has {resource.size} + {amount} {resource.name}, outside its limits")


def _payer(problem: Problem, number: int) -> int:
    """The end of a floor that uses a hire."""
    return problem.first_user(problem.hires[number].resource).end
