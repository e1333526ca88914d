"""The revision up to which each link has seen a firm's dates. It is kept on the server, since a phone may forget.

A link's first look counts as seeing them. After that, only "Got it" does.
"""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from floorcycle.app.firms.private import read_note, write_note
from floorcycle.app.web.tokens import Grant


class Seen(NamedTuple):
    """The revision that was seen last, and the one that was seen before that."""

    last: int | None = None
    before: int | None = None


def seen_by(project_folder: Path, grant: Grant, zone: str) -> Seen:
    """What the holder of a link last saw and confirmed of a zone's plan."""
    with suppress(TypeError):
        return Seen(*read_note(project_folder, _file(grant, zone)))
    return Seen()


def note_seen(project_folder: Path, grant: Grant, zone: str, revision: int, newest: int) -> None:
    """A late "Got it" for an older revision changes nothing, unless the store itself has gone back. Raises OSError."""
    last = seen_by(project_folder, grant, zone).last
    if revision <= newest and (last is None or not revision <= last <= newest):
        write_note(project_folder, _file(grant, zone), Seen(revision, last))


def _file(grant: Grant, zone: str) -> str:
    return f"seen/{grant.id}-{hashlib.sha256(zone.encode(errors='replace')).hexdigest()[:10]}.json"
