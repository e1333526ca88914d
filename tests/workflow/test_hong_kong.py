"""The known answers of the Hong Kong tower."""

import datetime as dt

import pytest

from floorcycle.files.readers import read_project
from floorcycle.solve.engines.search import Search
from floorcycle.tower.baselining import lay_out
from floorcycle.tower.buffering import place_buffers
from floorcycle.tower.model.reports import Report
from floorcycle.tower.planning import plan_static
from floorcycle.tower.records.audit import revision_faults
from floorcycle.tower.records.ledger import take_in
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rescheduling.revise import RescheduleRequest, revise
from tests.builders import DATA

DECEMBER = dt.date(2027, 12, 14)


@pytest.fixture(scope="module")
def inputs():
    return read_project(DATA / "hongkong")


@pytest.fixture(scope="module")
def baseline(inputs):
    project = inputs.project
    cycle = place_buffers(project.typical, plan_static(project.typical, Search(60)))
    return Revision.of_baseline(project, lay_out(project, cycle))


def after(baseline, report):
    news = take_in((), [report], baseline.baseline.cycles, DECEMBER, 1)
    return revise(RescheduleRequest(baseline, baseline.project, baseline.baseline, news, DECEMBER), Search(10))


def test_it_is_built_on_its_six_day_cycle(baseline):
    static = baseline.cycle.static
    assert (baseline.outcome.objective, baseline.outcome.status) == (4164, "optimal")
    assert (static.work_days, baseline.cycle.span_days, baseline.finish_date) == (6, 9, dt.date(2028, 5, 5))
    assert list(revision_faults(baseline)) == []


def test_every_report_of_the_example_fits(baseline, inputs):
    news = take_in((), inputs.reports, baseline.baseline.cycles, DECEMBER, 1, calendars=baseline.calendars)
    assert (inputs.rejected, news.rejected) == ((), ())
    assert len({report.kind for report in news.fresh}) == 8


def test_sundays_win_a_typhoon_back_for_less_than_recover_costs(baseline):
    revision = after(baseline, Report("T", DECEMBER, "stoppage", "site", days=3, date=DECEMBER))
    options = {option.option: option for option in revision.options}
    assert (revision.chosen.option, revision.finish_date) == ("overtime", baseline.finish_date)
    assert [day.date.weekday() for day in revision.days_off] == [6, 6, 6]
    assert options["overtime"].cost < options["recover"].cost / 4


def test_a_recast_that_is_cured_in_time_moves_nothing_on_site(baseline):
    recast = Report("R", DECEMBER, "rework", "facades", 26, "B-cast", needed_by="B-facade", wait_days=12)
    revision = after(baseline, recast)
    assert [change.zone for change in revision.changes if change.zone != "facades"] == []
    assert [row.rework.work.activity for row in revision.rework_rows] == ["B-cast#R"]
