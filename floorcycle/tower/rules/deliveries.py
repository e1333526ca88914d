"""A load leaves once its pieces are ready, and the work that needs it waits until it has arrived."""

from floorcycle.core.pace import ANY_TIME
from floorcycle.tower.model.plan import ZoneFloor
from floorcycle.tower.rules.layout import Layout, Release, Wait, Written, crossing


def deliveries(layout: Layout, floor: ZoneFloor) -> Written:
    """The loads that a supplier's floor sends, or that the site's takes in."""
    first = layout.first[floor.place]
    for load in floor.deliveries:
        dispatch = layout.dispatch(load)
        if floor.is_site:
            # Where the whole floor waits, it is enough that its first work does.
            waiting = load.waiting if load.needed_by else {*layout.leading(floor), load.for_activity}
            yield from (Wait(first + n, dispatch, "delivery", load.transit) for n in waiting if n is not None)
            continue
        if load.not_before != ANY_TIME:
            yield Release(dispatch, load.not_before)
        if load.row is not None:
            yield Wait(dispatch, first + load.row, "ready", from_finish=True, elapsed=crossing(floor))
            yield Wait(layout.end[floor.place], dispatch, "end")
