"""Floors by name, in project.toml and in every kind of report."""

import pytest

from tests.readers.support import CLEAN, SITE, TOP, faults, read

NAMES = 'floor_names = ["B1", "Ground Floor", "Level 1-3", "Level 3A", "Sky Garden", "Level 5 to 6", "Level 14"]\n'
SETTINGS = TOP.replace("floors = 3", "floors = 10") + NAMES + SITE


def inbox(tmp_path, table, settings=SETTINGS, name="r.csv"):
    inputs = read(tmp_path, settings=settings, files={f"reports/{name}": table})
    return [(r.floor, *r.more_floors) for r in inputs.reports], "\n".join(map(str, inputs.rejected))


def overrun(tmp_path, floor, **more):
    return inbox(tmp_path, f'report_id,reported_on,zone,floor,activity,days\nR,2027-03-02,Z,"{floor}",1,2\n', **more)


def test_ranges_of_names_are_spelt_out(tmp_path):
    names = read(tmp_path, settings=SETTINGS).project.floor_names
    assert names.names[2:6] == ("Level 1", "Level 2", "Level 3", "Level 3A")
    assert (names.label(1), names.labels([3, 4, 5, 10])) == ("floor B1", "Level 1 to Level 3, Level 14")


@pytest.mark.parametrize(
    ("floors", "spellings"),
    [
        ((4,), ["Level 2", "L02", "2/F", "2nd floor", "second floor", "二层", "floor 2", "#4", "4", "F4"]),
        ((1,), ["b1", "Basement 1", "Level -1"]),
        ((2,), ["G", "G/F", "ground floor", "0"]),
        ((6,), ["3A", "L3a", "3A/F"]),
        ((10,), ["14", "10"]),
        ((5, 6, 7, 8), ["Level 3 to Level 5", "L3-5", "3-5层", "#5-8", "Level 3, 3A and Sky Garden & L5"]),
    ],
)
def test_a_report_names_its_floor(tmp_path, floors, spellings):
    assert {each: overrun(tmp_path, each) for each in spellings} == dict.fromkeys(spellings, ([floors], ""))


@pytest.mark.parametrize(
    ("floor", "cause"),
    [
        ("2", "2 could mean two floors: Level 2, or Ground Floor, which is number 2 from the bottom"),
        ("F1-F3", "1 could mean two floors"),
        ("Level 4", 'there is no floor "Level 4": the tower has floor B1 to Level 14'),
    ],
)
def test_a_floor_in_doubt_is_rejected(tmp_path, floor, cause):
    floors, rejected = overrun(tmp_path, floor)
    assert (floors, cause in rejected) == ([], True)


def test_a_name_needs_floor_names(tmp_path):
    assert "project.toml has no floor_names" in overrun(tmp_path, "Ground Floor", settings=TOP + SITE)[1]


def test_a_sheet_of_progress_names_floors_in_headings_names_and_ids(tmp_path):
    rows = ["Level 3A,,", "1,Set out,2027-03-01", "Sky Garden,,", "2,Hoist,2027-03-01", ",Pour Level 2,2027-03-01"]
    rows += ["L05-3,Pour,2027-03-01", ",B1 Hoist,2027-03-01"]
    table = "\n".join(["Activity ID,Activity Name,Actual Start", *rows, ""])
    assert inbox(tmp_path, table) == ([(6,), (7,), (4,), (8,), (1,)], "")


@pytest.mark.parametrize(
    "wbs", ["T.L2.3", "L2-5", "Block B Level 2", "Podium Level 2", "L 2 mezzanine steel", "T.2/F.1"]
)
def test_a_code_gives_its_floor(tmp_path, wbs):
    table = f"Activity ID,WBS,Actual Start\n1,{wbs},2027-03-01\n"
    assert [inbox(tmp_path, table, settings) for settings in (SETTINGS, TOP + SITE)] == [([(4,)], ""), ([(2,)], "")]


def test_a_column_of_names_settles_the_number_beside_it(tmp_path):
    table = "Floor,Floor name,Activity ID,Actual Start\n3,Level 1,1,2027-03-01\n,2,1,2027-03-01\n9,G,1,2027-03-01\n"
    floors, rejected = inbox(tmp_path, table)
    assert (floors, rejected) == ([(3,), (4,)], 'reports/r.csv, row 4, Floor: "9" is not "G". Clear one of the two')


def test_the_projects_own_files_take_names_and_count_bare_numbers_from_the_bottom(tmp_path):
    more = '[[special_floors]]\nfloors = "1, Level 3A"\ncycle_days = 30\n'
    more += '[[milestones]]\nname = "Top"\nfloor = "Level 14"\ndate = 2028-01-03\nper_day = 1\n'
    site = CLEAN.replace("labour", "labour,floors") + "4,Trees,1,,1,1,Sky Garden\n"
    project = read(tmp_path, site, settings=SETTINGS + more).project
    assert (list(project.special_floors), project.milestones[0].floor) == ([1, 6], 10)
    assert project.typical.site.special[0].floors == (7,)


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ('["G", 1]', "has 2 names, but floors = 3"),
        ('"G, 1, g"', '"G" names two floors'),
        ('["G", 1, "#2"]', "cannot be"),
    ],
)
def test_bad_names_are_a_fault(tmp_path, names, cause):
    [fault] = faults(tmp_path, top=f"floor_names = {names}")
    assert fault.startswith("project.toml, row 5, floor_names: ")
    assert cause in fault
