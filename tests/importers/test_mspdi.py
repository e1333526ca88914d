import pytest

from tests.importers.programmes import after, element, imported, project_xml, task


def exception(first, last, **values):
    period = element("TimePeriod", FromDate=f"{first}T00:00:00", ToDate=f"{last}T23:59:00")
    return element("Exception", period, **{"DayWorking": 0} | values)


def test_links_with_working_elapsed_and_percent_lags(tmp_path):
    tasks = (
        task(1, 40),
        task(2, 168, after(1, "SS", 2 * 6000), DurationFormat=8),
        task(3, 10, after(1, "FF", -50, form=19), after(2, "FS", 14 * 14400, form=8)),
        task(4, 0, after(3, "SF"), Milestone=1),
    )
    result = imported(tmp_path, project_xml(*tasks, MinutesPerDay=600))
    assert result.durations == {"1": 4, "2": 5, "3": 1, "4": 0}
    assert result.links == {"1>2 SS+2", "1>3 FF-2", "2>3 FS+14ed", "2>3 SS+21ed", "3>4 SF+0"}
    assert '2 "Work 2", from 7 to 5' in result.notes


def test_a_task_with_its_own_calendar_has_that_calendars_day(tmp_path):
    all_day = element("WorkingTimes", element("WorkingTime", FromTime="00:00:00", ToTime="00:00:00"))
    days = element("WeekDays", *(element("WeekDay", all_day, DayType=n, DayWorking=1) for n in range(1, 8)))
    content = project_xml(task(1, 48), task(2, 48, CalendarUID=2), calendars=element("Calendar", days, UID=2))
    assert imported(tmp_path, content).durations == {"1": 6, "2": 2}


def test_links_of_summaries_go_to_their_activities(tmp_path):
    tasks = (
        task(1, 24, Summary=1),
        task(2, 8, level=2, Start="2027-03-01T08:00:00"),
        task(3, 8, after(2), level=2),
        task(4, 8, level=2, Start="2027-03-02T08:00:00"),
        task(5, 16, after(1, lag=4800), Summary=1),
        task(6, 8, level=2),
        task(7, 8, after(6), level=2),
        task(8, 8, after(1, "SS")),
    )
    result = imported(tmp_path, project_xml(*tasks))
    assert result.links == {"2>3 FS+0", "6>7 FS+0", "3>6 FS+1", "4>6 FS+1", "2>8 SS+0"}
    assert "now from 3, 4 to 6" in result.notes
    branch = imported(tmp_path, project_xml(*tasks), branch="work 5")
    assert branch.links == {"6>7 FS+0"}
    assert "leave the branch" in branch.notes


def test_null_inactive_and_external_tasks_are_left_out(tmp_path):
    tasks = (
        task(1, Summary=1),
        task(2, level=0, IsNull=1),
        task(3, level=2, ConstraintType=4, ConstraintDate="2027-04-01T08:00:00", PercentComplete=50),
        task(4, 8, after(3), Active=0),
        task(5, ExternalTask=1),
        task(6, 8, after(4), after(5), after(1)),
    )
    result = imported(tmp_path, project_xml(*tasks))
    assert (set(result.durations), result.links) == ({"3", "6"}, {"3>6 FS+0"})
    for said in ("Inactive tasks left out\n  - 4", "other files left out\n  - 5", "than 2027-04-01", "1 under way"):
        assert said in result.notes


@pytest.mark.parametrize(("start", "links"), [("02", {"1>3 FS+0"}), ("01", set())])
def test_a_chain_holds_across_an_inactive_task_if_the_dates_keep_it(tmp_path, start, links):
    first = task(1, Start="2027-03-01T08:00:00", Finish="2027-03-01T16:00:00")
    last = task(3, 8, after(2), Start=f"2027-03-{start}T08:00:00")
    assert imported(tmp_path, project_xml(first, task(2, 8, after(1), Active=0), last)).links == links


def test_only_work_resources_are_crews(tmp_path):
    resources = [
        {"UID": 1, "Name": "Fixers", "Type": 1, "MaxUnits": "3.00", "StandardRate": 12.5},
        {"UID": 2, "Name": "Grout", "Type": 0},
        {"UID": 3, "Name": "Travel", "Type": 1, "IsCostResource": 1},
    ]
    assignments = [(1, 1, 2), (1, 2, 40), (1, 3, 1), (1, -65535, 1)]
    site = imported(tmp_path, project_xml(task(1), resources=resources, assignments=assignments)).site
    assert ([(r.name, r.cost, r.max) for r in site.resources], site.activities[0].needs) == ([("Fixers", 100, 3)], (2,))


@pytest.mark.parametrize(
    ("last", "values", "holidays"),
    [
        ("2027-03-08", {"Type": 1}, "2027-03-04 2027-03-05 2027-03-08"),
        ("2028-12-31", {"Type": 2, "Month": 5, "MonthDay": 1}, "2027-06-01 2028-06-01"),
        ("2028-12-31", {"Type": 3, "Month": 10, "MonthItem": 7, "MonthPosition": 3}, "2027-11-25 2028-11-23"),
        ("2027-06-30", {"Type": 4, "Period": 2, "MonthDay": 1}, "2027-04-01 2027-06-01"),
        ("2027-04-30", {"Type": 5, "MonthItem": 8, "MonthPosition": 4}, "2027-03-26 2027-04-30"),
        ("2027-03-31", {"Type": 6, "Period": 2, "DaysOfWeek": 32}, "2027-03-05 2027-03-19"),
    ],
)
def test_exceptions_recur(tmp_path, last, values, holidays):
    content = project_xml(task(1), calendar=element("Exceptions", exception("2027-03-04", last, **values)))
    assert sorted(map(str, imported(tmp_path, content).project.calendar.holidays)) == holidays.split()


def test_old_style_exceptions_and_work_weeks(tmp_path):
    old = exception("2027-03-03", "2027-03-03", DayType=0).replace("Exception", "WeekDay")
    period = element("TimePeriod", FromDate="2027-03-01T00:00:00", ToDate="2027-03-14T23:59:00")
    push = element("WorkWeek", period, element("WeekDays", element("WeekDay", DayType=7, DayWorking=1)))
    content = project_xml(task(1), calendar=element("WeekDays", old) + element("WorkWeeks", push))
    calendar = imported(tmp_path, content).project.calendar
    assert [[d.day for d in sorted(dates)] for dates in (calendar.holidays, calendar.extra_workdays)] == [[3], [6, 13]]


@pytest.mark.parametrize(("declared", "page"), [("GB2312", "gbk"), ("UTF-16", "utf-16"), ("utf-16", "utf-8")])
def test_the_declared_encoding_is_read(tmp_path, declared, page):
    content = f'<?xml version="1.0" encoding="{declared}"?>' + project_xml(task(1, Name="吊装\x0b墙板"))
    assert imported(tmp_path, content.encode(page)).site.activities[0].name == "吊装 墙板"
