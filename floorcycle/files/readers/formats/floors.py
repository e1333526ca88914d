"""Floors and ranges of floors as people write them: "1-3", "12, 24", "F1-F3", "1至3层"."""

import re

from floorcycle.config import limits
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats import cells
from floorcycle.tower.model.floor_ranges import floors_text as floors_text

BEFORE = r"(?:(?:floors?|levels?|storeys?|stor(?:y|ies)|lvl|lv|flr|fl|f|l|第|#)\.? ?)?"
AFTER = r"(?:st|nd|rd|th)?(?: ?(?:floors?|fl|/?f|层|層|楼|樓))?"
FLOOR = rf"{BEFORE}(\d{{1,9}})(?:\.0)?{AFTER}"
RANGE = re.compile(rf"{FLOOR}(?: ?(?:-|~|〜|\.\.\.?|…|to|thru|through|至|到) ?{FLOOR})?", re.IGNORECASE)
BETWEEN = re.compile(r"(?:[,;、&+ ]|and\b|和|及)+", re.IGNORECASE)
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mär|mrz|mai|okt|dez)[a-z]*\.?"
DATE = re.compile(
    rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}(?:[T ][\d:]+)?|\d+[-. ]+{MONTH}(?:[- ]\d+)?|{MONTH}[- ]\d+"
    r"|.*\d月.*|[3-6]\d{4}",
    re.IGNORECASE,
)
RETYPE = 'Format the cell as text and retype it, or write "F1-F3"'


def floor_numbers(text: str) -> tuple[int, ...]:
    """The floors that a cell lists, in order and each once. Raises ValueError with the cause."""
    written = cells.plain(text).translate(cells.DASHES)
    if re.fullmatch(r"\d(\.\d+)?E\+0\d", written):
        written = f"{float(written):g}"
    if DATE.fullmatch(written):
        raise ValueError(f"{quoted(text)} is a date, which Excel makes of a range such as 1-3. {RETYPE}")
    if re.fullmatch(r"\d+\.\d*[1-9]\d*", written):
        raise ValueError(f"{quoted(text)} is no whole floor. Excel may have made it of a list such as 12,24. {RETYPE}")
    floors: set[int] = set()
    at = 0
    while at < len(written) or not floors:
        found = RANGE.match(written, at)
        gap = found and BETWEEN.match(written, found.end())
        if not found or not (gap or found.end() == len(written)):
            raise ValueError(f"{quoted(text)} is not a floor or a list of floors. Write it as 3, 1-3 or 12,24")
        floors.update(_range(int(found[1]), int(found[2] or found[1])))
        at = gap.end() if gap else found.end()
    return tuple(sorted(floors))


def _range(first: int, last: int) -> range:
    if first > last:
        raise ValueError(f"the range {first}-{last} runs downwards. Write {last}-{first}")
    if first < 1 or last > limits.FLOORS:
        raise ValueError(f"a floor must be from 1 to {limits.FLOORS:,}, not {quoted(first if first < 1 else last)}")
    return range(first, last + 1)
