"""Faults and warnings about project.toml, each at its key's line."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from floorcycle.files.readers.findings import Findings
from floorcycle.files.readers.folder import SETTINGS
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.settings_text import Key


@dataclass
class SettingsFile:
    """Says things about a key, at its line."""

    lines: Mapping[Key, int]
    findings: Findings

    def fault(self, key: Key, cause: str) -> None:
        """Record a fault at a setting's line."""
        self.findings.fault(SETTINGS, cause, *self._place(key))

    def warn(self, key: Key, cause: str) -> None:
        """Record a warning at a setting's line."""
        self.findings.warn(SETTINGS, cause, *self._place(key))

    def is_faulty(self, key: Key) -> bool:
        """Whether a setting has a fault already."""
        name = self._place(key)[1]
        return any((fault.file, fault.column) == (SETTINGS, name) for fault in self.findings.faults)

    def money(self, key: Key, amount: Decimal) -> Decimal:
        """A setting's amount of money, with a warning if it had to be rounded."""
        if (rounded := cells.tidy_money(amount)) != amount:
            self.warn(key, f"{amount} was rounded to {rounded:f}")
        return rounded

    def _place(self, key: Key) -> tuple[int | None, str]:
        row = next((self.lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.lines), None)
        return row, "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")
