import datetime as dt
from dataclasses import replace
from pathlib import Path

import pytest

from floorcycle.app.workflow.clock import as_of_date
from floorcycle.core.calendar import Calendar
from floorcycle.flows.outcome import next_due
from floorcycle.flows.portfolio import most_serious, read_portfolio, read_project_info
from floorcycle.tower.model.project import Operation
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.run import Request, Run
from tests.builders import MONDAY, activity, agreed_cycle, baseline_revision, typical, zone
from tests.service.harness import project


@pytest.mark.parametrize(("statuses", "worst"), [([0, 4], 4), ([4, 3], 3), ([3, 2, 4], 2), ([2, 1, 0], 1), ([0], 0)])
def test_the_most_serious_exit_status(statuses, worst):
    assert most_serious(statuses) == worst


@pytest.mark.parametrize("half_saved", ["name = [", ""])
def test_a_project_with_bad_settings_goes_by_its_folder_and_has_no_schedule(tmp_path, half_saved):
    (project(tmp_path / "east", "East Tower") / "project.toml").write_text(half_saved)
    info = read_project_info(tmp_path / "east")
    assert (info.name, info.cron) == ("east", None)


def test_a_folder_named_twice_counts_once(tmp_path):
    folder = project(tmp_path / "east", "East Tower")
    [info] = read_portfolio([folder, folder / "reports/.."])
    assert info.out(Path("plans"), is_one_of_several=True) == Path("plans/East Tower")


def test_a_report_dated_ahead_falls_due_at_the_moment_a_run_would_apply_it(clock):
    cycle = agreed_cycle(typical(5, zone("Z", activity("a", 2, planned_start=0))))
    revision = baseline_revision(cycle, 2, Calendar(MONDAY, frozenset(range(5))))
    revision = replace(revision, project=replace(revision.project, operation=Operation("Asia/Shanghai", dt.time(7))))
    sunday = dt.date(2027, 3, 7)
    run = Run(Request(Path(), Path()), None, (), revision, waiting=(Report("R", sunday),))
    due = dt.datetime.fromtimestamp(next_due(run), dt.UTC)
    for moment, is_applied in ((due - dt.timedelta(minutes=1), False), (due, True)):
        clock(*moment.timetuple()[:5])
        assert (as_of_date(revision.project, None, None) >= sunday) == is_applied
