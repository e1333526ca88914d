"""Facts against assumptions, what each option asks for, and the finish against the first baseline."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal

from floorcycle.app.views import progress
from floorcycle.app.views.page import render
from floorcycle.files.listings import wording
from floorcycle.files.listings.advice import what_to_do
from floorcycle.files.store import rows
from floorcycle.tower.model.plan import DayOff, Work
from floorcycle.tower.records.revision import Hiring, PricedOption
from tests.builders import MONDAY
from tests.exports.revisions import agreed, rebaselined, reported
from tests.views.page_cases import run_of
from tests.views.test_page import text

REPORTED = reported()


def march(day):
    return dt.date(2027, 3, day)


def test_the_tally_is_that_of_the_schedule_table():
    states = [row[-1] for row in rows.schedule(REPORTED) if "#" not in row[2]]
    standing = progress.standing(REPORTED, REPORTED.as_of)
    assert standing.total[1:] == tuple(map(states.count, ("finished", "started", "inferred", "assumed", "planned")))
    assert len(standing.unconfirmed) == states.count("assumed") > 0


def test_started_work_is_unconfirmed_once_it_should_have_finished():
    def site_work(day):
        due = progress.standing(REPORTED, march(day)).unconfirmed
        return [work.activity.id for work in due if work.floor.place == ("Z", 1)]

    assert (site_work(4), site_work(6)) == ([], ["pour", "planks"])


def test_a_week_counts_the_firms_that_report_and_what_was_finished_in_time():
    due = [*(Work("Z", 1, id) for id in ("walls", "planks", "pour", "gone")), Work("F", 1, "cast")]
    before = MONDAY - dt.timedelta(7)
    assert progress.weeks(REPORTED, {before: due, MONDAY: due}) == [(before, 3, 0, 1), (MONDAY, 3, 1, 1)]


def test_the_page_tells_facts_rework_and_short_crews():
    page = render(run_of(REPORTED))
    assert "1 activity reported finished, and 1 started." in text(page, "answer")
    assert "due but unconfirmed" in text(page, "progress")
    for said in ("cast#W Rework: Work cast", "Short of 1 labour from 9 Mar 2027 to 10 Mar", "Also works on Sun 7 Mar"):
        assert said in text(page, "ahead")
    assert 'id="progress"' not in render(run_of(agreed()))


def test_an_option_names_its_days_and_its_crew():
    def advice(option, **more):
        return what_to_do(PricedOption(option, Decimal(0), Decimal(0), "feasible", 0, None, 0, **more))

    weeks = [Hiring("Z", crew, 2, march(day), march(day + 5)) for day in (1, 8) for crew in ("fixers", "riggers")]
    assert advice("add_crew", hirings=weeks) == "Hire 2 more fixers, 2 more riggers for Z, Mon 1 Mar to Sat 13 Mar."
    sundays = [DayOff("Z", march(day), Decimal(900)) for day in (14, 7)]
    assert advice("overtime", days_off=sundays) == "Overtime: Z works Sun 7 Mar, Sun 14 Mar."
    assert advice("add_crew").startswith("Hire nobody")
    assert advice("push", missed_days=0.5).endswith("It misses the pins by 0.5 days.")


def test_a_rebaseline_hides_no_slip():
    revision = rebaselined()
    assert "first" not in wording.finish(revision)
    first = revision.end_date(revision.finish_day - 6)
    revision = replace(revision, first_finish_date=first)
    assert wording.finish(revision).endswith(f"on the baseline, 6 working days after the first baseline's {first}")
    assert "6 working days after the first baseline's" in text(render(run_of(revision)), "answer")
