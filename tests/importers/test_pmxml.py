"""Primavera P6 XML."""

import datetime as dt

import pytest

from floorcycle.errors import InputError
from tests.importers.programmes import element, imported

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
NO_WORK = '<WorkTime xsi:nil="true"/>'
SHIFTS = "".join(
    element("WorkTime", Start=start, Finish=last)
    for start, last in (("08:00:00", "11:59:00"), ("13:00:00", "16:59:00"))
)


def calendar(key=1, days=5, shifts=SHIFTS, exceptions=(), **more):
    week = (element("StandardWorkHours", shifts if n < days else NO_WORK, DayOfWeek=d) for n, d in enumerate(DAYS))
    dates = (element("HolidayOrException", work, Date=f"{date}T00:00:00") for date, work in exceptions)
    parts = element("StandardWorkWeek", *week), element("HolidayOrExceptions", *dates)
    return element("Calendar", *parts, ObjectId=key, Name=f"{days} days", **more)


def activity(key, hours=8, **more):
    values = {"ObjectId": key, "Id": f"A{key}", "Name": f"Work {key}", "CalendarObjectId": 1, "Type": "Task Dependent"}
    return element("Activity", element("Code", TypeObjectId=9), **values | {"PlannedDuration": hours} | more)


def link(before, after, kind="Finish to Start", hours=0):
    ends = {"PredecessorActivityObjectId": before, "SuccessorActivityObjectId": after}
    return element("Relationship", **ends, Type=kind, Lag=hours)


def project(*children, tag="Project", key=7):
    values = {"ObjectId": key, "Id": f"T{key}", "Name": "Tower", "PlannedStartDate": "2027-03-01T08:00:00"}
    return element(tag, *children, **values, ActivityDefaultCalendarObjectId=1)


def pmxml(*children, calendars=None):
    spaces = 'xmlns="http://xmlns.oracle.com/Primavera/P6/V23.12/API/BusinessObjects" '
    spaces += 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    return f"<APIBusinessObjects {spaces}>{calendars or calendar()}{''.join(children)}</APIBusinessObjects>"


def test_activities_links_and_what_stays_behind(tmp_path):
    content = project(
        activity(1, 24, PrimaryConstraintType="Start On or After", PrimaryConstraintDate="2027-04-01T08:00:00"),
        activity(2, 16, Status="In Progress"),
        activity(3, 0, Type="Finish Milestone"),
        activity(4, 80, Type="Level of Effort"),
        link(1, 2, "Start to Start", 16),
        link(1, 2, "Finish to Finish", -8),
        link(2, 3),
        link(1, 3, "Start to Finish"),
    )
    result = imported(tmp_path, pmxml(content))
    assert result.durations == {"A1": 3, "A2": 2, "A3": 0, "A4": 0}
    assert result.links == {"A1>A2 SS+2", "A1>A2 FF-1", "A2>A3 FS+0", "A1>A3 SF+0"}
    assert (result.project.name, result.project.calendar.start_date) == ("Tower", dt.date(2027, 3, 1))
    for said in ("start on or after 2027-04-01", "no date for it\n  - A2"):
        assert said in result.notes
    assert "rounded" not in result.notes


def test_a_projects_calendar_inherits_holidays(tmp_path):
    all_day = element("WorkTime", Start="00:00:00", Finish="23:59:00")
    base = calendar(2, exceptions=[("2027-03-03", NO_WORK), ("2027-03-04", all_day)])
    own = calendar(1, 6, exceptions=[("2027-03-07", SHIFTS)], BaseCalendarObjectId=2)
    found = imported(tmp_path, pmxml(project(own, activity(1)), calendars=base)).project.calendar
    assert found.workdays == set(range(6))
    assert [[date.day for date in sorted(dates)] for dates in (found.holidays, found.extra_workdays)] == [[3, 4], [7]]


@pytest.mark.parametrize(
    ("option", "days"),
    [("Predecessor Activity Calendar", 84), ("Successor Activity Calendar", 105), ("24 Hour Calendar", "35ed")],
)
def test_a_lag_is_on_the_calendar_that_the_options_name(tmp_path, option, days):
    ten = calendar(2, shifts=element("WorkTime", Start="07:00:00", Finish="17:00:00"))
    options = element("ScheduleOptions", RelationshipLagCalendar=option)
    content = project(ten, activity(1, 40, CalendarObjectId=2), activity(2, 40), link(1, 2, hours=840), options)
    result = imported(tmp_path, pmxml(content))
    assert (result.durations, result.links) == ({"A1": 4, "A2": 5}, {f"A1>A2 FS+{days}"})


def test_resources_roles_and_materials(tmp_path):
    content = pmxml(
        element("Resource", ObjectId=1, Name="Fixer", ResourceType="Labor"),
        element("Resource", ObjectId=2, Name="Crane", ResourceType="Nonlabor", MaxUnitsPerTime=2, PricePerUnit=50),
        element("Resource", ObjectId=3, Name="Grout", ResourceType="Material"),
        element("ResourceRate", ResourceObjectId=1, MaxUnitsPerTime=4, PricePerUnit=20),
        element("Role", ObjectId=1, Name="Surveyor"),
        element("RoleRate", RoleObjectId=1, PricePerUnit=30),
        project(
            activity(1),
            *(
                element("ResourceAssignment", ActivityObjectId=1, ResourceObjectId=n, PlannedUnitsPerTime=2)
                for n in "123"
            ),
            element(
                "ResourceAssignment",
                '<ResourceObjectId xsi:nil="true"/>',
                ActivityObjectId=1,
                RoleObjectId=1,
                PlannedUnits=24,
            ),
        ),
    )
    site = imported(tmp_path, content).site
    assert [(r.name, r.cost, r.max) for r in site.resources] == [
        ("Crane", 400, 2),
        ("Fixer", 160, 4),
        ("Surveyor", 240, None),
    ]
    assert site.activities[0].needs == (2, 2, 3)


def test_a_branch_beside_a_baseline_and_an_external_project(tmp_path):
    level = element("WBS", '<ParentObjectId xsi:nil="true"/>', ObjectId=5, Code="L1", Name="Level 1")
    walls = element("WBS", ObjectId=6, ParentObjectId=5, Code="W", Name="Walls")
    content = pmxml(
        project(level, walls, activity(1, WBSObjectId=6), activity(2), link(9, 1)),
        project(activity(1, 80), tag="BaselineProject", key=8),
        project(activity(9), key=9).replace("<Project>", '<Project external="true">'),
    )
    assert imported(tmp_path, content).durations == {"A1": 1, "A2": 1}
    result = imported(tmp_path, content, branch="T7.L1.W")
    assert result.durations == {"A1": 1}
    assert "an activity outside the file to A1" in result.notes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (project(activity(1, "soon")), 'row 1, PlannedDuration: "soon" is not a number'),
        (project(activity(1), activity(1)), "ObjectId: .* earlier activity"),
        (project(activity(1), link(1, "")), "SuccessorActivityObjectId: .* is empty"),
        (project(activity(1), activity(2), link(1, 2, "After")), 'Type: "After" is not one of Finish to Start'),
        (project(activity(1)) + project(activity(2), key=8), "holds 2 projects"),
        (project(), "holds no activities"),
    ],
)
def test_a_bad_file_is_refused_in_its_own_words(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        imported(tmp_path, pmxml(content))
