"""A year of weekly updates on the Hong Kong tower: `python -m benchmarks.updates`.

Each Monday the week's sheets are dropped into the inbox, where they stay, and `floorcycle reschedule` applies them.
They report the work as planned, so that no week needs a search and only the growing history differs.
The first and the last week are timed in turns, as whole commands.
"""

import argparse
import datetime as dt
import shutil
import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import xlsxwriter
from python_calamine import CalamineWorkbook

import floorcycle
from benchmarks import process
from floorcycle.app.workflow.exporting import export_updates
from floorcycle.files.listings.work import PlannedWork, work_of
from floorcycle.files.store.folder import Store
from floorcycle.tower.records.revision import Revision

WEEK = dt.timedelta(weeks=1)
REPEATS = 3


def all_work(revision: Revision) -> Iterator[PlannedWork]:
    return (work for floor in revision.tower.values() for work in work_of(revision, floor))


def as_planned(work: PlannedWork, monday: dt.date) -> tuple[object, ...]:
    """The actual start, the actual finish and the days that remain."""
    if work.starts.date >= monday:
        return None, None, None
    if work.finishes.date < monday:
        return work.starts.date, work.finishes.date, None
    return work.starts.date, None, work.floor.time.days(work.finish - work.floor.time.step_on(monday))


def write(path: Path, rows: list[list[object]]) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for n, row in enumerate(rows):
            sheet.write_row(n, 0, row)


def update_workbooks(project: Path, revision: Revision, monday: dt.date) -> None:
    """Each firm fills in the workbook that it was sent."""
    planned = {(*work.floor.place, work.activity.id): work for work in all_work(revision)}
    for path in export_updates(revision, monday, project / "out"):
        header, *due = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
        rows: list[list[object]] = [list(header)]
        for zone, floor, activity, *rest in due:
            said = as_planned(planned[str(zone), int(float(str(floor))), str(activity)], monday)
            rows.append([zone, floor, activity, *rest[:4], *said, *rest[7:]])
        write(project / "reports" / path.name, rows)


def whole_programme(project: Path, revision: Revision, monday: dt.date) -> None:
    """One sheet lists every activity of the tower, as a planning tool exports it."""
    rows: list[list[object]] = [
        ["Data Date", "Zone", "Floor", "Activity ID", "Actual Start", "Actual Finish", "Remaining", "Activity Status"]
    ]
    for work in all_work(revision):
        said = as_planned(work, monday)
        rows.append([monday, *work.floor.place, work.activity.id, *said, None if said[0] else "Not Started"])
    write(project / "reports" / f"programme-{monday}.xlsx", rows)


def timed(week: Path, monday: dt.date) -> float:
    copy = week.with_name("timed")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(week, copy)
    return process.floorcycle("reschedule", copy, "--as-of", monday).seconds


def year(planned: Path, scratch: Path, send: Callable[[Path, Revision, dt.date], None]) -> None:
    project = Path(shutil.copytree(planned, scratch / "project"))
    store = Store(project / "out")
    baseline = store.read(0)
    begins = min(work.starts.date for work in all_work(baseline))
    mondays = [begins + dt.timedelta(7 - begins.weekday())]
    while mondays[-1] <= baseline.end_date(baseline.finish_day):
        mondays.append(mondays[-1] + WEEK)
    ends = {mondays[0]: scratch / "first", mondays[-1]: scratch / "last"}
    for monday in mondays:
        send(project, store.read(store.numbers()[-1]), monday)
        if monday in ends:
            shutil.copytree(project, ends[monday])
        result = floorcycle.reschedule(project, as_of=monday)
        if result.rejected or result.objective:
            raise RuntimeError(f"The update of {monday} cost {result.objective}, and rejected {result.rejected[:3]}")
    turns = [[timed(week, monday) for monday, week in ends.items()] for _ in range(REPEATS)]
    first, last = map(statistics.median, zip(*turns, strict=True))
    finished = result.table("schedule")["state"] == "finished"
    print(
        f"{send.__name__}: {len(mondays)} weeks, {finished.sum():,} of {len(finished):,} activities finished;",
        f"first week {first:.2f} s, last week {last:.2f} s, {last / first:.2f} times as long",
        flush=True,
    )


def main() -> None:
    ways = {send.__name__: send for send in (update_workbooks, whole_programme)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=ways)
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as scratch:
        planned = process.example("hongkong", Path(scratch, "planned"))
        for report in (planned / "reports").iterdir():
            report.unlink()
        floorcycle.plan(planned)
        for name, send in ways.items():
            if only in (None, name):
                year(planned, Path(scratch, name), send)


if __name__ == "__main__":
    main()
