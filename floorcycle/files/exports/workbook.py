"""A revision as an Excel workbook: a summary, a sheet per firm, the delivery call-offs and the floors' ends."""

import io
from collections.abc import Iterator, Mapping

import xlsxwriter

from floorcycle.files.exports.sheets import FLOOR, Cell, Column, Fact, Sheets
from floorcycle.files.exports.text import clipped
from floorcycle.files.listings import wording
from floorcycle.files.listings.advice import what_to_do
from floorcycle.files.listings.call_offs import call_offs
from floorcycle.files.listings.contract_dates import contract_dates
from floorcycle.files.listings.extra_crew import extra_crews
from floorcycle.files.listings.work import by_start
from floorcycle.tower.model.plan import ZoneFloor, floors_by_zone, recovered_by_floor
from floorcycle.tower.records.revision import Revision

Row = tuple[Cell, ...]

SUMMARY, CALL_OFFS, FLOORS, BOOKINGS, REPORTS = "Summary", "Call-offs", "Floors", "Bookings", "Delay reports"
MILESTONES = "Milestones"
SHIFT = Column("Shift (days)", "shift")
WORK_COLUMNS = (
    FLOOR,
    Column("Activity"),
    Column("Name"),
    Column("Start", "time"),
    Column("Finish", "time"),
    Column("Duration (days)", "number"),
    Column("Baseline start", "time"),
    Column("Baseline finish", "time"),
    SHIFT,
    Column("Buffer (days)", "number"),
    Column("Crew"),
    Column("State"),
)
CALL_OFF_COLUMNS = (
    Column("Supplier"),
    FLOOR,
    Column("Delivery"),
    Column("Ready by", "date"),
    Column("Leaves", "time"),
    Column("Arrives", "time"),
    Column("Window opens", "time"),
    Column("Window closes", "time"),
    Column("In window"),
    Column("Baseline arrival", "time"),
    SHIFT,
    Column("First used", "time"),
    Column("Waits (days)", "number"),
    Column("Needed by"),
    Column("Pieces", "number"),
    Column("Volume (m³)", "volume"),
)
FLOOR_COLUMNS = (
    Column("Firm"),
    FLOOR,
    Column("Start", "time"),
    Column("End", "date"),
    Column("Baseline end", "date"),
    SHIFT,
    Column("Crew"),
    Column("Of which extra"),
)
MILESTONE_COLUMNS = (
    Column("Milestone"),
    FLOOR,
    Column("Contract date", "date"),
    Column("Floor ends", "date"),
    Column("Days late", "shift"),
)
BOOKING_COLUMNS = (Column("Firm"), Column("Booked"), Column("From", "date"), Column("To", "date"))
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
    Column("What happened"),
)


def workbook(revision: Revision) -> bytes:
    """The .xlsx file. Rows are written as they are made, so memory does not grow with the tower."""
    file = io.BytesIO()
    title = f"{revision.project.name}, revision {revision.number}"
    zones = floors_by_zone(revision.tower)
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"title": clipped(title, 255)})
        own_names = SUMMARY, CALL_OFFS, FLOORS, MILESTONES, BOOKINGS, REPORTS
        sheets = Sheets(book, title, own_names, revision.time.steps_per_day > 1, revision.project.floor_names)
        names = {zone: sheets.name_for(zone) for zone in zones}
        sheets.facts(SUMMARY, title, _summary(revision, zones, names))
        for zone, floors in zones.items():
            sheets.table(names[zone], WORK_COLUMNS, (row for floor in floors for row in _work(revision, floor)), 3)
        sheets.table(CALL_OFFS, CALL_OFF_COLUMNS, _call_offs(revision), 3)
        sheets.table(FLOORS, FLOOR_COLUMNS, (_floor(revision, f) for floors in zones.values() for f in floors), 2)
        if dates := contract_dates(revision):
            sheets.table(MILESTONES, MILESTONE_COLUMNS, dates, 1)
        booked = [(h.zone, h.crew, h.first, h.last) for h in extra_crews(revision) if h.floor is None]
        booked += ((day.zone, "overtime", day.date, day.date) for day in revision.days_off)
        if booked:
            sheets.table(BOOKINGS, BOOKING_COLUMNS, sorted(booked, key=lambda row: row[2]), 1)
        if revision.in_force:
            sheets.table(REPORTS, REPORT_COLUMNS, _reports(revision), 1)
    return file.getvalue()


def _summary(
    revision: Revision, zones: Mapping[str, list[ZoneFloor]], sheets: Mapping[str, str]
) -> Iterator[tuple[str, Fact]]:
    names = revision.project.floor_names
    yield "Kind", revision.kind
    yield "As of", revision.as_of
    yield "Why this plan", revision.reason
    yield "What to do", what_to_do(revision.chosen, names) if revision.chosen else None
    yield "Floors", revision.baseline.floors
    yield "Days per floor", revision.cycle.typical.cycle_days
    yield "Working week", wording.week(revision.calendar)
    yield "Site begins", revision.calendar.date(0)
    yield "Last floor handed over", revision.finish_date
    yield "In the baseline", revision.end_date(revision.baseline_finish_day)
    yield "Days behind the baseline", revision.finish_day - revision.baseline_finish_day
    if (slip := wording.slip_since_first(revision)) is not None:
        yield "In the first baseline", revision.first_baseline_finish_date
        yield "Days behind the first baseline", slip
    if any(revision.plan[place].end != floor.baseline.end for place, floor in revision.tower.items() if floor.is_site):
        back = recovered_by_floor(revision.tower, revision.plan)
        yield (
            "On the baseline from floor",
            (names.name(back) if names.names else back) if back else "not within the tower",
        )
    for zone, floors in zones.items():
        first, last = floors[0].place, floors[-1].place
        begins = floors[0].time.date(min(revision.plan[first].starts))
        span = f"{'Floors ' * (not names.names)}{names.name(first.floor)} to {names.name(last.floor)}, "
        span += f"{begins} to {revision.time.date(revision.plan[last].end - 1)}"
        if wording.has_own_calendar(floors[0]):
            span += f", on its own calendar ({wording.week(floors[0].time.calendar)})"
        yield f"{'Site' if floors[0].is_site else 'Supplier'} {zone}", f'{span}. See sheet "{sheets[zone]}".'
    yield "Days", "All days are working days, and a firm's are its own. A finish or an end is the last date worked."
    yield "Shift", "Days later (+) or earlier (-) than the baseline."
    yield "Buffer", "How long an activity alone can overrun before another start, or the floor's end, must move."
    yield "State", "Started and finished are reported facts. Assumed work was due, and nobody has reported on it."
    yield "Window", "The dates between which the site wants a delivery to arrive."


def _work(revision: Revision, floor: ZoneFloor) -> Iterator[Row]:
    days = floor.time.days
    for work in by_start(revision, floor):
        yield (
            *(floor.place.floor, work.activity.id, work.activity.name),
            *(work.starts, work.finishes, days(work.duration), work.baseline_starts, work.baseline_finishes),
            *(work.late_days, days(work.buffer), _crew(floor, work.activity.needs), work.state),
        )


def _call_offs(revision: Revision) -> Iterator[Row]:
    for call in call_offs(revision):
        delivery = call.delivery
        yield (
            *(*delivery.supplier, delivery.id or None, revision.time.date(delivery.dispatch(revision.plan) - 1)),
            *(call.leaves, call.arrives, call.opens, call.closes),
            "early" if call.missed_days < 0 else "late" if call.missed_days else "yes",
            *(call.baseline, call.late_days, call.used, call.waits_days),
            *(", ".join(delivery.needed_by) or "whole floor", delivery.pieces, delivery.volume_m3),
        )


def _floor(revision: Revision, floor: ZoneFloor) -> Row:
    timing = revision.plan[floor.place]
    return (
        *floor.place,
        revision.stamps(floor.place.zone).start(min(timing.starts)),
        revision.time.date(timing.end - 1),
        revision.time.date(floor.baseline.end - 1),
        revision.time.days(timing.end - floor.baseline.end),
        _crew(floor, floor.capacity(timing.extra)),
        _crew(floor, timing.extra),
    )


def _reports(revision: Revision) -> Iterator[Row]:
    for entry in revision.in_force:
        for r in entry.report.parts:
            yield (
                *(r.report_id, r.reported_on, r.kind, r.zone, r.floor, r.activity, r.days, r.date, r.cause),
                *("yes" if entry.absorbed else "no", wording.what_happened(r, revision.project.floor_names)),
            )


def _crew(floor: ZoneFloor, sizes: tuple[int, ...]) -> str | None:
    return ", ".join(f"{size} {r.name}" for r, size in zip(floor.zone.resources, sizes, strict=True) if size) or None
