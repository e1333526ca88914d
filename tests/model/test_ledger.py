import datetime as dt
from dataclasses import replace

import pytest

from floorcycle.core.calendar import Calendars
from floorcycle.tower.model.delays import Delays
from floorcycle.tower.model.project import Operation
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.ledger import take_in
from tests.builders import EVERY_DAY, MONDAY, activity, agreed_cycle, typical, zone

FLOORS = [typical(10, zone("Z", activity("1", 2)), zone("A", activity("1", 2), transit_days=1))] * 3
TUESDAY = MONDAY + dt.timedelta(1)
FIRST = Report("R", MONDAY, "overrun", "Z", 1, "1", 2, file="a.csv", row=2)


def runs(*inboxes, as_of=TUESDAY):
    """The news of the last of several runs."""
    ledger = ()
    for number, inbox in enumerate(inboxes, 1):
        news = take_in(ledger, inbox, FLOORS, as_of, number)
        ledger = news.ledger
    return news


def days(news):
    return [entry.report.days for entry in news.ledger]


def test_a_repeated_row_counts_once_wherever_it_stands():
    copy = replace(FIRST, file="b.csv")
    assert days(runs([FIRST, copy])) == [2]
    again = runs([FIRST], [FIRST, copy], [copy])
    assert (again.fresh, again.rejected, again.ledger[0].revision) == ((), (), 1)


def test_an_archived_report_stays_applied():
    assert days(runs([FIRST], [])) == [2]


def test_a_later_date_corrects_and_the_older_row_stays_dead():
    corrected = replace(FIRST, reported_on=TUESDAY, days=5)
    assert days(runs([corrected, FIRST])) == days(runs([FIRST], [FIRST, corrected], [FIRST])) == [5]
    assert days(runs([corrected], [replace(FIRST, file="late.csv")])) == [5]


@pytest.mark.parametrize("change", [{}, {"reported_on": MONDAY - dt.timedelta(3)}, {"file": "b.csv"}])
def test_a_row_edited_in_place_corrects(change):
    assert days(runs([FIRST], [replace(FIRST, days=5, **change)])) == [5]


def test_an_edit_can_be_undone_but_an_old_file_coming_back_is_no_edit():
    assert days(runs([FIRST], [replace(FIRST, days=5)], [FIRST])) == [2]
    assert days(runs([FIRST], [replace(FIRST, days=5, file="b.csv")], [FIRST])) == [5]


def test_two_different_rows_of_one_id_and_date_are_both_rejected_and_the_applied_one_stands():
    news = runs([FIRST], [FIRST, replace(FIRST, days=5, file="b.csv")])
    assert ([fault.file for fault in news.rejected], days(news), news.fresh) == (["a.csv", "b.csv"], [2], ())
    assert "b.csv, row 2" in news.rejected[0].cause


def test_a_withdrawal_is_news_only_if_something_was_in_force():
    withdrawal = Report("R", TUESDAY, days=0)
    assert runs([FIRST], [FIRST, withdrawal]).fresh == (withdrawal,)
    assert runs([FIRST, withdrawal]).fresh == runs([FIRST], [withdrawal], [FIRST]).fresh == ()


def test_a_report_from_the_future_waits_while_its_earlier_version_applies():
    future = replace(FIRST, reported_on=TUESDAY, days=5)
    news = runs([FIRST, future], as_of=MONDAY)
    assert (days(news), news.waiting) == ([2], (future,))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"zone": "z"}, 'a.csv, row 2, zone: there is no zone "z". Did you mean "Z"?'),
        ({"floor": 4}, "a.csv, row 2, floor: there is no floor 4: the tower has floors 1 to 3."),
        ({"activity": "01"}, 'a.csv, row 2, activity: there is no activity "01" in Z. Did you mean "1"?'),
        ({"kind": "transport", "activity": None}, "a.csv, row 2, zone: Z is the site."),
        ({"kind": "transport", "activity": None, "zone": "A", "days": -2}, "a.csv, row 2, days: A is 1"),
    ],
)
def test_a_bad_row_is_rejected_holds_up_no_other_and_applies_once_mended(change, message):
    bad, good = replace(FIRST, **change), replace(FIRST, report_id="S", days=1)
    news = runs([bad, good])
    assert str(news.rejected[0]).startswith(message)
    assert (days(news), days(runs([bad, good], [FIRST, good]))) == ([1], [2, 1])


def test_a_milestone_that_needs_more_than_the_crew_cannot_overrun():
    site = zone("Z", activity("1", 0, needs=3, planned_start=0), activity("2", 1, planned_start=0))
    news = take_in((), [FIRST], [agreed_cycle(typical(5, site))], MONDAY, 1)
    assert (news.ledger, news.rejected[0].column) == ((), "activity")


def test_archived_reports_count_toward_the_limit_on_days():
    news = take_in(runs([FIRST]).ledger, [replace(FIRST, report_id="S")], FLOORS, MONDAY, 2, most_days=3)
    assert (days(news), news.rejected[0].column) == ([2], "days")


def test_overruns_and_transport_add_up_stoppages_unite_and_the_latest_hold_wins():
    hold, stop = replace(FIRST, kind="hold", days=None), Report("S", MONDAY, "stoppage", "Z", days=2, date=MONDAY)
    lorry = Report("T", MONDAY, "transport", "A", 2, days=1)
    rows = [FIRST, FIRST, replace(hold, date=TUESDAY), replace(hold, date=MONDAY), stop, replace(stop, date=TUESDAY)]
    delays = Delays.of([*rows, lorry, lorry], Calendars(EVERY_DAY), Operation())
    assert delays == Delays({("Z", 1, "1"): 4}, {("Z", 1, "1"): 1}, {("A", 2, ""): 2}, {"Z": frozenset({0, 1, 2})})
    for fewer in (
        [*rows, lorry],
        [*rows[1:], lorry, lorry],
        [*rows[:2], *rows[3:], lorry, lorry],
        [*rows[:5], lorry, lorry],
    ):
        assert Delays.of(fewer, Calendars(EVERY_DAY), Operation()).eases(delays)
        assert not delays.eases(Delays.of(fewer, Calendars(EVERY_DAY), Operation()))
