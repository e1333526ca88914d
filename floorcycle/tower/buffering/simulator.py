"""Python's side of the compiled trials: draws, their cost under `push`, and one round of search."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from floorcycle.solve.engines.arrays import EVENTS, WHOLE, ArrayLayout, Ints
from floorcycle.solve.engines.pool import Halt
from floorcycle.tower.buffering.moves import SCRATCH_ROWS, improve
from floorcycle.tower.buffering.repeating import Starts
from floorcycle.tower.buffering.trials import Arrangement, FloorArrays, Trials
from floorcycle.tower.model.project import Link, LinkKind, Zone
from floorcycle.tower.rules.typical_floor import run_of_floors

MIRRORED: dict[tuple[bool, bool], LinkKind] = {
    (True, False): "FS",
    (False, False): "FF",
    (True, True): "SS",
    (False, True): "SF",
}
# The search counts money in whole steps of the largest penalty, so that it decides alike on every machine.
PENALTY_STEPS = 2**20


def ints(values: Any) -> Ints:
    """The one integer array type that the search is compiled for."""
    return np.array(values, dtype=np.int64, order="C")


def draw_durations(zone: Zone, draws: int, rng: np.random.RandomState) -> Ints:
    """One row per draw, as a Latin hypercube: each activity gets just its share of overruns of each length."""
    shape = (len(zone.activities), draws)
    shares = (np.argsort(rng.random_sample(shape), axis=1) + 1 - rng.random_sample(shape)).T / draws
    risks, means = np.array([(a.risk, a.risk_days * zone.steps_per_day) for a in zone.activities], dtype=float).T
    with np.errstate(divide="ignore", invalid="ignore"):
        lengths = 1 + np.floor(np.log(shares / risks) / np.log1p(-1 / means))
    return ints(np.where(shares <= risks, lengths, 0) + zone.durations)


class Simulator:
    """One zone's floor with a given crew and end. Starts given to it must keep the rules. One thread may use it."""

    def __init__(self, zone: Zone, crew: Sequence[int], end: int) -> None:
        self._zone = zone
        penalties = [*(a.penalty for a in zone.activities), zone.end_penalty]
        self._steps = PENALTY_STEPS / (max(penalties) or Decimal(1))
        *whole, end_penalty = (round(penalty * self._steps) for penalty in penalties)
        forwards, mirror = (_laid_out(each, crew) for each in (zone, _mirrored(zone)))
        lags = ints([max([0, *(arc.lag for arc in arcs)]) for arcs in zone.outgoing])
        stride = min(max(2, zone.steps(2 * max(a.risk_days for a in zone.activities))), end + 1)
        arrays, crews = (forwards.arrays, mirror.arrays), forwards.crews([0] * len(crew))
        self._floor = FloorArrays(*arrays, ints(zone.durations), ints(whole), lags, end, end_penalty, stride, crews)
        self._lag_days = sum(abs(arc.lag) for arc in zone.arcs)

    def pushed(self, starts: Sequence[int], durations: Ints) -> Ints:
        """The starts that `push` gives, for each row of durations."""
        return self.run(starts, durations, 0.0, 0, 0, ints([0]))[1]

    def cost(self, starts: Sequence[int], durations: Ints) -> float:
        """The mean cost of `push`: `penalty` per day of late start, and `end_penalty` per day past the end."""
        pushed = self.pushed(starts, durations)
        late_days = (pushed - ints(starts)).sum(axis=0).tolist()
        days_over = int(np.maximum((pushed + durations).max(axis=1) - self._floor.end, 0).sum())
        late = sum(a.penalty * days for a, days in zip(self._zone.activities, late_days, strict=True))
        return float(late + self._zone.end_penalty * days_over) / len(durations)

    def run(
        self, starts: Sequence[int], durations: Ints, heat: float, seed: int, work: int, halt: Halt
    ) -> tuple[Starts, Ints]:
        """The starts after `work` units of search, and what `push` makes of them. A change may cost up to `heat`."""
        self._make_room(durations)
        count = len(starts)
        now, spare = (Arrangement(*(np.zeros(count + more, np.int64) for more in (0, 0, 1, 1))) for _ in range(2))
        now.order[:] = np.argsort(starts)
        spare.starts[:] = starts
        delays, reached = np.zeros((2, len(durations)), np.int64)
        times = np.zeros((len(durations) + 1, EVENTS * count), WHOLE)
        trials = Trials(durations, times[1:], delays, np.zeros_like(durations), reached)
        scratch = np.zeros((SCRATCH_ROWS, count), np.int64)
        improve(self._floor, now, spare, trials, scratch, times[0], heat * float(self._steps), seed, work, halt)
        return tuple(now.starts.tolist()), ints(trials.times[:, ::EVENTS])

    def _make_room(self, durations: Ints) -> None:
        """There must be days for all the work in a row after any start wished for."""
        days = 3 * self._floor.end + int(durations.sum(axis=1).max()) + self._lag_days + 2
        crews = self._floor.crews
        if days > crews.load.shape[1]:
            self._floor = self._floor._replace(
                crews=crews._replace(load=np.zeros((len(crews.load), 2 * days), np.int64))
            )


def _laid_out(zone: Zone, crew: Sequence[int]) -> ArrayLayout:
    problem = run_of_floors(zone, crew)
    return ArrayLayout(problem, problem.baseline, range(1), 0)


def _mirrored(zone: Zone) -> Zone:
    """The floor with time running backwards."""
    links = (
        tuple(Link(zone.activities[arc.after].id, MIRRORED[arc.from_finish, arc.to_finish], arc.lag) for arc in arcs)
        for arcs in zone.outgoing
    )
    return replace(zone, activities=tuple(replace(a, links=own) for a, own in zip(zone.activities, links, strict=True)))
