import datetime as dt

import pytest

from floorcycle.files.readers import read_date
from tests.readers.support import CLEAN, SITE, TOP, faults, read, write

CHINA = TOP.replace('"t"', '"武汉一号楼"') + 'timezone = "Asia/Shanghai"\n' + SITE


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_as_windows_saves_it(tmp_path, encoding):
    assert read(tmp_path, settings=CHINA.replace("\n", "\r\n").encode(encoding)).project.name == "武汉一号楼"


@pytest.mark.parametrize("path", [r"suppliers\b.csv", r"suppliers\\b.csv", r".\Suppliers\B.CSV"])
def test_windows_paths(tmp_path, path):
    more = f'[[suppliers]]\nid = 7\nactivities = "{path}"\nneeded_by = 3\n'
    [supplier] = read(tmp_path, more=more, files={"suppliers/b.csv": CLEAN}).project.typical.suppliers
    assert (supplier.id, supplier.needed_by, len(supplier.activities)) == ("7", ("3",), 3)


def test_quoted_values_and_curly_quotes(tmp_path):
    settings = 'floors = "3"\ncycle_days = 20.0\nstart_date = “1 March 2027”\n' + SITE
    more = '[calendar]\nworkdays = ["Monday", "TUE"]\nholidays = ["2027/3/2", 2027-03-08]\nday_starts = "6:30"\n'
    project = read(tmp_path, settings=settings + more).project
    assert (project.name, project.floors, project.operation.day_starts) == (tmp_path.name, 3, dt.time(6, 30))
    assert [project.calendar.date(day).day for day in range(3)] == [1, 9, 15]


@pytest.mark.parametrize(
    ("top", "more", "expected"),
    [
        ("", "[calendar]\nworkdays = []", "row 11, calendar.workdays: the calendar has no working day"),
        ("", '[calendar]\nholidays = ["03/04/2027"]', "Set date_order"),
        ("", '[calendar]\ncountry = "Chna"', 'Did you mean "China"?'),
        ("", '[calendar]\ncountry = "DE-XX"', 'DE has no region "XX"'),
        ("", "timezone = 'UTC'", "It belongs at the top"),
        ("", "[costs]\nlate_per_day = -1", "must be at least 0"),
        ("", "[costs]\nlate_per_day = nan", "must be a number"),
        ("", "[costs]\nwindow_ratio = 0,1", 'row 11: "window_ratio = 0,1" is not valid TOML'),
        ("", "end_penality = 1", 'site.end_penality: is not a known key. Did you mean "end_penalty"?'),
        ("", "resources.crane = 1", "must be written as { cost"),
        ("", '[suppliers]\nid = "A"', "double brackets"),
        ("", '[buffers]\nmethod = "best"', "must be 'simulated' or 'instability'"),
        ("", "[search]\nseed = 1", "is not a known key"),
        ('timezone = "Asia/Beijing"', "", 'Did you mean "Asia/Shanghai"?'),
        ("floors = 4", "", "repeats a key"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, top, more, expected):
    [fault] = faults(tmp_path, top=top, more=more + "\n")
    assert fault.startswith("project.toml")
    assert expected in fault


def calendar_of(folder, start, more):
    inputs = read(folder, settings=TOP.replace("2027-03-01", start) + SITE + "[calendar]\n" + more)
    return inputs.project.calendar, inputs.warnings


def test_china_has_make_up_days(tmp_path):
    calendar, warnings = calendar_of(tmp_path, "2025-09-26", 'country = "cn"')
    # National Day 2025 took 1 to 8 October, for work on Sunday 28 September and Saturday 11 October.
    assert [calendar.date(day).day for day in range(8)] == [26, 28, 29, 30, 9, 10, 11, 13]
    assert warnings == ()


def test_the_projects_own_days_outrank_the_countrys(tmp_path):
    more = 'country = "China"\nholidays = [2025-09-28]\nextra_workdays = [2025-10-08]'
    calendar, _ = calendar_of(tmp_path, "2025-09-26", more)
    assert [calendar.date(day).day for day in range(4)] == [26, 29, 30, 8]


@pytest.mark.parametrize(
    ("start", "country", "expected"),
    [("2080-03-01", "CN", "for 2080 only the statutory"), ("2150-03-01", "DE-BY", "no public holidays are known")],
)
def test_years_that_are_not_known_are_warned_of(tmp_path, start, country, expected):
    [warning] = calendar_of(tmp_path, start, f'country = "{country}"')[1]
    assert expected in warning


def test_a_typed_date_follows_the_project(tmp_path):
    with pytest.raises(ValueError, match="4 March 2027 or 3 April 2027"):
        read_date("03/04/2027", write(tmp_path))
    assert read_date("03/04/2027", write(tmp_path, top='date_order = "DMY"')) == dt.date(2027, 4, 3)
