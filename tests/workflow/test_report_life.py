"""Each of the newer kinds is filed late, corrected, refused and withdrawn, by command and by event."""

import json

import pytest

from floorcycle.app.workflow.filing import draft_report, file_report
from floorcycle.errors import InputError
from floorcycle.files.readers import read_project
from floorcycle.tasks.posted import PostedReport, file_posted
from floorcycle.tower.records.ledger import take_in
from tests.projects import copy_of_wuhan, edit, march

pytestmark = pytest.mark.usefixtures("clock")
WORK = {"zone": "Z", "floor": "1-2", "activity": "3"}
# A kind's fields, a correction, and a mistake.
KINDS = {
    "progress": (WORK | {"started": "2027-03-01"}, {"remaining_days": 2}, {"finished": "2027-02-01"}),
    "shortage": (
        {"zone": "A,B", "resource": "labour", "amount": 1, "date": "2027-03-08", "days": 2},
        {"amount": 2},
        {"resource": "cranes"},
    ),
    "rework": (WORK | {"zone": "A", "needed_by": "2"}, {"wait_days": 3}, {"needed_by": "99"}),
    "overtime": ({"zone": "all", "date": "2027-03-07"}, {"date": march(14)}, {"date": "2027-03-08"}),
    "pin": (WORK | {"date": "2027-03-10"}, {"date": march(11)}, {"floor": "2-9"}),
}


def by_command(tower, fields):
    file_report(tower, draft_report(tower, tower / "out", fields))


def by_event(tower, fields):
    file_posted([PostedReport(tower, "tower", json.dumps(fields, default=str))])


@pytest.mark.parametrize("send", [by_command, by_event])
@pytest.mark.parametrize("kind", KINDS)
def test_a_reports_whole_life(tmp_path, kind, send):
    tower, ledger = copy_of_wuhan(tmp_path, floors=3), ()
    edit(tower / "project.toml", ', "sun"]', "]")
    fields, correction, mistake = KINDS[kind]

    def filed(day, **more):
        nonlocal ledger
        send(tower, {"report_id": "X", "kind": kind, "reported_on": march(day)} | more)
        inputs = read_project(tower)
        project = inputs.project
        news = take_in(ledger, inputs.reports, [project.typical] * 3, march(20), 1, calendars=project.calendars)
        ledger = news.ledger
        return news.fresh, (*inputs.rejected, *news.rejected)

    [first], _ = filed(2, **fields)
    assert (first.kind, len(first.parts) > 1) == (kind, True)
    [second], rejected = filed(3, **fields | correction)
    assert ({name: getattr(second, name) for name in correction}, len(ledger), rejected) == (correction, 1, ())
    if send is by_command:
        with pytest.raises(InputError):
            filed(4, **fields | mistake)
    else:
        fresh, [_] = filed(4, **fields | mistake)
        assert (fresh, ledger[0].report) == ((), second)
    [last], _ = filed(5, days=0)
    assert last.withdraws
    assert [entry.report.withdraws for entry in ledger] == [True]
