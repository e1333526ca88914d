import datetime as dt
from dataclasses import replace

import pytest

from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.ledger import take_in
from tests.builders import activity, typical, zone

FLOORS = [typical(10, zone("Z", activity("1", 2), activity("2", 2)))] * 3


def march(day):
    return dt.date(2027, 3, day)


def row(on, file="a.csv", **facts):
    """Dates are days of March."""
    facts |= {name: march(facts[name]) for name in ("started", "finished") if name in facts}
    return replace(Report("", march(on), "progress", "Z", 1, "1", file=file, row=2), **facts)


def runs(*inboxes, as_of=(20,)):
    """The news of the last of several runs. The last as-of day holds for any further ones."""
    ledger = ()
    for n, inbox in enumerate(inboxes):
        news = take_in(ledger, inbox, FLOORS, march(as_of[min(n, len(as_of) - 1)]), n + 1)
        ledger = news.ledger
    return news


def said(news):
    """The rows in force, in the order in which they merge."""
    return [replace(entry.report, report_id="") for entry in news.ledger if not entry.report.withdraws]


START, FINISH = row(5, started=2), row(5, "b.csv", finished=4)


def test_a_row_read_again_is_no_news_and_stays_once_archived():
    for inbox in ([START], [START, replace(START, file="copy.csv")], []):
        news = runs([START], inbox)
        assert (news.fresh, said(news), news.ledger[0].revision) == ((), [START], 1)


def test_rows_of_one_date_merge_as_they_arrived_and_within_one_run_by_file():
    assert said(runs([FINISH], [START, FINISH])) == [FINISH, START]
    assert said(runs([FINISH, START])) == [START, FINISH]
    named = replace(START, report_id="Z")
    assert [e.report.report_id[0] for e in runs([named], [named, FINISH]).ledger] == ["Z", "P"]


def test_a_late_row_does_not_overrule_a_newer_one():
    late = row(3, "late.csv", started=2, percent=50)
    assert said(runs([FINISH], [FINISH, late])) == [late, FINISH]


def test_an_edited_row_replaces_the_old_one_and_the_edit_can_be_undone():
    both = row(5, started=2, finished=4)
    assert said(runs([both], [START])) == [START]
    assert said(runs([both], [START], [both])) == [both]
    assert said(runs([both], [START], [START, replace(both, file="old.csv")])) == [START]


def test_a_file_written_over_with_the_other_end_of_the_work_loses_nothing():
    assert said(runs([START], [replace(FINISH, file=START.file)])) == [START, FINISH]


def test_a_sheet_that_lists_all_work_every_week_does_not_fill_the_ledger():
    weeks = [[row(on, f"{on}.csv", finished=4), row(on, f"{on}.csv", activity="2", percent=0)] for on in (5, 12, 19)]
    news = runs(weeks[0], weeks[0] + weeks[1], weeks[0] + weeks[1] + weeks[2])
    assert (said(news), [report.activity for report in news.fresh]) == ([weeks[0][0], weeks[2][1]], ["2"])


def test_a_finish_can_be_corrected_back():
    rows = [row(5, finished=4), row(6, "b.csv", finished=3), row(7, "c.csv", finished=4)]
    assert said(runs(rows[:1], rows[:2], rows, rows))[-1] == said(runs(rows))[-1] == rows[2]


def test_an_undated_row_counts_from_the_run_that_applies_it():
    left = row(2, started=2, remaining_days=2, undated=True)
    assert said(runs([left], [left], as_of=(5, 9))) == [replace(left, reported_on=march(5))]
    in_a_newer_sheet = replace(left, reported_on=march(8), file="b.csv")
    assert said(runs([left], [left, in_a_newer_sheet], as_of=(5, 9))) == [replace(left, reported_on=march(9))]
    assert said(runs([left], [left, FINISH], as_of=(6,)))[-1] == FINISH


def test_an_undated_fact_after_the_as_of_date_is_rejected_alone():
    news = runs([row(25, started=25, undated=True), row(25, started=2, activity="2", undated=True)])
    assert ([r.activity for r in said(news)], news.waiting, news.rejected[0].column) == (["2"], (), "started")


def test_progress_is_withdrawn_by_its_given_id_or_by_its_activity():
    by_id = Report(runs([START]).ledger[0].report.report_id, march(6), days=0)
    assert said(runs([START, FINISH], [START, FINISH, by_id], [START, FINISH])) == [FINISH]
    assert said(runs([START, FINISH, by_id])) == [FINISH]
    inbox = [START, FINISH, row(6, "c.csv", days=0)]
    assert (said(runs(inbox[:2], inbox)), len(runs(inbox[:2], inbox).fresh)) == ([], 2)
    assert runs(inbox[:2], inbox, inbox).fresh == runs(inbox, inbox).fresh == ()


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (row(6, "c.csv", started=7), "after the report's own date"),
        (row(6, "c.csv", started=3, finished=2), "cannot finish before its start"),
        (row(6, "c.csv", finished=1), "before its start on 2027-03-02 (see a.csv, row 2)"),
        (row(6, "c.csv", started=5), "would finish on 2027-03-04"),
    ],
)
def test_impossible_dates_are_rejected_also_after_merging(bad, message):
    news = runs([START, FINISH, bad])
    assert (said(news), [(f.file, message in f.cause) for f in news.rejected]) == ([START, FINISH], [("c.csv", True)])


def test_both_ends_can_be_moved_in_two_rows():
    news = runs([START, FINISH], [START, FINISH, row(9, "c.csv", started=6), row(9, "d.csv", finished=8)])
    assert (len(news.fresh), news.rejected) == (2, ())
