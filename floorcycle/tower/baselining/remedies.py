"""Says where a baseline cannot be laid out, and what would do. Each cure has been tried before it is named."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from floorcycle.config import limits
from floorcycle.errors import FloorcycleError, NoPlanError
from floorcycle.solve.engines.search import Search
from floorcycle.tower.baselining.fitting import EFFORT, MisfitError
from floorcycle.tower.baselining.kept import Kept
from floorcycle.tower.baselining.layout import lay_out
from floorcycle.tower.model.baseline import Baseline
from floorcycle.tower.model.cycle import Cycle
from floorcycle.tower.model.plan import Place
from floorcycle.tower.model.project import Project
from floorcycle.tower.planning import plan_static

MOST_TRIES, MOST_REPLANS = 200, 5


def lay_out_or_explain(project: Project, cycle: Cycle, search: Search, kept: Kept | None = None) -> Baseline:
    """`lay_out`, whose failure becomes a NoPlanError with zone, dates and cure."""
    try:
        return lay_out(project, cycle, kept)
    except MisfitError as misfit:
        lines = [
            "The baseline cannot be laid out.",
            _what_fails(project, misfit),
            *_remedies(project, cycle, search, kept, misfit),
        ]
        raise NoPlanError("\n".join(lines)) from None


def _what_fails(project: Project, misfit: MisfitError) -> str:
    tower, plan, places = misfit.tower, misfit.plan, misfit.places
    floor, label = tower[places[0]], project.floor_names.label
    begins, ends = floor.time.date(min(plan[floor.place].starts)), floor.site_time.date(plan[floor.place].end - 1)
    text = f"{floor.place.zone}: to end {label(floor.place.floor)} on {ends}, it would have to begin it on {begins}"
    if floor.opens_after:
        opens = floor.site_time.date(plan[floor.opens_after].end)
        text += (
            f". With open_floors = {floor.zone.open_floors} it cannot begin before {opens}, "
            f"when {label(floor.opens_after.floor)} has ended."
        )
    else:
        text += ", which is too early."
    if len(places) > 1:
        last = floor.site_time.date(plan[places[-1]].end - 1)
        text += f" The same holds for {len(places) - 1} more, up to {label(places[-1].floor)}, which ends on {last}."
    return text if misfit.is_proven else f"{text} No other order of its work was found, though one may exist."


def _remedies(project: Project, cycle: Cycle, search: Search, kept: Kept | None, misfit: MisfitError) -> Iterator[str]:
    """Cure one misfit after another, until the whole tower can be laid out."""
    special: dict[int, int] = {}
    opened: dict[str, int] = {}
    replans = 0
    for _ in range(MOST_TRIES):
        floor = misfit.tower[misfit.places[0]]
        zone = floor.place.zone
        if floor.is_site:
            special.update([longer_floor(project, misfit)])
            project = replace(project, special_floors={**project.special_floors, **special})
        else:
            opened[zone], replans = max(_floors_under_way(misfit), floor.zone.open_floors + 1), replans + 1
            if opened[zone] > limits.OPEN_FLOORS or replans > MOST_REPLANS * len(opened):
                break
        try:
            cycle = cycle if floor.is_site else _replanned(cycle, zone, opened[zone], search)
            lay_out(project, cycle, kept, EFFORT / 20)
        except MisfitError as another:
            misfit = another
            continue
        except FloorcycleError:
            break
        changes = [f"open_floors = {floors} for {zone}" for zone, floors in opened.items()]
        for days, group in groupby(sorted(special, key=lambda n: (special[n], n)), special.__getitem__):
            changes.append(f'[[special_floors]] with floors = "{",".join(map(str, group))}" and cycle_days = {days}')
        yield f"  {', and '.join(changes)} would do."
        return
    yield "  Raise its open_floors or its crews, or give those floors a longer cycle_days under [[special_floors]]."


def longer_floor(project: Project, misfit: MisfitError) -> tuple[int, int]:
    """The site floor to give more time, and its new `cycle_days`.

    Work that does not fit is pulled early, and takes the floors below along. So the cause lies at the top of a run.
    """
    tower, top = misfit.tower, misfit.places[0]
    while (above := Place(top.zone, top.floor + 1)) in misfit.places:
        top = above
    near = [p.floor for p in tower if misfit.places[0].floor <= p.floor < top.floor + tower[top].zone.open_floors]
    usual = project.typical.cycle_days
    days = {floor: project.special_floors.get(floor, usual) for floor in near}
    causes = [n for n in near if days[n] < usual or any(a.floors for a in tower[Place(top.zone, n)].zone.activities)]
    number = min(causes or [top.floor], key=days.__getitem__)
    return number, days[number] + 1 + max(days[number] - usual, 0) // 4


def _floors_under_way(misfit: MisfitError) -> int:
    """The most floors that the nearest plan has open at once."""
    most, floors = 1, list(misfit.tower.values())
    for n, floor in enumerate(floors):
        begins = floor.time.begins(min(misfit.plan[floor.place].starts))
        most = max(most, sum(floor.site_time.begins(misfit.plan[f.place].end) > begins for f in floors[: n + 1]))
    return most


def _replanned(cycle: Cycle, zone: str, open_floors: int, search: Search) -> Cycle:
    """More open floors may give a supplier other crews, so it is planned again. Buffers decide nothing here."""
    typical = cycle.typical
    suppliers = tuple(replace(z, open_floors=open_floors) if z.id == zone else z for z in typical.suppliers)
    typical = replace(typical, suppliers=suppliers)
    static = plan_static(typical, replace(search, time_limit=search.time_limit / 2))
    starts = {id: plan.compact_starts for id, plan in static.zones.items()}
    return Cycle(typical, static, starts)
