"""Every view and export takes any tower, after any news."""

import io

from defusedxml.ElementTree import fromstring
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.console import Console

from floorcycle.app.views.page import render
from floorcycle.app.views.terminal import show_run
from floorcycle.files.exports.mspdi import mspdi
from floorcycle.files.exports.update import update_workbooks
from floorcycle.files.exports.workbook import workbook
from floorcycle.files.store import rows
from floorcycle.tower.records.run import Request, Run
from tests.builders import DATA
from tests.rescheduling.support import site_news
from tests.rescheduling.test_properties import life


@settings(max_examples=15)
@given(st.data())
def test_any_plan_is_shown_and_exported_with_the_tables_times(data):
    *_, (before, revision) = life(data, news=site_news)
    run, screen = Run(Request(DATA, DATA), before, (revision,), revision), io.StringIO()
    show_run(Console(file=screen), run)
    assert str(revision.finish_date) in screen.getvalue()
    assert f"{revision.finish_date.day} {revision.finish_date:%b %Y}" in render(run)
    assert all(
        file.startswith(b"PK") for file in (workbook(revision), *update_workbooks(revision, revision.as_of).values())
    )
    tasks = fromstring(mspdi(revision).replace(b' xmlns="http://schemas.microsoft.com/project"', b"")).find("Tasks")
    exported = {(*(v.text for v in task.iter("Value")),)[:3]: task for task in tasks}
    for zone, floor, activity, *_, start, finish, _, _ in rows.schedule(revision):
        task = exported[activity, zone, str(floor)]
        assert (task.findtext("Start"), task.findtext("Finish")) == (start.isoformat(), finish.isoformat())
    assert [task.findtext("UID") for task in tasks] == [str(n + 1) for n in range(len(tasks))]
