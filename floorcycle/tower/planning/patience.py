"""When a static search that is not proven has stopped gaining."""

from decimal import Decimal

# With few zones, gains are rare and may come at any time. With many they come often, so a pause shows the end.
FEW_ZONES = 7


class Patience:
    """A gain is a lower P, or a bound that halves the gap. Times are seconds of search."""

    def __init__(self, time_limit: float, zones: int) -> None:
        self._least_pause = time_limit * FEW_ZONES / max(zones, 1)
        self._cost = self._gap = Decimal("Infinity")
        self._gained_at = 0.0

    def is_over(self, now: float, cost: Decimal, bound: Decimal) -> bool:
        """Whether the pause is longer than the zones call for, and than it took to reach the last gain."""
        if cost < self._cost or cost - bound <= self._gap / 2:
            self._cost, self._gap, self._gained_at = cost, cost - bound, now
        return now - self._gained_at > max(self._least_pause, self._gained_at)
