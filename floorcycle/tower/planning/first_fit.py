"""One floor alone, built by the plain builder."""

from collections.abc import Sequence

from floorcycle.solve.engines.builder import Builder
from floorcycle.tower.model.project import Zone
from floorcycle.tower.rules.typical_floor import run_of_floors


def first_fit(zone: Zone, crew: Sequence[int], order: Sequence[int]) -> tuple[int, ...]:
    """The starts of one floor alone, with its activities placed in this order from step 0 on."""
    problem = run_of_floors(zone, crew)
    builder = Builder(problem, [0] * len(problem.hires))
    builder.place(order, problem.baseline)
    return tuple(builder.starts[:-1])
