"""A load costs for each step that it arrives outside its window, and is no earlier than `max_early_days` allows."""

from floorcycle.core.elements import Cost
from floorcycle.tower.model.plan import ZoneFloor
from floorcycle.tower.rules.layout import Holdback, Layout, Release, Wait, Written


def windows(layout: Layout, floor: ZoneFloor) -> Written:
    """The windows of a supplier's floor. Each moves with a task of the site, but for the first floor's."""
    for load in (load for load in floor.deliveries if not floor.is_site and load.site in layout.tower):
        dispatch, latest = layout.dispatch(load), load.window_offset - load.transit
        closes = layout.end[load.site_below] if load.site_below else None
        if load.for_activity is not None:
            closes = layout.first[load.site] + load.for_activity
        yield Cost("early", dispatch, floor.rates.early_per_day, closes, dispatch, load.window_steps - latest)
        yield Cost("late", dispatch, floor.rates.late_per_day, dispatch, closes, latest)
        if floor.zone.max_early_days is None:
            continue
        earliest = latest - load.window_steps - floor.zone.steps(floor.zone.max_early_days)
        if closes is None:
            yield Release(dispatch, earliest)
        else:
            wait = Wait(dispatch, closes, "max_early", earliest, lapses=True)
            yield wait if load.for_activity is None else Holdback(wait)
