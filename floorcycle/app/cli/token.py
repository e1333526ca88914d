"""The command that makes, lists and revokes the links to the web pages."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from floorcycle.app.cli.console import console, plain_failures
from floorcycle.config import defaults
from floorcycle.errors import Fault, InputError

if TYPE_CHECKING:
    from floorcycle.app.web.tokens import Grant, Tokens
    from floorcycle.flows.portfolio import ProjectInfo

SERVE = defaults()["serve"]


def token(
    projects: Annotated[
        list[Path], typer.Argument(metavar="PROJECT...", help="The project's folder. One link may open several.")
    ],
    zone: Annotated[str | None, typer.Option(metavar="ID", help="Make a link for the site or one supplier.")] = None,
    planner: Annotated[bool, typer.Option("--planner", help="Make a link for the planner.")] = False,
    note: Annotated[str, typer.Option(metavar="TEXT", help="Whom it is for, shown by --list.")] = "",
    url: Annotated[
        str | None,
        typer.Option("--url", metavar="URL", help="The link's address.  [default: where it was last served]"),
    ] = None,
    lists: Annotated[bool, typer.Option("--list", help="List the tokens in use.")] = False,
    revoke: Annotated[str | None, typer.Option(metavar="ID", help="End a token, by its id or by itself.")] = None,
) -> None:
    """Make a link to a firm's page or the planner's, or list or revoke such links."""
    with plain_failures():
        from floorcycle.files.readers.folder import SETTINGS
        from floorcycle.flows.portfolio import read_portfolio

        if sum((zone is not None, planner, lists, revoke is not None)) != 1:
            raise InputError([Fault("floorcycle token", "give one of --zone ID, --planner, --list and --revoke ID.")])
        for folder in projects:
            if not (folder / SETTINGS).is_file():
                raise InputError([Fault(SETTINGS, f"there is no such file in {folder}")])
        infos = read_portfolio(projects)
        if lists:
            _list(infos)
        elif revoke is not None:
            _revoke(infos, revoke)
        else:
            _make(infos, zone, note, url)


def _make(infos: Sequence["ProjectInfo"], zone: str | None, note: str, url: str | None) -> None:
    from floorcycle.app.web.tokens import new_token, noted_address
    from floorcycle.files.readers import read_project

    if url is not None and not re.fullmatch(r"https?://[^/?#\s]+/?", url):
        raise InputError([Fault("--url", "give an address with no path, such as https://plans.example.com")])
    for info in infos:
        zones = [each.id for each in read_project(info.folder).project.typical.zones]
        if zone is not None and zone not in zones:
            raise InputError([Fault("--zone", f'{info.name} has no zone "{zone}". It has {", ".join(zones)}.')])
    secret = new_token()
    for info in infos:
        grant = _tokens(info).add(secret, zone, note, tuple(other.name for other in infos if other != info))
        _say(f"Made token {grant.id} for {_holder(grant)} of {info.name}.")
    address = url or noted_address(infos[0].folder) or f"http://{SERVE['host']}:{SERVE['web_port']}"
    _say("The link works while `floorcycle serve` runs. Send it privately; it cannot be shown again.")
    typer.echo(f"{address.rstrip('/')}/?token={secret}\nFor programs, the token alone:\n{secret}")


def _list(infos: Sequence["ProjectInfo"]) -> None:
    for info in infos:
        grants = _tokens(info).grants()
        _say(f"{info.name}:" if grants else f"{info.name} has no tokens.")
        for grant in grants:
            _say(f"  {grant.id}  {grant.made_on}  {_holder(grant)}  {grant.note}".rstrip())


def _revoke(infos: Sequence["ProjectInfo"], id_or_token: str) -> None:
    revoked = [grant for info in infos if (grant := _tokens(info).revoke(id_or_token))]
    if not revoked:
        raise InputError([Fault("--revoke", "there is no such token. --list shows the ids.")])
    for grant in revoked:
        _say(f"Revoked token {grant.id}, for {_holder(grant)} of {grant.project}.")
    if others := [name for name in revoked[0].also_opens if name not in {grant.project for grant in revoked}]:
        _say(f"It was also made for {', '.join(others)}. Revoke it there too.")


def _tokens(info: "ProjectInfo") -> "Tokens":
    from floorcycle.app.web.tokens import Tokens

    return Tokens(info.folder, info.name)


def _holder(grant: "Grant") -> str:
    return "the planner" if grant.is_planner else f"zone {grant.zone}"


def _say(text: str) -> None:
    from floorcycle.files.listings.printing import say

    say(console(), text)
