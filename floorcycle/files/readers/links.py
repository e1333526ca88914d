"""A predecessors cell to links. Ids may hold spaces, hyphens or "FS", so it is read against the known ones."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import TypeAlias, cast

from floorcycle.config import limits
from floorcycle.files.readers.findings import SUGGESTED_FAULTS, UnreadableError, did_you_mean, listed, quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import UNITS, Units, whole_steps
from floorcycle.files.readers.link_types import ANY_KIND, kind_named
from floorcycle.tower.model.project import Link, LinkKind

Entry = tuple[str, str, str, int]  # id, link type, lag and floors up; type and lag are empty where none is written
Chain: TypeAlias = "tuple[Chain, Entry] | None"  # the entries so far, shared between readings

CLEARER = "Part links with commas and write each as ID: FS 0, or rename an id"
SEPARATORS = ",;、 "
UNIT = "|".join(map(re.escape, sorted(UNITS, key=len, reverse=True)))
UNIT = re.sub("(calendar|elapsed|working|cal(?=d)|days(?=e))", r"\1[. ]{0,2}", UNIT)
AMOUNT = r"(?:\d{0,5}[¼½¾]|\d{1,9}(?:\.\d{1,9}|,\d{1,9}(?= ?(?:" + UNIT + r")(?!\w)))?)"
KIND = r"(?P<kind>FS|SS|FF|SF)"
LAG = rf"(?P<lag>[-+−–] ?{AMOUNT}(?: ?(?:{UNIT}))?\??)"
LOOSE_LAG = rf"(?P<lag>[-+−–]? ?{AMOUNT}(?: ?(?:{UNIT}))?\??)"
FLOOR = re.compile(r" ?@ ?([-+−–]) ?(\d{1,9})|")
END = rf"(?=[{SEPARATORS}]|$)"
DECIMALS = re.compile(r",\d{1,3}" + END)
SUFFIXES = [
    re.compile(pattern + END, re.IGNORECASE)
    for pattern in (
        "",
        rf" ?{KIND}(?: ?{LAG})?",  # Microsoft Project: 3FS+2 days
        rf" ?: ?{KIND}(?: ?{LOOSE_LAG})?",  # Primavera: A1010: FS 2
        rf" {KIND} (?P<lag>{AMOUNT}(?: ?(?:{UNIT}))?)",
        rf" ?[(\[]{KIND}(?:,? ?{LOOSE_LAG})?[)\]]",
        rf"(?: ?(?=\+)| (?=-)|(?=-\d+ ?[^\W\d])){LAG}",  # 3+2 and 3-1d, but 3-5 might be a range
    )
]
LENGTH = rf"[-+−–]? ?(?:{AMOUNT} ?(?:{UNIT}) ?){{0,3}}{AMOUNT}(?: ?(?:{UNIT}))?\??"
# Tried only on a cell that the usual ones cannot read, so that they never make a second reading of it.
RARER_SUFFIXES = [
    re.compile(pattern + END, re.IGNORECASE)
    for pattern in (
        rf"-{KIND}[=>](?P<lag>-?P-?\d{{1,9}}[DW])",  # GanttProject: 3-FS=P-1D
        rf" ?[-:/]? ?(?P<kind>{ANY_KIND})(?: ?[:=]? ?(?P<lag>{LENGTH}))?",  # 3-FF, 3STS2, 3FS+1w 2d
        rf" ?[-:/]? ?(?P<kind>{ANY_KIND}) ?[(\[](?P<lag>{LENGTH})[)\]]",
        rf" ?[(\[](?P<kind>{ANY_KIND})(?:[,:=]? ?(?P<lag>{LENGTH}))?[)\]]",
        rf" ?[(\[](?=[-+])(?P<lag>{LENGTH})[)\]]",
    )
]
TYPE_FIRST = re.compile(rf"(?<![^{SEPARATORS}]){KIND}[ :-]?(?P<id>\d[\d.]*|[^{SEPARATORS}+(]+)", re.IGNORECASE)


class Ids:
    """Finds an id that is spelt a little differently: in another case, or changed by being taken for a number."""

    def __init__(self, ids: Iterable[str]) -> None:
        self.all = dict.fromkeys(ids)
        self._alike: defaultdict[str | Decimal, list[str]] = defaultdict(list)
        for name in self.all:
            self._alike[_likeness(name)].append(name)

    def matches(self, name: str) -> list[str]:
        """The ids that a name in a cell could mean."""
        alike = self._alike.get(_likeness(name), [])
        if isinstance(name, cells.Stored):
            return alike
        if name in self.all:
            return [name]
        if isinstance(_likeness(name), Decimal):
            # "3.0" is how a data frame writes 3, but "03" and "3" are two ids.
            return [other for other in alike if name == f"{other}.0"]
        return alike

    def named_in(self, cell: str) -> list[str]:
        """The ids that a cell seems to list, at a glance. A quick test for cells that may well be no links."""
        entries = re.split(r"[,;、]", cells.plain(cell[:300]))
        bare = (re.sub(rf"(?i)(?<=.)(?:[-:( ]*(?:{ANY_KIND})(?![a-z])| ?\+).*", "", entry).strip() for entry in entries)
        return [name for entry in {*bare, *map(str.strip, entries)} for name in self.matches(entry)]


def _likeness(name: str) -> str | Decimal:
    return Decimal(name) if re.fullmatch(r"[0-9]{1,30}(\.[0-9]{1,30})?", name) else name.casefold()


class LinkReader:
    """Where the table's numbers have a `decimal_comma`, "3FS+1,5" may be one link, and not two."""

    def __init__(self, ids: Iterable[str], zone: str, units: Units, decimal_comma: bool = False) -> None:
        self._decimal_comma = decimal_comma
        self._ids, self._zone, self._units = Ids(ids), zone, units
        self._lengths = sorted({len(name) + more for name in self._ids.all for more in (0, len(".0"))})
        self._faults = self._entries = 0

    def read(self, cell: str) -> tuple[Link, ...]:
        """The links written in a cell."""
        return tuple(self.link(*entry) for entry in self.entries(cell))

    def entries(self, cell: str) -> list[Entry]:
        """What the cell lists, as it is written."""
        if isinstance(cell, cells.Stored):
            return self._stored_number(cell)
        written = cells.plain(cell)
        if written not in self._ids.all and (cells.is_blank(cell) or written == "0"):
            return []
        if written not in self._ids.all and (bracketed := re.fullmatch(r"\[(.*)\]", written)):
            written = re.sub("['\"]", "", bracketed[1])
        readings, furthest = self._readings(written, SUFFIXES)
        if not readings:
            readings, furthest = self._readings(written, SUFFIXES + RARER_SUFFIXES)
        if not readings and (turned := TYPE_FIRST.sub(self._type_last, written)) != written:
            readings = self._readings(turned, SUFFIXES + RARER_SUFFIXES)[0]
        if not readings:
            raise ValueError(self._unknown(written, furthest))
        if len(readings) > 1:
            first, second = (listed(map(_spelt, reading)) for reading in readings)
            raise ValueError(f"{quoted(cell)} can be read two ways: as {first}, or as {second}. {CLEARER}")
        return readings[0]

    def _type_last(self, found: re.Match[str]) -> str:
        """3FS+2 for FS3+2, unless FS3 is itself an id."""
        is_meant = self._ids.matches(found["id"]) and not self._ids.matches(found[0])
        return f"{found['id']}{found['kind']}" if is_meant else found[0]

    def _stored_number(self, cell: cells.Stored) -> list[Entry]:
        """Excel makes 3.5 of a typed 3,5, and 3.1 of 3,10."""
        first, point, second = cell.partition(".")
        pairs = [(first, second + zeros) for zeros in ("", "0", "00") if point]
        lists = [",".join(pair) for pair in pairs if all(name in self._ids.all for name in pair)]
        matches = self._ids.matches(cell)
        if len(matches) == 1 and not lists:
            return [(matches[0], "", "", 0)]
        if matches or lists:
            meant = " or ".join(map(quoted, matches + lists))
            raise ValueError(f"is stored as the number {cell}, and may mean {meant}. Format it as text and retype it")
        return self.entries(str(cell))

    def _readings(self, written: str, suffixes: list[re.Pattern[str]]) -> tuple[list[list[Entry]], int]:
        """Up to two ways to read the cell, and where the last entry that was tried begins."""
        ways: dict[int, list[Chain]] = {_skip(written, 0): [None]}
        furthest = 0
        for at in range(len(written)):
            if at in ways:
                furthest, so_far = at, ways.pop(at)
                self._entries += 1
                if self._entries > limits.LINKS:
                    raise UnreadableError(f"has more than the limit of {limits.LINKS:,} links")
                for end, entry in dict.fromkeys(self._entries_at(written, at, suffixes)):
                    onward = ways.setdefault(_skip(written, end), [])
                    onward += [(way, entry) for way in so_far][: 2 - len(onward)]
        return [_unchained(way) for way in ways.get(len(written), [])], furthest

    def _entries_at(self, written: str, at: int, suffixes: list[re.Pattern[str]]) -> Iterator[tuple[int, Entry]]:
        for end in (at + length for length in self._lengths if at + length <= len(written)):
            for name in self._ids.matches(written[at:end]):
                floor = FLOOR.match(written, end)
                assert floor
                up = int(floor[2] or 0) * (1 if floor[1] == "+" else -1)
                for found in filter(None, (suffix.match(written, floor.end()) for suffix in suffixes)):
                    kind, lag = (found.groupdict().get(part) or "" for part in ("kind", "lag"))
                    kind = kind_named(kind) or ""
                    yield found.end(), (name, kind, lag.strip(), up)
                    # In "A+2 D" the D may be days, or the next predecessor.
                    amount, _, last = lag.rpartition(" ")
                    if last in self._ids.all and amount[-1:].isdigit():
                        yield found.end() - len(last), (name, kind, amount, up)
                    decimals = DECIMALS.match(written, found.end()) if re.fullmatch(r"\W* ?\d+", lag) else None
                    if decimals and (suffixes is not SUFFIXES or self._may_be_a_lag(lag + decimals[0])):
                        yield decimals.end(), (name, kind, lag.strip() + decimals[0], up)

    def _may_be_a_lag(self, number: str) -> bool:
        days = Units.amount(number.replace(" ", "")) if self._decimal_comma else None
        return days is not None and whole_steps(days, self._units.steps_per_day) is not None

    def link(self, name: str, kind: str, lag: str, floors_up: int = 0, unit: str | None = None) -> Link:
        """`unit` is that of a lag written as a bare number. An elapsed lag is yet to be fitted to a calendar."""
        lag = re.sub(r"^(\W) ", r"\1", lag.strip())
        is_elapsed = self._units.is_elapsed(lag, unit)
        units = replace(self._units, works_every_day=True) if is_elapsed else self._units
        steps = units.steps(lag, "usual", unit) if lag else 0
        if abs(days := units.in_days(steps)) > limits.DAYS:
            raise ValueError(f"a lag of {days:,} days is more than the limit of {limits.DAYS:,}")
        link = Link(name, cast(LinkKind, kind or "FS"), steps, floors_up, steps if is_elapsed and steps else None)
        if link.elapsed and link.lapses:
            cause = f"the elapsed lag {quoted(lag)} must be on an FS or SS link, and not negative"
            raise ValueError(f"{cause}. Write it in working days")
        if abs(floors_up) > limits.OPEN_FLOORS:
            raise ValueError(f"{name}@{floors_up:+} reaches further than the limit of {limits.OPEN_FLOORS} floors")
        if floors_up > 0 and link.lapses:
            raise ValueError(f"a link to a floor above, as {name}@{floors_up:+}, must be FS or SS with no negative lag")
        return link

    def lag_text(self, link: Link) -> str:
        """A link's lag as a planner writes it, in days."""
        return f"{self._units.in_days(link.lag):g}{'ed' * bool(link.elapsed)}"

    def _unknown(self, written: str, at: int) -> str:
        if re.match(r"\d{4}[-/]\d\d?[-/]\d|\d\d?[-/]([A-Z][a-z]{2}\b|\d\d?[-/]\d\d)|\d+月\d+日", written):
            return f"{quoted(written)} is a date, which Excel made of the list. Format the cell as text and retype it"
        entry = re.split(r"[,;、]", written[at:])[0].strip()
        name = re.sub(r"(?i)(?<=.)[- :(]*(FS|SS|FF|SF)([-+ =>)].*)?$", "", entry[:300])
        if (start := re.match(r"(\w*?\d)(?: ?[^\W\d]{2,3})? ?[+(]", name)) and name not in self._ids.all:
            name = start[1] if start[1] in self._ids.all else name
        if (other := name.rpartition("@")[0].strip() or name * ("@" in entry)) in self._ids.all:
            return f"{quoted(entry)} is no link. Write the floor below as {other}@-1, or with a lag {other}@-1FS+2"
        name = re.sub(r"(?<=.) ?@ ?[-+]\d+$", "", name)
        if name in self._ids.all:
            return f"{quoted(entry)} is no link. Write it as {name}FS+2 or {name}SS-1"
        self._faults += 1
        hint = did_you_mean(name, self._ids.all) if self._faults <= SUGGESTED_FAULTS else ""
        if re.fullmatch(r"\d+\.\d+", name) and all(part in self._ids.all for part in name.split(".")):
            hint = f'. Did Excel make a number of "{name.replace(".", ",")}"?'
        return f"there is no activity {quoted(name)} in {self._zone}{hint}"


def _skip(written: str, at: int) -> int:
    while at < len(written) and written[at] in SEPARATORS:
        at += 1
    return at


def _unchained(chain: Chain) -> list[Entry]:
    entries = []
    while chain:
        chain, entry = chain
        entries.append(entry)
    return entries[::-1]


def _spelt(entry: Entry) -> str:
    name, kind, lag, floors_up = entry
    name += f"@{floors_up:+}" * bool(floors_up)
    return f"{name} ({kind or 'FS'}{lag})" if lag or kind not in ("", "FS") else name
