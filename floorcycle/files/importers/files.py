"""The files of an imported project."""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from floorcycle.config import defaults, limits
from floorcycle.core.calendar import Calendar
from floorcycle.files.importers.calendar import WEEKDAYS
from floorcycle.files.importers.names import days_text, predecessors_cell
from floorcycle.files.programme.model import Programme
from floorcycle.files.programme.notes import Notes, Topic
from floorcycle.files.programme.records import refusal
from floorcycle.files.readers.folder import SETTINGS
from floorcycle.tower.model.floor_names import NO_NAMES, FloorNames
from floorcycle.tower.model.floor_ranges import floors_text
from floorcycle.tower.model.project import Operation, Zone

NOTES_FILE = "import-notes.txt"
FIXED_COLUMNS = ("activity", "name", "duration", "predecessors", "penalty")
Places = Mapping[str, tuple[int, str]]  # by a task's key, its floor and its activity's id
Row = Sequence[str | int | Decimal]

_FORMULA_STARTS = ("=", "+", "-", "@")
# Ids that Excel rewrites on opening a CSV: 007, 1.10, 1E3, 1-2, and numbers of too many digits.
_REWRITTEN = re.compile(r"0\d+|\d{12,}|\d+(?:[.,:/-]\d+){1,2}|\d+[eE][-+]?\d+")


@dataclass(frozen=True)
class ProjectDraft:
    """The project that is to be written. `operation` holds the times of its working day."""

    zone: Zone
    calendar: Calendar
    operation: Operation
    cycle_days: int
    floors: int = 1
    special_floors: Mapping[int, int] = field(default_factory=dict)
    floor_names: FloorNames = NO_NAMES
    ids_file: str = ""
    retains_logic: bool = True


def project_files(file: str, name: str, draft: ProjectDraft, notes: Notes) -> dict[str, bytes]:
    """The settings and the activity table of an imported project, by file name."""
    activities, table = _activities_file(file, draft.zone, notes)
    return {SETTINGS: _settings_file(name, draft, activities), activities: table}


def _activities_file(file: str, zone: Zone, notes: Notes) -> tuple[str, bytes]:
    per_day, has_starts = zone.steps_per_day, zone.agreed_starts is not None
    more = ["planned_start"] * has_starts + ["floors"] * bool(zone.special)
    rows: list[Row] = [[*FIXED_COLUMNS, *more, *(resource.name for resource in zone.resources)]]
    for a in (*zone.activities, *zone.special):
        if len(predecessors := predecessors_cell(a.links, per_day)) > limits.CELL_CHARACTERS:
            raise refusal(file, f'{a.id} "{a.name}" has {len(a.links):,} predecessors, more than one cell can hold')
        start = "" if a.planned_start is None else Decimal(days_text(a.planned_start, per_day))
        given: Row = [start] * has_starts + [_floors(a.floors)] * bool(zone.special)
        rows.append([a.id, a.name, Decimal(days_text(a.duration, per_day)), predecessors, a.penalty, *given, *a.needs])
    return table_file("site", rows, [row.id for row in (*zone.activities, *zone.special)], notes)


def ids_file(programme: Programme, places: Places) -> dict[str, bytes]:
    """Where each of the file's own ids went. Work that was left out has no floor and no activity."""
    counts = Counter(task.code for task in programme.tasks.values() if task.key in places)
    tasks = [t for t in programme.tasks.values() if counts[t.code] == (t.key in places)]  # a repeated id says nothing
    tasks = sorted(tasks, key=lambda task: task.key not in places)[: limits.ROWS - 1]
    rows: list[Row] = [[t.code[: limits.ID_CHARACTERS], t.unique_id, *places.get(t.key, ("", ""))] for t in tasks]
    ids = [str(cell) for row in rows for cell in (row[0], row[3])]
    return dict([table_file("imported-ids", [("id", "unique_id", "floor", "activity"), *rows], ids, Notes())])


def table_file(stem: str, rows: Sequence[Row], ids: Iterable[str], notes: Notes) -> tuple[str, bytes]:
    """CSV has no way to mark text as text, so a workbook is written where Excel would change some."""
    at_risk = [cell for row in rows for cell in row if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS)]
    at_risk += filter(_REWRITTEN.fullmatch, ids)
    for text in at_risk:
        notes.add(Topic.AS_WORKBOOK, f'"{text}"')
    return (f"{stem}.xlsx", _workbook(rows)) if at_risk else (f"{stem}.csv", _csv(rows))


def _floors(floors: Sequence[int]) -> str:
    """One by one, since Excel would take 1-3 for a date."""
    return ", ".join(map(str, floors))


def _csv(rows: Sequence[Row]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    # Excel knows UTF-8 only by its mark, and ASCII needs none.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _workbook(rows: Sequence[Row]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, as_text = book.add_worksheet("site"), book.add_format({"num_format": "@"})
        for column, width in ((0, 14), (1, 45), (3, 24)):
            sheet.set_column(column, column, width, as_text)
        sheet.freeze_panes(1, 2)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if not isinstance(cell, str):
                    sheet.write_number(r, c, cell)
                elif cell:
                    sheet.write_string(r, c, cell, as_text)
    return file.getvalue()


def _settings_file(name: str, draft: ProjectDraft, activities: str) -> bytes:
    standard, calendar, zone = defaults(), draft.calendar, draft.zone
    is_assumed = draft.floors == 1 and zone.agreed_starts is None
    lines = [
        f"# Imported. {NOTES_FILE} lists what was assumed, rounded or left out.",
        f"name = {_quoted(name)}",
        f"floors = {draft.floors}  # {'assumed: ' * (draft.floors == 1)}how often the activities repeat",
        *[f"floor_names = {_list(map(_quoted, draft.floor_names.names))}"] * bool(draft.floor_names.names),
        *[f"imported_ids = {_quoted(draft.ids_file)}  # so that reports may use the file's ids"] * bool(draft.ids_file),
        f"cycle_days = {draft.cycle_days}  # {'assumed: ' * is_assumed}the agreed working days per floor",
        f"start_date = {calendar.start_date}",
        f'timezone = {_quoted(standard["timezone"])}  # assumed: the site\'s, such as "Asia/Shanghai"',
        "",
        "[calendar]",
        f"workdays = [{', '.join(_quoted(WEEKDAYS[day]) for day in sorted(calendar.workdays))}]",
        f"holidays = {_list(sorted(calendar.holidays))}",
        f"extra_workdays = {_list(sorted(calendar.extra_workdays))}",
        f'day_starts = "{draft.operation.day_starts:%H:%M}"',
        f"hours_per_day = {draft.operation.hours_per_day}",
        f"steps_per_day = {zone.steps_per_day}",
        "",
        *_special_floors(draft.special_floors),
        "[reschedule]",
        f'out_of_sequence = "{"retain" if draft.retains_logic else "override"}"  # as the file is scheduled',
        "",
        "[costs]  # assumed",
        *(f"{key} = {value}" for key, value in standard["costs"].items()),
        "",
        "[site]",
        f"id = {_quoted(zone.id)}",
        f"activities = {_quoted(activities)}",
        *[f"open_floors = {zone.open_floors}"] * (draft.floors > 1),
        f"end_penalty = {zone.end_penalty}  # assumed: the cost of each day by which a floor's end moves",
    ]
    for resource in zone.resources:
        key = resource.name if re.fullmatch(r"[A-Za-z0-9_-]+", resource.name) else _quoted(resource.name)
        sizes = {"max": resource.max, "size": resource.size}
        most = "".join(f", {what} = {size}" for what, size in sizes.items() if size is not None)
        lines.append(f"resources.{key} = {{ cost = {resource.cost:f}{most} }}")
    return "\n".join((*lines, "")).encode()


def _special_floors(cycles: Mapping[int, int]) -> Iterable[str]:
    for days in dict.fromkeys(cycles.values()):
        floors = floors_text(floor for floor in cycles if cycles[floor] == days)
        yield from ("[[special_floors]]", f'floors = "{floors}"', f"cycle_days = {days}", "")


def _quoted(text: str) -> str:
    """JSON's escapes are all TOML's too."""
    return json.dumps(text, ensure_ascii=False)


def _list(values: Iterable[object]) -> str:
    lines = [""]
    for value in values:
        lines += [""] * (len(lines[-1]) > 80)
        lines[-1] += f" {value},"
    return "[\n" + "".join(f"   {line}\n" for line in lines) + "]" if lines[0] else "[]"
