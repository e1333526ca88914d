"""The shortest floor that a cyclic zone's crew allows at the project's cycle."""

from ortools.sat.python import cp_model

from floorcycle.solve.engines.cpsat import new_solver, solve
from floorcycle.solve.engines.search import Search
from floorcycle.tower.planning.exact import SECONDS_PER_EFFORT, add_end, add_repeating_floor
from floorcycle.tower.planning.staircase import FittingFloor, Staircase

LEAST_EFFORT = 0.02


def shortened(staircase: Staircase, floor: FittingFloor, search: Search, seconds: float) -> tuple[tuple[int, ...], int]:
    """Starts at the cycle with a floor's crew, and the days that no such floor is shorter than.

    `seconds` is nominal, so that the result does not depend on the clock.
    """
    zone, network, starts = staircase.zone, staircase.network, floor.at_cycle
    period = zone.steps(staircase.cycle_days)
    by_links = network.pushed(network.heads, period, zone.open_floors * period) or starts
    workloads = (-(-work // size) for work, size in zip(network.work.tolist(), floor.crew, strict=True) if size)
    bound = zone.whole_days(max([network.length(by_links), *workloads]))
    if search.engine != "anneal" and zone.whole_days(network.length(starts)) > bound:
        model = cp_model.CpModel()
        variables = add_repeating_floor(model, network, floor.crew, period)
        model.minimize(add_end(model, network, variables, bound, zone.whole_days(network.length(starts))))
        for variable, start in zip(variables, starts, strict=True):
            model.add_hint(variable, start)
        solver = new_solver(float("inf"), search.seed, effort=max(seconds / SECONDS_PER_EFFORT, LEAST_EFFORT))
        solver.parameters.linearization_level = 0
        if solve(solver, model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            starts, bound = tuple(map(solver.value, variables)), max(bound, round(solver.best_objective_bound))
    if search.engine != "exact" and seconds and zone.whole_days(network.length(starts)) > bound:
        from floorcycle.tower.planning.annealer.levelling import shorten

        starts = shorten(network, floor.crew, starts, period, zone.steps(bound), search.seed, seconds)
    return starts, bound


def fits(staircase: Staircase, floor: FittingFloor, days: int) -> bool:
    """Whether a floor's crew is known to fit a period that is longer than its own."""
    zone, network = staircase.zone, staircase.network
    if network.always_stretches or days in (floor.days, staircase.cycle_days):
        return True
    if network.stretched(floor.starts, zone.steps(floor.days), zone.steps(days)):
        return True
    model = cp_model.CpModel()
    add_repeating_floor(model, network, floor.crew, zone.steps(days))
    return solve(new_solver(float("inf"), 0, effort=LEAST_EFFORT), model) == cp_model.OPTIMAL
