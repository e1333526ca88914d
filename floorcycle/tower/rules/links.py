"""An activity waits for its predecessors, on its own floor or another."""

from collections.abc import Iterator

from floorcycle.tower.model.plan import ZoneFloor
from floorcycle.tower.rules.layout import Layout, Wait


def links(layout: Layout, floor: ZoneFloor) -> Iterator[Wait]:
    """A link to an activity that the other floor lacks is void."""
    for task, activity in enumerate(floor.zone.activities, layout.first[floor.place]):
        for link in activity.links:
            before = layout.activity(floor, link.predecessor, link.floors_up)
            if before is not None and before != task:
                wait = Wait(task, before, "link", link.lag, link.kind[0] == "F", link.kind[1] == "F", link.lapses)
                yield wait._replace(minimum=0, elapsed=link.elapsed) if link.elapsed and layout.real_dates else wait
