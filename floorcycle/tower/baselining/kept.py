"""What a baseline keeps when the project's data change: the floors that each zone has begun."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby

from floorcycle.core.calendar import Calendars
from floorcycle.tower.model.baseline import Baseline, Phase
from floorcycle.tower.model.cycle import Cycle, FrontierPoint
from floorcycle.tower.model.plan import Place, Timing
from floorcycle.tower.model.project import natural_key


@dataclass(frozen=True)
class Kept:
    """Each zone keeps the data and the baseline of its floors up to `floors`. `calendars` count the steps."""

    calendars: Calendars
    baseline: Baseline = field(default_factory=lambda: Baseline(()))
    floors: Mapping[str, int] = field(default_factory=dict)

    def holds(self, place: Place) -> bool:
        """Whether a new baseline keeps this floor as it was."""
        return place.floor <= self.floors.get(place.zone, 0)

    @property
    def plan(self) -> dict[Place, Timing]:
        """The timings of the kept floors."""
        return {place: timing for place, timing in self.baseline.plan.items() if self.holds(place)}

    def phases(self, cycle: Cycle, floors: int) -> Iterator[Phase]:
        """The old phases, then those in which some zones keep their data, and then the new cycle."""

        def kept_on(floor: int) -> tuple[int, frozenset[str]]:
            zones = frozenset(zone for zone, last in self.floors.items() if floor <= last)
            return self.baseline.phase(floor).first_floor if zones else 0, zones

        for (old_first, zones), group in groupby(range(1, floors + 1), kept_on):
            first, *above = group
            mixed = _mixed(self.baseline.phase(old_first).cycle, cycle, zones) if zones else cycle
            yield Phase(mixed, first, first + len(above))


def _mixed(old: Cycle, new: Cycle, kept: frozenset[str]) -> Cycle:
    """The zones in `kept` as they were, and the others as they are now. The site's cycle sets the pace and rates."""
    sources = {zone.id: new for zone in new.typical.suppliers if zone.id not in kept}
    sources |= {zone.id: old for zone in old.typical.suppliers if zone.id in kept}
    lead = old if old.typical.site.id in kept else new
    if all(source is lead for source in sources.values()) and len(sources) == len(lead.typical.suppliers):
        return lead
    ids = sorted(sources, key=natural_key)
    suppliers = tuple(zone for id in ids for zone in sources[id].typical.suppliers if zone.id == id)
    sources[lead.typical.site.id], static = lead, lead.static
    plans = {id: source.static.zones[id] for id, source in sources.items()}
    point = FrontierPoint(static.work_days, plans, static.outcome.objective, "feasible")
    starts = {id: source.starts[id] for id, source in sources.items()}
    return Cycle(replace(lead.typical, suppliers=suppliers), replace(static, frontier=(point,)), starts)
