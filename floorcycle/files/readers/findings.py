"""What the readers have to say about a project's files."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from difflib import get_close_matches

from floorcycle.errors import Fault

SUGGESTED_FAULTS = 50  # a suggestion searches every id, which a file of nothing but faults must not make slow


class UnreadableError(Exception):
    """A whole file cannot be used."""

    def __init__(self, cause: str, row: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.row = cause, row


@dataclass
class Findings:
    """`part_steps` are those faults that more steps in a day might cure, each with its length in days."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    part_steps: dict[Fault, Decimal] = field(default_factory=dict)

    def fault(self, file: str, cause: str, row: int | None = None, column: str | None = None) -> None:
        """Record a fault in the input."""
        self.faults.append(Fault(file, cause, row, column))

    def warn(self, file: str, cause: str, row: int | None = None, column: str | None = None) -> None:
        """Record a warning about the input."""
        self.warnings.append(str(Fault(file, cause, row, column)))

    def in_order(self) -> tuple[Fault, ...]:
        """Each fault once: files as they were read, and rows from the top."""
        files = {file: n for n, file in enumerate(dict.fromkeys(fault.file for fault in self.faults))}
        return tuple(sorted(dict.fromkeys(self.faults), key=lambda fault: (files[fault.file], fault.row or 0)))


def quoted(value: object) -> str:
    """A user's text, short and with nothing in it that a terminal would act on."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[:61])
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def listed(values: Iterable[object], most: int = 8) -> str:
    """The first few values in quotes, and a count of the rest."""
    names = list(values)
    return ", ".join(map(quoted, names[:most])) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def did_you_mean(text: str, known: Iterable[str]) -> str:
    """A sentence to append to a cause, or nothing."""
    by_fold = {name.casefold(): name for name in known}
    near = get_close_matches(text[:200].casefold(), by_fold, 1)
    return f". Did you mean {quoted(by_fold[near[0]])}?" if near else ""
