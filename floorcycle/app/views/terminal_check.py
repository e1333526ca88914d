"""What `check` says: the project as it was understood."""

from collections import defaultdict
from collections.abc import Iterator

from rich.console import Console

from floorcycle.core.calendar import Calendar
from floorcycle.files.listings.printing import LONG_LIST, SHORT_LIST, say, shortened, show_notes
from floorcycle.files.listings.wording import count, figure, money
from floorcycle.tower.model.project import Project, Zone
from floorcycle.tower.records.inputs import Inputs

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def show_check(console: Console, inputs: Inputs) -> None:
    """Print what `floorcycle check` read, and what it found wrong."""
    project, typical = inputs.project, inputs.project.typical
    floors = f"{count(project.floors, 'floor')} of {count(typical.cycle_days, 'day')} from {project.calendar.date(0)}"
    say(console, f"{project.name} is valid: {floors}", "bold")
    for line in _tower(project):
        say(console, f"  {line}")
    for zone in typical.zones:
        resources = ", ".join(resource.name for resource in zone.resources) or "no resources"
        agreed = "; an agreed cycle" if zone.agreed_starts else ""
        agreed += f"; {zone.open_floors} floors open" * (zone.open_floors > 1)
        work = f"{count(len(zone.activities), 'activity', 'activities')}, {count(len(zone.all_arcs), 'link')}"
        say(console, f"  {'site' if zone is typical.site else 'supplier'} {zone.id}: {work}; {resources}{agreed}")
        for line in (*_rows(project, zone), *_supply(project, zone), *_ways_out(project, zone)):
            say(console, f"    {line}")
    say(console, f"  inbox: {count(len(inputs.reports), 'usable report row')}")
    show_notes(console, inputs.warnings, inputs.rejected)


def _tower(project: Project) -> Iterator[str]:
    operation, steps = project.operation, project.typical.steps_per_day
    day = f"{count(float(operation.hours_per_day), 'hour')} from {operation.day_starts:%H:%M}"
    yield f"calendar: {_days_worked(project.calendar)}; a day is {day}" + f", in {steps} steps" * (steps > 1)
    if names := project.floor_names.names:
        yield f"floors 1 to {project.floors} are called {', '.join(shortened(list(names), LONG_LIST))}"
    by_cycle = defaultdict(list)
    for floor, days in project.special_floors.items():
        by_cycle[days].append(floor)
    if cycles := [f"{count(days, 'day')} on {project.floor_names.labels(floors)}" for days, floors in by_cycle.items()]:
        yield f"special cycles: {'; '.join(shortened(cycles, SHORT_LIST))}"
    milestones = [
        f"milestone {each.name}: {project.floor_names.label(each.floor)} by {each.date}, or {money(each.per_day)} a day"
        for each in project.milestones
    ]
    yield from shortened(milestones, SHORT_LIST)


def _days_worked(calendar: Calendar) -> str:
    days = sorted(calendar.workdays)
    is_a_run = len(days) > 2 and days[-1] - days[0] == len(days) - 1
    said = [f"{WEEKDAYS[days[0]]} to {WEEKDAYS[days[-1]]}" if is_a_run else " ".join(WEEKDAYS[day] for day in days)]
    said += [count(len(calendar.holidays), "holiday")] * bool(calendar.holidays)
    said += [count(len(calendar.extra_workdays), "extra working day")] * bool(calendar.extra_workdays)
    return ", ".join(said)


def _rows(project: Project, zone: Zone) -> Iterator[str]:
    links = [link for row in zone.activities for link in row.links]
    said = []
    if across := sum(bool(link.floors_up) for link in links):
        said.append(f"{count(across, 'link')} to other floors")
    if elapsed := [link.elapsed / zone.steps_per_day for link in links if link.elapsed]:
        lengths = " to ".join(map(figure, sorted({min(elapsed), max(elapsed)})))
        said.append(f"{count(len(elapsed), 'elapsed lag')} of {lengths} day{'s' * (lengths != '1')}")
    if zone.special:
        floors = list({floor for row in zone.special for floor in row.floors})
        said.append(f"{count(len(zone.special), 'row')} only on {project.floor_names.labels(floors)}")
    if said:
        yield "; ".join(said)


def _supply(project: Project, zone: Zone) -> Iterator[str]:
    if zone is project.typical.site:
        return
    named = sum(bool(row.needed_by) for row in zone.activities)
    users = ", ".join(shortened(list(zone.needed_by), SHORT_LIST)) or "the whole floor"
    deliveries = count(named if zone.names_deliveries else 1, "delivery", "deliveries")
    users = "" if zone.names_deliveries else f", for {users}"
    yield f"{deliveries} a floor{users}; {count(zone.transit_days, 'day')} on the road"
    if own := project.supplier_calendars.get(zone.id):
        yield f"own calendar: {_days_worked(own)}"
    if zone.cycle_days:
        yield f"own pace: a floor in {zone.cycle_days} of its working days"


def _ways_out(project: Project, zone: Zone) -> Iterator[str]:
    offers = ["hire more crew"] * (zone.id in project.hiring_suppliers)
    if zone.id in project.overtime_per_day:
        offers.append(f"work days off at {money(project.overtime_per_day[zone.id])} each")
    if offers:
        yield f"after a delay it may {', or '.join(offers)}"
