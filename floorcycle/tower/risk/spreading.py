"""Shares each case whose length is only known as a range out over the lengths in it.

This is expectation maximisation (Dempster, Laird and Rubin 1977): the shares follow from the zone's rates of delay,
and the rates from the shares.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from floorcycle.tower.risk.record import Case

ROUNDS = 12
# How many cases the first guess is worth. A case that is this likely whatever happened tells nothing.
GUESS_CASES, NO_NEWS = 4, 0.98
# Each length of a case, as the steps lost and the most that could be gained, with the number of cases.
Shares = Mapping[tuple[int, int], float]


class Outcomes(NamedTuple):
    """Counts of cases, and of the steps after the first that they lost or gained.

    `stopped` gained less than they could have. `on_time` could have gained, and `others` are all that were not late.
    """

    late: float
    others: float
    further: float
    early: float
    on_time: float
    gained: float
    stopped: float

    @classmethod
    def of(cls, shares: Shares) -> "Outcomes":
        """Count how often work was late, early or on time, and by how much."""
        late = further = early = gained = stopped = on_time = 0.0
        for (lost, room), times in shares.items():
            if lost > 0:
                late, further = late + times, further + (lost - 1) * times
            elif lost < 0 < room:
                early, gained = early + times, gained + (min(-lost, room) - 1) * times
                stopped += times * (-lost < room)
            elif room:
                on_time += times
        return cls(late, max(sum(shares.values()) - late, 0), further, early, on_time, gained, stopped)


class _Rates(NamedTuple):
    late: float
    longer: float
    early: float
    shorter: float

    def chance(self, lost: int, room: int) -> float:
        if lost > 0:
            return self.late * (1 - self.longer) * self.longer ** (lost - 1)
        if lost == 0:
            return (1 - self.late) * (1 - self.early * bool(room))
        return (1 - self.late) * self.early * (1 - self.shorter * (-lost < room)) * self.shorter ** (-lost - 1)


def spread(groups: Sequence[Mapping[Case, int]], stated_risk: float) -> list[Shares]:
    """The shares of each group of cases, all at the same rates. A doubt alone is no sign of a new kind of delay."""
    cases = [case for group in groups for case in group]
    may_lose, may_gain = stated_risk or 0.1 * any(c.lost > 0 for c in cases), 0.1 * any(c.lost < 0 for c in cases)
    guess = rates = _Rates(may_lose, 0.3, may_gain, 0.3)
    for _ in range(ROUNDS if any(case.likely for case in cases) else 0):
        seen = Outcomes(*map(sum, zip(*(Outcomes.of(_shares(group, rates)) for group in groups), strict=True)))
        counts = (
            (seen.late, seen.others),
            (seen.further, seen.late),
            (seen.early, seen.on_time),
            (seen.gained, seen.stopped),
        )
        pairs = zip(guess, counts, strict=True)
        rates = _Rates(*((yes + GUESS_CASES * first) / (yes + no + GUESS_CASES) for first, (yes, no) in pairs))
    return [_shares(group, rates) for group in groups]


def _shares(cases: Mapping[Case, int], rates: _Rates) -> Shares:
    shares: defaultdict[tuple[int, int], float] = defaultdict(float)
    for case, times in cases.items():
        chances = {lost: rates.chance(lost, case.room) for lost in case.likely}
        if not (total := sum(chances.values())):
            shares[case.lost, case.room] += times
        elif total < NO_NEWS or len(chances) == 1:
            for lost, chance in chances.items():
                shares[lost, case.room] += times * chance / total
    return shares
