"""What each firm must be told, in the terminal."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator

from rich.console import Console

from floorcycle.files.listings import wording
from floorcycle.files.listings.printing import SHORT_LIST, say, shortened
from floorcycle.files.listings.wording import count
from floorcycle.files.listings.work import label
from floorcycle.tower.model.plan import Place, floors_by_zone
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.records.run import Run

LOOK_AHEAD = dt.timedelta(weeks=2)


def show_moves(console: Console, run: Run) -> None:
    """Starts and dispatches that were, or now are, due within two weeks."""
    revision, before = run.revision, run.made[-2] if len(run.made) > 1 else run.before
    assert revision.as_of
    assert before
    moves: defaultdict[str, list[tuple[dt.datetime, str]]] = defaultdict(list)
    for place, what, calendar, was, now in _events(before, revision):
        time = revision.calendars.of(calendar)
        old, new = None if was is None else before.stamps(calendar).start(was), revision.stamps(calendar).start(now)
        is_soon = any(revision.as_of <= each.date < revision.as_of + LOOK_AHEAD for each in (old or new, new))
        if is_soon and (old is None or old.at != new.at):
            steps = 0 if was is None else now - before.calendars.of(calendar).convert(was, time)
            shift = f"{wording.shift(time.days(steps))}, " if steps else ""
            change = f"{shift}was {old.date}{wording.clock(revision, old)}" if old else "new"
            floor = revision.project.floor_names.label(place.floor)
            line = f"{new.date}{wording.clock(revision, new)}  {floor}, {what}: {change}"
            moves[place.zone].append((new.at, line))
    in_all = f" ({count(len(revision.changes), 'start')} moved in all)" if revision.changes else ""
    if not moves:
        say(console, f"Nothing moves in the next two weeks{in_all}.")
        return
    say(console, f"What moves in the next two weeks{in_all}", "bold")
    for zone, lines in moves.items():
        say(console, f"  {zone}", "bold")
        for line in shortened([line for _, line in sorted(lines)], SHORT_LIST):
            say(console, f"    {line}")


def _events(before: Revision, revision: Revision) -> Iterator[tuple[Place, str, str, int | None, int]]:
    """Each start and dispatch that may have moved, with the zone whose steps it counts, its old step and its new."""
    same_days = all(before.calendars.of(zone) == revision.calendars.of(zone) for zone in floors_by_zone(revision.tower))
    is_alike, planned = revision.kind == "reschedule" and same_days, dict(before.rework)
    for row in revision.rework_rows:
        work = row.rework.work
        yield Place(work.zone, work.floor), f"{work.activity} {row.name}", work.zone, planned.get(work), row.start
    for place, floor in sorted(revision.tower.items(), key=lambda item: not item[1].is_site):
        timing, old = revision.plan[place], before.plan.get(place)
        if is_alike and timing == old:
            continue
        was = dict(zip(before.tower[place].zone.position, old.starts, strict=True)) if old else {}
        for activity, start in zip(floor.zone.activities, timing.starts, strict=True):
            yield place, label(activity), place.zone, was.get(activity.id), start
        sent = (
            {delivery.id: delivery.dispatch(before.plan) for delivery in before.tower[place].deliveries} if old else {}
        )
        for delivery in () if floor.is_site else floor.deliveries:
            what = f"dispatch {delivery.id}".strip()
            yield place, what, delivery.site.zone, sent.get(delivery.id), delivery.dispatch(revision.plan)
