"""Which kind of file a programme is, judged by what it holds."""

import codecs
import re
from pathlib import Path

from floorcycle.config import limits
from floorcycle.config.settings import encoding_named
from floorcycle.files.importers.mspdi import MSPDI, read_mspdi
from floorcycle.files.importers.pmxml import PMXML, read_pmxml
from floorcycle.files.importers.primavera import read_primavera
from floorcycle.files.importers.xer_calendars import read_calendars
from floorcycle.files.importers.xer_tables import read_tables
from floorcycle.files.programme.model import Programme
from floorcycle.files.programme.notes import Notes
from floorcycle.files.programme.records import refusal
from floorcycle.files.programme.xml_elements import FROM_PRIMAVERA, FROM_PROJECT, read_elements
from floorcycle.files.readers.findings import UnreadableError
from floorcycle.files.readers.folder import read_bytes
from floorcycle.files.readers.formats.tables import OLD_OFFICE, ZIP

HEAD_BYTES = 4096


def read_programme(file: str, source: Path, encoding: str | None, notes: Notes) -> Programme:
    """`file` is how messages name the source."""
    try:
        encoding = encoding and encoding_named(encoding)
    except ValueError as error:
        raise refusal("--encoding", str(error)) from None
    try:
        data = read_bytes(source, limits.IMPORT_BYTES)
    except UnreadableError as error:
        raise refusal(file, error.cause) from None
    except OSError as error:
        raise refusal(file, f"cannot be read: {error.strerror}") from None
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    head = data[:HEAD_BYTES].decode("utf-16" if is_wide else "utf-8-sig", "replace").lstrip()
    if re.match(r"ERMHDR|%T\t", head):
        tables = read_tables(file, data, encoding, notes)
        return read_primavera(tables, read_calendars(tables["CALENDAR"]))
    if head.startswith("<"):
        name, root = read_elements(file, data, encoding, (MSPDI, PMXML))
        return read_mspdi(root) if name in MSPDI.roots else read_pmxml(root)
    raise refusal(file, _other_format(source.suffix.lower(), data))


def _other_format(suffix: str, data: bytes) -> str:
    if not data:
        return "is empty"
    if suffix in (".csv", ".tsv", ".xls", ".xlsx", ".xlsm"):
        return "is a table, which needs no import. Run init without --from, and name it as activities in project.toml"
    if suffix in (".mpp", ".mpt", ".mpx") or data.startswith((OLD_OFFICE, b"MPX")):
        return f"is in Microsoft Project's own format, which floorcycle does not read. {FROM_PROJECT}"
    if data.startswith((ZIP, b"\x1f\x8b")):
        return "is a compressed archive. Unpack it, and name the .xer or .xml file that it holds"
    return f"is neither a Primavera nor a Microsoft Project export. {FROM_PRIMAVERA}. {FROM_PROJECT}"
