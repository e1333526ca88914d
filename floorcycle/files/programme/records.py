"""A row of an .xer table or an element of an XML export, whose bad values are refused by place and cause."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from floorcycle.errors import Fault, InputError

_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,400}(?:[.,][0-9]{0,1500})?|[.,][0-9]{1,1500})(?:[eE][+-]?[0-9]{1,3})?")
_MOMENT = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)(?:[T ](\d\d?):(\d\d).*)?")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::[0-9.]+)?\s*(?:([ap])\.?m\.?|Z|[+-][0-9:]+)?", re.IGNORECASE)
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ufeff\ufffe\uffff\u2028\u2029]+")
LARGEST_NUMBER = Fraction(10**18)
DECIMALS = 9  # those beyond are a binary fraction's noise
YEARS = range(1900, 2500)


def refusal(file: str, cause: str) -> InputError:
    """The error that refuses a whole file."""
    return InputError([Fault(file, cause)])


def tidy(text: str) -> str:
    """On one line, and with nothing in it that a terminal would obey."""
    return _CONTROL.sub(" ", text).strip()


@dataclass(slots=True)
class FileRecord:
    """`row` is the line of the file on which the record begins. `spelt` has the file's names for renamed values."""

    file: str
    row: int
    values: dict[str, str] = field(default_factory=dict)
    children: list[tuple[str, "FileRecord"]] = field(default_factory=list)
    spelt: Mapping[str, str] | None = None

    def text(self, name: str) -> str:
        """A field's tidied text, empty if it is missing."""
        return tidy(self.values.get(name, ""))

    def flag(self, name: str, default: bool = False) -> bool:
        """A field as yes or no."""
        text = self.text(name)
        return text.lower() in ("1", "true", "y") if text else default

    def number(self, name: str) -> Fraction | None:
        """A decimal comma is read too: Primavera writes numbers as the exporting machine does, never grouped."""
        if not (text := self.text(name)):
            return None
        if not _NUMBER.fullmatch(text):
            raise self.fault(name, "is not a number")
        # A larger one is refused where it is used, by the limit that it breaks.
        return max(-LARGEST_NUMBER, min(round(Fraction(text.replace(",", ".")), DECIMALS), LARGEST_NUMBER))

    def finite(self, name: str) -> Fraction | None:
        """A limit or a rate, for which XML's NaN and INF mean that there is none."""
        return None if self.text(name).lower() in ("nan", "inf", "infinity") else self.number(name)

    def whole(self, name: str, default: int) -> int:
        """A field as a whole number."""
        number = self.number(name)
        return default if number is None else int(number)

    def moment(self, name: str) -> dt.datetime | None:
        """The time as the planner saw it. Neither tool has time zones, so an offset is ignored."""
        if (text := self.text(name)) in ("", "NA"):
            return None
        try:
            if found := _MOMENT.fullmatch(text):
                year, month, day, hour, minute = (int(part or 0) for part in found.groups())
                moment = dt.datetime(year, month, day, min(hour, 23), minute)
                # Tools write the years 1 and 9999 for "no date".
                return moment if year in YEARS else None
        except ValueError:
            pass
        raise self.fault(name, "is not a date such as 2027-03-01 08:00")

    def shifts(self, begin: str, end: str) -> tuple[tuple[int, int], ...]:
        """The shift between two times, if both are given: its first minute and its minutes. It may last all day."""
        if not (self.text(begin) and self.text(end)):
            return ()
        return ((self._minutes(begin), (self._minutes(end) - self._minutes(begin) - 1) % (24 * 60) + 1),)

    def all(self, *path: str) -> list["FileRecord"]:
        """The records found by following these tags down from this one."""
        found = [self]
        for name in path:
            found = [child for record in found for tag, child in record.children if tag == name]
        return found

    def fault(self, name: str, cause: str) -> InputError:
        """The error for a field, with its file, row and value."""
        return InputError(
            [Fault(self.file, f'"{self.text(name)[:60]}" {cause}', self.row, (self.spelt or {}).get(name, name))]
        )

    def _minutes(self, name: str) -> int:
        if not (found := _CLOCK.fullmatch(self.text(name))):
            raise self.fault(name, "is not a time of day such as 08:00")
        hour = int(found[1]) % 12 + 12 * (found[3] in "pP") if found[3] else int(found[1])
        return hour * 60 + int(found[2])
