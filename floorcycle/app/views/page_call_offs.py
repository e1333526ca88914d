"""The daily call-off list, as the page shows it."""

import datetime as dt
from bisect import bisect_left
from itertools import groupby
from typing import NamedTuple

from floorcycle.files.listings.call_offs import CallOff, call_offs
from floorcycle.files.listings.dates import LOOK_AHEAD, Today
from floorcycle.tower.records.revision import Revision

MOST_LATER = 500
Days = list[tuple[dt.date, list[CallOff]]]


class CallOffList(NamedTuple):
    """`soon` are the three weeks from `first`. `later` holds the first days of the `more` deliveries after them."""

    first: dt.date
    last: dt.date
    soon: Days
    later: Days
    more: int


def call_off_list(revision: Revision, today: Today | None) -> CallOffList | None:
    """From today, or from the first delivery if that is more than three weeks off."""
    if not (calls := call_offs(revision)):
        return None
    dates = [call.arrives.date for call in calls]
    first = today.date if today and dates[0] < today.date + LOOK_AHEAD else dates[0]
    start, stop = bisect_left(dates, first), bisect_left(dates, first + LOOK_AHEAD)
    cut = bisect_left(dates, dates[stop + MOST_LATER]) if stop + MOST_LATER < len(calls) else len(calls)
    last = first + LOOK_AHEAD - dt.timedelta(1)
    return CallOffList(first, last, _by_day(calls[start:stop]), _by_day(calls[stop:cut]), len(calls) - stop)


def _by_day(calls: list[CallOff]) -> Days:
    return [(date, list(day)) for date, day in groupby(calls, key=lambda call: call.arrives.date)]
