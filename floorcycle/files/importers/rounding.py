"""Whole steps and whole units. Lengths are rounded up, so that no plan has less time or crew than the file gave."""

import math
from collections.abc import Collection
from fractions import Fraction

from floorcycle.config import limits

NOISE = Fraction(1, 1000)  # files hold a third as 0.333333


def is_whole(amount: Fraction) -> bool:
    """Whether an amount is whole but for rounding noise. A tiny amount is not zero."""
    return abs(amount - round(amount)) < NOISE and (round(amount) != 0 or amount == 0)


def rounded_up(amount: Fraction) -> int:
    """An amount rounded up, unless it is whole but for rounding noise."""
    return round(amount) if is_whole(amount) else math.ceil(amount)


def steps_per_day(days: Collection[Fraction], shortest: Fraction, day_hours: Fraction, most: int) -> int:
    """The fewest, up to `most`, that make whole steps of all these days.

    Failing that they are hours, or the parts of an hour that the `shortest` activity needs.
    """
    parts, choices = {each % 1 for each in days}, range(1, max(min(most, limits.STEPS_PER_DAY), 1) + 1)
    if exact := next((n for n in choices if all(is_whole(part * n) for part in parts)), None):
        return exact
    by_hours = [n for n in choices if n > 1 and n % max(round(day_hours), 1) == 0] or [choices[-1]]
    return next((n for n in by_hours if shortest * n >= 1), by_hours[-1])


def nearest_step(day: Fraction, per_day: int) -> int:
    """A time within a day stays within it, so rounding changes no date, nor the order of two times."""
    if day.denominator == 1 or per_day == 1:
        return math.ceil(day) * per_day
    whole, part = divmod(day, 1)
    return whole * per_day + min(max(round(part * per_day), 1), per_day - 1)
