"""Progress as other tools lay it out, and our own exports once they have been filled in."""

import datetime as dt
import io
import re

import openpyxl
import pytest

from floorcycle.files.exports.mspdi import mspdi
from floorcycle.files.exports.update import update_workbooks
from floorcycle.files.readers.conventions import Conventions
from floorcycle.files.readers.formats.dates import Dates
from floorcycle.files.readers.formats.durations import Units
from floorcycle.files.readers.formats.encoding import Locale
from floorcycle.files.readers.reports import ReportReader
from tests.exports.revisions import agreed, mixed, mixed_and_delayed

MIXED = mixed()


def march(day):
    return dt.date(2027, 3, day)


def read(content, name="week.csv", revision=MIXED, **more):
    units = Units(steps_per_day=revision.time.steps_per_day)
    conventions = Conventions(Locale(None, None, "UTC"), Dates(year=2027), units, revision.baseline.floors, **more)
    reader = ReportReader(conventions, revision.cycle.typical.zones)
    reader.add(name, content.encode() if isinstance(content, str) else content)
    return *reader.finish(), reader.findings.warnings


def said(reports):
    """Dates as days of March."""
    return [
        (
            r.zone,
            r.floor,
            r.activity,
            r.started and r.started.day,
            r.finished and r.finished.day,
            r.remaining_days,
            r.percent,
        )
        for r in reports
    ]


WEEK = [
    ("Z", 1, "walls", 1, 2, None, None),
    ("Z", 1, "planks", 3, None, 0.5, None),
    ("Z", 2, "walls", None, None, None, 0),
]


@pytest.mark.parametrize(
    "sheet",
    [
        """Floor,Activity ID,Actual Start,Actual Finish,Remaining
        1,walls,2027-03-01,2027-03-02,
        1,planks,2027-03-03,,0.5
        1,pour,,,
        2,walls,not started,,""",
        """Activity ID,Activity Name,Original Duration,Remaining Duration,Start,Finish
        Tower,,9d,8d,01-Mar-27 A,20-Mar-27
          Level 1 structure,,4d,2d,01-Mar-27 A,05-Mar-27
        walls,Walls,1.5d,0d,01-Mar-27 A,02-Mar-27 A
        planks,Planks,0.5d,0.5d,03-Mar-27 A,04-Mar-27
          Level 2 structure,,4d,4d,05-Mar-27,09-Mar-27
        walls,Walls,1.5d,1.5d,05-Mar-27,08-Mar-27""",
        """Activity ID,Activity Status,Actual Start,Actual Finish,Remaining Duration,Resource
        F01-walls,Completed,01-Mar-27,02-Mar-27,0,Gang 1
        planks.L1,In Progress,03-Mar-27,,0.5,Gang 1
        2-walls,Not Started,,,1.5,Gang 1""",
        """ID,Task Name,Duration,Actual Start,Actual Finish,% Complete,Remaining Duration
        1,Z,12 days,Mon 1 Mar 2027,NA,10%,10 days
        2,Floor 1,4 days,Mon 1 Mar 2027,NA,40%,2 days
        3,Work walls,1.5 days,Mon 1 Mar 2027,Tue 2 Mar 2027,100%,0 days
        4,Work planks,0.5 days,Wed 3 Mar 2027,NA,0%,0.5 days
        5,Floor 1 handed over,0 days,NA,NA,0%,0 days
        6,Work walls (Floor 2),1.5 days,NA,NA,0%,1.5 days""",
        """Data date: 2027-03-05
        Activity,Actual Start,Actual Finish,Remaining,% Complete
        Floor 1
        walls,2027-03-01,2027-03-02,,
        planks,2027-03-03,,0.5,
        Floor 2
        walls,,,,0""",
    ],
)
def test_the_usual_layouts_say_the_same(sheet):
    reports, rejected, _ = read(re.sub(r"\n {8}", "\n", sheet) + "\n")
    assert (said(reports), rejected) == (WEEK, ())
    assert {(r.report_id, r.undated) for r in reports} == {("", "Data date" not in sheet)}


@pytest.mark.parametrize(
    ("sheet", "revision", "message"),
    [
        ("Activity ID,Actual Start\nwalls,2027-03-01\n", MIXED, 'row 2: nothing says which floor "walls" is on'),
        ("Floor,Activity,Actual Start\n1,cast,2027-03-01\n", agreed(suppliers="AB"), 'of "A", "B". Add a column Zone'),
    ],
)
def test_a_row_that_could_be_about_several_places_is_rejected(sheet, revision, message):
    reports, [fault], _ = read(sheet, revision=revision)
    assert (reports, message in str(fault)) == ((), True)


def test_an_unknown_activity_is_left_for_the_plan_to_refuse():
    reports, _, _ = read("Floor,Activity ID,Activity Name,Actual Start\n1,wals,,2027-03-01\n")
    assert said(reports) == [("Z", 1, "wals", 1, None, None, None)]


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def test_a_cell_shown_as_a_percentage_is_one():
    book = openpyxl.Workbook()
    book.active.title = "Floor 3"
    for row in (("Activity", "% Complete"), ("walls", 1), ("planks", 0.25), ("pour", 40)):
        book.active.append(row)
    book.active["B2"].number_format = book.active["B3"].number_format = "0%"
    reports, _, warnings = read(saved(book), "week.xlsx")
    assert ([(r.floor, r.percent) for r in reports], warnings) == ([(3, 100), (3, 25), (3, 40)], [])


def test_an_update_workbook_says_nothing_until_it_is_filled_in():
    books = update_workbooks(MIXED, march(5))
    assert [read(content, "u.xlsx") for content in books.values()] == [((), (), [])] * 2
    book = openpyxl.load_workbook(io.BytesIO(books["Z"]))
    sheet = book.active
    assert [cell.value for cell in sheet[1][7:10]] == ["Actual Start", "Actual Finish", "Remaining"]
    sheet["H2"], sheet["I2"] = march(1), dt.datetime(2027, 3, 2, 12)
    sheet["H3"], sheet["J3"], sheet["H5"] = "3 Mar 2027", 0.5, "Not started"
    sheet["I6"] = dt.datetime(2027, 3, 4)
    (*reports, last), rejected, warnings = read(saved(book), "u.xlsx")
    assert (said(reports), last.finished_time, rejected, warnings) == (WEEK, None, (), [])
    assert (reports[0].finished_time, reports[1].reported_on) == (dt.time(12), march(5))


def typed_into(xml, number, **values):
    """The export with values put into one task, as Project saves them."""
    head, tail = xml.split(f"<Task><UID>{number}</UID>")
    for name in values:
        tail = re.sub(rf"^((?:(?!</Task>).)*?)<{name}>[^<]*</{name}>", r"\1", tail, count=1)
    return f"{head}<Task><UID>{number}</UID>{''.join(f'<{k}>{v}</{k}>' for k, v in values.items())}{tail}"


def test_the_project_export_gives_only_what_was_typed_into_it():
    xml = mspdi(mixed_and_delayed()).decode()
    assert read(xml, "plan.xml") == ((), (), [])
    began = {"ActualStart": "2027-03-01T07:00:00"}
    xml = typed_into(xml, 2, **began, PercentComplete=40)
    xml = typed_into(xml, 3, **began, ActualFinish="2027-03-02T12:00:00", PercentComplete=100)
    xml = typed_into(xml, 4, ActualStart="2027-03-03T07:00:00", RemainingDuration="PT15H0M0S", PercentComplete=25)
    xml = typed_into(xml, 5, PercentComplete=50)
    xml = typed_into(xml, 6, ActualStart="2027-03-04T17:00:00", ActualFinish="2027-03-04T17:00:00")
    reports, rejected, warnings = read(xml, "plan.xml")
    assert said(reports) == [WEEK[0], ("Z", 1, "planks", 3, None, 1.5, None), ("Z", 1, "pour", None, None, None, 50)]
    assert ([(r.row, r.undated) for r in reports], rejected, warnings) == ([(3, True), (4, True), (5, True)], (), [])
    moved_on, _, _ = read(xml.replace("<StatusDate>2027-03-01", "<StatusDate>2027-03-05"), "plan.xml")
    assert {(r.reported_on, r.undated) for r in moved_on} == {(march(5), False)}
    evening = re.sub("<StatusDate>[^<]*", "<StatusDate>2027-03-05T17:00:00", xml)
    assert {r.day_is_over for r in read(evening, "plan.xml", day_ends=dt.time(17))[0]} == {True}


@pytest.mark.parametrize(
    ("xml", "message"),
    [("<a/>", "not Microsoft Project's"), ("<Project><Tasks>", "cut short"), ("<!DOCTYPE a><Project/>", "DOCTYPE")],
)
def test_other_xml_is_refused(xml, message):
    _, [fault], _ = read(xml, "plan.xml")
    assert message in fault.cause
