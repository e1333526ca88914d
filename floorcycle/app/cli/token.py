"""The command that makes, lists and revokes the links to the web pages."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from floorcycle.app.cli.console import console, plain_failures
from floorcycle.config import defaults
from floorcycle.errors import Fault, InputError

if TYPE_CHECKING:
    from floorcycle.app.web.tokens import Grant, Tokens
    from floorcycle.flows.portfolio import ProjectInfo

SERVE = defaults()["serve"]
HOURS = {"h": 1, "d": 24, "w": 7 * 24}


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
    expires: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The link's last day, or a time such as 30d. With --revoke, end it then."),
    ] = None,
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
        end = None if expires is None else _end(expires, infos[0])
        if lists:
            _list(infos)
        elif revoke is not None:
            _revoke(infos, revoke, end)
        else:
            _make(infos, zone, note, url, end)


def refuse_unknown_zone(folder: Path, zone: str | None) -> None:
    """Raise an input error if the project has no such zone."""
    from floorcycle.files.readers import read_project

    project = read_project(folder).project
    if zone not in (None, *(zones := [each.id for each in project.typical.zones])):
        raise InputError([Fault("--zone", f'{project.name} has no zone "{zone}". It has {", ".join(zones)}.')])


def _end(text: str, info: "ProjectInfo") -> str:
    """The moment at which a link ends, in the project's time zone."""
    from floorcycle.files.readers.project import read_date

    now = dt.datetime.now(timezone := ZoneInfo(info.timezone))
    try:
        if length := re.fullmatch(r"(?i)(\d{1,4}) ?([hdw])(?:ours?|ays?|eeks?)?", text.strip()):
            end = now + dt.timedelta(hours=int(length[1]) * HOURS[length[2].lower()])
        elif re.match(r"\d{4}-\d\d-\d\d[T ]\d", text):
            end = dt.datetime.fromisoformat(text)
            end = end.astimezone(timezone) if end.tzinfo else end.replace(tzinfo=timezone)
        else:
            end = dt.datetime.combine(read_date(text, info.folder), dt.time.max, timezone)
    except ValueError as error:
        raise InputError([Fault("--expires", f"{error}. Give a last day, or a time such as 12h, 30d or 8w.")]) from None
    if end <= now:
        raise InputError([Fault("--expires", f"{end:%Y-%m-%d %H:%M} has passed.")])
    return end.isoformat(timespec="seconds")


def _make(infos: Sequence["ProjectInfo"], zone: str | None, note: str, url: str | None, end: str | None) -> None:
    from floorcycle.app.firms.private import noted_address
    from floorcycle.app.web.tokens import new_token

    if url is not None and not re.fullmatch(r"https?://[^/?#\s]+/?", url):
        raise InputError([Fault("--url", "give an address with no path, such as https://plans.example.com")])
    for info in infos:
        refuse_unknown_zone(info.folder, zone)
    secret = new_token()
    for info in infos:
        grant = _tokens(info).add(secret, zone, note, tuple(other.name for other in infos if other != info), end)
        tell(f"Made token {grant.id} for {_holder(grant)} of {info.name}.{_until(grant)}")
    address = url or noted_address(infos[0].folder) or f"http://{SERVE['host']}:{SERVE['web_port']}"
    tell("The link works while `floorcycle serve` runs. Send it privately; it cannot be shown again.")
    typer.echo(f"{address.rstrip('/')}/?token={secret}\nFor programs, the token alone:\n{secret}")


def _list(infos: Sequence["ProjectInfo"]) -> None:
    for info in infos:
        grants = _tokens(info).grants()
        tell(f"{info.name}:" if grants else f"{info.name} has no tokens.")
        for grant in grants:
            tell(f"  {grant.id}  {grant.made_on}  {_holder(grant)}  {grant.note}{_until(grant)}".rstrip())


def _revoke(infos: Sequence["ProjectInfo"], id_or_token: str, end: str | None) -> None:
    revoked = []
    for tokens in map(_tokens, infos):
        if grant := tokens.named(id_or_token):
            revoked.append(grant)
            which = f"{grant.id}, for {_holder(grant)} of {grant.project}."
            if end:
                tell(f"Token {which}{_until(tokens.save(replace(grant, expires=end)))}")
            else:
                tokens.revoke(grant)
                tell(f"Revoked token {which}")
    if not revoked:
        raise InputError([Fault("--revoke", "there is no such token. --list shows the ids.")])
    if others := [name for name in revoked[0].also_opens if name not in {grant.project for grant in revoked}]:
        tell(f"It was also made for {', '.join(others)}. Revoke it there too.")


def _tokens(info: "ProjectInfo") -> "Tokens":
    from floorcycle.app.web.tokens import Tokens

    return Tokens(info.folder, info.name)


def _until(grant: "Grant") -> str:
    when = grant.expires and f"{dt.datetime.fromisoformat(grant.expires):%Y-%m-%d at %H:%M}"
    return f" It {'ended' if grant.has_ended else 'ends'} on {when}." if when else ""


def _holder(grant: "Grant") -> str:
    return "the planner" if grant.is_planner else f"zone {grant.zone}"


def tell(text: str) -> None:
    """Print one line of plain text."""
    from floorcycle.files.listings.printing import say

    say(console(), text)
