"""An ordinary file gives what the clean one does, or a message."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floorcycle.errors import InputError
from tests.readers.support import CLEAN, HEADER, REPORT_HEADER, ROWS, SITE, TOP, activities, faults, read

SEMICOLONS = (
    "activity;name;duration;predecessors;penalty;labour\n1;Set out;2;;3;3\n2;Hoist;1;1;2,5;2\n3;Pour;4;1,2SS+1;9;4\n"
)
SAME = {
    "semicolons and decimal commas": SEMICOLONS,
    "tabs in UTF-16": SEMICOLONS.replace(";", "\t").encode("utf-16"),
    "a sep line": "sep=;\r\n" + SEMICOLONS,
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "titles and empty rows": "Tower 1, typical floor\n,,,\n\n" + CLEAN.replace("\n2,", "\n,,,,,\n2,"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "spaces": CLEAN.replace(",", " , ").replace("1 , 2SS", "1,2SS"),
    "the header again": CLEAN.replace("\n3,", "\n" + HEADER + "3,"),
    "Microsoft Project": "ID,Unique ID,Task Name,Duration,Predecessors,Penalty,Labor\n"
    '1,7,Set out,2 days?,,$3.00,3\n2,8,Hoist,1 day,1,$2.50,2\n3,9,Pour,4 days,"1,2SS+1 day",$9.00,4\n',
    "Primavera": "Activity ID,Activity Name,Original Duration,Predecessors,Predecessor Details,Planned Start,"
    'PENALTY,labour\n1,Set out,2d,,,01-Mar-27 A,3,3\n2,Hoist,1d,1,1: FS,03-Mar-27,2.5,2\n3,Pour,4d,"1, 2",'
    '"1: FS, 2: SS 1",04-Mar-27*,9,4\n',
    "Chinese": "序号,工序,工期（天）,紧前工作,罚金,labour\n"
    "１,Set out,２天,无,3,3\n2,Hoist,1,１,2.5,2\n3,Pour,4,1、2SS+1,9,4\n",
    "names under Activity": "No.,Activity,Duration,Depends on,Penalty,Labour\n" + ROWS,
    "a data frame": ","
    + HEADER
    + '0,1.0,Set out,2.0,nan,3.0,3.0\n1,2.0,Hoist,1.0,1.0,2.5,2.0\n2,3.0,Pour,4.0,"1,2SS+1",9.0,4.0\n',
    "a total and a footnote": CLEAN + "Total,,7,,14.5,9\nPrinted on 1 March\n",
    "a summary task": HEADER.replace("\n", ",Outline Level\n") + "0,Floor,7,,,,1\n" + ROWS.replace("\n", ",2\n"),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return activities(tmp_path_factory.mktemp("clean"))


@pytest.mark.parametrize("name", SAME)
def test_reads_as_the_clean_file(tmp_path, clean, name):
    assert activities(tmp_path, SAME[name]) == clean


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        (CLEAN.replace('"', ""), "row 4: has 7 cells, but the header has 6"),
        (CLEAN.replace("Set out", '"Set out'), "row 2: a quotation mark"),
        (CLEAN[:-5], "row 4: has only 4 of 6 cells: the file seems cut off"),
        (CLEAN.replace("2.5", '"1,200"'), '"1,200" can be read two ways'),
        (CLEAN.replace("2.5", "#REF!"), "row 3, penalty: holds the spreadsheet error #REF!"),
        (CLEAN.replace("predecessors", "before"), 'there is no column "predecessors"'),
        (CLEAN.replace("penalty", "Duration"), 'two columns are headed "Duration"'),
        (CLEAN.replace("Pour,4", "Pour,32h"), "set hours_per_day"),
        (CLEAN.replace("Pour,4", "Pour,4 edays"), "is not in working days"),
        (
            "Tower\n\n" + CLEAN.replace("duration", "Original Duration").replace(",4,", ",x,"),
            "row 6, Original Duration",
        ),
        (HEADER + "Typical floor,,7,,,\n" + ROWS, "row 2, name: is empty, so the row seems to head a group"),
        (ROWS, "has no header row"),
        (HEADER + "Set out,,1,,,\nPour slab\nHoist it,,1,,,\n", "row 3, duration: is empty"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, site, expected):
    [fault] = faults(tmp_path, site)
    assert expected in fault


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        (CLEAN.replace("penalty", "penality"), 'the column "penality" is not read. Did you mean "penalty"?'),
        (CLEAN.replace("penalty", "crane"), "If it is a resource, name it in project.toml"),
        (CLEAN + "Checked by the planner\n", "row 5"),
        (CLEAN.replace("\n", ",\n") + "4,Cure,1,3,1,1,7\n", '"7" stands in a column with no heading'),
        ("activity,duration,labour\n1,1,1\n2,1,1\n", "no activity waits for another"),
    ],
)
def test_what_is_not_read_is_warned_of(tmp_path, site, expected):
    [warning] = read(tmp_path, site).warnings
    assert expected in warning


def test_hours_and_weeks_follow_the_calendar(tmp_path):
    site = "activity,Duration (h),predecessors\n1,20,\n2,2 wks,1FS+10h\n3,3d,\n"
    inputs = read(tmp_path, site, settings=TOP + '[calendar]\nhours_per_day = 10\nworkdays = "mon-sat"\n')
    zone = inputs.project.typical.site
    assert (zone.durations, zone.activities[1].links[0].lag) == ((2, 12, 3), 1)
    assert "6 working days" in inputs.warnings[0]


def test_ids_are_text(tmp_path):
    found = activities(tmp_path, HEADER + "01,,1,,,\n1,,1,NA,,\nNA,,1,01,,\n")
    assert {a.id: [link.predecessor for link in a.links] for a in found} == {"01": [], "1": ["NA"], "NA": ["01"]}


def damaged(text):
    pieces = st.sampled_from([*'",;\n\r\t =[]{}-.\\\0', "\xff", "9" * 25, "1e999", "", "é", "²"])
    edits = st.lists(st.tuples(st.integers(0, len(text)), st.integers(0, 3), pieces), min_size=1, max_size=3)

    def apply(changes):
        changed = text
        for at, cut, piece in changes:
            changed = changed[:at] + piece + changed[at + cut :]
        return changed.encode("latin-1")

    return edits.map(apply)


@given(damaged(CLEAN), damaged(TOP + SITE), st.booleans())
def test_damage_gives_a_project_or_a_placed_fault(tmp_path_factory, site, toml, in_settings):
    folder = tmp_path_factory.mktemp("damaged")
    try:
        found = activities(folder, settings=toml) if in_settings else activities(folder, site)
    except InputError as error:
        found = [fault for fault in error.faults if fault.file and fault.cause]
    assert found


@settings(max_examples=15)
@given(damaged(REPORT_HEADER + "R1,2027-03-09,overrun,Z,1,3,2,,\nR2,2027-03-09,hold,Z,1,3,,2027-04-01,\n"))
def test_a_damaged_report_file_never_holds_up_another(tmp_path_factory, content):
    files = {"reports/a.csv": content, "reports/b.csv": REPORT_HEADER + "G,2027-03-09,,Z,1,3,2,,\n"}
    assert read(tmp_path_factory.mktemp("damaged"), files=files).reports[-1].report_id == "G"
