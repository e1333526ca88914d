"""Which revision each token last saw of a firm's page. It is kept on the server, since a phone may forget."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from floorcycle.app.web.tokens import FOLDER, Grant
from floorcycle.files.store import durable


class Seen(NamedTuple):
    """The revision that was seen last, and the one that was seen before that."""

    last: int | None = None
    before: int | None = None


def note_a_look(project_folder: Path, grant: Grant, zone: str, revision: int) -> Seen:
    """Return what had been seen until now. A folder that cannot be written costs only the list of changes."""
    folder, seen = project_folder / FOLDER / "seen", Seen()
    path = folder / f"{grant.id}-{hashlib.sha256(zone.encode(errors='replace')).hexdigest()[:10]}.json"
    with suppress(OSError, ValueError, TypeError):
        seen = Seen(*json.loads(path.read_bytes()))
    if seen.last != revision:
        with suppress(OSError):
            folder.mkdir(exist_ok=True)
            durable.write_file(path, json.dumps(Seen(revision, seen.last)).encode(), folder)
    return seen
