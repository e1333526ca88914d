"""How fast work advances: not at all on a stopped step, and more slowly where a crew is short."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

ANY_TIME = -(2**40)
NO_STOPS: frozenset[int] = frozenset()
# The step at which a shortage for good ends.
NEVER_ENDS = 5_000_000
# Pairs of a resource's position and an amount.
Needs = tuple[tuple[int, int], ...]


class Shortage(NamedTuple):
    """During `steps`, a crew lacks `amount`. That leaves `left`, before any hiring."""

    steps: range
    amount: int
    left: int


class Slowdown(NamedTuple):
    """During `steps`, work gets only `needs`, and does `pace` of a step's work in each."""

    steps: range
    needs: Needs
    pace: Fraction


def shortages_of(size: int, losses: Sequence[tuple[range, int]]) -> tuple[Shortage, ...]:
    """A crew's losses added up, in order, with no two at once."""
    sums = (
        (part, sum(amount for steps, amount in losses if part.start in steps))
        for part in stretches(steps for steps, _ in losses)
    )
    return tuple(Shortage(part, amount, max(size - amount, 0)) for part, amount in sums if amount)


def slowdowns_of(needs: Needs, shortages: Sequence[Sequence[Shortage]]) -> tuple[Slowdown, ...]:
    """Work that needs more than is left takes all of it, and advances by left ÷ need. `shortages` are by resource."""
    short = [(k, each) for k, need in needs for each in shortages[k] if each.left < need]
    slowdowns = []
    for part in stretches(each.steps for _, each in short):
        if left := {k: each.left for k, each in short if part.start in each.steps}:
            taken = tuple((k, left.get(k, need)) for k, need in needs if left.get(k, need))
            slowdowns.append(Slowdown(part, taken, min(Fraction(left.get(k, need), need) for k, need in needs)))
    return tuple(slowdowns)


def stretches(periods: Iterable[range]) -> list[range]:
    """The steps from the first period to the last, cut wherever one begins or ends."""
    return [range(a, b) for a, b in pairwise(sorted({step for each in periods for step in (each.start, each.stop)}))]


def finish_step(
    start: int, duration: int, stopped: frozenset[int] = NO_STOPS, slowdowns: Sequence[Slowdown] = ()
) -> int:
    """The step after the one that completes the work."""
    step: int = start
    left: int | Fraction = duration
    for steps, _, pace in slowdowns:
        while left > 0 and step < steps.stop:
            if step not in stopped:
                left -= pace if step >= steps.start else 1
            step += 1
    while left > 0:
        left -= step not in stopped
        step += 1
    return step
