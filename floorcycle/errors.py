"""What can go wrong for a user, each with the exit status that the commands give it."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing wrong in a user's file. `row` counts as a spreadsheet does, from 1."""

    file: str
    cause: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        where = [self.file, f"row {self.row}" if self.row else None, self.column]
        return f"{', '.join(part for part in where if part)}: {self.cause}"


class FloorcycleError(Exception):
    """A failure whose message is meant for the user."""

    exit_status = 1


class InputError(FloorcycleError):
    """Bad input. Nothing was published."""

    exit_status = 2

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class NoPlanError(FloorcycleError):
    """It is proven that no plan exists; the message says why and what would help."""

    exit_status = 3


class OutOfTimeError(FloorcycleError):
    """The search ended with neither a plan nor a proof that there is none."""


class StoreError(FloorcycleError):
    """The output folder cannot be read or written as it stands."""


class BrokenPlanError(FloorcycleError):
    """A plan failed the rules on its way out. This is a defect in floorcycle."""
