"""A project's tokens. Each is one file, named by the token's hash, in a folder that no revision or mirror copies."""

import datetime as dt
import hashlib
import hmac
import json
import secrets
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from floorcycle.app.firms.private import FOLDER, write_note
from floorcycle.files.store import durable

ID_LENGTH = 10


def new_token() -> str:
    """A new secret token."""
    return f"fc_{secrets.token_urlsafe(32)}"


def token_hash(token: str) -> str:
    """A token is 256 random bits, so its hash needs neither salt nor stretching."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


@dataclass(frozen=True)
class Grant:
    """What one token opens in one project: a firm's `zone`, or with None all that the planner may see and do.

    `project` and `folder` say what it was made for. `also_opens` names the other projects that it was made for.
    `expires` is the moment at which it ends, if it does, in ISO form.
    """

    hash: str
    zone: str | None
    note: str
    made_on: str
    project: str
    folder: str
    also_opens: list[str]
    expires: str | None = None

    @property
    def id(self) -> str:
        """A short name for the token that does not give it away."""
        return self.hash[:ID_LENGTH]

    @property
    def holder(self) -> str:
        """Such as "Works foreman (facades)", or "facades, link 3f9c01d2ab"."""
        role = "the planner" if self.zone is None else self.zone
        return f"{self.note} ({role})" if self.note else f"{role}, link {self.id}"

    @property
    def has_ended(self) -> bool:
        """Whether the token has expired."""
        return self.expires is not None and dt.datetime.fromisoformat(self.expires) <= dt.datetime.now(dt.UTC)

    def feed_key(self, zone: str | None) -> str:
        """The key to one firm's calendar feed. Neither the token nor another firm's key can be worked out from it."""
        return hmac.new(self.hash.encode(), f"feed {zone or ''}".encode(errors="replace"), "sha256").hexdigest()[:40]

    @property
    def is_planner(self) -> bool:
        """Whether the token opens the whole project, and not one zone."""
        return self.zone is None


class Tokens:
    """Nothing is cached, so a revoked token stops with the next request."""

    def __init__(self, project_folder: Path, project_name: str) -> None:
        self._project, self._name = project_folder, project_name
        self._folder = project_folder / FOLDER / "tokens"

    def add(
        self, token: str, zone: str | None, note: str = "", also_opens: tuple[str, ...] = (), expires: str | None = None
    ) -> Grant:
        """Let a token open this project. Only its hash is stored."""
        made_for = self._name, str(self._project.resolve())
        grant = Grant(token_hash(token), zone, note, str(dt.date.today()), *made_for, list(also_opens))
        return self.save(replace(grant, expires=expires))

    def save(self, grant: Grant) -> Grant:
        """Store a grant, in place of any other of the same token."""
        write_note(self._project, f"tokens/{grant.hash}.json", asdict(grant))
        return grant

    def find(self, token: str) -> Grant | None:
        """The grant of a token, if it has one."""
        return self._read(self._folder / f"{token_hash(token)}.json")

    def find_feed(self, key: str, zone: str | None) -> Grant | None:
        """The grant that a calendar feed's key belongs to, if any."""
        given, opening = key.encode(errors="replace"), (each for each in self.grants() if each.zone in (None, zone))
        return next((each for each in opening if hmac.compare_digest(each.feed_key(zone).encode(), given)), None)

    def grants(self) -> list[Grant]:
        """All grants of the project, by zone and age."""
        found = filter(None, map(self._read, self._folder.glob("*.json")))
        return sorted(found, key=lambda grant: (grant.zone or "", grant.made_on, grant.id))

    def named(self, id_or_token: str) -> Grant | None:
        """The grant with this id, or of this token."""
        return next((each for each in self.grants() if id_or_token == each.id), None) or self.find(id_or_token)

    def revoke(self, grant: Grant) -> None:
        """Delete a grant, so that its token opens nothing."""
        durable.remove_file(self._folder / f"{grant.hash}.json")

    def _read(self, path: Path) -> Grant | None:
        try:
            grant = Grant(**json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError):
            return None
        # A project may be renamed, or moved. One that is both is a copy, which the original's tokens must not open.
        is_ours = grant.project == self._name or grant.folder == str(self._project.resolve())
        return grant if is_ours and grant.hash == path.stem else None
