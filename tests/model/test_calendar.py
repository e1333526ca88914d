import datetime as dt
from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from floorcycle.core.calendar import Calendar
from tests.builders import MONDAY

NEAR = st.dates(MONDAY - dt.timedelta(30), MONDAY + dt.timedelta(30))
CALENDARS = st.builds(
    Calendar, NEAR, st.frozensets(st.integers(0, 6), min_size=1), st.frozensets(NEAR), st.frozensets(NEAR, max_size=4)
)
WEEK = Calendar(MONDAY, frozenset(range(5)))


@given(CALENDARS)
def test_days_count_the_working_dates(calendar):
    dates = [calendar.start_date + dt.timedelta(n) for n in range(-200, 200)]
    worked = [date for date in dates if calendar.is_working(date)]
    zero = sum(date < calendar.start_date for date in worked)
    assert [calendar.date(n - zero) for n in range(len(worked))] == worked
    assert all(calendar.day(date) == sum(other < date for other in worked) - zero for date in dates[::7])


def test_an_extra_workday_wins_over_a_holiday():
    tuesday = MONDAY + dt.timedelta(1)
    assert replace(WEEK, holidays=frozenset({tuesday})).date(1) == tuesday + dt.timedelta(1)
    assert replace(WEEK, holidays=frozenset({tuesday}), extra_workdays=frozenset({tuesday})).date(1) == tuesday


@given(CALENDARS, CALENDARS, NEAR)
def test_a_new_calendar_keeps_the_past_and_rules_the_future(old, new, cut):
    since = cut - dt.timedelta(40)
    joined = old.followed_by(new, since, cut)
    assert joined.day(cut) == old.day(cut)
    assert all(joined.date(day) == old.date(day) for day in range(old.day(since), old.day(cut)))
    assert all(joined.date(joined.day(cut) + n) == new.date(new.day(cut) + n) for n in range(40))
