"""A link's type or lag in a column of its own, successors, and one row for each link."""

import pytest

from tests.readers.support import refusal, site, workbook

LINKED = "A:3 B:2<ASS+1 C:1<A,BFS+4"
SAME = [
    'ID,Duration,Predecessor,Relationship,Lag|A,3,,,|B,2,A,SS,1d|C,1,"A,B",FS,"0,4"',
    "ID,Duration,Predecessor,Type,Lag (h)|A,3,,FS,0|B,2,A,Start to Start,8|C,1,A;B,PR_FS;PR_FS,;32",
    "ID,Duration,Predecessors,Dependency|A,3,,|B,2,A,SS+1|C,1,A;B,FS;FS+4",
    "ID,Duration,Predecessors,Lead/Lag (days)|A,3,,|B,2,ASS,1|C,1,A;BFS+4,",
    "ID,Name,Duration,Pred,Link type,Lag|A,a,3,,,|B,b,2,A,SS,1|C,c,1,A,FS,0|C,c,1,B,FS,4",
    "ID,Name,Duration,Pred,Link type,Lag|A,a,3,,,|C,c,1,A,,|B,b,2,A,SS,1|C,,,B,,4",
    "ID,Name,Duration,Predecessor|A,a,3,|B,b,2,A SS+1|C,c,1,A|,,,B FS+4",
    "ID,Duration,Pred 1,Type 1,Lag 1,Pred 2,Type 2,Lag 2|A,3,,,,,,|B,2,A,SS,1,,,|C,1,A,FS,0,B,FS,4",
    "ID,Duration,Predecessor,Type,Lag,Predecessor,Type,Lag|A,3,,,,,,|B,2,A,SS,1,,,|C,1,A,,,B,,4",
    "ID,Duration,Predecessor1,Predecessor2,Lag1,Lag2|A,3,,,,|B,2,ASS,,1,|C,1,A,B,,4",
    "ID,Duration,Successors|A,3,BSS+1;C|B,2,CFS+4|C,1,",
    "ID,Duration,Successors|A,3,SSB+1;FSC|B,2,FS C+4|C,1,",
    "ID,Duration,Successor,Relationship Type,Lag|A,3,B,SS,1|A,3,C,FS,|B,2,C,FS,4|C,1,,,",
    "ID,Duration,Predecessors,Successors|A,3,,B;C|B,2,ASS+1,CFS+4|C,1,B,",
    "ID,Duration,Predecessors,Successors,Successor Lag|A,3,,C,|B,2,ASS+1,C,4|C,1,,,",
    "ID,Duration,Predecessors (FS),Predecessors (SS)|A,3,,|B,2,,A+1|C,1,A;B+4,",
    "ID,Name,Duration,Predecessors,Successor Names|A,Walls,3,,Grout;Strip|B,Grout,2,ASS+1,Strip|C,Strip,1,BFS+4,",
    "编号,工期,紧前工作,搭接关系,时距（天）|A,3,无,,|B,2,A,STS,1|C,1,A、B,完成-开始(FS),0、4",
    "编号,工期,紧后工作|A,3,B开始-开始+1天、C|B,2,C(FS+4)|C,1,—",
]


@pytest.mark.parametrize("table", SAME)
def test_each_way_of_writing_gives_the_same_links(tmp_path, table):
    assert site(tmp_path, table) == (LINKED, ())


@pytest.mark.parametrize(
    ("rows", "expected"),
    [("1,3,FS2 SS3|2,2,FF3-1|3,1,", "1:3 2:2<1 3:1<1SS+0,2FF-1"), ("1,3,FS3|3,2,|FS3,1,", "1:3 3:2 FS3:1<1")],
)
def test_the_type_may_stand_before_the_id(tmp_path, rows, expected):
    assert site(tmp_path, f"ID,Duration,Successors|{rows}") == (expected, ())


def test_a_lag_may_have_a_column_for_its_unit(tmp_path):
    assert site(tmp_path, "ID,Duration,Pred,Lag,Unit|A,3,,,|B,2,A,1,week") == ("A:3 B:2<AFS+5", ())


def test_cells_merged_down_the_links_of_one_activity(tmp_path):
    def merge(book, sheet):
        sheet.merge_range("A4:A5", "C", book.add_format())
        sheet.merge_range("B4:B5", 1, book.add_format())

    rows = [["ID", "Duration", "Predecessor", "Lag"], ["A", 3], ["B", 2, "ASS", 1], [None, None, "A"]]
    assert site(tmp_path, workbook([*rows, [None, None, "B", 4]], finish=merge)) == (LINKED, ())


def test_one_lag_for_several_links_is_pointed_out(tmp_path):
    found, [warning] = site(tmp_path, "ID,Duration,Pred,Lag|A,3,,|B,2,,|C,1,A;B,2")
    assert found == "A:3 B:2 C:1<AFS+2,BFS+2"
    assert "for each of the 2 links" in warning


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("ID,Duration,Pred,Lag|A,3,,2|B,2,A,", 'row 2, Lag: "2" belongs to no link'),
        ("ID,Duration,Pred,Lag|A,3,,|B,2,A,1;2", "row 3, Lag: lists 2 values"),
        ("ID,Duration,Pred,Lag|A,3,,|B,2,A,soon", 'row 3, Lag: "soon" is not a number'),
        ("ID,Duration,Pred,Lag|A,3,,|B,2,A,#REF!", "row 3, Lag: holds the spreadsheet error"),
        ("ID,Duration,Pred,Lag|A,3,,|B,2,AFS+1,2", "row 3, Lag: disagrees"),
        ("ID,Duration,Pred,Link type|A,3,,|B,2,A,2", 'row 3, Link type: "2" is no link type'),
        ("ID,Duration,Pred,Relationship|A,3,,|B,2,A,in parallel", "Relationship: "),
        ("ID,Duration,Pred 1,Pred 2,Lag|A,3,,,|B,2,,,|C,1,A,B,2", 'may belong to any of "Pred 1", "Pred 2"'),
        ("ID,Duration,Predecessors,Successors|A,3,,BFS+1|B,2,AFS+2,", "has the lag 2 here, but 1"),
        ("ID,Duration,Predecessors,Successors|1,3,,|2,2,1,9", 'row 3, Successors: there is no activity "9"'),
        ("ID,Name,Duration,Pred|A,a,3,|B,b,2,|C,c,1,A|C,c,5,B", 'row 5, ID: "C" is a duplicate'),
        ("ID,Name,Duration,Pred|A,a,3,|C,c,1,A|C,c,1,A", 'row 4, ID: "C" is a duplicate'),
    ],
)
def test_doubt_is_refused(tmp_path, table, expected):
    assert expected in refusal(tmp_path, table)
