"""Reads format 1, which kept its plan in the tables and worked its baseline out from the cycles.

What this does must never change, whatever becomes of the way in which new baselines are laid out.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from floorcycle.tower.model.baseline import Baseline
from floorcycle.tower.model.plan import Place, Plan, Timing
from floorcycle.tower.records.revision import Change, Revision

# Takes a table's name and some columns, and gives its rows.
ReadTable = Callable[..., list[tuple[Any, ...]]]


def upgraded_state(content: dict[str, Any]) -> dict[str, Any]:
    """`state.json` with today's types: a zone's `needed_by` is now a list."""
    typicals = [content["project"]["typical"], *(phase["cycle"]["typical"] for phase in content["baseline"]["phases"])]
    for zone in (zone for typical in typicals for zone in (typical["site"], *typical["suppliers"])):
        zone["needed_by"] = [] if zone["needed_by"] is None else [zone["needed_by"]]
    return content


def completed(revision: Revision, read: ReadTable) -> Revision:
    """A revision from `state.json`, with its baseline, plan and changes."""
    revision = replace(revision, baseline=replace(revision.baseline, plan=_baseline_plan(revision.baseline)))
    changes = read("changes", "zone", "floor", "activity", "previous_start_day", "start_day")
    return replace(revision, plan=_plan(revision, read), changes=tuple(Change(*row) for row in changes))


def _baseline_plan(baseline: Baseline) -> Plan:
    """The site ends each floor on the cycle, and each delivery arrives as its window opens."""
    plan, opens = {}, 0
    for phase in baseline.phases:
        cycle, typical = phase.cycle, phase.cycle.typical
        width = math.floor(typical.rates.window_ratio * cycle.static.work_days)
        for floor in phase.floors:
            for zone in typical.zones:
                needed = min(
                    (cycle.starts[typical.site.id][typical.site.position[id]] for id in zone.needed_by), default=0
                )
                end = opens + (typical.cycle_days if zone is typical.site else needed - width - int(zone.transit_days))
                starts = tuple(end - typical.cycle_days + day for day in cycle.starts[zone.id])
                plan[Place(zone.id, floor)] = Timing(starts, end, (0,) * len(zone.resources))
            opens += typical.cycle_days
    return plan


def _plan(revision: Revision, read: ReadTable) -> Plan:
    def by_place(table: str, key: str, value: str) -> Mapping[Place, dict[str, int]]:
        grouped: defaultdict[Any, dict[str, int]] = defaultdict(dict)
        for zone, floor, name, number in read(table, "zone", "floor", key, value):
            grouped[zone, floor][name] = number
        return grouped

    starts, extra = by_place("schedule", "activity", "start_day"), by_place("crews", "resource", "extra")
    ends = {(zone, floor): end for zone, floor, end in read("cycles", "zone", "floor", "end_day")}
    return {
        place: Timing(
            tuple(starts[place][activity.id] for activity in floor.zone.activities),
            ends[place],
            tuple(extra[place][resource.name] for resource in floor.zone.resources),
        )
        for place, floor in revision.tower.items()
    }
