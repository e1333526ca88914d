"""The weekly update: a workbook for each firm with the work that is due, to be filled in and sent back."""

import datetime as dt
import io
import re
from collections.abc import Iterator

import xlsxwriter

from floorcycle.files.exports.sheets import FLOOR, Cell, Column, Sheets
from floorcycle.files.exports.text import UniqueNames, clipped
from floorcycle.files.listings.work import PlannedWork, rework_of, work_of
from floorcycle.tower.model.plan import ZoneFloor, floors_by_zone
from floorcycle.tower.records.revision import Revision

AHEAD = dt.timedelta(weeks=2)
UPDATE, HELP = "Update", "How to fill in"
FILE_NAME_LENGTH = 60
COLUMNS = (
    Column("Zone"),
    FLOOR,
    Column("Activity ID"),
    Column("Activity Name"),
    Column("Planned Start", "time"),
    Column("Planned Finish", "time"),
    Column("Known so far"),
    Column("Actual Start", "time", is_entry=True),
    Column("Actual Finish", "time", is_entry=True),
    Column("Remaining", "number", is_entry=True),
    Column("Cause", is_entry=True),
    Column("Issued", "date"),
    Column("Status Date", "date", is_entry=True),
)
HOW_TO = (
    ("Work that is finished", "Give its Actual Start and Actual Finish."),
    ("Work that is under way", "Give its Actual Start, and under Remaining the working days that are left: 2 or 0.5."),
    ("Work that should have begun, and has not", 'Write "not started" under Actual Start.'),
    ("Work that you know nothing of", "Leave its row empty. The plan then assumes that it goes as planned."),
    ("How to write a date", "As 2027-08-09. Add the time, 2027-08-09 12:00, if you know it."),
    (
        "The date of your answers",
        "They count from the morning of the day under Issued, or of your latest actual date if that is later. "
        "To say another day, write it once under Status Date.",
    ),
    ("When you are done", "Save this file and put it into the project's reports folder."),
)


def update_workbooks(revision: Revision, issued: dt.date) -> dict[str, bytes]:
    """Each firm's .xlsx file, by a name for it that any disk allows."""
    names = UniqueNames(FILE_NAME_LENGTH)
    return {
        names.take(re.sub(r"[^\w-]+", "_", zone)): _workbook(revision, floors, issued)
        for zone, floors in floors_by_zone(revision.tower).items()
    }


def _workbook(revision: Revision, floors: list[ZoneFloor], issued: dt.date) -> bytes:
    file = io.BytesIO()
    title = f"{revision.project.name}: update of {floors[0].place.zone}, {issued}"
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"title": clipped(title, 255)})
        sheets = Sheets(book, title, (UPDATE, HELP), revision.time.steps_per_day > 1, revision.project.floor_names)
        sheets.table(UPDATE, COLUMNS, (_row(work, issued) for work in _due(revision, floors, issued)), 4)
        sheets.facts(HELP, title, HOW_TO)
    return file.getvalue()


def _due(revision: Revision, floors: list[ZoneFloor], issued: dt.date) -> list[PlannedWork]:
    """All that is not known to be finished and starts within two weeks; for a firm that begins later, its first two."""
    time = floors[0].time
    begins = time.date(min(min(revision.plan[floor.place].starts) for floor in floors))
    until = time.step_on(max(issued, begins) + AHEAD)
    over = (fact for fact in revision.facts if fact.is_inferred and fact.finish <= time.step_on(issued))
    done = {fact.work for fact in revision.facts if fact.is_finished} | {fact.work for fact in over}

    def open_work() -> Iterator[PlannedWork]:
        for floor in floors:
            if min(revision.plan[floor.place].starts) < until:
                yield from work_of(revision, floor)
            yield from rework_of(revision, floor)

    due = (work for work in open_work() if work.start < until and (*work.floor.place, work.activity.id) not in done)
    return sorted(due, key=lambda work: work.start)


def _row(work: PlannedWork, issued: dt.date) -> tuple[Cell, ...]:
    known = "started" if work.is_fact else "due" if work.starts.date < issued else None
    planned = work.starts, work.finishes
    return (
        *work.floor.place,
        work.activity.id,
        work.activity.name,
        *planned,
        known,
        None,
        None,
        None,
        None,
        issued,
        None,
    )
