"""Bayes' rule for the rates of one zone, each of which has a stated value and a count of yes and no.

The zone has a level, by which all its rates differ from the stated ones, and a strength: the number of cases that the
level is worth for any one rate. Both lie on a grid of points. At each point a rate has a beta prior, so the update is
exact. Before any case, the mean of each rate is the stated one.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from floorcycle.solve.engines.arrays import Reals
from floorcycle.solve.simulation.delay_rates import Rate

Strengths = tuple[float, float, float, float]
# The level is added to the log odds of a chance. For a length, half of it is added to the log of the further steps.
LEVELS = np.repeat(np.linspace(-4.8, 4.8, 65), 4)
# These strengths count delays.
LENGTH_STRENGTHS = (4, 8, 16, 32)
# What stands in for "never longer than one step", once the zone has shown otherwise.
LEAST_FURTHER_STEPS = 0.3


class Doubt(NamedTuple):
    """How far the level may be from 0: the scale of Student's t with 4 degrees of freedom.

    It grows from `first` towards `last` with the record, halfway at so many `cases`. A fixed scale would either make a
    tower not yet begun look wild, or hold a long record back to figures that were only a guess.
    """

    first: float
    last: float
    cases: int

    def weights(self, seen: float = 0) -> Reals:
        """How likely each level is beforehand. The levels spread wider as more cases are seen."""
        scale = self.first + (self.last - self.first) * seen / (seen + self.cases)
        weights: Reals = (1 + (LEVELS / scale) ** 2 / 4) ** -2.5
        return weights / float(weights.sum())


OF_CHANCES, OF_LENGTHS = Doubt(0.35, 1.2, 20), Doubt(0.4, 2.0, 6)


class Count(NamedTuple):
    """`stated` is a chance, or for a length the mean number of steps after the first."""

    stated: float
    yes: float = 0
    no: float = 0


class Pool:
    """The chances of one zone. One that is stated as 0 or 1 stays so, until such a one proves wrong.

    They then start from `least`, or from that much below 1.
    """

    def __init__(self, counts: Iterable[Count], strengths: Strengths, least: float) -> None:
        seen = Counter(count for count in counts if count.yes or count.no)
        self._strengths, self._least = strengths, least
        self._wrong = {c.stated for c in seen if (c.stated == 0 and c.yes) or (c.stated == 1 and c.no)}
        evidence = sum((times * self._log_likelihood(count) for count, times in seen.items()), np.zeros(len(LEVELS)))
        weights = self._weights(list(seen.elements())) * np.exp(evidence - evidence.max())
        self.level: Reals = weights / weights.sum()

    def rate(self, count: Count) -> Rate:
        """The learnt rate of one member of the pool."""
        return Rate(self.level, self._prior(count.stated), count.yes, count.no)

    def _weights(self, counts: Sequence[Count]) -> Reals:
        return OF_CHANCES.weights(sum(count.yes + count.no for count in counts))

    def _prior(self, stated: float) -> Reals:
        return _chance_prior(abs(stated - self._least) if stated in self._wrong else stated, self._strengths)

    def _log_likelihood(self, count: Count) -> Reals:
        yes, no = self._prior(count.stated).T
        return _log_rising(yes, count.yes) + _log_rising(no, count.no) - _log_rising(yes + no, count.yes + count.no)


class LengthPool(Pool):
    """The chances that a delay in one zone goes on for another step."""

    def __init__(self, counts: Iterable[Count]) -> None:
        super().__init__(counts, LENGTH_STRENGTHS, LEAST_FURTHER_STEPS)

    def _weights(self, counts: Sequence[Count]) -> Reals:
        return OF_LENGTHS.weights(sum(count.no for count in counts))

    def _prior(self, stated: float) -> Reals:
        return _length_prior(self._least if stated == 0 and stated in self._wrong else stated)


def mean_chance(rate: Rate) -> float:
    """The expected chance under a learnt rate."""
    return float(rate.level @ ((rate.prior[:, 0] + rate.yes) / (rate.prior.sum(axis=1) + rate.yes + rate.no)))


def mean_length(rate: Rate) -> float:
    """The mean steps of a delay that goes on at this rate."""
    return 1 + float(rate.level @ ((rate.prior[:, 0] + rate.yes) / (rate.prior[:, 1] + rate.no - 1)))


@lru_cache(4096)
def _chance_prior(stated: float, strengths: Strengths) -> Reals:
    chances = np.full(len(LEVELS), float(stated))
    low, high, weights = -50.0, 50.0, OF_CHANCES.weights()
    for _ in range(45 if 0 < stated < 1 else 0):
        middle = (low + high) / 2
        chances = 1 / (1 + np.exp(-middle - LEVELS))
        low, high = (middle, high) if weights @ chances < stated else (low, middle)
    strength = np.resize(strengths, len(LEVELS))
    return np.column_stack([chances * strength, (1 - chances) * strength])


@lru_cache(4096)
def _length_prior(further_steps: float) -> Reals:
    strength, factors = np.resize(LENGTH_STRENGTHS, len(LEVELS)), np.exp(LEVELS / 2)
    factors /= OF_LENGTHS.weights() @ factors
    return np.column_stack([further_steps * factors * (strength - 1), strength])


def _log_rising(start: Reals, count: float) -> Reals:
    """The log of start × (start + 1) × ..., with `count` factors, which need not be a whole number."""
    return np.array([math.lgamma(first + count) - math.lgamma(first) for first in np.maximum(start, 1e-300).tolist()])
