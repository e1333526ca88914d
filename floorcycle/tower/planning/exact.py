"""Puts one question about one zone to CP-SAT."""

import math
from collections.abc import Sequence

from ortools.sat.python import cp_model

from floorcycle.solve.engines.cpsat import checked_solve, new_solver
from floorcycle.tower.planning.network import Network
from floorcycle.tower.planning.staircase import AttemptResult, Cheapest, Limit, Question

# About how long CP-SAT takes for one unit of its repeatable time, on models like these.
SECONDS_PER_EFFORT = 7
Size = cp_model.IntVar | int


class ExactAttempt:
    """Looks only for floors better than the best known, so that finding none is the proof.

    A cyclic zone has one model for each period, so there the question is always the price at one of them.
    """

    def __init__(self, question: Question, seconds: float, seed: int) -> None:
        self._staircase, self.seconds = question.staircase, seconds
        staircase, (days, self._price) = question.staircase, question.to_beat
        self._is_cyclic, self._seeks_price = staircase.zone.is_cyclic, isinstance(question, Cheapest)
        self._days = staircase.period_to_try(days, self._price, not self._seeks_price) if self._is_cyclic else days
        self._proven = staircase.price_bound(self._days) if self._seeks_price else staircase.days_bound(self._price)
        self._solver = new_solver(math.inf, seed, effort=seconds / SECONDS_PER_EFFORT)
        self._solver.parameters.linearization_level = 0
        self._stopped = False

    def stop(self) -> None:
        """Ask the solver to end soon."""
        self._stopped = True
        self._solver.stop_search()

    def run(self) -> AttemptResult:
        """Solve with CP-SAT, and return the floors found and the limits proven."""
        model, floors = self._model()
        if self._stopped:
            return AttemptResult()
        status = checked_solve(self._solver, model)
        if status == cp_model.INFEASIBLE:
            return AttemptResult(limits=[Limit(self._days, self._price + 1)])
        findings = AttemptResult()
        if status != cp_model.UNKNOWN:
            starts, *at_cycle = ([self._solver.value(start) for start in floor] for floor in floors)
            findings.add_floor(self._staircase.floor_of(starts, self._days, *at_cycle))
        if math.isfinite(bound := self._solver.best_objective_bound):
            if self._seeks_price:
                findings.limits.append(Limit(self._days, min(round(bound), self._price + 1)))
            elif not self._is_cyclic:
                findings.limits.append(Limit(min(round(bound) - 1, self._days), self._price + 1))
        return findings

    def _model(self) -> tuple[cp_model.CpModel, list[list[cp_model.IntVar]]]:
        staircase, model = self._staircase, cp_model.CpModel()
        zone, network, crews = staircase.zone, staircase.network, staircase.crews
        limits = zip(crews.least, crews.largest_for(self._price), strict=True)
        sizes, steps = [model.new_int_var(low, high, "") for low, high in limits], zone.steps(self._days)
        if not self._is_cyclic:
            floors = [_add_floor(model, network, sizes, steps)]
        else:
            periods = [self._days] + [staircase.cycle_days] * (
                self._days < staircase.cycle_days and not network.always_stretches
            )
            floors = [add_repeating_floor(model, network, sizes, zone.steps(days)) for days in periods]
        for size, workload in zip(sizes, network.work.tolist(), strict=True):
            model.add(size * steps >= workload)
        price = model.new_int_var(0, self._price, "")
        model.add(price == sum(each * (s - low) for each, s, low in zip(crews.prices, sizes, crews.least, strict=True)))
        if self._seeks_price:
            model.add(price >= self._proven)
            model.minimize(price)
        elif not self._is_cyclic:
            model.minimize(add_end(model, network, floors[0], self._proven, self._days))
        return model, floors


def add_end(
    model: cp_model.CpModel, network: Network, starts: Sequence[cp_model.IntVar], first: int, last: int
) -> cp_model.IntVar:
    """The whole days, from `first` to `last`, by which a floor is done."""
    end = model.new_int_var(first, last, "")
    for start, duration, tail in zip(starts, network.zone.durations, network.tails, strict=True):
        if tail == duration:
            model.add(end * network.zone.steps_per_day >= start + duration)
    return end


def _add_floor(model: cp_model.CpModel, network: Network, sizes: Sequence[Size], steps: int) -> list[cp_model.IntVar]:
    """The starts of a floor that is done within so many steps."""
    starts = [model.new_int_var(h, steps - t, "") for h, t in zip(network.heads, network.tails, strict=True)]
    work = {n: [model.new_fixed_size_interval_var(starts[n], d, "")] for n, d in enumerate(network.zone.durations) if d}
    for before, after, gap in network.gaps:
        model.add(starts[after] >= starts[before] + gap)
    _keep_within_crews(model, network, work, sizes)
    return starts


def add_repeating_floor(
    model: cp_model.CpModel, network: Network, sizes: Sequence[Size], period: int
) -> list[cp_model.IntVar]:
    """The starts of a floor that is begun every `period` steps. Its links must fit that.

    A start is a number of whole periods and a rest. Work takes its crew on every step of the period once for each
    whole period that it lasts. What is left of it lies at its rest, and wraps round as a copy one period earlier.
    """
    ranges = network.ranges(period, network.zone.open_floors * period)
    assert ranges
    starts, work = [model.new_int_var(first, last, "") for first, last in zip(*ranges, strict=True)], {}
    for n, (start, duration) in enumerate(zip(starts, network.zone.durations, strict=True)):
        if duration % period and network.needs[n].any():
            rest = model.new_int_var(0, period - 1, "")
            model.add(start == rest + period * model.new_int_var(ranges[0][n] // period, ranges[1][n] // period, ""))
            work[n] = [model.new_fixed_size_interval_var(rest - back, duration % period, "") for back in (0, period)]
    for before, after, gap in network.gaps_at(period):
        model.add(starts[after] >= starts[before] + gap)
    model.add_min_equality(0, [start for start, first in zip(starts, ranges[0], strict=True) if not first])
    always = (network.durations // period @ network.needs).tolist()
    for size, need in zip(sizes, always, strict=True):
        model.add(size >= need)
    _keep_within_crews(model, network, work, [size - need for size, need in zip(sizes, always, strict=True)])
    return starts


def _keep_within_crews(
    model: cp_model.CpModel,
    network: Network,
    work: dict[int, list[cp_model.IntervalVar]],
    sizes: Sequence[cp_model.LinearExprT],
) -> None:
    for k, size in enumerate(sizes):
        if users := [
            (part, int(network.needs[n, k])) for n, parts in work.items() for part in parts if network.needs[n, k]
        ]:
            model.add_cumulative([part for part, _ in users], [need for _, need in users], size)
