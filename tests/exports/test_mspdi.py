from dataclasses import replace

from defusedxml.ElementTree import fromstring

from floorcycle.files.exports.mspdi import mspdi
from floorcycle.files.store import rows
from floorcycle.tower.model.reports import Report
from tests.builders import activity, agreed_cycle, baseline_revision, typical, zone
from tests.exports.revisions import CALENDAR, MONDAY, SITE, agreed, delayed, lapsed, mixed, mixed_and_delayed, reported
from tests.rescheduling.support import after


def parsed(revision):
    return fromstring(mspdi(revision).replace(b' xmlns="http://schemas.microsoft.com/project"', b""))


def named(root, name):
    return next(task for task in root.iter("Task") if task.findtext("Name") == name)


def predecessors(root, name):
    names = {task.findtext("UID"): task.findtext("Name") for task in root.iter("Task")}
    links = named(root, name).iter("PredecessorLink")
    return [(names[link.findtext("PredecessorUID")], int(link.findtext("LinkLag")) // 4800) for link in links]


def test_deliveries_and_floor_ends_tie_the_floors_together():
    root = parsed(agreed())
    assert [task.findtext("ID") for task in root.iter("Task")] == [str(n) for n in range(1, 27)]
    assert predecessors(root, "Floor 1 delivered") == [("Floor 1 ready to dispatch", 2)]
    assert ("Floor 1 delivered", 0) in predecessors(root, "Hoist walls")
    assert ("Signed off", 0) in predecessors(root, "Floor 1 handed over")
    assert named(root, "Floor 1 handed over").findtext("Milestone") == "1"


def test_paused_work_has_the_calendar_with_the_stoppage():
    root = parsed(delayed())
    walls = named(root, "Hoist walls")
    dates = [walls.findtext(tag) for tag in ("Start", "Finish", "Duration")]
    assert dates == ["2027-03-04T00:00:00", "2027-03-10T08:00:00", "PT24H0M0S"]
    calendar = next(c for c in root.iter("Calendar") if c.findtext("UID") == walls.findtext("CalendarUID"))
    exceptions = [(e.findtext("*/FromDate")[5:10], e.findtext("DayWorking")) for e in calendar.iter("Exception")]
    assert exceptions == [("03-03", "0"), ("03-05", "0"), ("03-08", "0"), ("03-13", "1")]


def test_only_work_whose_link_has_lapsed_is_pinned():
    assert [named(parsed(r), "Hoist walls").findtext("ConstraintType") for r in (agreed(), lapsed())] == ["4", "2"]


def test_times_are_those_of_the_tables():
    revision = mixed_and_delayed()
    tasks = {(*(value.text for value in list(task.iter("Value"))[:3]),): task for task in parsed(revision).iter("Task")}
    for firm, floor, id, *_, start, finish, baseline, _ in rows.schedule(revision):
        found = [tasks[id, firm, str(floor)].findtext(tag) for tag in ("Start", "Finish", "Baseline/Start")]
        assert found == [start.isoformat(), finish.isoformat(), baseline.isoformat()]
    root = parsed(revision)
    for _, floor, delivery, _, dispatch, arrival, *_ in rows.deliveries(revision):
        found = [
            named(root, f"Floor {floor} {delivery} {verb}").findtext("Start") for verb in ("dispatched", "delivered")
        ]
        assert found == [dispatch.isoformat(), arrival.isoformat()]


def test_own_calendars_elapsed_lags_and_contract_dates_are_carried():
    root = parsed(mixed())
    uid = named(root, "Work cast").findtext("CalendarUID")
    calendar = next(c for c in root.iter("Calendar") if c.findtext("UID") == uid)
    assert [day.findtext("DayWorking") for day in calendar.iter("WeekDay")] == list("1011111")
    assert {time.findtext("ToTime") for time in calendar.iter("WorkingTime")} == {"17:00:00"}
    curing = named(root, "Work panels").find("PredecessorLink")
    assert (curing.findtext("LinkLag"), curing.findtext("LagFormat")) == (str(4 * 24 * 600), "8")
    assert named(root, "Floor 4 handed over").findtext("Deadline") == "2027-03-18T17:00:00"


def test_facts_are_actuals_and_rework_is_a_task_that_the_site_waits_for():
    root = parsed(reported())
    tags = "ActualStart", "ActualFinish", "PercentComplete"
    assert [[named(root, f"Work {id}").findtext(tag) for tag in tags] for id in ("walls", "planks", "pour")] == [
        ["2027-03-01T07:00:00", "2027-03-02T12:00:00", "100"],
        ["2027-03-02T12:00:00", None, None],
        [None, None, None],
    ]
    assert ("Work walls", 0) in predecessors(root, "Work planks")
    uid = named(root, "Rework: Work cast").findtext("UID")
    waiting = [task for task in root.iter("Task") if uid in [link.text for link in task.iter("PredecessorUID")]]
    assert [task.findtext("OutlineNumber") for task in waiting] == ["1.2.3"]
    assert [task.findtext("ID") for task in root.iter("Task")] == [str(n + 1) for n in range(len(root.find("Tasks")))]


def test_any_name_makes_well_formed_xml():
    site = replace(SITE, activities=(replace(SITE.activities[0], name="<墙>&\x00\ufffe]]>"), *SITE.activities[1:]))
    root = parsed(agreed(site, suppliers=["A,[x]"]))
    assert named(root, "<墙>&  ]]>").findtext("Duration") == "PT16H0M0S"
    assert [r.findtext("Name").split() for r in root.iter("Resource")] == [["Z", "labour"], ["A", "x", "labour"]]


def test_finished_work_with_no_crew_has_a_placeholder_assignment():
    done = Report("", MONDAY, "progress", "Z", 1, "sign", started=MONDAY, finished=MONDAY)
    site = zone("Z", activity("sign", 0, needs=0, planned_start=0), activity("walls", 2, planned_start=0))
    root = parsed(after(baseline_revision(agreed_cycle(typical(2, site)), 2, CALENDAR), 1, done, option="push"))
    [placeholder] = (each for each in root.iter("Assignment") if each.findtext("ResourceUID") == "-65535")
    task = next(task for task in root.iter("Task") if task.findtext("UID") == placeholder.findtext("TaskUID"))
    assert (task.findtext("Milestone"), placeholder.findtext("PercentWorkComplete")) == ("1", "100")
    assert placeholder.findtext("ActualFinish") == task.findtext("ActualFinish")
