"""The site's typical cycle, day by day: what is done on which floor, what arrives, and who is at work."""

from collections.abc import Iterator
from typing import NamedTuple

from floorcycle.files.listings.work import label
from floorcycle.tower.model.cycle import Cycle

MOST_DAYS_NAMED = 14
MOST_STEPS_COUNTED = 28


class Mark(NamedTuple):
    """A piece of work, or with no `steps` an event. `floors_up` counts from floor n, which begins on day 1."""

    step: int
    steps: int
    floors_up: int

    @property
    def floor(self) -> str:
        """The floor's label, counted from the floor that the chart shows: n, n+1 and so on."""
        return f"n{self.floors_up:+}".replace("-", "−") if self.floors_up else "n"


class Line(NamedTuple):
    label: str
    marks: list[Mark]


class CycleChart(NamedTuple):
    """`days` are the ones that are named, from 1. `crews` has each resource's size, and its load on each step."""

    steps: int
    steps_per_day: int
    days: range
    work: list[Line]
    deliveries: list[Line]
    crews: list[tuple[str, int, list[int]]]

    @property
    def has_other_floors(self) -> bool:
        """Whether the chart also shows work of the floors above or below."""
        return any(mark.floors_up for line in (*self.work, *self.deliveries) for mark in line.marks)


def cycle_chart(cycle: Cycle) -> CycleChart:
    """The work, deliveries and crews of one site cycle, laid out for a chart."""
    typical, site = cycle.typical, cycle.typical.site
    period, starts = typical.period(site), cycle.starts[site.id]
    order = sorted(range(len(starts)), key=starts.__getitem__)
    work = [Line(label(site.activities[n]), list(_marks(starts[n], site.durations[n], period))) for n in order]
    deliveries = [Line(what, list(_marks(step, 0, period))) for step, what in sorted(_arrivals(cycle))]
    crews = []
    for k, size in enumerate(cycle.static.zones[site.id].crew if period <= MOST_STEPS_COUNTED else ()):
        load = [0] * period
        for activity, start in zip(site.activities, starts, strict=True):
            for step in range(start, start + activity.duration):
                load[step % period] += activity.needs[k]
        crews.append((site.resources[k].name, size, load))
    days = range(1, typical.cycle_days + 1, -(-typical.cycle_days // MOST_DAYS_NAMED))
    return CycleChart(period, site.steps_per_day, days, work, deliveries, crews)


def _marks(start: int, duration: int, period: int) -> Iterator[Mark]:
    """Work that runs past the cycle's last day goes on from its first, on what is by then the floor below."""
    while True:
        cycles, step = divmod(start, period)
        steps = min(duration, period - step)
        yield Mark(step, steps, -cycles)
        start, duration = start + steps, duration - steps
        if not duration:
            return


def _arrivals(cycle: Cycle) -> Iterator[tuple[int, str]]:
    """Each delivery arrives as its window opens."""
    typical, site = cycle.typical, cycle.typical.site
    window, starts = site.steps(typical.rates.window_days(cycle.static.work_days)), cycle.starts[site.id]
    for zone in typical.suppliers:
        named = [(f"{a.id} from {zone.id}", a.needed_by) for a in zone.activities if a.needed_by]
        for what, needed_by in named if zone.names_deliveries else [(f"Delivery from {zone.id}", zone.needed_by)]:
            if waiting := [starts[site.position[id]] for id in needed_by if id in site.position]:
                yield min(waiting) - window, what
            elif not needed_by:
                yield (min(starts) if site.open_floors > 1 else 0) - window, what
