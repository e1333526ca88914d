"""One zone's typical floor as arrays, with every link turned into a least gap between two starts."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from floorcycle.tower.model.project import Zone

Ints = NDArray[np.int64]


class Network:
    """`heads` are the earliest starts by the floor's own links, and `tails` the least steps from each start to the end.

    A `period` is the steps after which the floor repeats. It matters only to a zone that `is_cyclic`.
    """

    def __init__(self, zone: Zone) -> None:
        self.zone = zone
        count = len(zone.activities)
        self.durations: Ints = np.array(zone.durations, np.int64)
        needs = np.array([a.needs for a in zone.activities], np.int64).reshape(count, len(zone.resources))
        self.needs: Ints = needs * (self.durations > 0)[:, None]
        self.work: Ints = self.durations @ self.needs
        # All work of all open floors at once needs no more than this.
        self.useful: list[int] = (self.needs.sum(axis=0) * zone.open_floors).tolist()
        self.order = zone.in_order(range(count))
        self.gaps = [(a.before, a.after, zone.start_gap(a)) for n in self.order for a in zone.incoming[n]]
        self.heads, self.tails, spans = [0] * count, list(zone.durations), list(zone.durations)
        for before, after, gap in self.gaps:
            self.heads[after] = max(self.heads[after], self.heads[before] + gap)
        for before, after, gap in reversed(self.gaps):
            self.tails[before] = max(self.tails[before], gap + self.tails[after])
        self._across = [arc for arc in zone.all_arcs if arc.floors_up] if zone.is_cyclic else []
        for arc in (*zone.arcs, *self._across):
            spans[arc.before] = max(spans[arc.before], zone.start_gap(arc))
        self.chain_steps = max(self.tails)
        # One activity at a time takes no longer than this.
        self.serial_steps = sum(spans)

    def length(self, starts: Sequence[int]) -> int:
        """The steps up to the last finish."""
        return int((self.durations + starts).max())

    def load(self, starts: Sequence[int], period: int = 0) -> Ints:
        """The use of each resource, step by step: by one floor, or within the period of floors that repeat."""
        length = self.length(starts) + 1
        change = np.zeros((-(-length // period) * period if period else length, self.needs.shape[1]), np.int64)
        np.add.at(change, np.asarray(starts), self.needs)
        np.subtract.at(change, self.durations + starts, self.needs)
        load: Ints = change.cumsum(axis=0)
        return load.reshape(len(load) // period, period, load.shape[1]).sum(axis=0) if period else load

    def peak(self, starts: Sequence[int], period: int = 0) -> list[int]:
        """The most of each resource in use at once."""
        first = min(starts)
        peak: list[int] = self.load([start - first for start in starts], period).max(axis=0).tolist()
        return peak

    def longest_way_first(self) -> list[int]:
        """The activities, predecessors first, and otherwise by their longest way to the end."""
        return self.zone.in_order([-tail for tail in self.tails])

    def longest_chain(self) -> list[int]:
        """Positions along a chain of the floor's own links that takes `chain_steps`."""
        chain = [next(n for n in self.order if self.tails[n] == self.chain_steps)]
        while self.tails[last := chain[-1]] > self.zone.durations[last]:
            arcs = self.zone.outgoing[last]
            chain.append(max(arcs, key=lambda arc: self.zone.start_gap(arc) + self.tails[arc.after]).after)
        return chain

    def gaps_at(self, period: int) -> list[tuple[int, int, int]]:
        """`gaps`, with the links to other floors."""
        across = ((a.before, a.after, self.zone.start_gap(a) + a.floors_up * period) for a in self._across)
        return [*self.gaps, *across]

    def pushed(self, starts: Sequence[int], period: int, span: int) -> list[int] | None:
        """The first starts, from these on, that keep all links. None if they do not finish within `span`."""
        starts, gaps, durations, has_moved = list(starts), self.gaps_at(period), self.zone.durations, True
        while has_moved:
            has_moved = False
            for before, after, gap in gaps:
                if starts[after] < starts[before] + gap:
                    starts[after], has_moved = starts[before] + gap, True
            if any(start + duration > span for start, duration in zip(starts, durations, strict=True)):
                return None
        return starts

    def ranges(self, period: int, span: int) -> tuple[list[int], list[int]] | None:
        """Each activity's first and last start by links alone. None if the links do not fit."""
        first = self.pushed(self.heads, period, span)
        if first is None:
            return None
        last, gaps, has_moved = [span - tail for tail in self.tails], self.gaps_at(period)[::-1], True
        while has_moved:
            has_moved = False
            for before, after, gap in gaps:
                if last[before] > last[after] - gap:
                    last[before], has_moved = last[after] - gap, True
        return first, last

    @cached_property
    def chain_days(self) -> int:
        """The fewest days that the links alone fit."""
        zone = self.zone
        if not zone.is_cyclic:
            return zone.whole_days(self.chain_steps)
        periods = range(zone.steps_per_day, self.serial_steps + 2 * zone.steps_per_day, zone.steps_per_day)
        return 1 + bisect_left(
            periods, True, key=lambda p: self.pushed(self.heads, p, zone.open_floors * p) is not None
        )

    @cached_property
    def always_stretches(self) -> bool:
        """Whether what fits one period fits every longer one. Only a negative gap can stand in the way."""
        return self.zone.open_floors == 1 or all(self.zone.start_gap(arc) >= 0 for arc in self.zone.all_arcs)

    def stretched(self, starts: Sequence[int], period: int, longer: int) -> tuple[int, ...] | None:
        """A repeating floor at a longer period, with idle steps put in at one point of each. No crew needs to grow."""
        gaps, floors = self.gaps_at(longer), []
        for point in {0, *(start % period for start in starts)}:
            moved = [start + (start - point) // period * (longer - period) for start in starts]
            if all(moved[after] >= moved[before] + gap for before, after, gap in gaps):
                floors.append(tuple(start - min(moved) for start in moved))
        fitting = (floor for floor in floors if self.length(floor) <= self.zone.open_floors * longer)
        return min(fitting, key=self.length, default=None)
