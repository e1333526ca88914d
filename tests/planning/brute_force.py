"""The static plan of a tiny project by trying every start, sharing no code with the planner."""

from itertools import product

from floorcycle.model.costs import static_cost
from floorcycle.model.rules import link_faults
from floorcycle.model.work import Load


def shortest_by_crew(zone, cycle_days):
    """For each crew that is some floor's peak, the fewest days of such a floor."""
    shortest = {}
    for starts in product(*(range(cycle_days - days + 1) for days in zone.durations)):
        finishes = [start + days for start, days in zip(starts, zone.durations, strict=True)]
        if min(starts) == 0 and not any(link_faults(zone, starts, finishes)):
            peaks = list(zip(zone.resources, Load.of(zone, starts, finishes).peak(), strict=True))
            if all(peak <= (r.max if r.size is None else r.size) for r, peak in peaks):
                crew = tuple(peak if r.size is None else r.size for r, peak in peaks)
                shortest[crew] = min(max(finishes), shortest.get(crew, cycle_days))
    return shortest


def rank(zone, crew):
    """Cost first, then the fewest unpaid workers."""
    return zone.crew_cost(crew), sum(size for r, size in zip(zone.resources, crew, strict=True) if not r.cost)


def frontier(typical):
    """(work_days, P, each zone's rank) wherever a rank changes."""
    shortest = {zone.id: shortest_by_crew(zone, typical.cycle_days) for zone in typical.zones}
    points = []
    for work_days in range(1, typical.cycle_days + 1):
        fitting = {id: [crew for crew, days in found.items() if days <= work_days] for id, found in shortest.items()}
        if all(fitting.values()):
            crews = {z.id: min(fitting[z.id], key=lambda crew, z=z: rank(z, crew)) for z in typical.zones}
            ranks = [rank(zone, crews[zone.id]) for zone in typical.zones]
            if not points or points[-1][2] != ranks:
                points.append((work_days, static_cost(typical, work_days, crews), ranks))
    return points
