"""A column that could change what a row means is read, or stops the run by name."""

import pytest

from tests.readers.support import refusal, site, workbook


def beside(heading, *column):
    """Three activities in a chain, and one more column."""
    rows = ("A,Walls,2,", "B,Slabs,3,A", "C,Pour,1,B")
    return "|".join([f"ID,Name,Duration,Predecessors,{heading}", *map(",".join, zip(rows, column, strict=True))])


CHAIN = "A:2 B:3<A C:1<B"


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (beside("Unit", "weeks", "days", ""), "A:10 B:3<A C:1<B"),
        (beside("Duration (unit)", "w", "d", "wk"), "A:10 B:3<A C:5<B"),
        ("编号,工程量,单位,工期,工期单位,紧前工作|A,8,m3,2,周,|B,3,天,16,小时,A", "A:10 B:2<A"),
        ("编号,单位,工程量,工期,紧前工作|A,周,8,2,|B,天,3,1,A", "A:2 B:1<A"),
        ("ID,Duration (in weeks),Predecessors|A,2,|B,1,A", "A:10 B:5<A"),
        ("ID,Duration,Predecessors|A,1w 2d,|B,2d 8h,A|C,PT16H0M0S,B|D,1天8小时,C", "A:7 B:3<A C:2<B D:2<C"),
        ("Activity_Code,Duration,Prior_Activities|A,2,-|B,3,A|C,1,B", CHAIN),
        ("WBS,Name,Duration,Predecessors|1.1,Walls,2,|1.2,Slabs,3,1.1", "1.1:2 1.2:3<1.1"),
        ("ID,Duration,Unit|A,2.00E+00,weeks", "A:10"),
        ("Row,Task Name,Duration,Predecessors|1,Walls,2d,|2,Slabs,3d,1FS +1d", "1:2 2:3<1FS+1"),
        ("ID,Duration,Predecessors,Activity Type|A,,,Start Milestone|B,2,A,Task Dependent", "A:0 B:2<A"),
    ],
)
def test_what_is_read(tmp_path, table, expected):
    assert site(tmp_path, table) == (expected, ())


@pytest.mark.parametrize(
    ("table", "expected", "warning"),
    [
        (beside("Active", "Yes", "Yes", "No"), "A:2 B:3<A", 'the inactive tasks "C"'),
        (beside("Active", "FALSE", "TRUE", ""), "B:3 C:1<B", 'the inactive tasks "A"'),
        (beside("Status", "Done", "Cancelled", ""), "A:2 C:1<A", '"C" now waits for "A"'),
        (beside("Delete This Row", "", "", "d"), "A:2 B:3<A", "inactive"),
        (
            "标识号,活动,任务名称,工期,前置任务|1,是,墙,2,|2,否,板,3,1|3,是,浇筑,1,1",
            "1:2 3:1<1",
            'the inactive tasks "2"',
        ),
        (beside("Activity Type", "Task Dependent", "", "Level of Effort"), "A:2 B:3<A", 'levels of effort "C"'),
        (beside("Milestone", "No", "Yes", "No"), CHAIN, "keeps this duration"),
        (beside("Note", "", "", "") + "|,,6,,", CHAIN, "row 5: was taken for a total"),
        (beside("Note", "", "", "") + "|D,Total,6,,", CHAIN, "row 5: was taken for a total"),
        (beside("Note", "", "", "") + "||ID,Name,Default role|0,Ann,Fixer", CHAIN, "another table begins here"),
        ("ID,Duration,Predecessors,Penalty|A,2,,3|B,3,A,4|C,1,B,1|,,,8", CHAIN, "row 5: was taken for a total"),
        (beside("Prerequisites", "dry weather", "", ""), CHAIN, 'not read: "Prerequisites"'),
        (beside("Weather", "dry", "any", "dry"), CHAIN, 'these columns are not read: "Weather"'),
        (beside("Calendar", "6 day", "6 day", "6 day"), CHAIN, 'the calendar "6 day" is not read'),
    ],
)
def test_what_is_left_out_is_named(tmp_path, table, expected, warning):
    found, warnings = site(tmp_path, table)
    assert found == expected
    assert warning in "\n".join(warnings)


@pytest.mark.parametrize(
    ("heading", "column"),
    [
        ("Outline number", "1 1.1 1.2 2"),
        ("WBS", "1.0 1.1 1.2 2.0"),
        ("Outline Level", "1 2 2 1"),
        ("Parent", "- S Frame -"),
        ("大纲级别", "1 2 2 1"),
    ],
)
def test_a_summary_gives_its_links_to_its_tasks(tmp_path, heading, column):
    rows = ("S,Frame,5,", "A,Walls,2,", "B,Slabs,3,A", "C,Pour,1,SFS+1")
    table = "|".join(
        [f"ID,Name,Duration,Predecessors,{heading}", *map(",".join, zip(rows, column.split(), strict=True))]
    )
    assert site(tmp_path, table) == ("A:2 B:3<A C:1<AFS+1,BFS+1", ('site.csv: the summary tasks "S" are left out',))
    assert 'the summary task "S" cannot have this link' in refusal(tmp_path, table.replace("SFS+1", "SSS+1"))


def test_the_tasks_of_an_inactive_summary_are_inactive(tmp_path):
    table = "ID,Duration,Predecessors,Active,Outline Level|1,2,,Yes,1|2,3,1,No,1|3,3,,Yes,2|4,1,2,Yes,1"
    assert site(tmp_path, table)[0] == "1:2 4:1<1"


@pytest.mark.parametrize("rows", ["1,Frame,5,|1.1,Walls,2,|1.2,Slabs,3,1.1", "1,Frame,5,|2,  Walls,2,|3,  Slabs,3,2"])
def test_a_row_that_only_looks_like_a_summary_is_asked_about(tmp_path, rows):
    assert "row 2: seems to be the summary task of" in refusal(tmp_path, "ID,Name,Duration,Predecessors|" + rows)
    for answer, count in (("Yes", 2), ("No", 3)):
        table = "ID,Name,Duration,Predecessors,Summary|" + rows.replace("5,", f"5,,{answer}")
        assert len(site(tmp_path, table)[0].split()) == count


def test_a_workbooks_indents_and_unsaved_sum(tmp_path):
    def finish(book, sheet):
        sheet.write_column("B3", ["Walls", "Slabs"], book.add_format({"indent": 1}))
        sheet.write_formula("C5", "=SUM(C2:C4)")

    rows = [["ID", "Name", "Duration", "Predecessors"], [1, "Frame"], [2, None, 2], [3, None, 3, 2]]
    assert site(tmp_path, workbook(rows, finish=finish))[0] == "2:2 3:3<2"


@pytest.mark.parametrize(
    "column",
    [
        ("Notes", "A", "cancelled", "SS"),
        ("Note: Lag", "1", "2", "3"),
        ("Owner", "B", "C", ""),
        ("Start", "2027-03-01", "2027-03-03", "2027-03-08"),
        ("% Complete", "100", "50", "0"),
        ("Total Float", "0d", "2d", "0d"),
        ("Work", "16 hrs", "24 hrs", "8 hrs"),
        ("Unit", "m", "t", "m3"),
        ("单位", "一公司", "二公司", "一公司"),
        ("Type", "Concrete", "Steel", "Fixed Units"),
        ("Status", "Complete", "In Progress", "Not Started"),
        ("WBS", "1.1", "1.1", "1.1.1"),
        ("Level", "3", "3", "4"),
        ("Constraint Type", *["As Soon As Possible"] * 3),
        ("Constraint Date", "NA", "NA", "NA"),
        ("Task Calendar", "None", "Standard", ""),
        ("Leveling Delay", "0 edays", "0 edays", "0 edays"),
        ("Delay reason", "rain", "", "2"),
        ("Predecessor Names", "", "Walls", "Slabs"),
        ("Successors", "B", "C", ""),
        ("Web Link", "a.example", "", ""),
        ("Critical", "Yes", "No", "Yes"),
    ],
)
def test_a_harmless_column_changes_nothing(tmp_path, column):
    assert site(tmp_path, beside(*column)) == (CHAIN, ())


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (beside("Cure time", "", "", "3"), 'Cure time: is not read, but "3" may be a wait'),
        (beside("Lead", "", "1d", ""), "Lead: is not read"),
        (beside("技术间歇", "0", "2天", "0"), "技术间歇: is not read"),
        (beside("Start with", "", "", "ASS"), "Start with: is not read, but it seems to hold links"),
        (beside("Needs", "", "", "A"), "Needs: is not read, but it seems to hold links"),
        (beside("How", "", "SS", "FS"), "How: is not read, but it seems to hold link types"),
        (beside("Basis", "weeks", "days", "days"), "Basis: is not read, but it seems to hold units of time"),
        (beside("Flag", "", "", "cancelled"), "Flag: is not read"),
        (beside("+/- days", "", "", "2"), "may be a wait"),
        (beside("Duration type", "working", "elapsed", ""), "it seems to mark elapsed time"),
        (beside("Category", "Level of Effort", "", ""), "Category: is not read"),
        ("ID,Weeks,Days,Predecessors|A,1,2,|B,0,3,A", "Weeks: is not read"),
        ("序号,名称,工期,紧前工序|一,主体,5,|1,墙,2,|2,板,3,1", "row 2: seems to be the summary task"),
        (beside("Optional", "No", "Yes", "No"), "Optional: is not read"),
        (beside("Repeats", "1", "4", "1"), "Repeats: is not read"),
        (beside("Calendar", "5 day", "7 day", "5 day"), "Calendar: is not read, but the rows differ in it"),
        (beside("Primary Constraint", "", "Start On or After", ""), "ties work to a date"),
        (beside("Not before", "", "2027-04-01", ""), "ties work to a date"),
        (beside("Active", "Yes", "maybe", "No"), 'row 3, Active: "maybe" is neither Yes nor No'),
        (beside("Include", "x", "", "x"), "row 3, Include: is empty"),
        (beside("Unit", "weeks", "sprints", ""), 'row 3, Unit: "sprints" is no unit of time'),
        (beside("Unit", "months", "", ""), '"2 months" is not in working days'),
        (beside("Unit", "weeks", "", "").replace("Walls,2", "Walls,2d"), "Give the unit in one place"),
        (beside("Active", "Yes", "No", "Yes").replace("3,A", "3,ASS"), '"C" waits for the inactive "B"'),
        (beside("", "", "", "A"), "column 5 has no heading, but it seems to hold links"),
        ("ID,Duration,Unit,Pred,Lag|A,1,weeks,,|B,1,weeks,A,2", "row 3, Lag: may be days or weeks"),
        ("单位：周|编号,工期,紧前工作|A,1,|B,1,A", 'a title says "单位：周"'),
        ("ID,Duration (shifts)|A,2", "is not in working days"),
        ("ID,Duration|A,442d 2h", '"442d 2h" is not a whole number of days. Write 442 or 443'),
        ("Task Name,Duration,Predecessors|Walls,2d,|Slabs,1d,1", 'Add a column "ID"'),
        (beside("Note", "", "", "") + "|,,7,,", "row 5, ID: is empty"),
    ],
)
def test_what_could_change_a_row_stops_the_run(tmp_path, table, expected):
    assert expected in refusal(tmp_path, table)
