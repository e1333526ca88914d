import datetime as dt
import json
from pathlib import Path

import pytest

from floorcycle.config import limits
from floorcycle.files.readers import is_report_file, read_project, read_reports
from floorcycle.files.readers.folder import Folder
from floorcycle.tower.model.reports import Report
from tests.readers.support import REPORT_HEADER, read, write

DAY, LATER = dt.date(2027, 3, 9), dt.date(2027, 4, 1)
GOOD = "G,2027-03-09,overrun,Z,1,3,2,,\n"
AS_JSON = {"report_id": "G", "reported_on": "2027-03-09", "zone": "Z", "floor": 1, "activity": 3, "days": 2.0}
OVERRUN = Report("G", DAY, "overrun", "Z", 1, "3", 2)


def inbox(folder, rows, **more):
    return read(folder, files={"reports/r.csv": REPORT_HEADER + rows}, **more)


def test_each_kind_keeps_only_its_fields(tmp_path):
    inputs = inbox(
        tmp_path,
        "1,2027-03-09,Overrun,z,F2,3.0,-1 day,2027-04-01,=1+1\n"
        "2,2027-03-09,hold,Z,2,3,,2027-04-01,\n"
        "3,2027-03-09,transport,A,2,-,3,n/a,\n"
        "4,2027-03-09,停工,Z,all,3,2,2027-04-01,\n"
        "5,2027-03-09,,,,,0,,\n",
    )
    assert inputs.reports == (
        Report("1", DAY, "overrun", "Z", 2, "3", -1, None, "=1+1"),
        Report("2", DAY, "hold", "Z", 2, "3", None, LATER),
        Report("3", DAY, "transport", "A", 2, None, 3),
        Report("4", DAY, "stoppage", "Z", None, None, 2, LATER),
        Report("5", DAY, days=0),
    )
    assert [report.withdraws for report in inputs.reports] == [False] * 4 + [True]
    assert (inputs.rejected, inputs.warnings) == ((), ())


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (",2027-03-09,,Z,1,3,2,,", "report_id: is empty"),
        ("B,2027-03-09,,Z,1,3,,,", "days: is empty, but every overrun report needs it"),
        ("B,2027-03-09,hold,Z,1,3,,,", "date: is empty, but every hold report needs it"),
        ("B,2027-03-09,,Z,,,2,2027-04-01,", 'Did you mean "stoppage"?'),
        ("B,2027-03-09,,Z,1,3,,2027-04-01,", 'Did you mean "hold"?'),
        ("B,2027-03-09,stopage,Z,,,2,2027-04-01,", 'Did you mean "stoppage"?'),
        ("B,2027-03-09,stoppage,Z,,,-2,2027-04-01,", "at least 1 day"),
        ("B,2027-03-09,,Z,0,3,1.5,,", 'under [calendar]; floor: a floor must be from 1 to 1,000, not "0"'),
        ("B,2027-03-09,,Z,1,3,1,5,", '"5" is not a date'),
        ("B,2027-03-09,,Z,1,3,99999999999,,", "days: must be from -3,650 to 3,650"),
        ("B,03/04/2027,,Z,1,3,2,,", "date_order"),
        ('B,2027-03-09,,Z,1,3,2,,"rain', "never closed"),
    ],
)
def test_a_bad_row_is_rejected_alone(tmp_path, row, expected):
    inputs = inbox(tmp_path, row + "\n" + GOOD)
    [fault] = inputs.rejected
    assert (fault.file, fault.row, inputs.reports, inputs.reports[0].row) == ("reports/r.csv", 2, (OVERRUN,), 3)
    assert expected in str(fault)


def test_a_file_that_is_still_being_copied_is_not_taken_short(tmp_path):
    cut = "G,2027-03-09,overrun,Z,1,3,2"
    assert "seems cut off" in inbox(tmp_path, cut).rejected[0].cause
    assert inbox(tmp_path, cut + "\n").reports == (OVERRUN,)


def test_two_stray_quotes_swallow_no_row(tmp_path):
    inputs = inbox(tmp_path, 'B,2027-03-09,,Z,1,3,2,,"rain\n' + GOOD + 'C,2027-03-09,,Z,1,3,2,,pipe 6"\n')
    assert ([r.report_id for r in inputs.reports], [fault.row for fault in inputs.rejected]) == (["G", "C"], [2])


def test_a_files_own_dates_settle_their_order_with_a_warning(tmp_path):
    rows = "A,03/04/2027,,Z,1,3,2,,\nB,17/04/2027,,Z,1,3,2,,\n"
    inputs = inbox(tmp_path, rows)
    assert inputs.reports[0].reported_on == dt.date(2027, 4, 3)
    assert 'were read day first, as "17/04/2027" must be' in inputs.warnings[0]
    assert [fault.row for fault in inbox(tmp_path, rows + "C,04/18/2027,,Z,1,3,2,,\n").rejected] == [2]


@pytest.mark.parametrize("value", [AS_JSON, [AS_JSON], {"reports": [AS_JSON | {"date": None, "site": {"a": 1}}]}])
def test_json(tmp_path, value):
    assert read_reports("event.json", json.dumps(value).encode(), write(tmp_path)) == ((OVERRUN,), ())


def test_bad_json_entries_are_rejected_by_their_place(tmp_path):
    text = json.dumps([7, AS_JSON | {"days": True}, AS_JSON])[:-1] + ', {"days": 1, "days": 2}]'
    reports, rejected = read_reports("r.json", text.encode(), write(tmp_path))
    assert (reports, [fault.row for fault in rejected]) == ((OVERRUN,), [1, 2, 4])


def test_what_the_inbox_reads_ignores_and_rejects(tmp_path):
    ignored = ["~$log.xlsx", ".hidden.csv", "a.csv.part", "a.tmp", "b.crdownload", "Thumbs.db", "desktop.ini"]
    files = dict.fromkeys([*ignored, "archive/old.csv", "photo.pdf", "old.xls", "R.CSV"], REPORT_HEADER + GOOD)
    files |= {"empty.csv": "", "header.csv": REPORT_HEADER, "cut.json": '[{"a"', "other.csv": "a,b\n1,2\n"}
    inputs = read(tmp_path, files={f"reports/{name}": content for name, content in files.items()})
    assert inputs.reports == (OVERRUN,)
    assert [Path(fault.file).name for fault in inputs.rejected] == ["cut.json", "old.xls", "other.csv", "photo.pdf"]
    assert not any(is_report_file(Path(name)) for name in [*ignored, "photo.pdf"])


def test_a_file_that_vanishes_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr(Folder, "inbox", lambda _: [tmp_path / "reports/gone.csv"])
    inputs = read_project(write(tmp_path))
    assert (inputs.reports, inputs.rejected) == ((), ())


def test_delays_cannot_add_up_past_the_last_date(tmp_path):
    inputs = inbox(tmp_path, "".join(f"{n},2027-03-09,,Z,1,3,3650,,\n" for n in range(60)) + GOOD)
    assert OVERRUN in inputs.reports
    assert limits.TOTAL_DELAY_DAYS - 3650 < sum(report.days for report in inputs.reports) <= limits.TOTAL_DELAY_DAYS
