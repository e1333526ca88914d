"""No activity starts before the same work on the floor below."""

from collections.abc import Iterator

from floorcycle.tower.model.plan import ZoneFloor
from floorcycle.tower.rules.layout import Layout, Wait


def no_overtaking(layout: Layout, floor: ZoneFloor) -> Iterator[Wait]:
    """With one open floor, the rule of open floors already says so."""
    if floor.zone.open_floors > 1:
        for task, activity in enumerate(floor.zone.activities, layout.first[floor.place]):
            if (below := layout.activity(floor, activity.id, -1)) is not None:
                yield Wait(task, below, "overtaking")
