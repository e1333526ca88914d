"""Plans that need no search: `push`, and one that reorders late floors, to give the searches a start."""

from collections.abc import Mapping, Sequence

from floorcycle.core.elements import FloorTasks
from floorcycle.core.load import Load
from floorcycle.core.problem import Problem, Schedule
from floorcycle.core.situation import Situation
from floorcycle.solve.engines.builder import Builder, holders_first, push_order


def push(situation: Situation) -> tuple[Schedule, set[int]]:
    """Each task in `push_order`, on the first step allowed from its baseline start, or its pin, on.

    Also gives the dispatches whose holdbacks could not be kept.
    """
    builder = after_history(situation, situation.previous.hired)
    gave_way = builder.place_all(push_order(situation), situation.wished)
    return Schedule(builder.starts, situation.previous.hired), gave_way


def after_history(situation: Situation, hired: Sequence[int] | None) -> Builder:
    """A builder with history in place."""
    builder = Builder(situation.problem, hired)
    for task, start in situation.history.items():
        builder.put(task, start)
    return builder


def push_and_reorder(situation: Situation, blocks: Sequence[Sequence[int]], may_hire: bool) -> Schedule | None:
    """As `push`, but a floor that would end late takes whichever of a few orders, and crews, ends soonest.

    Floors that overlap keep their order, and take all the crew that they can use. None if a holdback breaks.
    """
    problem, booked = situation.problem, situation.previous.hired
    most = situation.most_hired if may_hire else booked
    hired = [high if hire.period else low for hire, low, high in zip(problem.hires, booked, most, strict=True)]
    builder, earliest = after_history(situation, hired), situation.wished.copy()
    order: list[int] = []
    for block in blocks:
        floor, tasks = problem.floor_of(block[0]), block
        if len(block) > 1 and any(situation.previous.starts[task] != problem.baseline[task] for task in block):
            tasks = problem.in_order(situation.previous.starts, block)
        builder.place(tasks, earliest)
        if floor.open_floors == 1 and block[0] in floor.work and _steps_late(problem, builder, floor, block):
            more = {n: most[n] - hired[n] for r in floor.resources for n in problem.hires_of[r] if most[n] > hired[n]}
            tasks, first_steps, taken = _placed_soonest(situation, builder, tasks, earliest, more)
            for task in tasks:
                earliest[task] = first_steps[task]
            for number, amount in taken.items():
                hired[number] += amount
        order += tasks
    if problem.holdbacks:
        builder = after_history(situation, hired)
        if builder.place_all(holders_first(problem, order), earliest):
            return None
    return _without_idle_hires(situation, Schedule(builder.starts, hired), builder.finishes)


def _steps_late(problem: Problem, builder: Builder, floor: FloorTasks, work: Sequence[int]) -> int:
    """The steps by which placed work runs past its floor's end in the baseline."""
    end = problem.tasks[floor.end].time.convert(problem.baseline[floor.end], problem.tasks[work[0]].time)
    return max(max(builder.finishes[task] for task in work) - end, 0)


def _placed_soonest(
    situation: Situation, builder: Builder, placed: Sequence[int], calm: Sequence[int], more: Mapping[int, int]
) -> tuple[Sequence[int], Sequence[int], Mapping[int, int]]:
    """Place a floor's work again in the way that ends soonest. Gives its order, its first steps and its hires."""
    problem, floor = situation.problem, situation.problem.floor_of(placed[0])
    compact = dict(zip(floor.work, floor.compact, strict=True))
    orders = problem.in_order(problem.baseline, placed), problem.in_order(compact, placed)
    crews: list[Mapping[int, int]] = [{}, more] if more else [{}]
    ways = [(order, first, hires) for hires in crews for order in orders for first in (calm, situation.releases)]

    def rebuild(before: Mapping[int, int], order: Sequence[int], first: Sequence[int], hires: Mapping[int, int]) -> int:
        assert builder.load
        builder.take_back(placed)
        for number in more:
            builder.load.hire(number, hires.get(number, 0) - before.get(number, 0))
        builder.place(order, first)
        return _steps_late(problem, builder, floor, placed)

    best, last = (placed, calm, crews[0]), (placed, calm, crews[0])
    least = _steps_late(problem, builder, floor, placed)
    for way in ways:
        late, last = rebuild(last[2], *way), way
        if late < least:
            best, least = way, late
        if not least:
            break
    if best is not last:
        rebuild(last[2], *best)
    return best


def _without_idle_hires(situation: Situation, schedule: Schedule, finishes: Sequence[int]) -> Schedule:
    """The schedule with no more crew than is booked, or than it uses."""
    problem, booked = situation.problem, situation.previous.hired
    if schedule.hired == booked:
        return schedule
    load, hired = Load.of(problem, schedule, finishes), schedule.hired.copy()
    for number, hire in enumerate(problem.hires):
        if hired[number] > booked[number]:
            work = problem.first_user(hire.resource).work
            steps = hire.period or range(min(schedule.starts[t] for t in work), max(finishes[t] for t in work))
            idle = max(min([hired[number] - booked[number], *(load.room(hire.resource, step) for step in steps)]), 0)
            load.hire(number, -idle)
            hired[number] -= idle
    return schedule._replace(hired=hired)
