"""A zone works on so many floors at once. Each ends after its work, and the ends come in order."""

from floorcycle.tower.model.plan import ZoneFloor
from floorcycle.tower.rules.layout import Layout, Wait, Written, crossing


def open_floors(layout: Layout, floor: ZoneFloor) -> Written:
    """A floor's work waits for the end that makes room for it, and its own end waits for that work."""
    first, end, elapsed = layout.first[floor.place], layout.end[floor.place], crossing(floor)
    if floor.opens_after:
        yield from (
            Wait(first + n, layout.end[floor.opens_after], "opening", elapsed=elapsed) for n in layout.leading(floor)
        )
    yield from (Wait(end, first + n, "end", from_finish=True, elapsed=elapsed) for n in layout.trailing(floor))
    if floor.below and (floor.zone.open_floors > 1 or layout.is_reported(floor)):
        yield Wait(end, layout.end[floor.below], "order")
