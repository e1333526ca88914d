"""One zone's typical floor alone, as a problem."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal

from floorcycle.core.calendar import Calendar, WorkingTime
from floorcycle.core.judge import breaches
from floorcycle.core.pace import NO_STOPS
from floorcycle.core.problem import Problem, Schedule
from floorcycle.tower.model.cycle import ZonePlan
from floorcycle.tower.model.plan import Place, Timing, ZoneFloor
from floorcycle.tower.model.project import Rates, Zone
from floorcycle.tower.rules.formulation import FormulationOptions, formulate

_EVERY_DAY = Calendar(dt.date(2000, 1, 1), frozenset(range(7)))
_NO_RATES = Rates(*[Decimal(0)] * 6)


def run_of_floors(
    zone: Zone, crew: Sequence[int], starts: Sequence[int] = (), span: int = 0, period: int = 0, floors: int = 1
) -> Problem:
    """One zone alone. Its baseline is a typical floor that ends at `span`, repeated every `period` steps."""
    time, starts = WorkingTime(_EVERY_DAY, zone.steps_per_day), starts or (0,) * len(zone.activities)
    tower = {}
    for n in range(floors):
        place, opens_after = Place(zone.id, n + 1), n + 1 - zone.open_floors
        tower[place] = ZoneFloor(
            *(place, zone, False, _NO_RATES, ZonePlan(tuple(crew), tuple(starts), 0, 0), period or 1, time, time),
            baseline=Timing(tuple(start + n * period for start in starts), span + n * period, (0,) * len(crew)),
            below=Place(zone.id, n) if n else None,
            opens_after=Place(zone.id, opens_after) if opens_after > 0 else None,
            durations=zone.durations,
            holds={},
            stopped=NO_STOPS,
            deliveries=(),
        )
    return formulate(tower, FormulationOptions(real_dates=False))


def floors_to_repeat(zone: Zone) -> int:
    """How many floors in a row show every way in which a repeating floor meets another."""
    return max([zone.open_floors, *(abs(arc.floors_up) for arc in zone.all_arcs)]) + 1 if zone.is_cyclic else 1


def typical_floor_faults(
    zone: Zone, crew: Sequence[int], starts: Sequence[int], period: int, span: int
) -> Iterator[tuple[int, str]]:
    """Each activity, by position, that breaks a rule if a floor of `span` steps is begun every `period`, and how."""
    problem, seen = run_of_floors(zone, crew, starts, span, period, floors_to_repeat(zone)), set()
    found = breaches(problem, Schedule(problem.baseline, [0] * len(problem.hires)))
    for breach in found:
        # A fault comes again on each floor, on other days.
        key = (position := breach.task - problem.floor_of(breach.task).work.start, breach.text.split(" day ")[0])
        if key not in seen:
            seen.add(key)
            yield position, breach.text
