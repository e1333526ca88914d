"""Progress that was typed into Microsoft Project, from its XML, as the sheet that Project would show."""

import datetime as dt
import re
from contextlib import suppress

from floorcycle.config import limits
from floorcycle.errors import InputError
from floorcycle.files.programme.records import FileRecord
from floorcycle.files.programme.xml_elements import FROM_PROJECT, Vocabulary, read_elements
from floorcycle.files.readers.findings import UnreadableError
from floorcycle.files.readers.formats.cells import Stored
from floorcycle.files.readers.formats.grid import Grid, Row, within_limits
from floorcycle.files.readers.formats.table_spec import fold

PROGRESS = Vocabulary(
    roots="Project",
    records="Tasks Task ExtendedAttributes ExtendedAttribute",
    values="""Subject StatusDate MinutesPerDay Alias FieldID Value UID ID Name Summary Active Duration RemainingDuration
    ActualStart ActualFinish PercentComplete""",
    tool="Microsoft Project's",
    how_to_save=f"{FROM_PROJECT}, or save a sheet as .xlsx",
)
OWN_FIELDS = ("activityid", "zone", "floor")
HEADER = ("Activity ID", "Zone", "Floor", "Name", "Actual Start", "Actual Finish", "Remaining", "% Complete", "Summary")
DURATION = re.compile(r"PT(\d{1,9}(?:\.\d+)?)H(\d{1,9})M(\d{1,9}(?:\.\d+)?)S")


def mspdi_grid(content: bytes) -> Grid:
    """A task's row number is its ID."""
    try:
        _, root = read_elements("", content, None, [PROGRESS], limits.PROJECT_XML_ELEMENTS)
    except InputError as error:
        raise UnreadableError(error.faults[0].cause) from None
    fields = {fold(f.text("Alias")): f.text("FieldID") for f in root.all("ExtendedAttributes", "ExtendedAttribute")}
    rows: list[Row] = []
    for task in root.all("Tasks", "Task"):
        if (cells := _task(task, fields, root)) and (number := task.text("ID")) != "0":
            rows.append(Row(int(number) if re.fullmatch(r"[0-9]{1,9}", number) else len(rows) + 1, cells))
    date = _status_date(root, rows)
    dated = (Row(row.number, [*row.cells, date]) for row in rows)
    return Grid(within_limits([Row(0, [*HEADER, "Unique ID", "Status Date"]), *dated]))


def _task(task: FileRecord, fields: dict[str, str], root: FileRecord) -> list[str]:
    """No cells for a task without progress: Project gives every task 0%, whether anyone looked at it or not."""
    if task.flag("Summary"):
        return ["", "", "", task.text("Name"), "", "", "", "", "Yes", ""]
    started, finished, percent = map(task.text, ("ActualStart", "ActualFinish", "PercentComplete"))
    whole, left = (_days(task.text(name), root) for name in ("Duration", "RemainingDuration"))
    # Until work is booked on a task, what remains is only its duration again.
    progress = [started, finished, "" if finished or left == whole else left, ""]
    if not finished and percent not in ("", "0"):
        progress[3] = f"{percent}%"
    if not any(progress) or not task.flag("Active", default=True):
        return []
    values = {each.text("FieldID"): each.text("Value") for each in task.all("ExtendedAttribute")}
    id, zone, floor = (values.get(fields.get(name, "none"), "") for name in OWN_FIELDS)
    # Only our own export has a zone. Its floors are numbers, and its UIDs are not those of any imported file.
    floor, unique_id = (f"#{floor}" * bool(floor), "") if zone else (floor, task.text("UID"))
    return [id, zone, floor, task.text("Name"), *progress, "No", unique_id]


def _days(duration: str, root: FileRecord) -> str:
    """A duration that cannot be read stays as it is written, to be refused in its row."""
    per_day = root.text("MinutesPerDay") or "480"
    if not (found := DURATION.fullmatch(duration)) or not re.fullmatch(r"[1-9][0-9]{0,3}", per_day):
        return duration
    hours, minutes, seconds = map(float, found.groups())
    return Stored(f"{(60 * hours + minutes + seconds / 60) / int(per_day):.9f}")


def _status_date(root: FileRecord, rows: list[Row]) -> str:
    """Empty where it was not moved on: it is that of the export, or lies before an actual date."""
    date = (written := root.text("StatusDate"))[:10]
    latest = max((cell[:10] for row in rows for cell in row.cells[4:6] if cell[:1].isdigit()), default="")
    with suppress(ValueError):
        if date >= latest and not root.text("Subject").endswith(f" as of {date}"):
            return str(dt.datetime.fromisoformat(written[:19])).removesuffix(" 00:00:00")
    return ""
