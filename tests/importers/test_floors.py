"""A programme's repeating floors become one typical floor."""

import datetime as dt

import pytest

from floorcycle.errors import InputError
from floorcycle.files.exports.mspdi import mspdi
from floorcycle.files.readers.formats.storeys import floor_label
from tests.builders import activity, agreed_cycle, baseline_revision, resource, typical, zone
from tests.exports.revisions import CALENDAR
from tests.importers.programmes import imported, p6_link, p6_task, p6_wbs, xer

DAYS = [dt.date(2027, 3, 1) + dt.timedelta(n) for n in range(300) if n % 7 < 5]
# Each with its days, and what it follows: a name, and how many floors below.
FLOOR = {"Walls": (2, [("Slab", 1)]), "Slab": (3, [("Walls", 0)]), "Strike": (2, [("Slab", 0)])}
LINKS = {"Slab@-1>Walls FS+0", "Walls>Slab FS+0", "Slab>Strike FS+0"}


def programme(levels=(3, 4, 5, 6, 7), branch="Level {}", name="{1}", own=None, dated=True, roof=False, paint=False):
    """Each activity as soon as its links allow. `own` changes the rows of some floors; None takes one away."""
    tasks, links, done = [], [], {}

    def add(code, title, days, befores, wbs):
        start = max([0, *(done[before] for before in befores)])
        done[code] = start + days
        dates = {"target_start_date": f"{DAYS[start]} 08:00", "target_end_date": f"{DAYS[start + days - 1]} 16:00"}
        tasks.append(p6_task(code, 8 * days, task_name=title, wbs_id=wbs, **(dates if dated else {})))
        links.extend(p6_link(before, code) for before in befores)

    for n, level in enumerate(levels):
        for work, row in (FLOOR | (own or {}).get(n + 1, {})).items():
            if row:
                befores = [code for before, below in row[1] if (code := f"L{n + 1 - below:02}-{before}") in done]
                add(f"L{n + 1:02}-{work}", name.format(level, work), row[0], befores, n + 2)
    if roof:
        add("R", "Roof", 4, [tasks[-1]["task_code"]], 1)
    for n in range(len(levels), 0, -1) if paint else ():
        add(f"L{n:02}-Paint", "Paint", 1, [tasks[-1]["task_code"]], n + 1)
    branches = [p6_wbs(n + 2, 1, f"W{n}", branch.format(level)) for n, level in enumerate(levels)]
    return xer(*tasks, PROJWBS=branches, TASKPRED=links)


def shape(result):
    project = result.project
    return project.floors, project.typical.cycle_days, result.site.open_floors, project.special_floors


@pytest.mark.parametrize(
    ("name", "floor", "rest"),
    [
        ("Level 3", 3, ""),
        ("Walls - L03", 3, "Walls"),
        ("Lvl.12: pour slab", 12, "pour slab"),
        ("Pour (3F)", 3, "Pour"),
        ("23/F facades", 23, "facades"),
        ("Frame 2nd floor walls", 2, "Frame walls"),
        ("Third Floor Slab", 3, "Slab"),
        ("Ground floor", 0, ""),
        ("Columns L3-L4", 3, "Columns"),
        ("1#楼３层墙板吊装", 3, "1#楼 墙板吊装"),
        ("第二十三层", 23, ""),
        ("十层", 10, ""),
        ("Decke 3. OG", 3, "Decke"),
        ("Twenty-First Floor", 21, ""),
        ("Phase Two Thirtieth floor", 30, "Phase Two"),
        ("Level Sixty Seven walls", 67, "walls"),
        ("Level seventeen", 17, ""),
        ("一百一十二层", 112, ""),
        ("Refuge floor, Level 20", 20, "Refuge floor"),
        ("Block B Level 4", 4, "Block B"),
        ("Tower 2 Lvl.4", 4, "Tower 2"),
        ("G/F walls", 0, "walls"),
        ("Walls Level 3A", 3, "Walls"),
        ("Mezzanine slab", None, "slab"),
        *((name, -2, "") for name in ("Basement level 2", "地下2层", "B2F", "Level -2", "Level B2", "Basement 2")),
        *((name, None, None) for name in ("Levels 1-10", "3-18层", "Beam B1", "Wall 3", "Roof")),
        *((name, None, None) for name in ("Slab at level 12.50", "Pour 3 floors", "HVAC zone 1")),
    ],
)
def test_a_name_gives_its_floor(name, floor, rest):
    label = floor_label(name)
    assert (label and label.storey.number, label and label.rest) == (floor, rest)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"branch": "{}层", "name": "{}层{}"},
        {"branch": "Structure", "name": "{1} L{0:02}", "levels": (11, 12, 15, 16, 17)},
        {"branch": "Structure"},
        {"dated": False},
    ],
)
def test_floors_are_found_by_branch_name_or_id(tmp_path, more):
    result = imported(tmp_path, programme(**more), floors=True)
    assert shape(result) == (5, 5, 2, {})
    assert [(a.id, a.name, a.planned_start) for a in result.site.activities] == [
        ("Slab", "Slab", 2),
        ("Strike", "Strike", 5),
        ("Walls", "Walls", 0),
    ]
    assert (result.links, result.site.special) == (LINKS, ())
    assert "moved" not in result.notes


def test_floors_that_differ_get_rows_and_cycles_of_their_own(tmp_path):
    own = {1: {"Walls": (4, [])}, 4: {"Parapet": (1, [("Slab", 0)])}, 5: {"Strike": None}}
    result = imported(tmp_path, programme(range(1, 9), own=own), floors=True)
    assert {(a.id, a.floors, a.duration) for a in result.site.special} == {
        ("Walls", (1,), 4),
        ("Parapet", (4,), 1),
        ("Strike", (5,), 0),
    }
    assert (shape(result), result.links) == ((8, 5, 2, {1: 7}), LINKS)
    assert "and so does the plan" in result.imported.summary
    assert "moved" not in result.notes


def test_what_lies_outside_is_listed_and_explains_the_gap(tmp_path):
    result = imported(tmp_path, programme(roof=True), floors=True)
    assert 'repeating floors left out\n  - R "Roof"' in result.notes
    assert result.imported.summary.endswith("sooner\n  -4 days: work after the last floor, which was left out")


def test_work_that_comes_down_the_tower_is_left_out(tmp_path):
    result = imported(tmp_path, programme(paint=True), floors=True)
    assert (shape(result), result.links) == ((5, 5, 2, {}), LINKS)
    assert 'repeating floors left out\n  - L05-Paint "Paint"' in result.notes


def test_replanned_floors_keep_their_cycle_but_no_starts(tmp_path):
    result = imported(tmp_path, programme(), floors=True, replan=True)
    assert (shape(result), result.site.agreed_starts) == ((5, 5, 2, {}), None)


def test_a_plain_import_says_that_it_sees_floors(tmp_path):
    result = imported(tmp_path, programme())
    assert (result.project.floors, len(result.site.activities)) == (1, 15)
    assert '5 floors, "Level 3" to "Level 7", repeat 3 activities. Import with --floors' in result.imported.notes[0]


def test_a_file_with_no_floors_is_told_what_they_look_like(tmp_path):
    with pytest.raises(InputError, match=r"has no floors that repeat.*Level 3, L03, 3F"):
        imported(tmp_path, xer(p6_task("A"), p6_task("B")), floors=True)


def test_our_own_export_gives_the_site_back(tmp_path):
    rows = (
        activity("pour", 3, "walls", planned_start=4),
        activity("strike", 1, "pourFS+2ed,walls@+1SS", planned_start=11),
        activity("walls", 4, "pour@-1FS+1", needs=2, planned_start=0),
    )
    rim = activity("rim", 1, "pour", floors=(4,))
    site = zone("Z", *rows, resources=[resource(size=4)], open_floors=3, steps_per_day=2, special=(rim,))
    yard = zone("A", activity("cast", 3, planned_start=0), needed_by=("walls",), open_floors=2, steps_per_day=2)
    revision = baseline_revision(agreed_cycle(typical(4, site, yard)), 9, CALENDAR, special_floors={1: 6})
    result = imported(tmp_path, mspdi(revision), floors=True)
    assert shape(result) == (9, 4, 3, {1: 6})
    assert [(a.id, a.duration, a.needs, a.planned_start, set(a.links), a.floors) for a in (*rows, rim)] == [
        (a.id, a.duration, a.needs, a.planned_start, set(a.links), a.floors)
        for a in (*result.site.activities, *result.site.special)
    ]
    assert (result.project.calendar, result.site.resources[0].name) == (CALENDAR, "labour")
    assert "The suppliers' work left out" in result.notes
