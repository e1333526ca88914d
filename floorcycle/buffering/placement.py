"""From a static plan to a buffered cycle."""

from floorcycle.buffering.instability import instability_starts
from floorcycle.errors import BrokenPlanError
from floorcycle.model.baseline import Baseline
from floorcycle.model.cycle import Cycle, StaticPlan
from floorcycle.model.project import TypicalFloor, Zone
from floorcycle.model.rules import plan_faults


def place_buffers(typical: TypicalFloor, static: StaticPlan, seed: int = 0) -> Cycle:
    """Share out each zone's float by `typical.buffer_method`, with the crews unchanged."""
    plans = static.zones
    starts = {
        zone.id: _agreed_starts(typical, zone)
        or instability_starts(zone, plans[zone.id].crew, plans[zone.id].compact_starts, typical.cycle_days)
        for zone in typical.zones
    }
    return _verified(Cycle(typical, static, starts))


def _agreed_starts(typical: TypicalFloor, zone: Zone) -> tuple[int, ...] | None:
    """An agreed supplier dispatches as its last activity finishes."""
    starts = zone.agreed_starts
    if starts is None or zone is typical.site:
        return starts
    shift = typical.cycle_days - max(start + days for start, days in zip(starts, zone.durations, strict=True))
    return tuple(start + shift for start in starts)


def _verified(cycle: Cycle) -> Cycle:
    # The second floor shows that no zone's work begins before the floor below has ended.
    tower = Baseline.of(cycle, 2).tower()
    if fault := next(plan_faults(tower, {place: floor.baseline for place, floor in tower.items()}), None):
        raise BrokenPlanError(f"The buffered cycle breaks a rule: {fault}")
    return cycle
