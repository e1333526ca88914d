"""An activity waits for its predecessors, on its own floor or another."""

from collections.abc import Iterator

from floorcycle.tower.model.plan import ZoneFloor
from floorcycle.tower.rules.layout import Layout, Wait


def links(layout: Layout, floor: ZoneFloor) -> Iterator[Wait]:
    """A link is void if the other floor lacks the activity, or cannot open before this floor has ended."""
    for task, activity in enumerate(floor.zone.activities, layout.first[floor.place]):
        for link in activity.links:
            before = layout.activity(floor, link.predecessor, link.floors_up)
            if before is not None and before != task and not _opens_too_late(layout, floor, link.floors_up):
                wait = Wait(task, before, "link", link.lag, link.kind[0] == "F", link.kind[1] == "F", link.lapses)
                yield wait._replace(minimum=0, elapsed=link.elapsed) if link.elapsed and layout.real_dates else wait


def _opens_too_late(layout: Layout, floor: ZoneFloor, floors_up: int) -> bool:
    """Whether changed data have so few open floors that the floor above begins only after this one ends."""
    above = filter(None, (layout.other_floor(floor, n) for n in range(1, floors_up + 1)))
    return any(
        other.zone.open_floors < floor.zone.open_floors
        and other.place.floor - other.zone.open_floors >= floor.place.floor
        for other in above
    )
