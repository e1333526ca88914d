"""The resources that a branch's activities need, with their limits and costs."""

import datetime as dt
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from floorcycle.config import limits
from floorcycle.files.importers.names import resource_names
from floorcycle.files.importers.rounding import is_whole, rounded_up
from floorcycle.files.programme.model import Asset, Programme, Supply
from floorcycle.files.programme.notes import Notes, Topic, figure
from floorcycle.files.programme.records import refusal
from floorcycle.tower.model.project import ZoneResource

ASSUMED_DAY_RATE = Fraction(100)  # a site worker of the Wuhan case


@dataclass(frozen=True)
class Crew:
    """`units` are by the activity's key, and not yet rounded."""

    name: str
    limit: Fraction | None
    day_rate: Fraction
    units: Mapping[str, Fraction]

    def need(self, key: str) -> int:
        """The whole units of this crew that a task needs."""
        return rounded_up(self.units[key]) if key in self.units else 0


def read_crews(
    file: str,
    programme: Programme,
    branch: set[str],
    durations: Mapping[str, int],
    start: dt.date,
    day_hours: Fraction,
    notes: Notes,
) -> list[Crew]:
    """`branch` holds the keys of its groups and tasks, `durations` those of its activities."""
    units: defaultdict[str, dict[str, Fraction]] = defaultdict(dict)
    for task, key, amount in programme.assignments:
        asset = programme.assets[key]
        if task not in branch or not asset.is_crew or amount <= 0:
            continue
        if durations.get(task):
            units[key][task] = units[key].get(task, 0) + amount
        else:
            notes.add(Topic.ASSIGNED_TO_NO_WORK, f'"{asset.name}" on {programme.label(task)}')
    if len(units) > limits.RESOURCES:
        cause = f"the activities need {len(units):,} resources, more than the limit of {limits.RESOURCES:,}"
        raise refusal(file, f"{cause}. Choose a part with --branch")
    for key, asset in programme.assets.items():
        if key not in units:
            notes.add(Topic.UNUSED if asset.is_crew else Topic.NOT_A_CREW, f'"{asset.name}"')

    supplies = {key: _supply(asset, start, notes) for key, asset in programme.assets.items() if key in units}
    rates = {key: min(s.hour_rate * day_hours, Fraction(limits.MONEY)) for key, s in supplies.items() if s.hour_rate}
    usual_rate = statistics.median_low(rates.values()) if rates else ASSUMED_DAY_RATE
    crews = []
    for key, supply in supplies.items():
        name = programme.assets[key].name or f"resource {key}"
        for task, amount in units[key].items():
            if amount > limits.CREW:
                cause = f'needs {figure(amount)} of "{name}", more than the limit of {limits.CREW:,}'
                raise refusal(file, f"{programme.label(task)} {cause}. If it measures a quantity, make it a material")
            if not is_whole(amount):
                change = f"from {figure(amount)} to {rounded_up(amount)}"
                notes.add(Topic.NEED_ROUNDED, f'"{name}" on {programme.label(task)}, {change}')
        if not supply.limit:
            notes.add(Topic.LIMIT_MISSING, f'"{name}"')
        if not supply.hour_rate:
            notes.add(Topic.COST_MISSING, f'"{name}", {figure(usual_rate)} a day')
        crews.append(Crew(name, supply.limit, rates.get(key, usual_rate), units[key]))
    return crews


def resources_of(crews: Sequence[Crew], notes: Notes) -> tuple[ZoneResource, ...]:
    """Still without their `max`."""
    names = resource_names([crew.name for crew in crews], notes)
    costs = (Decimal(max(round(crew.day_rate * 100), 1)) / 100 for crew in crews)
    return tuple(map(ZoneResource, names, costs))


def _supply(asset: Asset, start: dt.date, notes: Notes) -> Supply:
    """What holds at the start, or else the first thing that does. A limit or rate of 0 was never filled in."""
    supplies = sorted(asset.supplies, key=lambda supply: supply.since or dt.datetime.min)
    if asset.has_shifts:
        notes.add(Topic.LIMIT_BY_SHIFT, f'"{asset.name}"')
        supplies = [max(each, key=lambda s: s.limit or 0) for _, each in groupby(supplies, key=lambda s: s.since)]
    values = []
    for given in ([(s.since, s.limit) for s in supplies], [(s.since, s.hour_rate) for s in supplies]):
        given = [(since, value) for since, value in given if value is not None]
        begun = sum(since is None or since.date() <= start for since, _ in given)
        ahead = [value for _, value in given[max(begun - 1, 0) :]]
        if len(set(ahead)) > 1:
            notes.add(Topic.LIMIT_VARIES, f'"{asset.name}"')
        values.append(next((value for value in ahead if value and value > 0), None))
    return Supply(None, *values)
