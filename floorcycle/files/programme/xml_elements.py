"""An XML export, streamed into records. Only the elements that an import reads are kept."""

import codecs
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ErrorString

from defusedxml.common import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from floorcycle.config.settings import encoding_named
from floorcycle.errors import Fault, InputError
from floorcycle.files.programme.bounds import MOST_LINKS, MOST_ROWS
from floorcycle.files.programme.records import FileRecord, refusal

_MOST = dict.fromkeys(("Task", "Activity", "WBS", "Resource", "Calendar"), MOST_ROWS)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([A-Za-z0-9._-]+)")
# XML forbids these characters, but tools write what was pasted into a name or a note.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_REFERENCE = re.compile("&#(?:x([0-9a-fA-F]{1,8})|([0-9]{1,8}));")
# A byte that the encoding lacks becomes a character that no text has. It matters only in a value that is read.
_UNDECODED, _BAD_BYTE = re.compile("[\udc80-\udcff]"), "\ufdd0"
LONGEST_REFERENCE = 12
CHUNK_BYTES = 1 << 20
LONGEST_TAG_CHUNKS = 2
LONGEST_VALUE = 2000
DEEPEST_NESTING = 40
MOST_ELEMENTS = 8_000_000

FROM_PROJECT = "In Microsoft Project choose File > Save As, with the type XML Format (*.xml)"
FROM_PRIMAVERA = "In Primavera choose File > Export, with the format Primavera PM (XER) or Primavera P6 (XML)"


class Vocabulary:
    """The elements of one format that are kept, parted by spaces: `records` hold others, and `values` hold text."""

    def __init__(self, roots: str, records: str, values: str, tool: str, how_to_save: str) -> None:
        self.tool, self.how_to_save = tool, how_to_save
        self.roots, self.records, self.values = (frozenset(names.split()) for names in (roots, records, values))


def read_elements(
    file: str, data: bytes, encoding: str | None, formats: Sequence[Vocabulary], most: int = MOST_ELEMENTS
) -> tuple[str, FileRecord]:
    """The root's name and the root. `most` limits the elements and attributes. Raises InputError."""
    # A look at the bytes refuses most outsize files at once. The collector's own counts catch the rest.
    if data.count(b"</Task>") + data.count(b"<Task/>") > MOST_ROWS:
        raise _too_many(file, MOST_ROWS, "Task")
    if sum(map(data.count, (b"</", b"/>", b'="', b"='"))) > most:
        raise _too_many(file, most, "XML")
    encoding = _encoding(file, data, encoding)
    collector = _Collector(file, formats, most)
    parser = DefusedXMLParser(target=collector, forbid_dtd=True)
    collector.expat, quiet_chunks = parser.parser, 0
    try:
        for text in _chunks(data, encoding):
            events = collector.events
            parser.feed(text if events else text.lstrip("\ufeff \t\r\n"))
            quiet_chunks = quiet_chunks + 1 if collector.events == events else 0
            if quiet_chunks > LONGEST_TAG_CHUNKS:
                raise refusal(file, "has a tag or comment of several megabytes, which no programme has")
        parser.close()
    except DefusedXmlException as error:
        cause = "has a DOCTYPE, which can declare XML entities, and these are refused as unsafe. Export it again"
        raise refusal(file, cause) from error
    except ParseError as error:
        cause = f"is damaged or cut short: {ErrorString(error.code)}. Export or copy it again"
        raise InputError([Fault(file, cause, error.position[0])]) from error
    except UnicodeError as error:
        cause = f"is not {encoding} text. Export it again, or import it with --encoding and its code page"
        raise InputError([Fault(file, cause, collector.expat.CurrentLineNumber)]) from error
    return collector.top.children[0]


def _chunks(data: bytes, encoding: str) -> Iterator[str]:
    """Text that XML allows. It is decoded here, since the parser knows no code page of China, Japan or Korea."""
    decoder, held = codecs.getincrementaldecoder(encoding)("surrogateescape"), ""
    for at in range(0, len(data), CHUNK_BYTES):
        text = held + decoder.decode(data[at : at + CHUNK_BYTES])
        cut = text.rfind("&", -LONGEST_REFERENCE) if at + CHUNK_BYTES < len(data) else -1
        text, held = (text, "") if cut < 0 else (text[:cut], text[cut:])
        yield _REFERENCE.sub(_allowed, _UNDECODED.sub(_BAD_BYTE, _FORBIDDEN.sub(" ", text)))


def _allowed(reference: re.Match[str]) -> str:
    code = int(reference[1], 16) if reference[1] else int(reference[2])
    is_forbidden = code > sys.maxunicode or 0xD800 <= code <= 0xDFFF or _FORBIDDEN.match(chr(code))
    return " " if is_forbidden else reference[0]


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

    def __init__(self, file: str, formats: Sequence[Vocabulary], most: int) -> None:
        self._formats, self._kept, self._most = formats, formats[0], most
        self.top = FileRecord(file, 1)
        self.expat: Any = None
        self.events = 0
        self._open = [self.top]
        self._depth_below = 0  # how far inside a value, or an element that is passed over
        self._value: str | None = None
        self._text = ""
        self._elements = 0
        self._counts = Counter[str]()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._elements += 1
        if self._elements > self._most:
            raise _too_many(self.top.file, self._most, "XML")
        if len(self._open) + self._depth_below > DEEPEST_NESTING:
            raise refusal(self.top.file, f"nests elements more than {DEEPEST_NESTING} deep, the limit")
        if self._depth_below:
            self._depth_below += 1
            return
        name = tag.rpartition("}")[2]
        if len(self._open) == 1:
            self._kept = self._format_of(name)
        # Primavera marks as external the stub of a project that is only linked to.
        if len(self._open) == 1 or (name in self._kept.records and attributes.get("external") not in ("true", "1")):
            self._begin_record(name)
        else:
            self._depth_below, self._value, self._text = 1, name if name in self._kept.values else None, ""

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
            if _BAD_BYTE in self._text:
                raise UnicodeError
            self._open[-1].values[sys.intern(self._value)], self._value = self._text, None

    def close(self) -> None:
        """The parser asks for this method."""

    def _format_of(self, root: str) -> Vocabulary:
        for each in self._formats:
            if root in each.roots:
                return each
        cause = f"is XML, but not {' or '.join(each.tool for each in self._formats)}: it begins with <{root[:40]}>"
        raise refusal(self.top.file, ". ".join((cause, *(each.how_to_save for each in self._formats))))

    def _begin_record(self, name: str) -> None:
        self._counts[name] += 1
        if self._counts[name] > (most := _MOST.get(name, MOST_LINKS)):
            raise _too_many(self.top.file, most, name)
        record = FileRecord(self.top.file, self.expat.CurrentLineNumber)
        self._open[-1].children.append((name, record))
        self._open.append(record)


def _too_many(file: str, most: int, kind: str) -> InputError:
    return refusal(file, f"has more than {most:,} {kind} elements, the limit. Save a part of it alone")
