"""Links on another sheet of the workbook."""

import io

import pytest
import xlsxwriter

from tests.readers.support import TOP, outline_of, read, refusal, site

TASKS = "ID,Name,Duration|A,Cast,1|B,Strip,2"
CURED = "A:1 B:2<AFS+3"


def book(**sheets):
    """Sheets whose names begin with "_" are hidden."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "strings_to_numbers": True}) as file:
        for name, text in sheets.items():
            sheet = file.add_worksheet(name)
            for n, row in enumerate(text.split("|")):
                sheet.write_row(n, 0, row.split(","))
            if name.startswith("_"):
                sheet.hide()
    return stream.getvalue()


def test_primaveras_spreadsheet_export(tmp_path):
    content = book(
        TASK="task_code,status_code,wbs_id,task_name,target_drtn_hr_cnt,pred_list,delete_record_flag|"
        "Activity ID,Activity Status,WBS Code,Activity Name,Original Duration(h),(*)Predecessors,Delete This Row|"
        "A,Not Started,T1,Cast,8,,|B,Not Started,T1.2,Strip,8,A,|C,Not Started,T1.3,Prop,8,,",
        TASKPRED="pred_task_id,task_id,pred_type,PREDTASK__status_code,predtask__task_name,lag_hr_cnt,delete_record_flag|"
        "Predecessor,Successor,Relationship Type,(*)Predecessor Activity Status,(*)Predecessor Activity Name,Lag(h),"
        "Delete This Row|A,B,SS,Not Started,Cast,24,|A,B,FF,Not Started,Cast,0,|A,C,FS,Not Started,Cast,0,d",
        TASKRSRC="rsrc_id,task_id|Resource ID,Activity ID|R1,A",
        USERDATA="user_data|UserSettings Do Not Edit",
    )
    assert site(tmp_path, content) == ("A:1 B:1<AFF+0,ASS+3 C:1", ())


@pytest.mark.parametrize(
    "links",
    [
        "Predecessor,Successor,Lag|A,B,3",
        "Logic of the floor|No.,From,To,Type,Lag (days)|1,A,B,Finish to Start,3",
        "Task,Depends on,Lag|B,A,3d",
        "Activity ID,Successors|A,BFS+3|B,",
        "Predecessor,Predecessor ID,Successor,Successor ID,Lag|Cast,A,Strip,B,3",
        "紧前作业,后续作业,关系类型,延时(d)|A,B,FS,3",
    ],
)
def test_a_sheet_of_links_is_read(tmp_path, links):
    assert site(tmp_path, book(Second=links, Tasks=TASKS)) == (CURED, ())


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"More": "Predecessor,Successor|A,X"}, 'row 2, Successor: there is no activity "X" (sheet "More")'),
        ({"More": "Predecessor,Successor|X,B"}, 'row 2, Predecessor: there is no activity "X"'),
        ({"More": "Predecessor,Successor,Wait|A,B,3"}, "Wait: is not read"),
        ({"More": "Predecessor,Successor,Days|A,B,3"}, "Days: is not read"),
        ({"More": "Predecessor,Successor,Type|A,B,2"}, "Type: is not read"),
        ({"More": "First,Then,Gap|A,B,3"}, 'the sheet "More" is not read, but it seems to hold links'),
        ({"More": "A,B,SS,3"}, 'the sheet "More" is not read, but it seems to hold links'),
        ({"More": "pred_task_id,task_id,lag_hr_cnt|A,B,24"}, '"More"'),
        ({"More": "ID,Active|A,Yes|B,No"}, 'its column "Active" could change the activities'),
        ({"More": "ID,Cure days|A,3"}, 'its column "Cure days" could change the activities'),
        ({"_Old": "Predecessor,Successor|A,B"}, 'the hidden sheet "_Old" holds links'),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, sheets, expected):
    assert expected in refusal(tmp_path, book(Tasks=TASKS, **sheets))


def test_harmless_sheets_stop_nothing(tmp_path):
    content = book(
        Tasks="ID,Duration,Predecessors|1,1,|2,2,1",
        Crews="Crew,Size,Shifts|Fixers,2,1|Joiners,1,2",
        Shutdowns="From,To|2027-05-01,2027-05-03",
        Owners="ID,Owner|1,Li|2,Ann",
        Notes="Predecessor,Successor|2,1",
    )
    assert site(tmp_path, content) == (
        "1:1 2:2<1",
        ('site.csv: these sheets are not read: "Crews", "Shutdowns", "Owners"',),
    )


def test_each_zone_of_a_workbook_gets_its_own_links(tmp_path):
    settings = TOP + '[site]\nsheet = "Site"\n[[suppliers]]\nid = "F"\nactivities = "site.csv"\nsheet = "Yard"\n'
    links = "Predecessor,Successor,Lag|A,B,3"

    def zones(**sheets):
        inputs = read(tmp_path, book(Site=TASKS, **sheets), settings=settings)
        return [outline_of(zone.activities) for zone in inputs.project.typical.zones]

    assert zones(Yard=TASKS, Yard_links=links) == ["A:1 B:2", CURED]
    assert zones(Yard="ID,Duration|P,1|Q,1", Links=links + "|P,Q,0") == [CURED, "P:1 Q:1<P"]
    assert 'such as "Site links"' in refusal(tmp_path, book(Site=TASKS, Yard=TASKS, Links=links), settings=settings)


def test_a_file_of_links_beside_the_activities_is_pointed_out(tmp_path):
    [warning] = read(tmp_path, files={"links.csv": "Predecessor,Successor\n1,2\n"}).warnings
    assert warning.startswith("links.csv: is not read")
