"""A revision as an Excel workbook: a summary, a sheet per firm, the delivery call-offs and the floors' ends."""

import io
from collections.abc import Iterator, Mapping

import xlsxwriter

from floorcycle.exports.sheets import Cell, Column, Sheets
from floorcycle.exports.text import clipped
from floorcycle.model.plan import ZoneFloor, all_deliveries, floors_by_zone, recovered_by_floor
from floorcycle.model.revision import Revision
from floorcycle.views.extra_crew import extra_crews

Row = tuple[Cell, ...]

SUMMARY, CALL_OFFS, FLOORS, BOOKINGS, REPORTS = "Summary", "Call-offs", "Floors", "Bookings", "Delay reports"
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
FLOOR = Column("Floor", "number")
SHIFT = Column("Shift (days)", "shift")
WORK_COLUMNS = (
    FLOOR,
    Column("Activity"),
    Column("Name"),
    Column("Start", "date"),
    Column("Finish", "date"),
    Column("Duration (days)", "number"),
    Column("Baseline start", "date"),
    Column("Baseline finish", "date"),
    SHIFT,
    Column("Buffer (days)", "number"),
    Column("Crew"),
)
CALL_OFF_COLUMNS = (
    Column("Supplier"),
    FLOOR,
    Column("Ready by", "date"),
    Column("Arrives", "date"),
    Column("Window opens", "date"),
    Column("Window closes", "date"),
    Column("In window"),
    Column("Baseline arrival", "date"),
    SHIFT,
    Column("First used", "date"),
    Column("Waits (days)", "number"),
    Column("Needed by"),
    Column("Pieces", "number"),
    Column("Volume (m³)", "volume"),
)
FLOOR_COLUMNS = (
    Column("Firm"),
    FLOOR,
    Column("Start", "date"),
    Column("End", "date"),
    Column("Baseline end", "date"),
    SHIFT,
    Column("Crew"),
    Column("Of which extra"),
)
BOOKING_COLUMNS = (Column("Firm"), Column("Extra crew"), Column("From", "date"), Column("To", "date"))
REPORT_COLUMNS = (
    Column("Report"),
    Column("Reported on", "date"),
    Column("Kind"),
    Column("Firm"),
    FLOOR,
    Column("Activity"),
    Column("Days", "number"),
    Column("Date", "date"),
    Column("Cause"),
    Column("Absorbed by buffers"),
)


def workbook(revision: Revision) -> bytes:
    """The .xlsx file. Rows are written as they are made, so memory does not grow with the tower."""
    file = io.BytesIO()
    title = f"{revision.project.name}, revision {revision.number}"
    zones = floors_by_zone(revision.tower)
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"title": clipped(title, 255)})
        sheets = Sheets(book, title, (SUMMARY, CALL_OFFS, FLOORS, BOOKINGS, REPORTS))
        names = {zone: sheets.name_for(zone) for zone in zones}
        sheets.facts(SUMMARY, title, _summary(revision, zones, names))
        for zone, floors in zones.items():
            sheets.table(names[zone], WORK_COLUMNS, (row for floor in floors for row in _work(revision, floor)), 3)
        sheets.table(CALL_OFFS, CALL_OFF_COLUMNS, _call_offs(revision), 2)
        sheets.table(FLOORS, FLOOR_COLUMNS, (_floor(revision, f) for floors in zones.values() for f in floors), 2)
        if revision.bookings:
            hired = ((h.zone, h.crew, h.first, h.last) for h in extra_crews(revision) if h.floor is None)
            sheets.table(BOOKINGS, BOOKING_COLUMNS, hired, 1)
        if revision.in_force:
            sheets.table(REPORTS, REPORT_COLUMNS, _reports(revision), 1)
    return file.getvalue()


def _summary(
    revision: Revision, zones: Mapping[str, list[ZoneFloor]], sheets: Mapping[str, str]
) -> Iterator[tuple[str, Cell]]:
    yield "Kind", revision.kind
    yield "As of", revision.as_of
    yield "Why this plan", revision.reason
    yield "Floors", revision.baseline.floors
    yield "Days per floor", revision.cycle.typical.cycle_days
    yield "Working week", ", ".join(WEEKDAYS[day] for day in sorted(revision.calendar.workdays))
    yield "Site begins", revision.calendar.date(0)
    yield "Last floor handed over", revision.end_date(revision.finish_day)
    yield "In the baseline", revision.end_date(revision.baseline_finish_day)
    yield "Days behind the baseline", revision.finish_day - revision.baseline_finish_day
    if any(revision.plan[place].end != floor.baseline.end for place, floor in revision.tower.items() if floor.is_site):
        yield "On the baseline from floor", recovered_by_floor(revision.tower, revision.plan) or "not within the tower"
    for zone, floors in zones.items():
        first, last = floors[0].place, floors[-1].place
        begins = floors[0].time.date(min(revision.plan[first].starts))
        span = f"Floors {first.floor} to {last.floor}, {begins} to {revision.time.date(revision.plan[last].end - 1)}"
        yield f"{'Site' if floors[0].is_site else 'Supplier'} {zone}", f'{span}. See sheet "{sheets[zone]}".'
    yield "Days", "All days are working days. A finish or an end is the last date worked."
    yield "Shift", "Days later (+) or earlier (-) than the baseline."
    yield "Buffer", "How long an activity alone can overrun before another start, or the floor's end, must move."
    yield "Window", "The dates between which the site wants a delivery to arrive."


def _work(revision: Revision, floor: ZoneFloor) -> Iterator[Row]:
    time, starts = floor.time, revision.plan[floor.place].starts
    buffers = revision.buffers[floor.place]
    for n in sorted(range(len(starts)), key=starts.__getitem__):
        activity, start, agreed = floor.zone.activities[n], starts[n], floor.baseline.starts[n]
        yield (
            floor.place.floor,
            activity.id,
            activity.name,
            time.date(start),
            time.last_date(start, floor.finish(n, start)),
            time.days(floor.durations[n]),
            time.date(agreed),
            time.last_date(agreed, agreed + activity.duration),
            time.days(start - agreed),
            time.days(buffers[n]),
            _crew(floor, activity.needs),
        )


def _call_offs(revision: Revision) -> list[Row]:
    """In order of arrival, as the site's gate meets them."""
    time, plan, rows = revision.time, revision.plan, list[Row]()
    for delivery in sorted(all_deliveries(revision.tower), key=lambda delivery: delivery.arrival(plan)):
        arrival, used, (opens, closes) = delivery.arrival(plan), delivery.first_use(plan), delivery.window(plan)
        zone = revision.tower[delivery.supplier].zone
        agreed = delivery.dispatch(revision.baseline.plan) + zone.steps(zone.transit_days)
        rows.append(
            (
                *delivery.supplier,
                *map(time.date, (delivery.dispatch(plan) - 1, arrival, opens, closes)),
                "early" if arrival < opens else "late" if arrival > closes else "yes",
                *(time.date(agreed), time.days(arrival - agreed), time.date(used), time.days(used - arrival)),
                *(", ".join(delivery.needed_by) or "whole floor", delivery.pieces, delivery.volume_m3),
            )
        )
    return rows


def _floor(revision: Revision, floor: ZoneFloor) -> Row:
    timing = revision.plan[floor.place]
    return (
        *floor.place,
        floor.time.date(min(timing.starts)),
        revision.time.date(timing.end - 1),
        revision.time.date(floor.baseline.end - 1),
        revision.time.days(timing.end - floor.baseline.end),
        _crew(floor, floor.capacity(timing.extra)),
        _crew(floor, timing.extra),
    )


def _reports(revision: Revision) -> Iterator[Row]:
    for entry in revision.in_force:
        r, absorbed = entry.report, "yes" if entry.absorbed else "no"
        yield r.report_id, r.reported_on, r.kind, r.zone, r.floor, r.activity, r.days, r.date, r.cause, absorbed


def _crew(floor: ZoneFloor, sizes: tuple[int, ...]) -> str | None:
    return ", ".join(f"{size} {r.name}" for r, size in zip(floor.zone.resources, sizes, strict=True) if size) or None
