"""Hours become the days that a calendar works, and whatever else moves a date in the file is listed."""

import pytest

from tests.importers.programmes import after, element, imported, p6_link, p6_task, project_xml, task, week, xer

FIVE = {"clndr_id": 1, "clndr_name": "Five", "day_hr_cnt": 8, "clndr_data": week()}
SEVEN = {"clndr_id": 2, "clndr_name": "Seven", "day_hr_cnt": 8, "clndr_data": week("1234567")}
HALF_DAY = "(0||0(s|08:00|f|12:00)())"


def project_week(days, closes="16:00:00"):
    times = element("WorkingTimes", element("WorkingTime", FromTime="08:00:00", ToTime=closes))
    return element(
        "WeekDays", *(element("WeekDay", times, DayType=n, DayWorking=int(str(n) in days)) for n in range(1, 8))
    )


def dated(first, last):
    return {"Start": f"2027-03-{first:02}T08:00:00", "Finish": f"2027-03-{last:02}T17:00:00"}


def test_the_display_setting_moves_no_date(tmp_path):
    tables = {"CALENDAR": [FIVE | {"day_hr_cnt": 10}], "TASKPRED": [p6_link("A", "B", hours=40)]}
    result = imported(tmp_path, xer(p6_task("A", 120), p6_task("B"), **tables))
    assert (result.durations["A"], result.links) == (15, {"A>B FS+5"})
    assert "the 8 hours that it works, though the file shows durations in days of 10" in result.notes
    content = project_xml(task(1, 40), calendar=project_week("23456", "18:00:00"), MinutesPerDay=480)
    assert imported(tmp_path, content).durations == {"1": 4}


def test_a_short_saturday_is_a_day(tmp_path):
    calendar = FIVE | {"clndr_data": week().replace("(0||7()())", f"(0||7()({HALF_DAY}))")}
    tasks = p6_task("A", 132), p6_task("B", 20, target_start_date="2027-03-05 08:00"), p6_task("C", 8)
    assert imported(tmp_path, xer(*tasks, CALENDAR=[calendar])).durations == {"A": 18, "B": 3, "C": 1}


def test_part_days_lengthen_only_the_work_that_falls_on_them(tmp_path):
    calendar = FIVE | {"clndr_data": week(exceptions=f"(0||0(d|46448)({HALF_DAY}))(0||1(d|46449)({HALF_DAY}))")}
    tasks = (p6_task(code, 24, target_start_date=f"2027-03-{day} 08:00") for code, day in (("A", "01"), ("B", "08")))
    result = imported(tmp_path, xer(*tasks, CALENDAR=[calendar]))
    assert result.durations == {"A": 4, "B": 3}
    assert 'A "Work A", from 3 to 4' in result.notes
    assert "ordinary ones: 2027-03-02, 2027-03-03" in result.notes


def test_a_calendar_with_no_week_is_monday_to_friday_with_its_own_holidays(tmp_path):
    empty = {"clndr_id": 3, "clndr_name": "Bare", "clndr_data": week("", exceptions="(0||0(d|46449)())")}
    result = imported(tmp_path, xer(p6_task("A", 16, clndr_id=3), CALENDAR=[SEVEN | {"clndr_id": 1}, empty]))
    calendar = result.project.calendar
    assert (calendar.workdays, [date.day for date in calendar.holidays]) == (set(range(5)), [3])
    assert 'no working week for "Bare"' in result.notes


def test_time_on_a_seven_day_calendar_is_elapsed(tmp_path):
    tasks = p6_task("A"), p6_task("Cure", 112, clndr_id=2), p6_task("B")
    result = imported(tmp_path, xer(*tasks, CALENDAR=[FIVE, SEVEN], TASKPRED=[p6_link("Cure", "B", hours=56)]))
    assert (result.durations["Cure"], result.links) == (10, {"Cure>B FS+7ed", "Cure>B SS+21ed"})
    tasks = task(1), task(2, 56, after(1, lag=14 * 4800), CalendarUID=2), task(3)
    result = imported(tmp_path, project_xml(*tasks, calendars=element("Calendar", project_week("1234567"), UID=2)))
    assert (result.durations["2"], result.links) == (5, {"1>2 FS+14ed"})


def test_on_a_seven_day_site_it_is_working_time(tmp_path):
    tasks = p6_task("A", 56, clndr_id=2), p6_task("B", clndr_id=2), p6_task("C")
    links = [p6_link("A", "B", hours=56), p6_link("C", "B", hours=40)]
    result = imported(tmp_path, xer(*tasks, CALENDAR=[FIVE, SEVEN], TASKPRED=links))
    assert (result.durations["A"], result.links) == (7, {"A>B FS+7", "C>B FS+5"})
    assert 'C "Work C" to B "Work B" (FS), on "Five"' in result.notes


def test_what_rounding_adds_is_summed(tmp_path):
    result = imported(tmp_path, project_xml(*(task(n, 2.2) for n in range(1, 21))))
    assert (result.site.steps_per_day, result.durations["1"]) == (8, 3 / 8)
    assert "20 durations and lags were rounded up, by 2 days in all" in result.notes


@pytest.mark.parametrize("replan", [False, True])
@pytest.mark.parametrize(("more", "days"), [(dated(1, 5), 5), (dated(1, 3), 3), ({}, 3)])
def test_a_resources_days_off_are_listed_and_kept_where_the_file_waits(tmp_path, more, days, replan):
    period = element("TimePeriod", FromDate="2027-03-02T00:00:00", ToDate="2027-03-03T23:59:00")
    away = element(
        "Calendar", element("Exceptions", element("Exception", period, DayWorking=0)), UID=2, BaseCalendarUID=1
    )
    crane = {"UID": 1, "Name": "Crane", "CalendarUID": 2}
    result = imported(
        tmp_path,
        project_xml(task(1, 24, **more), calendars=away, resources=[crane], assignments=[(1, 1, 1)]),
        replan=replan,
    )
    assert result.durations == {"1": days}
    assert '"Crane" is away on 2027-03-02, 2027-03-03' in result.notes


def test_delays_pauses_and_shifts_are_listed(tmp_path):
    assert "a levelling delay of 48 hours" in imported(tmp_path, project_xml(task(1, LevelingDelay=28800))).notes
    tables = {
        "RSRC": [{"rsrc_id": 1, "rsrc_name": "Fixer"}],
        "RSRCRATE": [{"rsrc_id": 1, "max_qty_per_hr": most, "shift_period_id": most} for most in (6, 2)],
        "TASKRSRC": [{"task_id": "A", "rsrc_id": 1, "target_qty_per_hr": 1, "target_lag_drtn_hr_cnt": 4}],
    }
    result = imported(tmp_path, xer(p6_task("A", suspend_date="2027-03-02 08:00"), **tables))
    assert result.site.resources[0].max == 6
    for said in ("a limit for each shift", "suspended from 2027-03-02", 'a delay of 4 hours for "Fixer"'):
        assert said in result.notes


def test_dates_that_the_links_do_not_explain_are_listed(tmp_path):
    tasks = task(1, 16, **dated(1, 2)), task(2, 16, after(1), **dated(3, 4)), task(3, 8, after(2), **dated(9, 11))
    notes = imported(tmp_path, project_xml(*tasks), replan=True).notes
    assert 'start sooner\n  - 3 "Work 3", by 2 days, on 2027-03-09\n\n' in notes
    assert 'now last\n  - 3 "Work 3", 3 in the file and 1 now\n\n' in notes


def test_every_valid_number_is_read(tmp_path):
    resources = [
        {"UID": 1, "Name": "Fixer", "MaxUnits": "INF", "StandardRate": "20.0" + "9" * 60},
        {"UID": 2, "Name": "Idle", "MaxUnits": "1.7976931348623157E308", "StandardRate": "NaN"},
    ]
    tasks = task(1, Duration=f"PT16.{'0' * 40}1H0M0S"), task(2, 8, after(1, lag="1E-12"))
    result = imported(tmp_path, project_xml(*tasks, resources=resources, assignments=[(1, 1, 1)]))
    assert (result.durations["1"], result.links) == (2, {"1>2 FS+0"})
    assert [(str(r.cost), r.max) for r in result.site.resources] == [("160.8", None)]
