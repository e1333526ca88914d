"""For the planner: which firms have seen their new dates, and whether their messages get through."""

import datetime as dt
from functools import lru_cache
from typing import NamedTuple

from floorcycle.app.firms.addresses import AddressBook
from floorcycle.app.firms.published import Published
from floorcycle.app.web.firm_page import moves_since
from floorcycle.app.web.last_seen import seen_by
from floorcycle.app.web.project import WebProject
from floorcycle.app.web.tokens import Grant
from floorcycle.files.listings.wording import count


class LinkStatus(NamedTuple):
    """`unseen` says what its holder has not seen, if anything."""

    name: str
    unseen: str


class FirmTold(NamedTuple):
    """`addresses` are where its messages go, each with its trouble, if any. The planner's own have no `zone`."""

    zone: str | None
    links: list[LinkStatus]
    addresses: list[tuple[str, str]]

    @property
    def has_seen(self) -> bool:
        """Whether anyone there has seen its dates as they are."""
        return any(not link.unseen for link in self.links)


def firms_told(project: WebProject) -> list[FirmTold]:
    """For each firm, its links and addresses, and whether it has seen the newest plan."""
    if not (published := project.published()):
        return []
    grants, book = [grant for grant in project.tokens.grants() if not grant.has_ended], AddressBook(project.folder)
    addresses, found = list(book), []
    for zone in (*(each.id for each in published.revision.project.typical.zones), None):
        links = [_link(project, published, grant, zone) for grant in grants if zone and grant.zone == zone]
        own = [
            (each.shown, book.told(each).trouble if each.is_for(project.store.out) else each.other_plans)
            for each in addresses
            if each.zone == zone
        ]
        found += [FirmTold(zone, links, own)] * bool(zone or own)
    return found


def _link(project: WebProject, published: Published, grant: Grant, zone: str) -> LinkStatus:
    last = seen_by(project.folder, grant, zone).last
    unseen = (
        "has not opened it yet" if last is None else _unseen(project, published.number, zone, last, project.today())
    )
    return LinkStatus(grant.note or f"Link {grant.id}", unseen)


@lru_cache(256)  # each link may have stopped at another revision, and few revisions are kept in memory
def _unseen(project: WebProject, newest: int, zone: str, last: int, today: dt.date) -> str:
    published = project.published(newest)
    if not published or (moves := moves_since(project, published, zone, last, today)) is None:
        return f"has not tapped Got it since revision {last}"
    near = sum(move.is_near(today) for move in moves)
    return f"has not tapped Got it for {count(len(moves), 'change')}, {near} in the next three weeks" if moves else ""
