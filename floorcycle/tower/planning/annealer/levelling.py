"""Puts questions about a cyclic zone to the levelling annealer, which tries one period and one crew at a time."""

import random
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from floorcycle.solve.engines.rng import new_rng
from floorcycle.solve.engines.search import run_together
from floorcycle.tower.planning.annealer.levelling_loop import ENERGY, Levelling, level
from floorcycle.tower.planning.network import Network
from floorcycle.tower.planning.staircase import AttemptResult, Cheapest, FittingFloor, Question

ATTEMPT_SECONDS = 0.05
MOVES_PER_CALL = 5000
FIRST_MOVES_PER_ACTIVITY, GROWTH = 200, 1.3
# In workers times steps of overload, for each unit of the mean need.
HOT, COLD = 0.45, 0.08
# Setting a cooling up counts as so many moves for each activity.
SETUP_MOVES = 15


def seconds_per_move(network: Network) -> float:
    """A fixed estimate, on the slow side."""
    return float(3e-7 + 4e-8 * (network.durations @ (network.needs > 0)).sum() / len(network.durations))


class LevellingCooling:
    """One run from hot to cold, of at most `moves`, for a floor that fits a period, a span and a crew."""

    def __init__(
        self, network: Network, crew: Sequence[int], near: Sequence[int], period: int, span: int, moves: int, seed: int
    ) -> None:
        ranges, count = network.ranges(period, span), len(near)
        assert ranges
        starts = np.array(network.pushed(np.clip(near, *ranges).tolist(), period, span), np.int64)
        links = [(before, after, gap) for before, after, gap in network.gaps_at(period) if before != after]
        links += [(count + after, before, gap) for before, after, gap in links]
        owners, linked, gaps = np.array(sorted(links), np.int64).reshape(-1, 3).T.copy()
        cuts = np.searchsorted(owners, np.arange(2 * count + 1))
        spare = (np.array(crew, np.int64) - network.load(starts.tolist(), period)).T.copy()
        moved, stack, is_stacked = np.zeros((3, count + 1), np.int64)
        link_from, (first, last) = np.array([cuts[: count + 1], cuts[count:]]), np.array(ranges, np.int64)
        self._floor = Levelling(
            *(network.durations, network.needs, link_from, linked, gaps, first, last, starts, spare, moved),
            *(np.full(count, -1), stack, is_stacked, np.array([np.maximum(-spare, 0).sum(), 0]), new_rng(seed)),
        )
        self._scale = network.needs.sum() / max(np.count_nonzero(network.needs), 1)
        self._moves, self._made = moves, 0

    @property
    def is_over(self) -> bool:
        """Whether a fitting floor was found, or the moves are used up."""
        return self._made >= self._moves or self.found is not None

    @property
    def found(self) -> list[int] | None:
        """The starts of a floor that fits its crews, if one was found."""
        return None if self._floor.counts[ENERGY] else self._floor.starts.tolist()

    def advance(self) -> int:
        """Make some more moves, and give their number."""
        temperature = self._scale * HOT * (COLD / HOT) ** (self._made / self._moves)
        made = level(self._floor, min(MOVES_PER_CALL, self._moves // 16 + 1), temperature)
        self._made += made
        return made


class LevellingIsland:
    """One thread's search on one question. A cooling that fails makes the next one longer."""

    def __init__(self, question: Question, seed: int) -> None:
        self.attempt: object = None  # The one that is running on it.
        self._question, self._staircase, self._rng = question, question.staircase, random.Random(seed)
        self._moves = FIRST_MOVES_PER_ACTIVITY * len(self._staircase.zone.activities)
        self._cooling: LevellingCooling | None = None
        self._days, self._price, self._is_bold = 0, 0, True

    def search(
        self, floors: list[FittingFloor], least_days: int, moves: int, is_stopped: Callable[[], bool]
    ) -> AttemptResult:
        """Make about so many moves. `floors` and `least_days` are what was known when the attempt was set."""
        staircase, findings = self._staircase.with_floors(floors), AttemptResult()
        question = replace(self._question, staircase=staircase)
        while moves > 0 and not is_stopped():
            days, price = question.to_beat
            if not self._cooling or self._cooling.is_over or self._days > days or self._price > price:
                self._cooling, moves = (
                    self._next_cooling(question, least_days),
                    moves - SETUP_MOVES * len(floors[0].starts),
                )
            if not self._cooling:
                break
            moves -= self._cooling.advance()
            if (starts := self._cooling.found) is not None:
                findings.add_floor(floor := staircase.floor_of(starts, self._days))
                staircase.offer(floor)
            elif self._cooling.is_over:
                self._moves, self._is_bold = int(self._moves * GROWTH), False
        return findings

    def _next_cooling(self, question: Question, least_days: int) -> LevellingCooling | None:
        staircase, (days, price) = question.staircase, question.to_beat
        if days < least_days or price < 0:
            return None
        if not isinstance(question, Cheapest) and self._is_bold:
            days = (
                staircase.cycle_days if least_days <= staircase.cycle_days <= days else days - (days - least_days) // 3
            )
        zone, near = staircase.zone, question.best or min(staircase.floors, key=lambda floor: abs(floor.days - days))
        period = zone.steps(days)
        crew = self._crew(
            near.crew, period, price, is_thrifty=isinstance(question, Cheapest) and question.best is not None
        )
        if crew is None:
            return None
        self._days, self._price = days, staircase.crews.price(crew)
        starts = [start * days // near.days for start in near.starts]
        span, seed = zone.open_floors * period, self._rng.getrandbits(32)
        return LevellingCooling(staircase.network, crew, starts, period, span, self._moves, seed)

    def _crew(self, near: Sequence[int], period: int, price: int, is_thrifty: bool) -> list[int] | None:
        """A crew of at most a price, near a known one, that could do the work. What it saves may go to other trades."""
        crews, rng = self._staircase.crews, self._rng
        least = [
            max(low, -(-work // period))
            for low, work in zip(crews.least, self._staircase.network.work.tolist(), strict=True)
        ]
        if crews.price(least) > price or any(map(int.__gt__, least, crews.most)):
            return None
        crew = list(map(max, near, least))
        while crews.price(crew) > price:
            spare = [(size - low) ** 2 for size, low in zip(crew, least, strict=True)]
            crew[rng.choices(range(len(crew)), spare)[0]] -= 1
        if not is_thrifty or (not self._is_bold and rng.random() < 0.5):
            for k in rng.sample(range(len(crew)), len(crew)):
                crew[k] = min(crew[k] + (price - crews.price(crew)) // max(crews.prices[k], 1), crews.most[k])
        return crew


class LevellingAttempt:
    """A set number of moves on one island."""

    def __init__(self, question: Question, island: LevellingIsland) -> None:
        self._island, self._stopped, self.seconds, island.attempt = island, False, ATTEMPT_SECONDS, self
        staircase = question.staircase
        self._floors, self._moves = staircase.floors, int(ATTEMPT_SECONDS / seconds_per_move(staircase.network))
        self._least_days = staircase.days_bound(question.to_beat[1])

    def stop(self) -> None:
        """Ask the attempt to end soon."""
        self._stopped = True

    def run(self) -> AttemptResult:
        """Search for a floor that fits a smaller crew, and return what was found."""
        return self._island.search(self._floors, self._least_days, self._moves, lambda: self._stopped)


def load(network: Network) -> None:
    """Load the loop, compiling it on first use."""
    period = network.zone.steps(network.chain_days)
    crew = [0] * network.needs.shape[1]
    run_together(
        [LevellingCooling(network, crew, network.heads, period, network.zone.open_floors * period, 1, 0).advance], int
    )


def shorten(
    network: Network, crew: Sequence[int], starts: Sequence[int], period: int, least: int, seed: int, seconds: float
) -> tuple[int, ...]:
    """Take days off a repeating floor, down to `least` steps, for about `seconds`."""
    load(network)
    zone, left = network.zone, int(seconds / seconds_per_move(network))
    moves, days = FIRST_MOVES_PER_ACTIVITY * len(starts), max((network.length(starts) - least) // zone.steps(4), 1)
    while left > 0 and (length := zone.steps(zone.whole_days(network.length(starts)))) > least:
        span = max(length - zone.steps(days), least)
        cooling = LevellingCooling(
            network, crew, [start * span // length for start in starts], period, span, min(moves, left), seed + left
        )
        left -= SETUP_MOVES * len(starts)
        while not cooling.is_over:
            left -= cooling.advance()
        if found := cooling.found:
            starts = [start - min(found) for start in found]
        else:
            moves, days = int(moves * 2), max(days // 2, 1)
    return tuple(starts)
