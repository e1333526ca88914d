"""Puts one question about one zone to CP-SAT."""

import math

from ortools.sat.python import cp_model

from floorcycle.engines.cpsat import keep_links, keep_within_crews, new_solver
from floorcycle.errors import BrokenPlanError
from floorcycle.planning.staircase import Cheapest, Findings, Limit, Question

# About how long CP-SAT takes for one unit of its repeatable time, on models like these.
SECONDS_PER_EFFORT = 7


class ExactSpell:
    """Looks only for floors better than the best known, so that finding none is the proof."""

    def __init__(self, question: Question, seconds: float, seed: int) -> None:
        self._question, self._stairs, self.seconds = question, question.stairs, seconds
        stairs, best = question.stairs, question.best
        self._days, self._price = stairs.network.serial_days, stairs.crews.top_price
        if isinstance(question, Cheapest):
            self._days = min(self._days, question.days)
            self._price = best.price - 1 if best else self._price
            self._proven = stairs.price_bound(self._days)
        else:
            self._days = best.days - 1 if best else self._days
            self._price = question.price
            self._proven = stairs.days_bound(self._price)
        self._solver = new_solver(math.inf, seed, effort=seconds / SECONDS_PER_EFFORT)
        self._solver.parameters.linearization_level = 0
        self._stopped = False

    def stop(self) -> None:
        self._stopped = True
        self._solver.stop_search()

    def run(self) -> Findings:
        model, starts = self._model()
        if self._stopped:
            return Findings()
        status = self._solver.solve(model)
        if status == cp_model.MODEL_INVALID:
            raise BrokenPlanError(f"CP-SAT refused the model of {self._stairs.zone.id}: {model.validate()}")
        if status == cp_model.INFEASIBLE:
            return Findings(limits=[Limit(self._days, self._price + 1)])
        findings = Findings()
        if status != cp_model.UNKNOWN:
            findings.floors.append(self._stairs.floor_of([self._solver.value(start) for start in starts]))
        if math.isfinite(bound := self._solver.best_objective_bound):
            if isinstance(self._question, Cheapest):
                findings.limits.append(Limit(self._days, min(round(bound), self._price + 1)))
            else:
                findings.limits.append(Limit(min(round(bound) - 1, self._days), self._price + 1))
        return findings

    def _model(self) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
        zone, network, crews = self._stairs.zone, self._stairs.network, self._stairs.crews
        model = cp_model.CpModel()
        starts = [
            model.new_int_var(head, self._days - tail, "")
            for head, tail in zip(network.heads, network.tails, strict=True)
        ]
        finishes = [start + days for start, days in zip(starts, zone.durations, strict=True)]
        sizes = [
            model.new_int_var(low, high, "")
            for low, high in zip(crews.least, crews.largest_for(self._price), strict=True)
        ]
        work = {n: model.new_fixed_size_interval_var(starts[n], d, "") for n, d in enumerate(zone.durations) if d}
        keep_links(model, zone, starts, finishes)
        keep_within_crews(model, zone, work, sizes)
        for size, workload in zip(sizes, network.work.tolist(), strict=True):
            model.add(size * self._days >= workload)
        price = model.new_int_var(0, self._price, "")
        model.add(price == sum(each * (s - low) for each, s, low in zip(crews.prices, sizes, crews.least, strict=True)))
        if isinstance(self._question, Cheapest):
            model.add(price >= self._proven)
            model.minimize(price)
        else:
            end = model.new_int_var(self._proven, self._days, "")
            for n, finish in enumerate(finishes):
                if network.tails[n] == zone.durations[n]:
                    model.add(end >= finish)
            model.minimize(end)
        return model, starts
