"""A pin is kept if any plan allows it."""

from dataclasses import replace
from decimal import Decimal

from floorcycle.core.elements import Cost
from floorcycle.core.problem import Problem
from floorcycle.tower.rules.layout import Layout


def with_pins(layout: Layout, problem: Problem) -> Problem:
    """A step by which a pin is missed costs more than moving all else by the length of the tower would."""
    pins = [
        (layout.first[place] + n, step)
        for place, floor in layout.tower.items()
        for n, step in floor.pins.items()
        if n not in floor.facts
    ]
    if not pins:
        return problem
    rates = sum(task.penalty for task in problem.tasks) + sum(cost.rate for cost in problem.costs)
    rates += sum(crew.rate * (crew.most or crew.size) for crew in problem.resources)
    steps = [*problem.baseline, *(step for _, step in pins)]
    rate = Decimal(rates or 1) * (1 + max(steps) - min(steps))
    return replace(problem, costs=[*problem.costs, *(Cost("pin", task, rate, task, None, step) for task, step in pins)])
