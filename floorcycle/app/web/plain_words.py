"""Reports and their faults in a foreman's words: names for ids, labels for columns, and no files or settings.

`reader` is the firm that reads them, or None for the planner, who gets the ids as well.
"""

import datetime as dt
import re
from dataclasses import replace

from floorcycle.app.views.page_firms import activity_name
from floorcycle.config import limits
from floorcycle.errors import Fault
from floorcycle.files.listings import wording
from floorcycle.files.listings.dates import long_date
from floorcycle.tower.model.floor_names import FloorNames
from floorcycle.tower.model.project import TypicalFloor
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.revision import Revision

ISO_DATE = re.compile(r"\b\d{4}-\d\d-\d\d\b")
PLACE_IN_A_FILE = re.compile(r"reports/.+?\.(?:csv|tsv|xlsx|xlsm|json|xml)\b(?:, row \d+)?", re.IGNORECASE)
# What the inbox advises the keeper of a sheet, and what that means for someone who fills in a form.
ADVICE = {
    "Give both dates in one row.": "Correct that report, or give both dates in this one.",
    "Give each zone a row of its own.": "Send a report for each firm.",
    "Report a hold instead.": "Report that it cannot start yet instead.",
    "is after the report's own date,": "is after today,",
    "there is no activity": "there is no work",
    "there is no resource": "there is no crew or machine",
    "there is no zone": "there is no firm",
}
PARTS_OF_A_DAY = {1: "whole days", 2: "whole or half days", 4: "days, in quarters"}


def spoken(id: str) -> str:
    """An id that has no name, as it is said: "wall forms" for `wall_forms`."""
    return re.sub(r"(?<=\w)[-_]+(?=\w)", " ", id)


def described(revision: Revision | None, report: Report, reader: str | None) -> str:
    """Say what a report says."""
    work = _work_name(revision, report, report.zone, report.activity, reader)
    floors = revision.project.floor_names if revision else FloorNames()
    if report.withdraws:
        zone = report.zone if report.zone != reader else None
        return ", ".join(filter(None, [zone, floors.label(report.floor) if report.floor else "", work])) or "a report"
    if reader not in (None, report.zone):  # the site, of a supplier's load
        work = None
    site = revision.project.typical.site.id if revision else None
    waits = _work_name(revision, report, site, report.needed_by, reader)
    crew = spoken(report.resource) if reader and report.resource else report.resource
    text = wording.what_happened(replace(report, activity=work, needed_by=waits, resource=crew), floors)
    text = _with_long_dates(text.replace(f"activity {work}", f"{work}", 1))
    if report.floor and text.startswith(f"{reader} "):
        text = text.removeprefix(f"{reader} ")
        return text[0].upper() + text[1:]
    return re.sub("^the load", "The load", text)


def plain_cause(cause: str, typical: TypicalFloor, reader: str | None) -> str:
    """Reword why a well-formed report does not fit the tower."""
    cause = PLACE_IN_A_FILE.sub("an earlier report", cause)
    for advice, plain in ADVICE.items():
        cause = cause.replace(advice, plain)
    for zone in (each for each in typical.zones if each.id == reader):
        cause = re.sub(r" (There are .*|Did you mean .*)$", "", cause)  # the form offers what there is
        cause = re.sub(r"together with .*?, this leaves", "with the shortages reported before, this leaves", cause)
        for row in (*zone.activities, *zone.special):
            cause = cause.replace(f'"{row.id}"', f'"{row.name or spoken(row.id)}"')
        for resource in zone.resources:
            cause = cause.replace(resource.name, spoken(resource.name))
    return _with_long_dates(cause)


def what_to_type(fault: Fault, typed: str, steps_per_day: int) -> str:
    """Say what a form's field takes, in place of what the inbox's reader says of a cell that it cannot read."""
    if fault.column == "floor" and (said := re.match(r".*could mean two floors.*|there is no floor[^.]*", fault.cause)):
        return f"{said[0]}."
    days = PARTS_OF_A_DAY.get(steps_per_day, f"days, in parts of 1/{steps_per_day}")
    wanted = {
        **dict.fromkeys(("days", "remaining_days", "wait_days"), f"Give {days}, up to {limits.REPORT_DAYS:,}."),
        **dict.fromkeys(
            ("date", "started", "finished", "expected_finish", "resume_on"), "Choose a day, and check its year."
        ),
        "floor": "Give a floor such as 5, or several such as 5-7.",
        "amount": "Give a whole number, 1 or more.",
        "percent": "Give a number from 0 to 100.",
        **dict.fromkeys(("cause", ""), "Say it in other words."),
    }.get(fault.column or "", "Choose one from the list.")
    return f'"{typed[:40]}" will not do. {wanted}' if typed else f"this is needed. {wanted}"


def _work_name(
    revision: Revision | None, report: Report, zone: str | None, id: str | None, reader: str | None
) -> str | None:
    """The names of one firm's work are not for another."""
    if not id:
        return None
    done_again, _, rework = id.rpartition("#")
    name = ""
    if revision and reader in (None, zone):
        name = activity_name(revision, zone, report.floor, id)
        if not name and rework and (first := activity_name(revision, zone, report.floor, done_again)):
            name = f"Rework: {first}"
    if reader:
        return f'"{name or spoken(id)}"'
    return f'"{name}" ({id})' if name and name != id else f'"{id}"'


def _with_long_dates(text: str) -> str:
    def spelt_out(date: re.Match[str]) -> str:
        try:
            return long_date(dt.date.fromisoformat(date[0]))
        except ValueError:
            return date[0]

    return ISO_DATE.sub(spelt_out, text)
