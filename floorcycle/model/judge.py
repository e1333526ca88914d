"""The judge: which rules a schedule breaks. It looks at the schedule alone, and never takes a solver's word."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from floorcycle.model.formulation import floors_to_repeat, run_of_floors
from floorcycle.model.load import Load
from floorcycle.model.problem import FloorTasks, Lag, Problem, Schedule
from floorcycle.model.project import Zone
from floorcycle.model.situation import Situation


class Breach(NamedTuple):
    """What `task` does wrong, and the other tasks that have a part in it."""

    task: int
    text: str
    others: tuple[int, ...] = ()

    def describe(self, problem: Problem) -> str:
        task, (zone, floor) = problem.tasks[self.task], problem.floor_of(self.task).place
        subject = {"work": f'"{task.id}"', "dispatch": f'the dispatch of "{task.id}"', "end": "its end"}[task.kind]
        return f"{zone} floor {floor}: {subject} {self.text}"


def breaches(
    problem: Problem, schedule: Schedule, now: int | None = None, floors: Sequence[FloorTasks] = ()
) -> Iterator[Breach]:
    """The rules of any plan, for all floors or some. What starts before the moment `now` has begun."""
    finishes, floors = problem.finishes(schedule.starts), floors or problem.floors
    yield from _broken_lags(problem, schedule.starts, finishes, now, floors)
    yield from _overloads(problem, schedule.starts, finishes, Load.of(problem, schedule, finishes, floors))
    yield from _hired_too_many(problem, schedule.hired)


def reschedule_breaches(situation: Situation, schedule: Schedule) -> Iterator[Breach]:
    """The rules of any plan, and those of a reschedule."""
    problem, previous = situation.problem, situation.previous
    for task, start in situation.history.items():
        if schedule.starts[task] != start:
            yield Breach(task, "is history, yet was moved")
    for task, (start, was) in enumerate(zip(schedule.starts, previous.starts, strict=True)):
        if start < was and start < problem.tasks[task].time.step(situation.now) + problem.tasks[task].notice:
            yield Breach(task, "was brought forward into the past or the notice period")
    for number, (hired, booked) in enumerate(zip(schedule.hired, previous.hired, strict=True)):
        if hired < booked:
            yield Breach(_payer(problem, number), "drops crew that was booked")
    yield from breaches(problem, schedule, situation.now)


def typical_floor_faults(
    zone: Zone, crew: Sequence[int], starts: Sequence[int], period: int, span: int
) -> Iterator[tuple[int, str]]:
    """Each activity, by position, that breaks a rule if a floor of `span` steps is begun every `period`, and how."""
    problem, seen = run_of_floors(zone, crew, starts, span, period, floors_to_repeat(zone)), set()
    found = breaches(problem, Schedule(problem.baseline, [0] * len(problem.hires)))
    for breach in found:
        # A fault comes again on each floor, on other days.
        key = (position := breach.task - problem.floor_of(breach.task).work.start, breach.text.split(" day ")[0])
        if key not in seen:
            seen.add(key)
            yield position, breach.text


def _broken_lags(
    problem: Problem, starts: Sequence[int], finishes: Sequence[int], now: int | None, floors: Sequence[FloorTasks]
) -> Iterator[Breach]:
    def has_begun(number: int) -> bool:
        return now is not None and starts[number] < problem.tasks[number].time.step(now)

    for number in (number for floor in floors for number in floor.tasks):
        task, start = problem.tasks[number], starts[number]
        if start < task.release and start < task.first_allowed(has_begun(number)):
            yield Breach(number, f"starts before day {task.time.days(task.release):g}, the first that is allowed")
        if task.duration and start in task.stopped:
            yield Breach(number, "starts on a stopped day")
        for lag in problem.lags_into(number):
            event = (finishes if lag.from_finish else starts)[number - lag.back]
            first = problem.allowed_from(number, lag, event)
            if (finishes[number] if lag.to_finish else start) < first and not (lag.lapses and has_begun(number)):
                yield _lag_breach(problem, number, lag, first)


def _lag_breach(problem: Problem, task: int, lag: Lag, first: int) -> Breach:
    before, days = task - lag.back, problem.tasks[task].time.days
    other, place = problem.tasks[before], problem.floor_of(before).place
    floors_up = place.floor - problem.floor_of(task).place.floor
    if lag.rule == "link":
        kind = ("F" if lag.from_finish else "S") + ("F" if lag.to_finish else "S")
        gap = f"{days(lag.elapsed):+g}ed" if lag.elapsed else f"{days(lag.minimum):+g}" if lag.minimum else ""
        link = f'its {kind}{gap} link from "{other.id}{f"@{floors_up:+}" if floors_up else ""}"'
        text = f"breaks {link}: it cannot {'finish' if lag.to_finish else 'start'} before day {days(first):g}"
    elif lag.rule == "end":
        return Breach(before, "finishes after the floor's end", (task,))
    else:
        text = {
            "opening": f"starts before floor {place.floor} has ended",
            "order": "comes before that of the floor below",
            "overtaking": "starts before the same work on the floor below",
            "delivery": f"starts before {place.zone} has delivered",
            "ready": "comes before the pieces are ready",
            "max_early": "is earlier than max_early_days allows",
        }[lag.rule]
    return Breach(task, text, (before,))


def _overloads(problem: Problem, starts: Sequence[int], finishes: Sequence[int], load: Load) -> Iterator[Breach]:
    """For each run of steps on which a resource is overloaded, the task that came last."""
    for number, (used, size) in enumerate(zip(load.used, load.sizes, strict=True)):
        over = {step for step, amount in used.items() if amount > size}
        users = problem.users(number) if over else {}
        for step in sorted(step for step in over if step - 1 not in over):
            at_work = {task: need for task, need in users.items() if starts[task] <= step < finishes[task]}
            last, needed = max(at_work, key=starts.__getitem__), sum(at_work.values())
            names = ", ".join(f'"{problem.tasks[task].id}"' for task in at_work)
            where = f"{problem.resources[number].name} on day {problem.tasks[last].time.days(step):g}"
            crew = size + needed - used[step]
            yield Breach(last, f"overloads {where}: {names} need {needed}, the crew is {crew}", tuple(at_work))


def _hired_too_many(problem: Problem, hired: Sequence[int]) -> Iterator[Breach]:
    for number, (hire, amount) in enumerate(zip(problem.hires, hired, strict=True)):
        resource = problem.resources[hire.resource]
        if amount < 0 or (amount and amount > problem.room_to_hire(number, hired, amount)):
            yield Breach(_payer(problem, number), f"has {resource.size} + {amount} {resource.name}, outside its limits")


def _payer(problem: Problem, number: int) -> int:
    """The end of a floor that uses a hire."""
    return problem.first_user(problem.hires[number].resource).end
