"""A pass over a workbook's XML before it is loaded.

It refuses what would exhaust memory, and notes what the loader would silently give as an empty cell or a bare number.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import dropwhile
from xml.sax import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import sax

from floorcycle.config import limits
from floorcycle.files.readers.findings import UnreadableError, quoted
from floorcycle.files.readers.formats.cells import Unsaved

Attributes = dict[str, str]
Position = tuple[int, int]  # row and column, from 0
MOST_PARTS = 2_000  # and sheets
MOST_ELEMENTS = 3_000_000  # sheets of the largest size that is read have fewer
MOST_STYLES = 300_000  # with their formats and alignments. Excel allows 65,490 styles of cells
DEEPEST = 50
COPY_OUT = "Copy the table into a new workbook"


@dataclass
class SheetNotes:
    """`texts` stand in for cells' values; `digits` is the width of a format such as 000; `indents` are formats' too."""

    texts: dict[Position, str] = field(default_factory=dict)
    digits: dict[Position, int] = field(default_factory=dict)
    indents: dict[Position, int] = field(default_factory=dict)
    percentages: set[Position] = field(default_factory=set)


class _Elements(ContentHandler):
    """Calls back at the start of each element, and at its end with its text, without namespace prefixes."""

    def __init__(self, start: Callable[[str, Attributes], None], end: Callable[[str, str], None]) -> None:
        super().__init__()
        self._start, self._end, self._depth = start, end, 0
        self._text: list[str] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._text, self._depth = [], self._depth + 1
        if self._depth > DEEPEST:
            raise UnreadableError(f"is nested more than {DEEPEST} deep, the limit")
        self._start(name.rpartition(":")[2], {key.rpartition(":")[2]: value for key, value in attrs.items()})

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        self._end(name.rpartition(":")[2], "".join(self._text))
        self._text, self._depth = [], self._depth - 1


class Scan:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in archive.infolist()}
        unpacked = sum(part.file_size for part in archive.infolist() if "/media/" not in part.filename)
        if unpacked > limits.UNPACKED_BYTES or len(self._parts) > MOST_PARTS:
            raise UnreadableError(f"unpacks to more than the limit of {limits.UNPACKED_BYTES // limits.MEGABYTE} MB")
        if "xl/workbook.xml" not in self._parts or len(self._parts) < len(archive.infolist()):
            raise UnreadableError("is not an .xlsx workbook. Save it as .xlsx or CSV")
        self._read = self._element_count = self.cells = self.characters = 0
        book = self._elements("xl/workbook.xml")
        if sum(name == "sheet" for name, _ in book) > MOST_PARTS:
            raise UnreadableError(f"has more than the limit of {MOST_PARTS:,} sheets")
        links = {a.get("Id"): a.get("Target", "") for _, a in self._elements("xl/_rels/workbook.xml.rels")}
        self._sheets = {a["name"]: links[a["id"]] for name, a in book if name == "sheet"}
        # A program that writes formulas without computing them stores 0, and asks Excel to recompute.
        self.uncomputed = any(a.get("fullCalcOnLoad") in ("1", "true") for _, a in book)
        styles = self._elements("xl/styles.xml")
        self.digits, self.indents = _padded_styles(styles), _indented_styles(styles)
        self.percentages = {style for style, code in _number_formats(styles) if re.fullmatch(r"[0#.,]+ ?%", code)}
        self.string_lengths = self._string_lengths()

    def sheet(self, name: str) -> SheetNotes:
        """What a sheet's XML says beyond the values of its cells."""
        target = self._sheets[name]
        path = target.lstrip("/") if target.startswith(("/", "xl/")) else posixpath.normpath(f"xl/{target}")
        if path.lower() not in self._parts:
            raise KeyError(path)
        cells = _SheetScan(self, name)
        self._walk(path, cells.start, cells.end)
        self.cells += cells.rows * cells.columns
        return cells.notes

    def _walk(
        self, path: str, start: Callable[[str, Attributes], None], end: Callable[[str, str], None] = lambda *_: None
    ) -> None:
        if part := self._parts.get(path.lower()):
            # Counted again as it is read, since several sheets can point at one part.
            if (read := self._read + part.file_size) > limits.UNPACKED_BYTES:
                raise UnreadableError("unpacks to more than the limit")
            self._read, xml = read, self._archive.read(part)
            self._element_count += xml.count(b"<") - xml.count(b"</")
            if self._element_count > MOST_ELEMENTS:
                cause = f"has more than the limit of {MOST_ELEMENTS:,} XML elements: cells, texts and styles"
                raise UnreadableError(f"{cause}. {COPY_OUT}")
            sax.parse(io.BytesIO(xml), _Elements(start, end), forbid_dtd=True)

    def _elements(self, path: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []

        def start(name: str, attributes: Attributes) -> None:
            if name in ("sheet", "calcPr", "Relationship", "numFmt", "cellXfs", "xf", "alignment"):
                found.append((name, attributes))
            if len(found) > MOST_STYLES:
                raise UnreadableError(f"has more than the limit of {MOST_STYLES:,} styles. {COPY_OUT}")

        self._walk(path, start)
        return found

    def _string_lengths(self) -> list[int]:
        lengths: list[int] = []

        def start(name: str, attributes: Attributes) -> None:
            if name == "si":
                lengths.append(0)
            if max(len(lengths), int(attributes.get("uniqueCount") or 0)) > limits.CELLS:
                raise UnreadableError(f"has more than the limit of {limits.CELLS:,} cells")

        def end(name: str, text: str) -> None:
            if name == "t" and lengths:
                lengths[-1] += len(text)

        self._walk("xl/sharedStrings.xml", start, end)
        return lengths


class _SheetScan:
    def __init__(self, book: Scan, name: str) -> None:
        self._book, self._name = book, name
        self.notes = SheetNotes()
        self.rows = self.columns = 0
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._held: dict[str, str] = {}

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif name == "c":
            self._cell, self._held = attributes, {}
            self._row, self._column = _position(attributes["r"]) if "r" in attributes else (self._row, self._column + 1)

    def end(self, name: str, text: str) -> None:
        if name in ("v", "f", "is"):
            self._held[name] = text
        elif name == "c" and self._held:
            self._note_cell()

    def _note_cell(self) -> None:
        book, at, kind, value = self._book, (self._row, self._column), self._cell.get("t"), self._held.get("v", "")
        self.rows, self.columns = max(self.rows, self._row + 1), max(self.columns, self._column + 1)
        # The loader makes room for every cell between A1 and the furthest one.
        if book.cells + self.rows * self.columns > limits.CELLS:
            raise UnreadableError(
                f"sheet {quoted(self._name)} reaches to {self._cell.get('r', 'a far cell')}, which makes more than the "
                f"limit of {limits.CELLS:,} cells. Delete what lies outside the table"
            )
        if kind == "s" and value:
            book.characters += book.string_lengths[int(value)]
            if book.characters > limits.UNPACKED_BYTES:
                raise UnreadableError("unpacks to more text than the limit")
        if "f" in self._held and ((not value and kind != "str") or (value == "0" and book.uncomputed)):
            self.notes.texts[at] = Unsaved(f"={self._held['f']}")
        elif kind == "e":
            self.notes.texts[at] = value if value.startswith("#") else "#ERROR!"
        elif kind in (None, "n") and value and self._cell.get("s", "0") in book.percentages:
            self.notes.percentages.add(at)
        elif digits := book.digits.get(self._cell.get("s", "0")):
            self.notes.digits[at] = digits
        if indent := book.indents.get(self._cell.get("s", "0")):
            self.notes.indents[at] = indent


def _number_formats(elements: list[tuple[str, Attributes]]) -> list[tuple[str, str]]:
    """Each style with its format. Of the built-in ones, only the two for percentages are known."""
    own = {a.get("numFmtId"): a.get("formatCode", "") for name, a in reversed(elements) if name == "numFmt"}
    codes = {"9": "0%", "10": "0.00%", **own}
    formats = (codes.get(a.get("numFmtId"), "") for name, a in _cell_styles(elements) if name == "xf")
    return [(str(n), code) for n, code in enumerate(formats)]


def _padded_styles(elements: list[tuple[str, Attributes]]) -> dict[str, int]:
    return {style: len(code) for style, code in _number_formats(elements) if re.fullmatch("0{2,20}", code)}


def _indented_styles(elements: list[tuple[str, Attributes]]) -> dict[str, int]:
    indents, style = dict[str, int](), -1
    for name, attributes in _cell_styles(elements):
        style += name == "xf"
        if name == "alignment":
            indents.setdefault(str(style), int(attributes.get("indent", 0)))
    return indents


def _cell_styles(elements: list[tuple[str, Attributes]]) -> list[tuple[str, Attributes]]:
    return list(dropwhile(lambda element: element[0] != "cellXfs", elements))


def _position(reference: str) -> Position:
    letters = reference.rstrip("0123456789").upper()
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(reference)
    column = sum((ord(letter) - 64) * 26**n for n, letter in enumerate(reversed(letters)))
    return int(reference[len(letters) :]) - 1, column - 1
