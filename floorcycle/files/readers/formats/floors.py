"""Floors and ranges of floors as people write them: "1-3", "12, 24", "F1-F3", "1至3层", or by their names."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from floorcycle.config import limits
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.storeys import Storey, floor_label, storey_named
from floorcycle.tower.model.floor_names import NO_NAMES, FloorNames
from floorcycle.tower.model.floor_ranges import floors_text as floors_text

UP_TO = re.compile(r"(?i) ?(?:-|~|〜|\.\.\.?|…|to|thru|through|至|到) ?")
BETWEEN = re.compile(r"(?i) ?(?:[,;、&+]|(?<![a-z])and\b|和|及) ?")
BEFORE = r"(floors?|levels?|storeys?|stor(?:y|ies)|lvl|lv|flr|fl|f|l|第|#|)\.? ?"
NUMBER = re.compile(rf"(?i){BEFORE}(\d{{1,9}})(?:\.0)?(?:st|nd|rd|th)?( ?(?:floors?|fl|/?f|层|層|楼|樓)|)")
SEVERAL = re.compile(r"\d\D+\d")
LONGEST_FLOOR = 4  # words
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mär|mrz|mai|okt|dez)[a-z]*\.?"
DATE = re.compile(
    rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}(?:[T ][\d:]+)?|\d+[-. ]+{MONTH}(?:[- ]\d+)?|{MONTH}[- ]\d+"
    r"|.*\d月.*|[3-6]\d{4}",
    re.IGNORECASE,
)
RETYPE = 'Format the cell as text and retype it, or write "F1-F3"'


class UnknownFloorError(ValueError):
    """A text is no floor at all, so another way to part its cell may do better."""


def floor_numbers(text: str, names: FloorNames = NO_NAMES, in_report: bool = False) -> tuple[int, ...]:
    """The floors that a cell lists, in order and each once. Raises ValueError with the cause.

    A bare number counts from the bottom. `in_report` it is refused where it is also the name of another floor.
    """
    written = cells.plain(text).translate(cells.DASHES)
    if re.fullmatch(r"\d(\.\d+)?E\+0\d", written):
        written = f"{float(written):g}"
    if DATE.fullmatch(written):
        raise ValueError(f"{quoted(text)} is a date, which Excel makes of a range such as 1-3. {RETYPE}")
    if re.fullmatch(r"\d+\.\d*[1-9]\d*", written):
        raise ValueError(f"{quoted(text)} is no whole floor. Excel may have made it of a list such as 12,24. {RETYPE}")
    reader = _reader(names, in_report)
    if floor := reader.by_name.get(written.casefold()) if not NUMBER.fullmatch(written) else None:
        return (floor,)
    try:
        floors = {floor for part in BETWEEN.split(written) for floor in reader.listed(part)}
    except UnknownFloorError:
        floors = set()
    if floors:
        return tuple(sorted(floors))
    if names.names:
        tower = names.labels(range(1, len(names.names) + 1))
        raise ValueError(f"there is no floor {quoted(text)}: the tower has {tower}. See floor_names in project.toml")
    if storey_named(written):
        raise ValueError(f"{quoted(text)} is the name of a floor, but project.toml has no floor_names. Add them")
    raise ValueError(f"{quoted(text)} is not a floor or a list of floors. Write it as 3, 1-3 or 12,24")


def possible_floors(text: str, names: FloorNames) -> set[int]:
    """Every floor that a report's cell could mean. None if it cannot be read."""
    found: set[int] = set()
    for written in (text, f"Level {text}"):
        with suppress(ValueError):
            found.update(floor_numbers(written, names))
    return found


class _Reader:
    def __init__(self, names: FloorNames, in_report: bool) -> None:
        self._names, self._in_report = names, in_report
        self.by_name = {name.casefold(): n for n, name in enumerate(map(cells.plain, names.names), 1)}
        # F3 is how a number is kept from Excel, unless the site names its floors so.
        self._numbering = ("",) if any(re.fullmatch(r"f\d+", name) for name in self.by_name) else ("", "f")
        self._by_storey: defaultdict[Storey, list[int]] = defaultdict(list)
        for name, n in self.by_name.items():
            if storey := storey_named(name) or ((label := floor_label(name)) and label.storey):
                self._by_storey[storey].append(n)
        # "Level 2" is "Podium Level 2" where there is no other.
        podium = {Storey(s.number): floors for s, floors in self._by_storey.items() if s.mark == "podium"}
        self._by_storey.update(podium | self._by_storey)

    def listed(self, text: str) -> Iterator[int]:
        """Floors and ranges that only spaces part. Each takes as many words as it can."""
        words = text.split()
        while words:
            for count in range(min(len(words), 2 * LONGEST_FLOOR + 1), 0, -1):
                with suppress(UnknownFloorError):
                    yield from self._range(" ".join(words[:count]))
                    break
            else:
                raise UnknownFloorError
            del words[:count]

    def _range(self, text: str) -> range:
        with suppress(UnknownFloorError):
            return self._from_to(floor := self._floor(text), floor)
        for mark in UP_TO.finditer(text, 1, 300):
            ends = [text[: mark.start()], text[mark.end() :]]
            # In "Level 1-3" and "1-3层" the word is meant for both, and so is the sign in "#1-3".
            if len(worded := [end for end in ends if not end.isdecimal()]) == 1:
                word = "#" if worded[0].startswith("#") else "F" if re.match(r"(?i)f\d", worded[0]) else "Level "
                ends = [word * end.isdecimal() + end for end in ends]
            with suppress(UnknownFloorError):
                return self._from_to(*map(self._floor, ends))
        raise UnknownFloorError

    def _floor(self, text: str) -> int:
        found = NUMBER.fullmatch(text)
        if found and (not self.by_name or found[1] == "#"):
            return int(found[2])
        if found and not found[3] and found[1].lower() in self._numbering:
            return self._bare(int(found[2]))
        if text.casefold() in self.by_name:
            return self.by_name[text.casefold()]
        if not found and SEVERAL.search(text):
            raise UnknownFloorError
        storey = Storey(int(found[2])) if found else storey_named(text)
        if storey and storey.mark == "podium" and storey not in self._by_storey and len(text) > len("P10"):
            storey = Storey(storey.number)  # "Podium Level 2" is "Level 2" where there is no other
        if storey and not self.by_name and (storey.number or 0) > 0 and not storey.mark:
            return storey.number or 0
        if storey and len(floors := self._by_storey.get(storey, [])) == 1:
            return floors[0]
        raise UnknownFloorError

    def _bare(self, number: int) -> int:
        named = self._by_storey.get(Storey(number), [])
        if len(named) != 1:
            return number
        if not 1 <= number <= len(self.by_name):
            return named[0]
        if self._in_report and named[0] != number:
            name, other = self._names.label(named[0]), self._names.label(number)
            raise ValueError(
                f"{number} could mean two floors: {name}, or {other}, which is number {number} from the bottom. "
                f"Write {quoted(name)} or {quoted(other)}"
            )
        return number

    def _from_to(self, first: int, last: int) -> range:
        if first > last:
            low, high = self._names.name(last), self._names.name(first)
            raise ValueError(f"the range {high}-{low} runs downwards. Write {low}-{high}")
        if first < 1 or last > limits.FLOORS:
            raise ValueError(f"a floor must be from 1 to {limits.FLOORS:,}, not {quoted(first if first < 1 else last)}")
        return range(first, last + 1)


_reader = lru_cache(8)(_Reader)
