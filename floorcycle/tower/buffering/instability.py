"""The paper's buffers (eq. 15 and 16): float is given out a day at a time, where it steadies the floor most."""

import heapq
import math
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise

from floorcycle.tower.buffering.repeating import RepeatingFloor, Starts, descend
from floorcycle.tower.buffering.sequence import Sequenced
from floorcycle.tower.model.project import Zone

# Worth is counted in whole numbers, so that ties fall the same way on every machine.
WEIGHT_UNIT = 10**6
# The m-th day of a buffer is worth e^-m. After the twelfth, under a hundred-thousandth of the whole is left.
LONGEST_DAYS = 12
# How much single days may be priced, in activities and the days they take, before the rest go out in rounds.
PRICING_BUDGET = 150_000
# A round serves every activity whose next day is worth this share of the best.
ROUND_SHARE = 0.85


@cache
def buffer_worth(steps_per_day: int) -> list[int]:
    """What a buffer of each length, in steps, is worth."""
    steps = range(1, LONGEST_DAYS * steps_per_day + 1)
    return [0, *accumulate(round(10**9 * math.exp(-m / steps_per_day)) for m in steps)]


def instability_weights(zone: Zone) -> list[int]:
    """INS = H / (H + F) in millionths: the penalties of an activity's predecessors, against its successors' too."""
    weights = []
    across = [arc for arc in zone.all_arcs if arc.floors_up] if zone.is_cyclic else []
    for position, (incoming, outgoing) in enumerate(zip(zone.incoming, zone.outgoing, strict=True)):
        incoming = incoming + [arc for arc in across if arc.after == position]
        outgoing = outgoing + [arc for arc in across if arc.before == position]
        before = sum(zone.activities[n].penalty for n in {arc.before for arc in incoming})
        after = sum(zone.activities[n].penalty for n in {arc.after for arc in outgoing})
        total = before + (after if outgoing else zone.end_penalty)
        weights.append(round(WEIGHT_UNIT * before / total) if total else 0)
    return weights


def instability_starts(
    zone: Zone, crew: Sequence[int], compact_starts: Sequence[int], end: int, budget: int = PRICING_BUDGET
) -> tuple[int, ...]:
    """The compact floor in the same order, with its float shared out."""
    sharing = _Sharing(zone, crew, compact_starts, end, budget)
    if not sharing.give_single_days():
        sharing.give_in_rounds()
    return tuple(sharing.floor.starts(sharing.granted))


def instability_of_repeating(floor: RepeatingFloor, compact_starts: Starts, budget: int = PRICING_BUDGET) -> Starts:
    """The same for a floor that overlaps the next, whose buffers reach across floors."""
    weights, worth = instability_weights(floor.zone), buffer_worth(floor.zone.steps_per_day)

    def loss(starts: Starts) -> int:
        return -sum(w * worth[steps] for w, steps in zip(weights, floor.buffers(starts, len(worth) - 1), strict=True))

    return descend(floor, compact_starts, loss, budget // (len(weights) + sum(floor.zone.durations) // 2))


class _Sharing:
    def __init__(self, zone: Zone, crew: Sequence[int], compact_starts: Sequence[int], end: int, budget: int) -> None:
        self._alone, self._worth = RepeatingFloor(zone, crew, end, end), buffer_worth(zone.steps_per_day)
        self._longest = len(self._worth) - 1
        self._weights = instability_weights(zone)
        self._pricings_left = budget // (len(zone.activities) + sum(zone.durations) // 2)
        self.floor = Sequenced(zone, crew, compact_starts, end)
        self.granted = [0] * len(zone.activities)
        self._buffers = self._buffers_with(self.granted)

    def give_single_days(self) -> bool:
        """Whether it got to the end within its budget.

        Gains mostly shrink as days are given, so only the best old price is checked again.
        """
        while True:
            limits = self.floor.limits(self.granted)
            wanting = [n for n, days in enumerate(self._buffers) if days < min(limits[n], self._longest)]
            if 2 * len(wanting) > self._pricings_left:
                return False
            queue = [(-gain, n) for n in wanting if (gain := self._price(n)[0]) > 0]
            if not queue:
                return True
            heapq.heapify(queue)
            while queue:
                if self._pricings_left <= 0:
                    return False
                _, n = heapq.heappop(queue)
                if self._buffers[n] >= min(limits[n], self._longest):
                    continue
                gain, granted, buffers = self._price(n)
                if gain <= 0:
                    continue
                if not queue or gain >= -queue[0][0]:
                    self.granted, self._buffers = granted, buffers
                    limits = self.floor.limits(granted)
                heapq.heappush(queue, (-gain, n))

    def give_in_rounds(self) -> None:
        """The same by each activity's own gain, for floors too large to price day by day."""
        wanting = {n for n, weight in enumerate(self._weights) if weight}
        worth = [more - less for less, more in pairwise(self._worth)]
        while gains := {
            n: self._weights[n] * worth[self.granted[n]] for n in wanting if self.granted[n] < self._longest
        }:
            level = max(gains.values()) * ROUND_SHARE
            wishes = {n: self.granted[n] + 1 for n, gain in gains.items() if gain >= level}
            self.granted = self.floor.grant(self.granted, wishes)
            wanting -= {n for n, days in wishes.items() if self.granted[n] < days}

    def _price(self, activity: int) -> tuple[int, list[int], list[int]]:
        """What the whole floor gains by one more day after an activity, and the floor that results."""
        self._pricings_left -= 1
        granted = self.granted.copy()
        granted[activity] = max(self._buffers[activity] + 1, granted[activity])
        buffers = self._buffers_with(granted)
        changes = zip(self._weights, buffers, self._buffers, strict=True)
        return (
            sum(w * (self._worth[new] - self._worth[old]) for w, new, old in changes if new != old),
            granted,
            buffers,
        )

    def _buffers_with(self, granted: Sequence[int]) -> list[int]:
        return self._alone.buffers(tuple(self.floor.starts(granted)), self._longest)
