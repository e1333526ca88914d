"""Q: what a schedule costs, against the baseline. Money is exact."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from floorcycle.core.elements import CostKind
from floorcycle.core.problem import Problem, Schedule

ZERO = Decimal(0)


class Charge(NamedTuple):
    """One kind of cost on one zone's floor. What is booked by date has no floor."""

    zone: str
    floor: int | None
    kind: CostKind
    amount: Decimal


def total_cost(problem: Problem, schedule: Schedule) -> Decimal:
    """What the searches count: Q in rates times steps, and the price of any pins that are missed."""
    return sum((amount for _, _, amount in _terms(problem, schedule)), ZERO)


def pin_price(problem: Problem, schedule: Schedule) -> Decimal:
    """The price of the steps by which a schedule misses its pins."""
    return problem.pins[0].rate * problem.missed_steps(schedule.starts) if problem.pins else ZERO


def money_cost(problem: Problem, schedule: Schedule) -> Decimal:
    """Q."""
    return problem.money(total_cost(problem, schedule) - pin_price(problem, schedule))


def charges(problem: Problem, schedule: Schedule) -> list[Charge]:
    """Q in money, by floor and kind. Each floor has every kind that it could have had."""
    usual: tuple[CostKind, ...] = ("shift", "end_shift", "extra_crew")
    sums: dict[tuple[str, int | None, CostKind], Decimal] = {}
    sums.update(((*floor.place, kind), ZERO) for floor in problem.floors for kind in usual)
    sums.update(((*problem.floor_of(cost.owner).place, cost.kind), ZERO) for cost in problem.costs)
    for owner, kind, amount in _terms(problem, schedule):
        key = (owner, None, kind) if isinstance(owner, str) else (*problem.floor_of(owner).place, kind)
        sums[key] = sums.get(key, ZERO) + amount
    return [Charge(*key, problem.money(amount)) for key, amount in sums.items() if key[2] != "pin"]


def _terms(problem: Problem, schedule: Schedule) -> Iterator[tuple[int | str, CostKind, Decimal]]:
    """Each cost that is incurred, with the task or the zone that pays it."""
    starts = schedule.starts
    yield from ((zone, "overtime", fee) for zone, fee in problem.fees)
    for number, (start, agreed) in enumerate(zip(starts, problem.baseline, strict=True)):
        if start != agreed:
            task = problem.tasks[number]
            yield number, "end_shift" if task.kind == "end" else "shift", task.penalty * abs(start - agreed)
    for cost in problem.costs:
        if (steps := cost.steps(starts)) > 0:
            yield cost.owner, cost.kind, cost.rate * steps
    for hire, amount in zip(problem.hires, schedule.hired, strict=True):
        resource = problem.resources[hire.resource]
        if amount and hire.period is not None:
            yield resource.zone, "extra_crew", resource.rate * amount * len(hire.period)
        elif amount and hire.floor is not None:
            floor = problem.floors[hire.floor]
            end = problem.tasks[floor.end].time.convert(starts[floor.end], problem.tasks[floor.work.start].time)
            yield floor.end, "extra_crew", resource.rate * amount * (end - min(starts[task] for task in floor.work))
