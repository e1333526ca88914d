"""Where each firm's messages go, and how the last one went. An address may hold a password, so it stays in `.web/`."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from floorcycle.app.firms.private import FOLDER, read_note, write_note
from floorcycle.files.listings.wording import count
from floorcycle.files.store import durable


@dataclass(frozen=True)
class Address:
    """An Apprise `url` of one firm, or with no `zone` of the planner. `shown` is the same without its secrets.

    It is told only of the plans in `out`, so that a trial run or a copy of the project alarms nobody.
    """

    zone: str | None
    url: str
    shown: str
    out: str

    @property
    def id(self) -> str:
        """A short name for this address that does not give its URL away."""
        return hashlib.sha256(f"{self.zone} {self.url}".encode(errors="replace")).hexdigest()[:10]

    @property
    def owner(self) -> str:
        """Who gets the messages: a zone, or the planner."""
        return self.zone or "the planner"

    def is_for(self, out: Path) -> bool:
        """Whether this address follows the plans in the given output folder."""
        return self.out == str(out.resolve())

    @property
    def other_plans(self) -> str:
        """Why it hears nothing of the plans in any other folder."""
        return (
            f"It is told only of the plans in {self.out}. To change that, add it again with `floorcycle notify --out`."
        )


@dataclass(frozen=True)
class MessageState:
    """`revision` is the newest that the address need not hear of. `failure` says why the next has not reached it."""

    revision: int | None = None
    failure: str = ""
    tries: int = 0

    @property
    def trouble(self) -> str:
        """A sentence on why a message is still unsent, or nothing."""
        return self.failure and f"A message is not sent yet, after {count(self.tries, 'try', 'tries')}. {self.failure}"


class AddressBook:
    def __init__(self, project_folder: Path) -> None:
        self._project = project_folder

    def __iter__(self) -> Iterator[Address]:
        found = []
        for path in (self._project / FOLDER / "addresses").glob("*.json"):
            with suppress(TypeError):
                found.append(Address(**read_note(self._project, f"addresses/{path.name}")))
        return iter(sorted(found, key=lambda address: (address.zone or "", address.shown)))

    def add(self, address: Address) -> None:
        """Store an address where only the project's owner can read it."""
        write_note(self._project, f"addresses/{address.id}.json", asdict(address), folder_mode=0o700)

    def remove(self, address: Address) -> None:
        """Delete an address and the record of what it was sent."""
        durable.remove_file(self._project / FOLDER / f"addresses/{address.id}.json")
        (self._project / FOLDER / f"told/{address.id}.json").unlink(missing_ok=True)

    def told(self, address: Address) -> MessageState:
        """What this address has been sent so far."""
        with suppress(TypeError):
            return MessageState(**read_note(self._project, f"told/{address.id}.json"))
        return MessageState()

    def note(self, address: Address, told: MessageState) -> None:
        """Record what this address has been sent."""
        write_note(self._project, f"told/{address.id}.json", asdict(told))
