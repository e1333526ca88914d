"""One zone's floor as arrays, with every link turned into a least gap between two starts."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from floorcycle.model.project import Arc, Zone

Ints = NDArray[np.int64]


def start_gap(zone: Zone, arc: Arc) -> int:
    return arc.lag + arc.from_finish * zone.durations[arc.before] - arc.to_finish * zone.durations[arc.after]


class Network:
    """`heads` are the earliest starts by links alone, and `tails` the least days from each start to the end."""

    def __init__(self, zone: Zone) -> None:
        self.zone = zone
        count = len(zone.activities)
        self.durations: Ints = np.array(zone.durations, np.int64)
        needs = np.array([a.needs for a in zone.activities], np.int64).reshape(count, len(zone.resources))
        self.needs: Ints = needs * (self.durations > 0)[:, None]
        self.work: Ints = self.durations @ self.needs
        self.order = zone.in_order(range(count))
        self.gaps = [(a.before, a.after, start_gap(zone, a)) for n in self.order for a in zone.incoming[n]]
        self.heads, self.tails, spans = [0] * count, list(zone.durations), list(zone.durations)
        for before, after, gap in self.gaps:
            self.heads[after] = max(self.heads[after], self.heads[before] + gap)
            spans[before] = max(spans[before], gap)
        for before, after, gap in reversed(self.gaps):
            self.tails[before] = max(self.tails[before], gap + self.tails[after])
        self.chain_days = max(self.tails)
        # One activity at a time takes no longer than this.
        self.serial_days = sum(spans)

    def days(self, starts: Sequence[int]) -> int:
        return int((self.durations + starts).max())

    def peak(self, starts: Sequence[int]) -> Ints:
        change = np.zeros((self.days(starts) + 1, self.needs.shape[1]), np.int64)
        np.add.at(change, np.asarray(starts), self.needs)
        np.subtract.at(change, self.durations + starts, self.needs)
        peak: Ints = change.cumsum(axis=0).max(axis=0)
        return peak

    def longest_chain(self) -> list[int]:
        """Positions along a chain of links that takes `chain_days`."""
        chain = [next(n for n in self.order if self.tails[n] == self.chain_days)]
        while self.tails[last := chain[-1]] > self.zone.durations[last]:
            arcs = self.zone.outgoing[last]
            chain.append(max(arcs, key=lambda arc: start_gap(self.zone, arc) + self.tails[arc.after]).after)
        return chain
