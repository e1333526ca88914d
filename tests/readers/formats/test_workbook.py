import datetime as dt

import pytest

from tests.readers.support import HEADER, REPORT_HEADER, activities, faults, read, with_part, workbook

COLUMNS = HEADER.strip().split(",")
TABLE = [COLUMNS, [1, "Set out", 2, None, 3, 3], [2, "Hoist", 1.0, 1, 2.5, 2], [3, "Pour", "4d", "1,2SS+1", 9, 4]]
SHEET = "xl/worksheets/sheet1.xml"


def test_a_workbook_reads_as_the_csv(tmp_path):
    def title(book, _):
        book.worksheets()[1].merge_range("A1:F1", "Tower 1: activity and duration")
        book.worksheets()[2].hide()

    content = workbook([["Notes"]], [[], [], *TABLE], TABLE, finish=title)
    assert activities(tmp_path, content) == activities(tmp_path)


def test_of_two_fitting_sheets_one_must_be_named(tmp_path):
    content = workbook(TABLE, TABLE[:2])
    assert '"Sheet1", "Sheet2" all hold activities' in faults(tmp_path, content)[0]
    assert len(activities(tmp_path, content, more='sheet = "sheet2"')) == 1


def test_what_the_sheet_shows_is_what_is_read(tmp_path):
    def finish(book, sheet):
        sheet.write("A2", 1, book.add_format({"num_format": "00"}))
        sheet.write_formula("C2", "=0.1*3*10", None, 0.1 * 3 * 10)
        sheet.merge_range("F2:F3", 5, book.add_format())

    first, second = activities(tmp_path, workbook([COLUMNS, [], [2, "b", 1, 1]], finish=finish))
    assert (first.id, first.duration, second.links[0].predecessor, second.needs) == ("01", 3, "01", (5,))


@pytest.mark.parametrize(
    ("finish", "expected"),
    [
        (lambda _, s: s.write_formula("F3", "=1/0", None, "#DIV/0!"), "row 3, labour: holds the spreadsheet error"),
        (lambda _, s: s.write_formula("C3", "=1+1"), "row 3, duration: holds a formula with no saved result"),
        (lambda _, s: s.write("D4", 1.2), 'row 4, predecessors: is stored as the number 1.2, and may mean "1,2"'),
        (lambda _, s: s.write("D4", dt.date(2027, 1, 2)), 'row 4, predecessors: "2027-01-02" is a date'),
        (lambda _, s: s.write("XFD1048576", "x"), "reaches to XFD1048576"),
    ],
)
def test_what_excel_hides_is_named(tmp_path, finish, expected):
    [fault] = faults(tmp_path, workbook(TABLE, finish=finish))
    assert expected in fault


@pytest.mark.parametrize("part", [SHEET, "xl/sharedStrings.xml", "xl/workbook.xml"])
def test_entities_are_refused(tmp_path, part):
    content = with_part(workbook(TABLE), part, lambda xml: xml.replace(b"?>", b'?><!DOCTYPE a [<!ENTITY e "x">]>', 1))
    assert "XML entities" in faults(tmp_path, content)[0]


def test_broken_and_old_workbooks(tmp_path):
    assert "cut off or damaged" in faults(tmp_path, workbook(TABLE)[:-200])[0]
    assert "cut off or damaged" in faults(tmp_path, with_part(workbook(TABLE), SHEET, lambda xml: xml[:-90]))[0]
    assert "old .xls" in faults(tmp_path, b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")[0]


def test_reports_on_every_sheet_count(tmp_path):
    header = REPORT_HEADER.strip().split(",")
    march = [header, [17, dt.datetime(2027, 3, 4, 18, 30), None, "Z", 1, 3, 2]]
    april = [header, [18, dt.date(2027, 4, 3), "Hold", "Z", 2, 1, None, 46490]]
    inputs = read(tmp_path, files={"reports/log.xlsx": workbook(march, [["How to fill this in"]], april)})
    assert [(r.report_id, str(r.reported_on), r.activity, str(r.date)) for r in inputs.reports] == [
        ("17", "2027-03-04", "3", "None"),
        ("18", "2027-04-03", "1", "2027-04-13"),
    ]
    assert {type(report.activity) for report in inputs.reports} == {str}
