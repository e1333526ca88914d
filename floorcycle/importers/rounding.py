"""Whole days and whole units. Rounding is upwards, so that no plan has less time or crew than the programme gave."""

import math
from fractions import Fraction

from floorcycle.importers.notes import Notes, Topic, figure
from floorcycle.importers.programme import Length

NOISE = Fraction(1, 1000)  # files hold a third as 0.333333


def is_whole(amount: Fraction) -> bool:
    return abs(amount - round(amount)) < NOISE and (round(amount) != 0 or amount == 0)


def rounded_up(amount: Fraction) -> int:
    return round(amount) if is_whole(amount) else math.ceil(amount)


class Days:
    """Lengths in whole working days, with a note of each that changed. An elapsed week is one working week."""

    def __init__(self, workdays_a_week: int, notes: Notes) -> None:
        self._share, self._notes = Fraction(workdays_a_week, 7), notes

    def duration(self, length: Length, label: str) -> int:
        return self._whole(length, label, Topic.DURATION_ROUNDED, Topic.DURATION_ELAPSED)

    def lag(self, length: Length, label: str) -> int:
        return self._whole(length, label, Topic.LAG_ROUNDED, Topic.LAG_ELAPSED)

    def _whole(self, length: Length, label: str, rounded: Topic, elapsed: Topic) -> int:
        days = rounded_up(length.days * self._share if length.elapsed else length.days)
        if length.elapsed and length.days:
            self._notes.add(elapsed, f"{label}, from {figure(length.days)} to {days}")
        elif not is_whole(length.days):
            self._notes.add(rounded, f"{label}, from {figure(length.days)} to {days}")
        return days
