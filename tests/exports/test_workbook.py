import datetime as dt
import io
from dataclasses import replace

import openpyxl
import pytest

from floorcycle.files.exports import sheets
from floorcycle.files.exports.workbook import workbook
from floorcycle.files.store import rows as tables
from tests.exports.revisions import SITE, agreed, delayed, mixed_and_delayed, rebaselined, reported


def opened(revision):
    return openpyxl.load_workbook(io.BytesIO(workbook(revision)))


def rows(sheet):
    header, *rest = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rest]


def march(day):
    return dt.datetime(2027, 3, day)


def test_a_firms_sheet_has_real_dates_baseline_and_shift():
    book = opened(delayed())
    assert book.sheetnames == ["Summary", "Z", "A", "Call-offs", "Floors", "Delay reports"]
    _, walls, grout, *_ = rows(book["Z"])
    assert list(walls.values()) == [
        1,
        "2",
        "Hoist walls",
        march(4),
        march(10),
        3,
        march(4),
        march(8),
        0,
        0,
        "1 labour",
        "planned",
    ]
    assert (grout["Start"], grout["Baseline start"], grout["Shift (days)"]) == (march(10), march(9), 1)
    assert [row["Buffer (days)"] for row in rows(opened(agreed())["Z"])[:5]] == [2, 1, 3, 2, 0]


def test_call_offs_show_window_and_quantities():
    first, second = rows(opened(delayed())["Call-offs"])
    assert (first["Arrives"], first["Window opens"], first["Window closes"]) == (march(2), march(2), march(4))
    assert (first["In window"], first["Waits (days)"], first["Pieces"], first["Volume (m³)"]) == ("yes", 1, 62, 84.65)
    assert (second["In window"], second["Shift (days)"]) == ("late", 5)


def test_half_days_have_the_times_of_the_tables():
    revision = mixed_and_delayed()
    book = opened(revision)
    work = {(zone, row["Floor"], row["Activity"]): row for zone in "ZF" for row in rows(book[zone])}
    for zone, floor, activity, *_, buffer, start, finish, baseline, _ in tables.schedule(revision):
        row = work[zone, floor, activity]
        assert [row[name] for name in ("Start", "Finish", "Baseline start")] == [start, finish, baseline]
        assert row["Buffer (days)"] == buffer
    names = "Supplier", "Floor", "Delivery", "Needed by", "Leaves", "Arrives", "Window opens", "Window closes", "Pieces"
    assert {tuple(row[name] for name in names) for row in rows(book["Call-offs"])} == {
        row[:9] for row in tables.deliveries(revision)
    }
    assert (book["Z"]["F2"].value, book["Z"]["F2"].number_format) == (1.5, "General")
    assert [row["Milestone"] for row in rows(book["Milestones"])] == ["Topping out"]


def test_states_and_rework_are_those_of_the_tables():
    revision = reported()
    book = opened(revision)
    found = {
        (zone, r["Floor"], r["Activity"], r["Start"], r["Finish"], r["State"])
        for zone in "ZF"
        for r in rows(book[zone])
    }
    assert found == {(*row[:3], *row[-4:-2], row[-1]) for row in tables.schedule(revision)}
    assert {row[-1] for row in found} == {"planned", "assumed", "inferred", "started", "finished"}
    assert "cast#W" in {row[2] for row in found}


def test_tables_are_ready_to_filter_and_print():
    sheet = opened(agreed())["Z"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref, sheet.print_title_rows) == ("D2", "A1:L11", "$1:$1")
    assert (sheet.page_setup.orientation, sheet.sheet_properties.pageSetUpPr.fitToPage) == ("landscape", True)


@pytest.mark.parametrize("name", ["=1+1", "{=A1}", "mailto:a", "007", "<r><t>a</t></r>", "<r>&</r>"])
def test_text_stays_text(name):
    site = replace(SITE, activities=(replace(SITE.activities[0], name=name), *SITE.activities[1:]))
    cell = opened(agreed(site))["Z"]["C2"]
    assert (cell.value, cell.data_type, cell.hyperlink) == (name, "s", None)


def test_any_zone_id_gives_a_sheet():
    ids = ["summary", "History", "z", "a/b", "a?b", "'quoted'", "'", "x" * 40, "x" * 41, "😀" * 20, "bell\x07"]
    book = opened(agreed(suppliers=ids, floors=1))
    assert len({name.casefold() for name in book.sheetnames}) == len(ids) + 4
    assert book.sheetnames[2:8] == ["summary (2)", "History (2)", "z (2)", "a_b", "a_b (2)", "quoted"]
    assert max(len(name.encode("utf-16-le")) // 2 for name in book.sheetnames) == 31


def test_floors_may_differ():
    book = opened(rebaselined())
    assert [row["Activity"] for row in rows(book["Z"]) if row["Floor"] == 2] == ["2", "9"]
    assert [(row["Supplier"], row["Floor"]) for row in rows(book["Call-offs"])] == [("A", 1), ("B", 2), ("B", 3)]


def test_rows_past_a_sheets_end_go_on_to_another(monkeypatch):
    monkeypatch.setattr(sheets, "SHEET_ROWS", 8)
    book = opened(agreed())
    assert (len(rows(book["Z"])), len(rows(book["Z (2)"]))) == (7, 3)
