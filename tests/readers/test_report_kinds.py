import datetime as dt
import json
from dataclasses import replace

import pytest

from floorcycle.files.readers import read_reports
from floorcycle.tower.model.reports import Report
from tests.readers.support import CLEAN, read, write

DAY = dt.date(2027, 3, 9)
HALF_DAYS = "[calendar]\nsteps_per_day = 2\nhours_per_day = 8\n"
SUPPLIER = '[[suppliers]]\nid = "A"\nactivities = "site.csv"\nresources.labour = { cost = 1 }\n'
HEAD = {"report_id": "R", "reported_on": "2027-03-09"}
WORK = {"zone": "Z", "floor": 2, "activity": "3"}
FACT = Report("", DAY, "progress", "Z", 2, "3")


def inbox(folder, *rows, top=HALF_DAYS):
    columns = list({name: None for row in rows for name in row})
    lines = [columns, *([f'"{row.get(name, "")}"' for name in columns] for row in rows)]
    return read(folder, CLEAN, top, SUPPLIER, files={"reports/r.csv": "".join(",".join(line) + "\n" for line in lines)})


def march(day):
    return dt.date(2027, 3, day)


@pytest.mark.parametrize(
    ("row", "fields"),
    [
        ({"kind": "pin", **WORK, "date": "2027-03-20"}, {**WORK, "date": march(20)}),
        (
            {"kind": "overtime", "zone": "ALL", "floor": "all", "date": "2027-03-14"},
            {"zone": "all", "date": march(14)},
        ),
        (
            {"kind": "shortage", "zone": "z; a", "resource": "Labour", "amount": 2, "date": "2027-03-10"},
            {"zone": "A", "more_zones": ("Z",), "resource": "labour", "amount": 2, "date": march(10)},
        ),
        (
            {"kind": "rework", **WORK, "needed_by": "2", "days": "4h", "wait_days": 0},
            {**WORK, "needed_by": "2", "days": 0.5, "wait_days": 0},
        ),
        (
            {"kind": "overrun", **WORK, "floor": "F1-F3", "days": 1.5, "amount": "a lot"},
            {**WORK, "floor": 1, "more_floors": (2, 3), "days": 1.5},
        ),
    ],
)
def test_each_kind_reads_its_fields(tmp_path, row, fields):
    inputs = inbox(tmp_path, HEAD | row)
    assert (inputs.reports, inputs.rejected, inputs.warnings) == ((Report("R", DAY, row["kind"], **fields),), (), ())


@pytest.mark.parametrize(
    ("row", "fields", "warning"),
    [
        ({"started": "02-Mar-27 13:00 A"}, {"started": march(2), "started_time": dt.time(13)}, ""),
        ({"started": "46448.5", "finished": "NA"}, {"started": march(2), "started_time": dt.time(12)}, ""),
        (
            {"started": "2027-03-02T00:00:00", "finished": "2027-03-03T00:00:00"},
            {"started": march(2), "finished": march(3)},
            "",
        ),
        ({"finished": "2027-03-03", "remaining": "0d", "% Complete": "100%"}, {"finished": march(3)}, ""),
        ({"finished": "2027-03-03", "remaining": 2}, {"finished": march(3)}, "since the row has a finish"),
        ({"remaining": "12h", "percent": 40}, {"remaining_days": 1.5}, ""),
        ({"remaining": "1.2"}, {"remaining_days": 1.5}, "rounded up to 1.5"),
        ({"remaining": 4, "percent": 0}, {"percent": 0}, ""),
        ({"percent": "0.25"}, {"percent": 25}, "1 was read as 100%"),
        ({"percent": "0.5%"}, {"percent": 0.5}, ""),
    ],
)
def test_progress_needs_no_id_and_keeps_its_most_exact_word(tmp_path, row, fields, warning):
    inputs = inbox(tmp_path, {"reported_on": DAY, **WORK, **row})
    assert (inputs.reports, inputs.rejected) == ((replace(FACT, **fields),), ())
    assert [warning in said for said in inputs.warnings] == [True] * bool(warning)


def test_a_row_with_no_entry_says_nothing_and_a_sheet_needs_no_date(tmp_path):
    inputs = inbox(tmp_path, WORK | {"started": "2027-03-09"}, WORK | {"activity": "1"}, WORK | {"percent": 50})
    assert inputs.reports == (replace(FACT, started=DAY, undated=True), replace(FACT, percent=50, undated=True))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({**WORK, "days": 0.25}, "set steps_per_day = 4 under [calendar]"),
        ({**WORK, "days": 1, "floor": "3-1"}, "Write 1-3"),
        ({"kind": "shortage", "zone": "Z", "resource": "labour", "date": DAY}, "amount: is empty, but every shortage"),
        ({"kind": "rework", **WORK}, "needed_by: is empty, but every rework"),
        ({"kind": "rework", **WORK, "needed_by": 1, "days": -1}, "cannot be negative in a rework report"),
        ({"kind": "overtime", "zone": "Z", "date": DAY, "days": 2}, "Give each day a row"),
        ({"kind": "pin", **WORK, "date": DAY, "report_id": ""}, "report_id: is empty"),
        ({**WORK, "percent": 120}, "must be from 0 to 100"),
        ({**WORK, "percent": 5, "reported_on": ""}, "reported_on: is empty"),
        ({"kind": "progress", "zone": "Z", "days": 0, "report_id": ""}, "floor: is empty"),
    ],
)
def test_a_bad_row_is_rejected_with_its_cause(tmp_path, row, message):
    inputs = inbox(tmp_path, HEAD | row)
    assert (inputs.reports, [message in str(fault) for fault in inputs.rejected]) == ((), [True])


def test_json_may_list_zones_and_floors(tmp_path):
    posted = HEAD | {"kind": "hold", "zone": ["Z", "A"], "floor": [3, 1], "activity": 2, "date": "2027-03-20"}
    [report], _ = read_reports("event.json", json.dumps(posted).encode(), write(tmp_path, more=SUPPLIER))
    assert [(part.zone, part.floor) for part in report.parts] == [("A", 1), ("A", 3), ("Z", 1), ("Z", 3)]
