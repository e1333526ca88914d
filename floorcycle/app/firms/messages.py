"""What the messages say: to a firm, that its near dates have moved; to the planner, that a run has booked money."""

import datetime as dt
from collections.abc import Iterable
from typing import NamedTuple

from floorcycle.app.firms.items import Item, Move, moves
from floorcycle.app.firms.published import Published
from floorcycle.files.listings.advice import money_booked
from floorcycle.files.listings.printing import shortened
from floorcycle.tower.records.revision import Revision

MOST_LINES = 5


class Message(NamedTuple):
    title: str
    body: str


def dates_moved(before: Published, after: Published, zone: str, today: dt.date, pages: str | None) -> Message | None:
    """None if no near date has moved. `pages` is the address of the web pages, if they are served."""
    if not (near := [move for move in moves(before, after, zone, today) if move.is_near(today)]):
        return None
    revision = after.revision
    lines = shortened([_line(move, revision, today) for move in near], MOST_LINES)
    lines += [f'Open your link to {pages}, and tap "Got it".'] * bool(pages)
    moved = f"{len(near)} of your dates in the next three weeks {'has' if len(near) == 1 else 'have'} moved"
    return Message(f"{revision.project.name}, {zone}: {moved}", "\n".join(lines))


def money_was_booked(revisions: Iterable[Revision]) -> Message | None:
    """The planner's message about revisions that booked crews or overtime, if any did."""
    booked = [(revision, text) for revision in revisions if (text := money_booked(revision))]
    if not booked:
        return None
    lines = shortened([f"Revision {revision.number}: {text}" for revision, text in booked], MOST_LINES)
    return Message(f"{booked[-1][0].project.name}: an automatic run has booked money", "\n".join(lines))


def _line(move: Move, revision: Revision, today: dt.date) -> str:
    def when(item: Item) -> str:
        return " ".join(item.when(today, revision.time.steps_per_day > 1))

    now = "no longer planned" if not move.now else f"{'now' if move.was else 'new,'} {when(move.now)}"
    was = f" (before: {when(move.was)})" if move.was else ""
    return f"{revision.project.floor_names.title(move.item.floor)}, {move.item.title}: {now}{was}"
