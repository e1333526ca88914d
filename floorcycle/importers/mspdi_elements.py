"""Microsoft Project XML, streamed into records. Only the elements that an import reads are kept."""

import codecs
import re
import sys
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ErrorString

from defusedxml.common import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from floorcycle.config.settings import encoding_named
from floorcycle.errors import Fault, InputError
from floorcycle.importers.bounds import MOST_LINKS, MOST_ROWS
from floorcycle.importers.records import Record, refusal

_RECORDS = frozenset(
    """Project Calendars Calendar WeekDays WeekDay WorkingTimes WorkingTime Exceptions Exception TimePeriod WorkWeeks
    WorkWeek Tasks Task PredecessorLink Resources Resource AvailabilityPeriods AvailabilityPeriod Assignments
    Assignment""".split()  # noqa: SIM905
)
_VALUES = frozenset(
    """UID ID Name Title StartDate CalendarUID MinutesPerDay BaseCalendarUID DayType DayWorking FromTime ToTime FromDate
    ToDate Type Period DaysOfWeek MonthItem MonthPosition Month MonthDay Active Manual IsNull WBS OutlineNumber
    OutlineLevel Start Finish Duration ManualDuration DurationFormat Milestone Summary ExternalTask PercentComplete
    ActualStart ConstraintType ConstraintDate Deadline PredecessorUID CrossProject LinkLag LagFormat MaxUnits
    StandardRate IsCostResource AvailableFrom AvailableUnits TaskUID ResourceUID Units""".split()  # noqa: SIM905
)
_MOST = {"Task": MOST_ROWS, "Resource": MOST_ROWS, "Calendar": MOST_ROWS}
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([A-Za-z0-9._-]+)")
# XML forbids these, but tools write what was pasted into a name or a note.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_CONTROL_REFERENCE = re.compile("&#(?:x0*(?:[0-8bcef]|1[0-9a-f])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));", re.IGNORECASE)
CHUNK_BYTES = 1 << 20
LONGEST_TAG_CHUNKS = 2
LONGEST_VALUE = 2000
DEEPEST_NESTING = 40
MOST_ELEMENTS = 8_000_000

FROM_PROJECT = "In Microsoft Project choose File > Save As, with the type XML Format (*.xml)"
FROM_PRIMAVERA = "In Primavera choose File > Export, with the format Primavera PM (XER)"


def read_elements(file: str, data: bytes, encoding: str | None) -> Record:
    """The root. Text is decoded here, since the parser itself knows no code page of China, Japan or Korea."""
    # A look at the bytes refuses most outsize files at once. The collector's own counts catch the rest.
    if data.count(b"</Task>") > MOST_ROWS:
        raise _too_many(file, MOST_ROWS, "Task")
    if data.count(b"</") + data.count(b"/>") > MOST_ELEMENTS:
        raise _too_many(file, MOST_ELEMENTS, "XML")
    collector = _Collector(file)
    parser = DefusedXMLParser(target=collector, forbid_dtd=True)
    collector.expat = parser.parser
    encoding = _encoding(file, data, encoding)
    decoder, quiet_chunks = codecs.getincrementaldecoder(encoding)(), 0
    try:
        for at in range(0, len(data), CHUNK_BYTES):
            text, events = decoder.decode(data[at : at + CHUNK_BYTES]), collector.events
            text = _CONTROL_REFERENCE.sub(" ", _CONTROL.sub(" ", text))
            parser.feed(text if at else text.lstrip("\ufeff \t\r\n"))
            quiet_chunks = quiet_chunks + 1 if collector.events == events else 0
            if quiet_chunks > LONGEST_TAG_CHUNKS:
                raise refusal(file, "has a tag or comment of several megabytes, which no programme has")
        parser.close()
    except DefusedXmlException as error:
        cause = f"has a DOCTYPE, which can declare XML entities, and these are refused as unsafe. {FROM_PROJECT}"
        raise refusal(file, cause) from error
    except ParseError as error:
        cause = f"is damaged or cut short: {ErrorString(error.code)}. Export or copy it again"
        raise InputError([Fault(file, cause, error.position[0])]) from error
    except UnicodeError as error:
        raise refusal(file, f"is not {encoding} text. Name its code page with --encoding") from error
    return collector.top.children[0][1]


def _encoding(file: str, data: bytes, named: str | None) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    if named:
        return named
    declared = found[1].decode() if (found := _DECLARED.match(data[:500])) else "utf-8"
    try:
        declared = encoding_named(declared)
    except ValueError as error:
        raise refusal(file, f'declares the unknown encoding "{declared}". Name one with --encoding') from error
    # The declaration was legible as ASCII, so a claim of UTF-16, which .NET programs often make, is untrue.
    return "utf-8" if declared.startswith("utf") else declared


class _Collector:
    """The parser's target."""

    def __init__(self, file: str) -> None:
        self.top = Record(file, 1)
        self.expat: Any = None
        self.events = 0
        self._open = [self.top]
        self._depth_below = 0  # how far inside a value, or an element that is passed over
        self._value: str | None = None
        self._text = ""
        self._elements = 0
        self._counts = dict.fromkeys(_RECORDS, 0)

    def start(self, tag: str, attributes: object) -> None:
        self._elements += 1
        if self._elements > MOST_ELEMENTS:
            raise _too_many(self.top.file, MOST_ELEMENTS, "XML")
        if len(self._open) + self._depth_below > DEEPEST_NESTING:
            raise refusal(self.top.file, f"nests elements more than {DEEPEST_NESTING} deep, which no programme does")
        if self._depth_below:
            self._depth_below += 1
            return
        name = tag.rpartition("}")[2]
        if len(self._open) == 1 and name != "Project":
            raise refusal(self.top.file, _other_xml(name))
        # A Project element further in is a copy of an inserted project, whose tasks are numbered apart.
        if name in _RECORDS and (name != "Project" or len(self._open) == 1):
            self._begin_record(name)
        else:
            self._depth_below, self._value, self._text = 1, name if name in _VALUES else None, ""

    def data(self, text: str) -> None:
        self.events += 1
        if self._value and len(self._text) < LONGEST_VALUE:
            self._text += text[:LONGEST_VALUE]

    def end(self, tag: str) -> None:
        self.events += 1
        if not self._depth_below:
            self._open.pop()
            return
        self._depth_below -= 1
        if self._value and not self._depth_below:
            self._open[-1].values[sys.intern(self._value)], self._value = self._text, None

    def close(self) -> None:
        """The parser asks for this method."""

    def _begin_record(self, name: str) -> None:
        self._counts[name] += 1
        if self._counts[name] > (most := _MOST.get(name, MOST_LINKS)):
            raise _too_many(self.top.file, most, name)
        record = Record(self.top.file, self.expat.CurrentLineNumber)
        self._open[-1].children.append((name, record))
        self._open.append(record)


def _too_many(file: str, most: int, kind: str) -> InputError:
    return refusal(file, f"has more than {most:,} {kind} elements, the limit. Save a part of it alone")


def _other_xml(root: str) -> str:
    if root in ("APIBusinessObjects", "BusinessObjects"):
        return f"is Primavera XML, which floorcycle does not read. {FROM_PRIMAVERA}"
    return f"is XML, but not Microsoft Project's: it begins with <{root[:40]}>. {FROM_PROJECT}"
