"""The form for any kind of report: its kinds, fields and choices, as data for the page's script."""

from typing import Any

from fastapi import HTTPException, Request
from pydantic import TypeAdapter, ValidationError

from floorcycle.app.web import limits
from floorcycle.app.web.ownership import PLANNERS_KINDS
from floorcycle.app.workflow.filing import COLUMNS, MORE_COLUMNS, cells_of
from floorcycle.schemas.inputs import OPTIONAL_REPORT_FIELDS, REPORT_FIELDS
from floorcycle.tower.model.floor_ranges import floors_text
from floorcycle.tower.model.project import TypicalFloor, Zone
from floorcycle.tower.model.reports import Report

KINDS = {
    "overrun": "Work takes longer",
    "hold": "Work cannot start yet",
    "transport": "A delivery is late",
    "stoppage": "All work stops",
    "shortage": "A crew or machine is short",
    "rework": "Work must be done again",
    "progress": "Work has started or finished",
    "overtime": "Work on a day off",
    "pin": "Work is to start on a fixed date",
}
LABELS = {
    "zone": "Firm",
    "floor": "Floor",
    "activity": "Work",
    "days": "Working days",
    "date": "From",
    "resource": "Crew or machine",
    "amount": "Short by",
    "started": "Started on",
    "finished": "Finished on",
    "remaining_days": "Or: days left",
    "percent": "Or: percent done",
    "needed_by": "Site work that waits for it",
    "wait_days": "Days to cure and deliver",
    "cause": "Why",
}
LABELS_BY_KIND = {
    "overrun": {"days": "Days longer"},
    "hold": {"date": "Not before"},
    "transport": {"activity": "Delivery", "days": "Days late"},
    "shortage": {"days": "Days, unless for good"},
    "overtime": {"date": "On"},
    "pin": {"date": "Starts on"},
}
FIELDS = TypeAdapter(dict[str, str])


async def read_form(request: Request) -> dict[str, str]:
    """Return the report's fields that a page has posted."""
    try:
        fields = FIELDS.validate_json(await limits.read_body(request))
    except ValidationError:
        raise HTTPException(400, "A form is one JSON object of texts.") from None
    return {name: text.strip() for name, text in fields.items() if name in (*COLUMNS, *MORE_COLUMNS)}


def form_data(typical: TypicalFloor, zone: str | None) -> dict[str, Any]:
    """Describe the form for one firm, or with None for the planner."""
    zones = [each for each in typical.zones if zone in (None, each.id)]
    has_supplier = any(each is not typical.site for each in zones)
    left_out = {*(() if zone is None else PLANNERS_KINDS), *(() if has_supplier else ("transport",))}
    return {
        "kinds": [_kind(kind, zone) for kind in KINDS if kind not in left_out],
        "zones": [_choices(typical, each, zone) for each in zones],
    }


def fields_of(report: Report) -> dict[str, str]:
    """Return what the form shows for a report that is to be corrected."""
    cells = cells_of(report) | {"percent": report.percent, "days": report.days or None}
    if report.floor:
        cells["floor"] = floors_text((report.floor, *report.more_floors))
    return {name: str(value) for name, value in cells.items() if value is not None and name != "reported_on"}


def waiting_activities(typical: TypicalFloor, zone: str) -> list[str]:
    """Return the ids of the site's activities that a supplier delivers for."""
    ids: list[str] = []
    for supplier in (each for each in typical.suppliers if each.id == zone):
        ids += [*supplier.needed_by, *(id for row in (*supplier.activities, *supplier.special) for id in row.needed_by)]
    return list(dict.fromkeys(ids))


def _kind(kind: str, zone: str | None) -> dict[str, Any]:
    labels, needed = LABELS | LABELS_BY_KIND.get(kind, {}), REPORT_FIELDS[kind]
    names = [name for name in (*needed, *OPTIONAL_REPORT_FIELDS.get(kind, ()), "cause") if name != "zone" or not zone]
    return {"id": kind, "label": KINDS[kind], "fields": {name: [labels[name], name in needed] for name in names}}


def _choices(typical: TypicalFloor, firm: Zone, reader: str | None) -> dict[str, Any]:
    rows, is_site = {row.id: row for row in (*firm.special, *firm.activities)}, firm is typical.site
    waiting = waiting_activities(typical, firm.id)
    if reader is None or is_site:
        needed_by = [_option(row.id, row.name) for row in typical.site.activities if row.id in waiting or not waiting]
    else:  # the names of the site's work are not for a supplier
        needed_by = [[id, id] for id in waiting]
    return {
        "id": firm.id,
        "is_site": is_site,
        "activity": [_option(row.id, row.name) for row in rows.values()],
        "delivery": [_option(row.id, row.name) for row in rows.values() if row.needed_by],
        "resource": [[resource.name, resource.name] for resource in firm.resources],
        "needed_by": needed_by,
    }


def _option(id: str, name: str) -> list[str]:
    return [id, f"{name} ({id})" if name and name != id else id]
