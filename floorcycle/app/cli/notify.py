"""The command that says where each firm's messages go."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from floorcycle.app.cli.console import plain_failures
from floorcycle.app.cli.token import refuse_unknown_zone, tell
from floorcycle.errors import Fault, FloorcycleError, InputError

if TYPE_CHECKING:
    from floorcycle.app.firms.addresses import Address, AddressBook

EXAMPLES = "mailtos://user:password@example.com?to=ann@example.com or jsons://example.com/hook"


def notify(
    project: Annotated[Path, typer.Argument(metavar="PROJECT", help="The project's folder.")],
    zone: Annotated[str | None, typer.Option(metavar="ID", help="Tell this firm when its near dates move.")] = None,
    planner: Annotated[bool, typer.Option("--planner", help="Tell the planner when a run books money.")] = False,
    to: Annotated[
        str | None, typer.Option(metavar="URL", help="An Apprise URL for mail or a webhook.  [default: ask for it]")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The plans to tell of.  [default: those last served, or PROJECT/out]"),
    ] = None,
    lists: Annotated[bool, typer.Option("--list", help="List the addresses, and any failure.")] = False,
    test: Annotated[str | None, typer.Option(metavar="ID", help="Send an address a test message.")] = None,
    remove: Annotated[str | None, typer.Option(metavar="ID", help="Remove an address.")] = None,
) -> None:
    """Add an address for a firm's messages, or list, test or remove such addresses."""
    with plain_failures():
        from floorcycle.app.firms.addresses import AddressBook

        if sum((zone is not None, planner, lists, test is not None, remove is not None)) != 1:
            cause = "give one of --zone ID, --planner, --list, --test ID and --remove ID."
            raise InputError([Fault("floorcycle notify", cause)])
        book = AddressBook(project)
        if lists:
            _list(book)
        elif test is not None:
            _test(_find(book, test, "--test"))
        elif remove is not None:
            book.remove(address := _find(book, remove, "--remove"))
            tell(f"Removed {address.shown}, of {address.owner}.")
        else:
            refuse_unknown_zone(project, zone)
            _add(book, project, zone, to or typer.prompt("Apprise URL", hide_input=True), out)


def _add(book: "AddressBook", project: Path, zone: str | None, url: str, out: Path | None) -> None:
    from floorcycle.app.firms.private import last_served
    from floorcycle.app.firms.sending import address_for

    served = last_served(project)
    if not (address := address_for(zone, url.strip(), out or (Path(served.out) if served else project / "out"))):
        raise InputError([Fault("--to", f"Apprise does not know this URL. Write it like {EXAMPLES}")])
    book.add(address)
    tell(f"Added address {address.id}: {address.owner} is told at {address.shown} of the plans in {address.out}.")


def _list(book: "AddressBook") -> None:
    if not (addresses := list(book)):
        tell("There are no addresses.")
    for address in addresses:
        tell(f"{address.id}  {address.owner}  {address.shown}  for {address.out}")
        if trouble := book.told(address).trouble:
            tell(f"  {trouble}")


def _test(address: "Address") -> None:
    from floorcycle.app.firms.messages import Message
    from floorcycle.app.firms.sending import send

    if failure := send(address, Message("A test from floorcycle", f"Messages for {address.owner} will come here.")):
        raise FloorcycleError(f"It was not sent to {address.shown}. {failure}")
    tell(f"Sent to {address.shown}.")


def _find(book: "AddressBook", id: str, flag: str) -> "Address":
    for address in book:
        if address.id == id:
            return address
    raise InputError([Fault(flag, "there is no such address. --list shows the ids.")])
