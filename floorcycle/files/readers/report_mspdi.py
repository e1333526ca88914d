"""Progress that was typed into Microsoft Project, from its XML, as the sheet that Project would show."""

import datetime as dt
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from floorcycle.files.readers.findings import UnreadableError
from floorcycle.files.readers.formats.cells import Stored
from floorcycle.files.readers.formats.grid import Grid, Row, within_limits
from floorcycle.files.readers.formats.table_spec import fold

NAMESPACE = "{http://schemas.microsoft.com/project}"
OWN_FIELDS = ("activityid", "zone", "floor")
HEADER = ("Activity ID", "Zone", "Floor", "Name", "Actual Start", "Actual Finish", "Remaining", "% Complete", "Summary")
DURATION = re.compile(r"PT(\d{1,9}(?:\.\d+)?)H(\d{1,9})M(\d{1,9}(?:\.\d+)?)S")
SAVE_AS = "In Microsoft Project choose File > Save As, with the type XML Format"


def mspdi_grid(content: bytes) -> Grid:
    """A task's row number is its ID."""
    settings: dict[str, str] = {}
    fields: dict[str, str] = {}
    rows: list[Row] = []
    for name, element in _parts(content):
        if name == "Task":
            number = _text(element, "ID")
            if (cells := _task(element, fields, settings)) and number != "0":
                rows.append(Row(int(number) if re.fullmatch(r"[0-9]{1,9}", number) else len(rows) + 1, cells))
        elif name == "ExtendedAttribute":
            fields[fold(_text(element, "Alias"))] = _text(element, "FieldID")
        else:
            settings[name] = (element.text or "").strip()
    date = _status_date(settings, rows)
    dated = (Row(row.number, [*row.cells, date]) for row in rows)
    return Grid(within_limits([Row(0, [*HEADER, "Status Date"]), *dated]))


def _parts(content: bytes) -> Iterator[tuple[str, Element]]:
    """The project's own values, its fields and its tasks. Each is dropped once it has been seen."""
    depth = 0
    try:
        for event, element in iterparse(io.BytesIO(content), ("start", "end"), forbid_dtd=True):
            if not depth and element.tag not in (f"{NAMESPACE}Project", "Project"):
                raise UnreadableError(f"is XML, but not Microsoft Project's. {SAVE_AS}, or save a sheet as .xlsx")
            depth += 1 if event == "start" else -1
            if event == "end":
                element.tag = element.tag.removeprefix(NAMESPACE)
                if depth == 1 or (depth == 2 and element.tag in ("Task", "ExtendedAttribute")):
                    yield element.tag, element
                if depth <= 2:
                    element.clear()
    except DefusedXmlException:
        raise UnreadableError(f"has a DOCTYPE, which is refused as unsafe. {SAVE_AS}") from None
    except (ParseError, ValueError, LookupError) as error:
        raise UnreadableError(f"is damaged or cut short ({error}). {SAVE_AS}") from None


def _task(task: Element, fields: dict[str, str], settings: dict[str, str]) -> list[str]:
    """No cells for a task without progress: Project gives every task 0%, whether anyone looked at it or not."""
    if _text(task, "Summary") == "1":
        return ["", "", "", _text(task, "Name"), "", "", "", "", "Yes"]
    started, finished, percent = (_text(task, name) for name in ("ActualStart", "ActualFinish", "PercentComplete"))
    whole, left = (_days(_text(task, name), settings) for name in ("Duration", "RemainingDuration"))
    # Until work is booked on a task, what remains is only its duration again.
    progress = [started, finished, "" if finished or left == whole else left, ""]
    if not finished and percent not in ("", "0"):
        progress[3] = f"{percent}%"
    if not any(progress) or _text(task, "Active") == "0":
        return []
    values = {_text(each, "FieldID"): _text(each, "Value") for each in task.findall("ExtendedAttribute")}
    return [*(values.get(fields.get(name, "none"), "") for name in OWN_FIELDS), _text(task, "Name"), *progress, "No"]


def _days(duration: str, settings: dict[str, str]) -> str:
    """A duration that cannot be read stays as it is written, to be refused in its row."""
    per_day = settings.get("MinutesPerDay") or "480"
    if not (found := DURATION.fullmatch(duration)) or not re.fullmatch(r"[1-9][0-9]{0,3}", per_day):
        return duration
    hours, minutes, seconds = map(float, found.groups())
    return Stored(f"{(60 * hours + minutes + seconds / 60) / int(per_day):.9f}")


def _status_date(settings: dict[str, str], rows: list[Row]) -> str:
    """Empty where it was not moved on: it is that of the export, or lies before an actual date."""
    date = settings.get("StatusDate", "")[:10]
    latest = max((cell[:10] for row in rows for cell in row.cells[4:6] if cell[:1].isdigit()), default="")
    with suppress(ValueError):
        if date >= latest and not settings.get("Subject", "").endswith(f" as of {date}"):
            return str(dt.date.fromisoformat(date))
    return ""


def _text(element: Element, name: str) -> str:
    return (element.findtext(name) or "").strip()
