"""Sends messages through Apprise. Each address remembers what it was told, so the next run makes up for a failure."""

import datetime as dt
import logging
import time
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import apprise

from floorcycle.app.firms.addresses import Address, AddressBook, MessageState
from floorcycle.app.firms.messages import Message, dates_moved, money_was_booked
from floorcycle.app.firms.private import noted_address
from floorcycle.app.firms.published import Published
from floorcycle.errors import StoreError
from floorcycle.files.store.folder import Store

MOST_SECONDS = 30  # after which a run begins no further message, so that dead servers do not hold up the next report


def address_for(zone: str | None, url: str, out: Path) -> Address | None:
    """None if Apprise does not know the URL."""
    services = apprise.Apprise(url)
    if len(services) != 1:
        return None
    shown = services.urls(privacy=True)[0].partition("?")[0]
    return Address(
        zone, url, shown if shown.startswith("mailto") else "/".join(shown.split("/")[:3]), str(out.resolve())
    )


def send(address: Address, message: Message) -> str:
    """Return why it failed, or nothing."""
    service = apprise.Apprise(address.url, asset=apprise.AppriseAsset(app_id="floorcycle", app_desc="floorcycle"))
    with apprise.LogCapture(level=logging.WARNING, fmt="%(message)s") as log:  # type: ignore[no-untyped-call]
        if service.notify(message.body, message.title, body_format=apprise.NotifyFormat.TEXT):
            return ""
        return str(log.getvalue()).strip().partition("\n")[0] or "Apprise gives no reason."


def tell_firms(project_folder: Path, store: Store, before: int | None, today: dt.date) -> list[str]:
    """Send each address what is new since it was last told, or else since the revision `before`. Returns warnings."""
    book, newest = AddressBook(project_folder), store.numbers()[-1]
    published, due, warnings = cache(partial(Published, store)), dict[Address, tuple[MessageState, Message]](), []

    def message_for(address: Address, since: int) -> Message | None:
        if address.zone is None:
            return money_was_booked(store.read(number) for number in store.numbers() if number > since)
        return dates_moved(published(since), published(newest), address.zone, today, noted_address(project_folder))

    def note(address: Address, told: MessageState) -> None:
        try:
            book.note(address, told)
        except OSError as error:
            warnings.append(f"What {address.owner} was told cannot be noted, so it may be told again. {error}")

    for address in (each for each in book if each.is_for(store.out)):
        if (told := book.told(address)).revision == newest:
            continue
        since = next(number for number in (told.revision, before, newest) if number is not None)
        try:
            message = message_for(address, since) if since != newest else None
        except StoreError:  # an older revision has been deleted or damaged
            message = Message(f"{published(newest).revision.project.name}: the plan has changed", "Check your dates.")
        if message:
            due[address] = MessageState(since, tries=told.tries), message
        else:
            note(address, MessageState(newest))
    began = time.monotonic()
    for address, (told, message) in sorted(due.items(), key=lambda each: each[1][0].tries):
        if time.monotonic() - began > MOST_SECONDS:
            told = replace(told, failure="The messages before it took too long.")
        elif failure := send(address, message):
            told = MessageState(told.revision, failure, told.tries + 1)
        else:
            told = MessageState(newest)
        note(address, told)
        if told.failure:
            warnings.append(
                f"A message to {address.owner} at {address.shown} was not sent, and will be tried again. {told.failure}"
            )
    return warnings
