"""Half days, own calendars, curing, call-offs, special floors and contract dates, as people type them."""

import datetime as dt
import io
from decimal import Decimal

import pytest
from rich.console import Console

from floorcycle.app.views.terminal_check import show_check
from floorcycle.tower.model.project import Link, Milestone
from tests.readers.support import faults, read

FILES = {
    "project.toml": """floors = 12
cycle_days = 6
start_date = 2027-03-01
[calendar]
workdays = "mon-sat"
steps_per_day = 2
hours_per_day = 8
day_starts = "07:30"
[[special_floors]]
floors = "1-3"
cycle_days = 9
[[milestones]]
name = "Topping out"
floor = 12
date = 2027-07-01
per_day = 5000
[site]
open_floors = 2
overtime_per_day = 1200
[[suppliers]]
id = "yard"
activities = "yard.csv"
open_floors = 5
transit_days = 0.5
may_hire = true
[suppliers.calendar]
workdays = "mon-fri"
holidays = [2027-04-01, 2027-04-02]
""",
    "site.csv": "activity;duration;predecessors;floors\nwalls;0.5;slab@-1FS+1.5;\nslab;1.5;walls;\nrim;2;slab;1-3\n",
    "yard.csv": "activity;duration;predecessors;needed_by;pieces\ncast;2;;;\ncured;0;castFS+14ed;walls;16\n",
}


def changed(old="", new=""):
    assert not old or sum(old in text for text in FILES.values()) == 1
    return {name: text.replace(old, new, 1) for name, text in FILES.items()}


def settings_of(project):
    return project, project.operation, project.overtime_per_day, project.hiring_suppliers


def test_every_setting_reaches_the_project(tmp_path):
    inputs = read(tmp_path, files=FILES)
    project, (site, yard) = inputs.project, inputs.project.typical.zones
    assert inputs.warnings == ()
    assert [(a.id, a.duration, a.links) for a in site.activities] == [
        ("slab", 3, (Link("walls"),)),
        ("walls", 1, (Link("slab", "FS", 3, -1),)),
    ]
    assert [(a.id, a.floors) for a in site.special] == [("rim", (1, 2, 3))]
    cured = yard.activities[1]
    # Any 14 dates hold 10 of the yard's working days.
    assert (cured.links, cured.needed_by, cured.pieces) == ((Link("cast", "FS", 20, 0, 28),), ("walls",), 16)
    assert (yard.cycle_days, yard.transit_days) == (5, 0.5)
    assert not project.supplier_calendars["yard"].is_working(dt.date(2027, 4, 1))
    assert project.special_floors == {1: 9, 2: 9, 3: 9}
    assert project.milestones == (Milestone("Topping out", 12, dt.date(2027, 7, 1), Decimal(5000)),)
    assert (project.overtime_per_day, project.hiring_suppliers) == ({"site": 1200}, {"yard"})
    assert project.operation.day_starts == dt.time(7, 30)


SPELLINGS = {
    "walls;0.5": ["walls;0,5", "walls;4h", "walls;½", "walls;1/2", "walls;half a day", "walls;半天"],
    "slab;1.5": ["slab;1½ days", "slab;1 1/2", "slab;1d 4h"],
    "FS+1.5": ["FS+1,5", "FS+1,5 days", "+12h", "FS+1½"],
    "FS+14ed": ["FS+14 edays", "+14 cal. days", "FS+14 days elapsed", "FS+2ew", "FS+336eh", "FS+14日历天"],
    ";1-3": [";F1-F3", ";1/F to 3/F", ";1, 2 and 3", ";1至3层"],
    "needed_by": ["Needed for"],
    '"1-3"': ['"L1-L3"', "[1, 2, 3]"],
    "= 0.5": ['= "0,5"', '= "4h"', '= "½"'],
    "= 8": ['= "8 hours"', '= "8,0"'],
    '"07:30"': ['"7:30 AM"', '"7.30"', '"0730"', "07:30:00"],
    "floor = 12": ['floor = "12/F"'],
    "2027-07-01": ['"1 July 2027"'],
    "5000": ['"HK$5,000.00"', '"5 000"'],
    "= true": ['= "yes"'],
    "2027-04-01, 2027-04-02": ['"2027-04-01 to 2027-04-02"'],
}


@pytest.mark.parametrize("old", SPELLINGS)
def test_other_spellings_mean_the_same(tmp_path, old):
    expected = settings_of(read(tmp_path, files=FILES).project)
    for new in SPELLINGS[old]:
        assert settings_of(read(tmp_path, files=changed(old, new)).project) == expected, new


@pytest.mark.parametrize(
    ("old", "new", "place", "cure"),
    [
        ("steps_per_day = 2", "steps_per_day = 25", "project.toml, row 6", "at most 24"),
        ("steps_per_day = 2", "", "site.csv, row 2", "Set steps_per_day = 2"),
        ("walls;0.5", "walls;2h", "site.csv, row 2", "Write 0 or 0.5, or set steps_per_day = 4"),
        ('"07:30"', '"25:00"', "project.toml, row 8", 'such as "07:00"'),
        ('"1-3"', '"1-13"', "project.toml, row 10", "Name floors from 1 to 12"),
        ('floors = "1-3"', "floor = 3", "project.toml, row 10", 'Did you mean "floors"?'),
        ("5000", '"5,000"', "project.toml, row 16", "Write 5000 or"),
        ("open_floors = 2", "open_floors = 101", "project.toml, row 18", "at most 100"),
        ("may_hire = true", "may_hire = True", "project.toml, row 25", "Write true or false"),
        ("may_hire = true", "holidays = []", "project.toml, row 25", "belongs under [suppliers.calendar]"),
        ("may_hire = true", 'needed_by = "slab"', "project.toml, row 25", "Keep one of them"),
        ("[suppliers.calendar]", "[supplier.calendar]", "project.toml, row 26", 'Did you mean "suppliers"?'),
        ("[suppliers.calendar]", "[calendar]", "project.toml, row 26", "begins with [suppliers.calendar]"),
        ("slab@-1FS+1.5", "slabFS+1@-1", "site.csv, row 2", "slab@-1FS+2"),
        ("slab@-1FS+1.5", "slab@-101", "site.csv, row 2", "the limit of 100 floors"),
        (";1-3", ";03-Jan", "site.csv, row 4", 'write "F1-F3"'),
        (";floors", ";Level", "site.csv, row 1", 'Head it "floors"'),
        ("FS+14ed", "FF+14ed", "yard.csv, row 3", "Write it in working days"),
        ("cast;2", "cast;2ed", "yard.csv, row 2", "castFS+14ed"),
        (";walls;16", ";wall;16", "yard.csv, row 3", 'Did you mean "walls"?'),
        ("needed_by", "Used by", "yard.csv, row 1", 'head it "needed_by"'),
    ],
)
def test_a_mistake_gets_one_fault_with_its_place_and_cure(tmp_path, old, new, place, cure):
    (fault,) = faults(tmp_path, files=changed(old, new))
    assert fault.startswith(place)
    assert cure in fault


def test_a_decimal_comma_in_a_lag_is_never_taken_for_another_predecessor(tmp_path):
    settings = FILES["project.toml"].partition("[[special")[0]
    rows = "activity;duration;predecessors\n3;{};\n5;1;\n6;1;3FS+1,5\n"
    (fault,) = faults(tmp_path, rows.format("0,5"), settings=settings)
    assert "can be read two ways" in fault
    site = read(tmp_path, rows.format("0.5"), settings=settings).project.typical.site
    assert site.activities[2].links == (Link("3", "FS", 2), Link("5"))


def test_check_says_what_it_understood(tmp_path):
    said = io.StringIO()
    show_check(Console(file=said), read(tmp_path, files=FILES))
    assert said.getvalue().splitlines()[1:] == [
        "  calendar: Mon to Sat; a day is 8 hours from 07:30, in 2 steps",
        "  special cycles: 9 days on floors 1-3",
        "  milestone Topping out: floor 12 by 2027-07-01, or 5,000 a day",
        "  site site: 2 activities, 2 links; no resources; 2 floors open",
        "    1 link to other floors; 1 row only on floors 1-3",
        "    after a delay it may work days off at 1,200 each",
        "  supplier yard: 2 activities, 1 link; no resources; 5 floors open",
        "    1 elapsed lag of 14 days",
        "    1 delivery a floor; 0.5 days on the road",
        "    own calendar: Mon to Fri, 2 holidays",
        "    own pace: a floor in 5 of its working days",
        "    after a delay it may hire more crew",
        "  inbox: 0 usable report rows",
    ]
