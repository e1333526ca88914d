"""The form for any kind of report: its kinds, fields and choices, as data for the page's script."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from fastapi import HTTPException, Request
from pydantic import TypeAdapter, ValidationError

from floorcycle.app.web import limits
from floorcycle.app.web.ownership import may_file
from floorcycle.app.web.plain_words import spoken
from floorcycle.app.workflow.filing import COLUMNS, MORE_COLUMNS, cells_of
from floorcycle.files.readers.formats import cells
from floorcycle.schemas.inputs import OPTIONAL_REPORT_FIELDS, REPORT_FIELDS
from floorcycle.tower.model.floor_names import FloorNames, floors_cell
from floorcycle.tower.model.floor_ranges import floors_text
from floorcycle.tower.model.project import Activity, Project, TypicalFloor, Zone
from floorcycle.tower.model.reports import ABOUT_LOADS, Report

KINDS = {
    "overrun": "Work takes longer",
    "hold": "Work cannot start yet",
    "late_load": "A delivery is late",
    "transport": "A lorry is longer on the road",
    "left": "A lorry has left",
    "arrived": "A lorry has arrived",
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
    "remaining_days": "Days left",
    "percent": "Percent done",
    "expected_finish": "Should finish on",
    "resume_on": "Paused until",
    "needed_by": "Site work that waits for it",
    "wait_days": "Days to cure and deliver",
    "cause": "Why",
}
LABELS_BY_KIND = {
    "overrun": {"days": "Days longer"},
    "hold": {"date": "Not before"},
    "transport": {"activity": "Delivery", "days": "Days longer"},
    "late_load": {"activity": "Delivery", "days": "Days late"},
    "left": {"activity": "Delivery", "date": "Left on"},
    "arrived": {"activity": "Delivery", "date": "Arrived on"},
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
    known = {name: text for name, text in fields.items() if name in (*COLUMNS, *MORE_COLUMNS)}
    return {name: cells.plain(text) if name == "report_id" else text.strip() for name, text in known.items()}


def form_data(project: Project, zone: str | None) -> dict[str, Any]:
    """Describe the form for one firm, or with None for the planner."""
    typical = project.typical
    zones = [_choices(typical, each, zone) for each in typical.zones if zone in (None, each.id)]
    zones += [_arrivals(typical.site, each) for each in typical.suppliers if zone == typical.site.id]
    kinds = [_kind(kind, typical, zone) for kind in KINDS]
    return {
        "kinds": [kind for kind in kinds if kind["zones"]],
        # A named floor is chosen, since a typed "1" could be a name or a number.
        "floors": [[floors_cell([n]), name] for n, name in enumerate(project.floor_names.names, 1)] or None,
        "zones": zones,
    }


def label_of(kind: str, field: str) -> str:
    """Return what the form calls a field of this kind of report."""
    return (LABELS | LABELS_BY_KIND.get(kind, {})).get(field, "What")


def floor_field(names: FloorNames, *floors: int) -> str:
    """Return what the field "Floor" holds for these floors."""
    return floors_cell(floors) if names.names else floors_text(floors)


def fields_of(report: Report, names: FloorNames) -> dict[str, str]:
    """Return what the form shows for a report that is to be corrected."""
    row = cells_of(report) | {"percent": report.percent, "days": report.days or None}
    if report.floor:
        row["floor"] = floor_field(names, report.floor, *report.more_floors)
    return {name: str(value) for name, value in row.items() if value is not None and name != "reported_on"}


def waiting_activities(typical: TypicalFloor, zone: str) -> list[str]:
    """Return the ids of the site's activities that a supplier delivers for."""
    ids: list[str] = []
    for supplier in (each for each in typical.suppliers if each.id == zone):
        ids += [*supplier.needed_by, *(id for row in (*supplier.activities, *supplier.special) for id in row.needed_by)]
    return list(dict.fromkeys(ids))


def _kind(kind: str, typical: TypicalFloor, reader: str | None) -> dict[str, Any]:
    """`zones` are those that the reader may name in it."""
    needed, about = REPORT_FIELDS[kind], typical.suppliers if kind in ABOUT_LOADS else typical.zones
    zones = [each.id for each in about if reader is None or may_file(kind, each.id, reader, typical.site.id)]
    known = {"zone" if zones == [reader] else "", "date" if kind == "late_load" else ""}
    names = [name for name in (*needed, *OPTIONAL_REPORT_FIELDS.get(kind, ()), "cause") if name not in known]
    fields = {name: [label_of(kind, name), name in needed] for name in names}
    return {"id": kind, "label": KINDS[kind], "is_about_a_load": kind in ABOUT_LOADS, "zones": zones, "fields": fields}


def _choices(typical: TypicalFloor, firm: Zone, reader: str | None) -> dict[str, Any]:
    rows, is_site = {row.id: row for row in (*firm.special, *firm.activities)}.values(), firm is typical.site
    waiting = waiting_activities(typical, firm.id)
    if reader is None or is_site:
        needed_by = _options([row for row in typical.site.activities if row.id in waiting or not waiting], reader)
    else:  # the names of the site's work are not for a supplier
        needed_by = [[id, spoken(id)] for id in waiting]
    return {
        "id": firm.id,
        "activity": _options(rows, reader),
        "delivery": _options([row for row in rows if row.needed_by], reader),
        "resource": [[resource.name, spoken(resource.name)] for resource in firm.resources],
        "needed_by": needed_by,
    }


def _arrivals(site: Zone, supplier: Zone) -> dict[str, Any]:
    """The site knows a supplier's loads by the work that they are for."""
    names = {row.id: row.name or row.id for row in (*site.special, *site.activities)}
    loads = {row.id: row.needed_by for row in (*supplier.special, *supplier.activities) if row.needed_by}
    uses = [[id, f"For {', '.join(names.get(each, each) for each in needed_by)}"] for id, needed_by in loads.items()]
    return {"id": supplier.id, "delivery": uses}


def _options(rows: Collection[Activity], reader: str | None) -> list[list[str]]:
    """A firm gets an id only where two pieces of work have one name."""
    uses = Counter(row.name for row in rows)
    shows_id = {row.id for row in rows if row.name not in ("", row.id) and (reader is None or uses[row.name] > 1)}
    return [[row.id, f"{row.name} ({row.id})" if row.id in shows_id else row.name or row.id] for row in rows]
