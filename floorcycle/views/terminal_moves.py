"""What each firm must be told, in the terminal."""

import datetime as dt
from collections import defaultdict

from rich.console import Console

from floorcycle.model.plan import Place
from floorcycle.model.run import Run
from floorcycle.views import wording
from floorcycle.views.printing import SHORT_LIST, say, shortened
from floorcycle.views.wording import count

LOOK_AHEAD = dt.timedelta(weeks=2)


def show_moves(console: Console, run: Run) -> None:
    """Starts and dispatches that were, or now are, due within two weeks."""
    revision = run.revision
    assert revision.as_of
    date, until = revision.calendar.date, revision.as_of + LOOK_AHEAD
    soon = range(revision.calendar.day(revision.as_of), revision.calendar.day(until))
    moves: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)

    def note(place: Place, what: str, was: int | None, now: int, shown: dt.date) -> None:
        if was != now and (now in soon or (was is not None and was in soon)):
            change = "new" if was is None else wording.shift(now - was)
            moves[place.zone].append((now, f"{shown}  floor {place.floor}, {what}: {change}"))

    for zone, floor, activity, was, now in revision.changes:
        data = revision.tower[Place(zone, floor)].zone
        note(Place(zone, floor), f"{activity} {data.activities[data.position[activity]].name}", was, now, date(now))
    before = run.made[-2] if len(run.made) > 1 else run.before
    for place, floor_data in revision.tower.items():
        if before and place in before.plan and floor_data.delivery:
            end = revision.plan[place].end
            note(place, "dispatch", before.plan[place].end, end, date(end))
    in_all = f"{count(len(revision.changes), 'start')} moved in all" if revision.changes else ""
    if not moves:
        say(console, f"Nothing moves in the next two weeks; {in_all}." if in_all else "Nothing moves.")
        return
    say(console, f"What moves in the next two weeks{f' ({in_all})' if in_all else ''}", "bold")
    for zone, lines in moves.items():
        say(console, f"  {zone}", "bold")
        for line in shortened([line for _, line in sorted(lines)], SHORT_LIST):
            say(console, f"    {line}")
