"""The static plan of a tiny project by trying every start, sharing no code with the planner or the judge."""

from collections import Counter
from functools import cache
from itertools import product

from floorcycle.tower.model.cycle import static_cost


@cache
def shortest_by_crew(zone, days):
    """For each crew that is the peak of some floor which repeats every so many days, the fewest days of one."""
    shortest, period = {}, days * zone.steps_per_day
    for starts in product(*(range(zone.open_floors * period - steps + 1) for steps in zone.durations)):
        finishes = [start + steps for start, steps in zip(starts, zone.durations, strict=True)]
        if min(starts) == 0 and keeps_links(zone, starts, finishes, period):
            peaks = [(r, peak(zone, k, starts, finishes, period)) for k, r in enumerate(zone.resources)]
            if all(used <= (r.max if r.size is None else r.size) for r, used in peaks):
                crew = tuple(used if r.size is None else r.size for r, used in peaks)
                length = -(-max(finishes) // zone.steps_per_day)
                shortest[crew] = min(length, shortest.get(crew, length))
    return shortest


def keeps_links(zone, starts, finishes, period):
    return all(
        (finishes if link.kind[1] == "F" else starts)[n]
        >= (finishes if link.kind[0] == "F" else starts)[zone.position[link.predecessor]]
        + link.floors_up * period
        + link.lag
        for n, activity in enumerate(zone.activities)
        for link in activity.links
    )


def peak(zone, resource, starts, finishes, period):
    used = Counter()
    for activity, start, finish in zip(zone.activities, starts, finishes, strict=True):
        for step in range(start, finish):
            used[step % period] += activity.needs[resource]
    return max(used.values(), default=0)


def within(crew, other):
    return all(a <= b for a, b in zip(crew, other, strict=True))


def fitting_crews(zone, work_days, cycle_days):
    """The least crews that fit both numbers of days."""
    fast, usual = shortest_by_crew(zone, work_days), shortest_by_crew(zone, cycle_days)
    return {tuple(map(max, one, other)) for one in fast for other in usual}


def rank(zone, crew):
    """Cost first, then the fewest unpaid workers."""
    return zone.crew_cost(crew), sum(size for r, size in zip(zone.resources, crew, strict=True) if not r.cost)


def frontier(typical):
    """(work_days, P, each zone's rank) wherever a rank changes."""
    points = []
    for work_days in range(1, typical.cycle_days + 1):
        fitting = {zone.id: fitting_crews(zone, work_days, typical.cycle_days) for zone in typical.zones}
        if all(fitting.values()):
            crews = {z.id: min(fitting[z.id], key=lambda crew, z=z: rank(z, crew)) for z in typical.zones}
            ranks = [rank(zone, crews[zone.id]) for zone in typical.zones]
            if not points or points[-1][2] != ranks:
                points.append((work_days, static_cost(typical, work_days, crews), ranks))
    return points
